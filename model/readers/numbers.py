"""Numbers and ids from a table's text."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?"
BLANK = ("", "nan", "na", "n/a", "null", "none")
_OTHER = {".": ",", ",": "."}
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# Programs write the plus sign. Without one, a code such as 1E5 is not taken for a number.
_WITH_EXPONENT = re.compile(r"(?P<first>[1-9])(?:[.,](?P<rest>\d+))?[eE]\+(?P<power>\d\d?)")


def numbers(chunk: Chunk, role: str, reading: Reading) -> Floats:
    """A column as floats, with NaN for what is not a finite number."""
    column = chunk.rows[role]
    if not pd.api.types.is_numeric_dtype(column):
        text = texts(chunk, role)
        if reading.decimal == "," or not text.str.fullmatch(f"(?:{_NUMBER})?").all():
            text = _with_points(text, chunk, role, reading)
        column = text.where(text.str.fullmatch(_NUMBER), "nan")
    values = column.astype(float).to_numpy()
    return np.where(np.isfinite(values), values, np.nan)


def required_numbers(chunk: Chunk, role: str, reading: Reading) -> Floats:
    values = numbers(chunk, role, reading)
    chunk.fail(np.isnan(values), role, "a number")
    return values


def amounts(chunk: Chunk, role: str, reading: Reading) -> Floats:
    """Counts of trips or of people. A blank is none, and so is a dash."""
    values, column = numbers(chunk, role, reading), f"{Path(chunk.name).name}, {chunk.column(role)}"
    text = texts(chunk, role)
    blank = text.str.lower().isin([*BLANK, "-", "\u2013"]).to_numpy()
    # Where commas do not part the fields, 1.880 among whole numbers is likely to be 1,880.
    marked = text[text.str.contains(r"[.,]")]
    doubtful = len(marked) and marked.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}").all()
    if doubtful and not reading.decimal and chunk.delimiter in (";", "\t", "|"):
        raise _doubt(chunk, role, marked)
    chunk.fail(~((values >= 0) & (values < 1e12)) & ~blank, role, "0 or more, or blank")
    if blank.any():
        reading.guess(f"In {column} is blank {blank.sum():,} times, which was read as 0.")
    return np.where(blank, 0, values)


def texts(chunk: Chunk, role: str) -> pd.Series:
    column = chunk.rows[role]
    return (
        column.astype(object).where(column.notna(), "").astype(str)
        if column.hasnans
        else column.astype(str)
    )


def words(chunk: Chunk, role: str) -> pd.Series:
    """A column's text, with "" for every way of writing a blank."""
    text = texts(chunk, role).str.strip()
    return text.where(~text.str.lower().isin([*BLANK, "-"]), "")


def ids(column: pd.Series) -> pd.Series:
    """Ids as text, with 7, 7.0 and 007 alike, since spreadsheets turn one into another. So are
    1e+05 and 100000."""
    text = column.astype(str).str.strip().str.replace(r"^0*(\d+)(?:[.,]0+)?$", r"\1", regex=True)
    signed = text.str.contains("+", regex=False, na=False)
    return text.where(~signed, text[signed].map(_without_exponent)) if signed.any() else text


def _without_exponent(text: str) -> str:
    """A whole number written out in full, unless its exponent may hide digits that were lost."""
    match = _WITH_EXPONENT.fullmatch(text)
    if match is None:
        return text
    digits, length = match["first"] + (match["rest"] or ""), int(match["power"]) + 1
    if digits[length:].strip("0"):
        return text  # it is no whole number
    in_full = digits[:length].ljust(length, "0")
    # R writes 1.2e+07 only where that is both exact and shorter. A spreadsheet rounds to 1.2E+07.
    shortened = len(text) < length and ("e" in text or len(digits) == 1)
    return in_full if len(digits) >= length or shortened else text


def rounded_ids_advice(found: Iterable[str]) -> str | None:
    """What to do about those results of `ids` that still have an exponent, if there are any."""
    rounded = next(filter(_WITH_EXPONENT.fullmatch, found), None)
    return rounded and (
        f"Ids such as {rounded} seem to have been rounded by a spreadsheet, and have lost digits. "
        "Export the table again from its source, with the ids as text."
    )


def _doubt(chunk: Chunk, role: str, doubtful: pd.Series) -> InputError:
    return InputError(
        f"{chunk.name}, row {doubtful.index[0]}: in {chunk.column(role)}, {doubtful.iloc[0]} could "
        'have a decimal mark or a thousands mark. Set files.decimal to "," or ".".'
    )


def _with_points(text: pd.Series, chunk: Chunk, role: str, reading: Reading) -> pd.Series:
    """Rewrite a column that may have decimal commas, or marks between thousands."""
    text = text.str.replace("\u2212", "-").str.replace("\u2013", "-").str.lstrip("'")
    gaps = " '\xa0\u202f\u2019"
    spaced = text.str.fullmatch(_GROUPED.format(group=gaps, mark=".,"))
    text = text.where(~spaced, text.str.replace(f"[{gaps}]", "", regex=True))
    grouped = {m: text.str.fullmatch(_GROUPED.format(group=g, mark=m)) for m, g in _OTHER.items()}
    # Values such as 1,234, which can be read either way.
    unclear = {m: text.str.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{m}]\d{{3}}") for m in _OTHER}
    shown = [
        m
        for m in _OTHER
        if (
            (text.str.fullmatch(rf"[+-]?\d*[{m}]\d+") & ~unclear[m])
            | (grouped[m] & ~unclear[_OTHER[m]])
        ).any()
    ]
    mark = reading.decimal or (shown[0] if len(shown) == 1 else None)
    if mark is None and not shown:
        if not unclear[","].any():
            mark = "."
        elif chunk.delimiter == ";" and not unclear["."].any():
            mark = ","
    elif mark and not reading.decimal and not (grouped[mark] & ~unclear[_OTHER[mark]]).any():
        # Nothing else shows that this file marks thousands at all.
        mark = None if unclear[_OTHER[mark]].any() else mark
    if mark is None:
        doubtful = unclear[","] | unclear["."]
        if doubtful.any():
            raise _doubt(chunk, role, text[doubtful])
        return text.str.replace(",", ".")
    text = text.where(~grouped[mark], text.str.replace(_OTHER[mark], "", regex=False))
    return text.str.replace(mark, ".", regex=False)
