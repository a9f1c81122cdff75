"""Dates and times of day, in their usual spellings."""

import datetime as dt
import functools
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from dateutil import parser as any_date

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import DAY_S, EARLIEST_S, EPOCH, LATEST_S, written_seconds
from bimodal.model.readers.numbers import numbers, texts
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

Value = TypeVar("Value")
_ISO = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?"
_ISO_OFFSET = r"(?:Z|[+-]\d\d:?\d\d)"
_TIME = re.compile(
    r"(?:^|[\sT,])(?P<hour>\d{1,2})[:h.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<zone>z|[a-z]{1,4}t|utc)?"
    r"\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?\s*(?:\[[\w/+-]+\]|\([\w ]+\)|[a-z]{2,4}t|utc)?$",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])\s?(\d{1,2})\2\s?(\d{4}|\d\d)\b")
# Hours east of Greenwich. CST, BST and IST are left out, since each names several zones.
_ZONE_HOURS = {
    **{"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2},
    **{"EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6},
    **{"MST": -7, "PDT": -7, "PST": -8},
}
_DATED_ROLES = ("time", "date", "booked", "latest_pickup", "earliest_arrival", "latest_arrival")
_UNIX_UNITS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}


class UnknownDateOrder(InputError):
    """A date could be day first or month first; another row may settle it."""


class Stamps(NamedTuple):
    """Times as a file writes them."""

    written_s: Floats  # since the start of 1970, or of the day if not dated; NaN if unreadable
    offset_s: Floats  # from UTC; NaN where none is stated
    dated: np.ndarray


def read_stamps(chunk: Chunk, reading: Reading) -> Stamps:
    """The `time` column, joined to `date` where it has none of its own."""
    column = chunk.rows["time"]
    if pd.api.types.is_datetime64_any_dtype(column):
        written = _seconds(column.dt.tz_localize(None))
        in_utc = _seconds(column.dt.tz_convert(None)) if column.dt.tz else np.nan
        stamps = Stamps(written, np.round(written - in_utc), np.ones(len(column), bool))
    else:
        stamps = _from_text(chunk, reading)
    possible = (stamps.written_s > EARLIEST_S) & (stamps.written_s < LATEST_S)
    return stamps._replace(written_s=np.where(possible, stamps.written_s, np.nan))


def unix_unit(value: float) -> str | None:
    """The unit in which a number is a Unix time from 1985 to 2128."""
    return next((unit for unit, size in _UNIX_UNITS.items() if 5e8 < value / size < 5e9), None)


def with_date_order(
    read: Callable[[Reading], Value], chunks: Callable[[], Iterable[Chunk]], reading: Reading
) -> Value:
    """Read a table; and if one of its dates is in doubt, read it again as its others show."""
    try:
        return read(reading)
    except UnknownDateOrder:
        if not (order := _date_order_in(chunks())):
            raise
    first = "day" if order == "dmy" else "month"
    reading.guess(f"Dates were read with the {first} first, as some can only be.")
    return read(replace(reading, date_order=order))


def _date_order_in(chunks: Iterable[Chunk]) -> str | None:
    """The order that the first telling date shows, such as 13/02/2016."""
    for chunk in chunks:
        for role in (role for role in _DATED_ROLES if role in chunk.rows):
            for value in texts(chunk, role).str[:12].unique():
                if (match := _NUMERIC_DATE.match(value)) and max(int(match[1]), int(match[3])) > 12:
                    return "dmy" if int(match[1]) > 12 else "mdy"
    return None


def _seconds(moments: pd.Series) -> Floats:
    return (moments - EPOCH).dt.total_seconds().to_numpy(float, copy=True)


def _from_text(chunk: Chunk, reading: Reading) -> Stamps:
    text = texts(chunk, "time")
    if text.str.fullmatch(r"\d{14}|\d{8}T\d{6}Z?").any():
        basic = r"^(\d{4})(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)(Z?)$"
        text = text.str.replace(basic, r"\1-\2-\3 \4:\5:\6\7", regex=True)
    elif pd.api.types.is_timedelta64_dtype(chunk.rows["time"]):
        text = text.str.removeprefix("0 days ")
    if text.str.fullmatch(r"-?[\d.,]+(?:[eE]\+?\d+)?").sum() > len(text) / 2:
        return _from_numbers(chunk, reading)

    text = _with_dates(text, chunk, reading) if "date" in chunk.rows else text

    # ISO 8601 is read a column at a time, and every other spelling a value at a time.
    offsets, dated = np.full(len(text), np.nan), np.ones(len(text), bool)
    iso = text.str.fullmatch(_ISO)
    if not iso.all() and (stated := text.str.fullmatch(_ISO + _ISO_OFFSET)).any():
        endings = text[stated].str.replace(_ISO, "", regex=True)
        offsets[stated] = endings.map({each: _offset_s(each) for each in endings.unique()})
        text = text.where(~stated, text.str.replace(_ISO_OFFSET + "$", "", regex=True))
        iso |= stated
    written = _seconds(pd.to_datetime(text.where(iso), format="ISO8601", errors="coerce"))
    if len(rest := text[~iso]):
        known = _parse_each(rest.drop_duplicates(), chunk.name, reading)
        if not iso.any() and not any(_TIME.search(value) for value in known):
            chunk.fail(np.ones(len(text), bool), "time", "a date and a time of day")
        rows = ~iso.to_numpy(bool)
        written[rows], offsets[rows], dated[rows] = np.array([known[v] for v in rest.tolist()]).T
    return Stamps(written, offsets, dated)


def _with_dates(times: pd.Series, chunk: Chunk, reading: Reading) -> pd.Series:
    """Put the `date` column before each time that has no date of its own."""
    times = times.str.replace(r"^1899-12-3[01][ T]", "", regex=True)  # a spreadsheet's day zero
    bare = (times.str.len() <= 15) | times.str.match(r"\d\d?:\d\d")
    dates = texts(chunk, "date").str.replace(r"[ T]00:00(?::00)?(?:[.+Z-].*)?$", "", regex=True)
    if bare.any() and not dates.str.contains(r"\d\D*\d\D*\d").any():
        reading.note(f"{chunk.column('date')} holds no dates: all trips are taken as one day's.")
        return times
    return times.where(~bare, (dates + " " + times).str.strip())


def _parse_each(
    values: pd.Series, name: str, reading: Reading
) -> dict[str, tuple[float, float, bool]]:
    known = {}
    for row, value in values.items():
        try:
            known[value] = _parse(value, reading)
        except UnknownDateOrder:
            raise UnknownDateOrder(
                f"{name}, row {row}: {value} could be day first or month first. "
                'Set files.date_order to "dmy" or "mdy".'
            ) from None
    return known


def _parse(value: str, reading: Reading) -> tuple[float, float, bool]:
    """One row of `Stamps`."""
    match = _TIME.search(value)
    if not match or _NUMERIC_DATE.fullmatch(value):
        return _day_seconds(value, reading.date_order) if value else math.nan, math.nan, True
    hour, minute = int(match["hour"]), int(match["minute"])
    second = float((match["second"] or "0").replace(",", "."))
    date = value[: match.start()].strip(" ,").removesuffix(" at")
    if minute > 59 or second >= 61 or (match["half"] and hour > 12) or (date and hour > 24):
        return math.nan, math.nan, True
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    offset_s = math.nan
    band = re.search(r"(?:^|\s)\d\d?:\d\d ?-\d\d?:\d\d$", value)  # 08:00-09:00 states no offset
    if stated := None if band else match["offset"] or match["zone"]:
        offset_s = _offset_s(stated.upper())
        if math.isnan(offset_s):
            reading.note(f"Times marked {stated} were read as if they named no time zone.")
    day = _day_seconds(date, reading.date_order) if date else 0.0
    return day + hour * 3600 + minute * 60 + second, offset_s, bool(date)


def _offset_s(text: str) -> float:
    if match := re.fullmatch(r"([+-])(\d\d?):?(\d\d)?", text):
        seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60
        return math.nan if seconds >= DAY_S else -seconds if match[1] == "-" else seconds
    return _ZONE_HOURS.get(text, math.nan) * 3600


@functools.lru_cache(4096)
def _day_seconds(text: str, order: str | None) -> float:
    day_first = False
    if match := _NUMERIC_DATE.fullmatch(text):
        # Dates with dots are day first wherever they are written.
        order = order or ("dmy" if match[2] == "." or int(match[1]) == int(match[3]) else None)
        if order is None:
            raise UnknownDateOrder
        day_first = order == "dmy"
        if int(match[3 if day_first else 1]) > 12:
            return math.nan
    try:
        # A date that lacks a part would take it from the default: two defaults show that up.
        first, second = (
            any_date.parse(text, default=default, ignoretz=True, dayfirst=day_first)
            for default in (dt.datetime(2001, 1, 1), dt.datetime(2002, 3, 2))
        )
    except (ValueError, OverflowError):
        return math.nan
    return written_seconds(first) if first == second else math.nan


def _from_numbers(chunk: Chunk, reading: Reading) -> Stamps:
    values, column = numbers(chunk, "time", reading), chunk.column("time")
    usual, dated = np.nanmedian(values), np.ones(len(values), bool)
    if 30_000 < usual < 80_000 and (values % 1 > 0).any() and np.nanmin(values) > 30_000:
        reading.note("The trip file's times were read as a spreadsheet's day numbers.")
        return Stamps(np.round((values - 25_569) * DAY_S), np.full(len(values), np.nan), dated)
    if unit := unix_unit(usual):
        reading.guess(f"The numbers in {column} were read as Unix time, in {unit}.")
        return Stamps(values / _UNIX_UNITS[unit], np.zeros(len(values)), dated)
    cure = "Write them as dates and times, such as 2016-03-10 07:10."
    if 0 <= usual < limits.MAX_MINUTES * 60:
        cure = f'Set demand.columns to {{time_min = "{column}"}} or {{time_s = "{column}"}}.'
    raise InputError(
        f"{chunk.name}: {column} holds plain numbers such as {usual:g}, with no unit. {cure}"
    )
