"""Works out the encoding of a shapefile's table, and decodes its text.

GDAL misreads some .cpg files, and loses letters in some code pages. So it is asked for Latin-1,
in which each byte is one letter, and Python then decodes those bytes.
"""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.model.readers.text import Reading

BYTE_FOR_BYTE = "ISO-8859-1"
# Where the parts of a .dbf file's header are, in bytes.
_HEADER_SIZE = slice(8, 10)
_LANGUAGE = slice(29, 30)
_FIELD_BYTES, _NAME_BYTES = 32, 11
_NO_LANGUAGE = (b"\x00", b"\x57")  # none, and "the system's"


def take_encoding(copy: Path, file: Path, reading: Reading) -> str | None:
    """The encoding of our `copy` of a shapefile, whose .cpg is removed so that GDAL cannot see it.

    None means that the .dbf names its own code page, by a number that GDAL knows.
    """
    cpg = copy.with_suffix(".cpg")
    stated = _encoding_named(cpg.read_bytes()) if cpg.exists() else None
    cpg.unlink(missing_ok=True)
    dbf = copy.with_suffix(".dbf").read_bytes()
    text = _text_of(dbf)
    if stated:
        return stated if _can_decode(text, stated) else reading.encoding or stated
    if _can_decode(text, "utf-8"):
        return "utf-8"
    if reading.encoding:
        return reading.encoding
    if dbf[_LANGUAGE] not in _NO_LANGUAGE and _gdal_knows_the_encoding(copy):
        return None
    reading.note(
        f"{file.name} states no known encoding, and was read as Windows-1252. If names look "
        'wrong, set files.encoding, as in "cp1250".'
    )
    return "cp1252"


def decoded(table: pd.DataFrame, encoding: str, file: Path, reading: Reading) -> pd.DataFrame:
    """A table that was read as BYTE_FOR_BYTE, with its cells and headings in their true letters."""

    def decode(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        text = cell.encode(BYTE_FOR_BYTE).decode(encoding, "replace")
        if "\ufffd" in text:
            reading.note(
                f"Some letters of {file.name} could not be read as {encoding}. If names look "
                'wrong, set files.encoding, as in "cp1250".'
            )
        # The Vietnamese code page keeps a letter and its accent apart.
        return unicodedata.normalize("NFC", text) if encoding == "cp1258" else text

    columns = {decode(name): [decode(cell) for cell in table[name]] for name in table}
    return pd.DataFrame(columns, table.index, dtype=object)


def _encoding_named(cpg: bytes) -> str | None:
    """Python's name for what a .cpg file says, such as UTF-8, 65001, ANSI 1251 or 88592."""
    name = cpg.decode("ascii", "ignore").replace("\x00", "").strip().lower()
    if iso := re.fullmatch(r"(?:(?:iso)?[ _-]?8859[ _-]?|2859)(\d+)", name):
        name = f"iso8859-{iso[1]}"
    elif number := re.fullmatch(r"(?:ansi|oem|cp|windows)?[ _-]?(\d+)", name):
        name = "utf-8" if number[1] == "65001" else f"cp{number[1]}"
    try:
        # The numbers of a .dbf are ASCII, so an encoding in which they are not is a mistake.
        return codecs.lookup(name).name if b"12".decode(name) == "12" else None
    except (LookupError, ValueError):
        return None


def _text_of(dbf: bytes) -> bytes:
    """The names of the fields, and the rows. The rest of the header is not text."""
    header_size = min(int.from_bytes(dbf[_HEADER_SIZE], "little"), len(dbf))
    starts = range(_FIELD_BYTES, header_size - _FIELD_BYTES, _FIELD_BYTES)
    names = [dbf[start : start + _NAME_BYTES].partition(b"\x00")[0] for start in starts]
    return b" ".join([*names, dbf[header_size:]])


def _can_decode(text: bytes, encoding: str) -> bool:
    try:
        text.decode(encoding)
    except UnicodeError:
        return False
    return True


def _gdal_knows_the_encoding(copy: Path) -> bool:
    import pyogrio

    # GDAL offers UTF-8 only for a table that it can convert.
    return bool(pyogrio.read_info(copy)["encoding"] == "UTF-8")
