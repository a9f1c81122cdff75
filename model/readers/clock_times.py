"""Dates and times of day, in their usual spellings, as seconds since 1970 on the local clock."""

import datetime as dt
import functools
import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from dateutil import parser as any_date

from bimodal.agents.errors import InputError
from bimodal.agents.world import Floats
from bimodal.model.readers.numbers import numbers, texts
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

DAY_S = 86_400
_EPOCH = dt.datetime(1970, 1, 1)
_ISO = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?"
_TIME = re.compile(
    r"(?:^|[\sT,])(\d{1,2})[:h.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\.?)?"
    r"\s*(z|utc|gmt)?\s*([+-]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])\s?(\d{1,2})\2\s?(\d{4}|\d\d)\b")


class UnknownDateOrder(InputError):
    """A date could be day first or month first; another row may settle it."""


def seconds_of(moment: dt.datetime) -> float:
    return (moment - _EPOCH).total_seconds()


def moment_of(seconds: float) -> dt.datetime:
    return _EPOCH + dt.timedelta(seconds=seconds)


def clock_seconds(chunk: Chunk, reading: Reading) -> Floats:
    """The `time` column, joined to `date` where it has none of its own. NaN if unreadable."""
    seconds = _as_written(chunk, reading)
    if not reading.from_utc:
        return seconds
    moments = pd.to_datetime(np.round(seconds * 1000), unit="ms", utc=True, errors="coerce")
    local = moments.tz_convert(reading.from_utc).tz_localize(None)
    return (local - _EPOCH).total_seconds().to_numpy(float)


def _note_utc(reading: Reading) -> None:
    if not reading.from_utc:
        reading.note(
            "The trip file's times are UTC, and were taken as the city's clock, which a timetable "
            'follows. To convert them, set demand.from_utc, as in "America/New_York".'
        )


def _as_written(chunk: Chunk, reading: Reading) -> Floats:
    column = chunk.rows["time"]
    if pd.api.types.is_datetime64_any_dtype(column):
        if str(column.dt.tz) == "UTC":
            _note_utc(reading)
        return (column.dt.tz_localize(None) - _EPOCH).dt.total_seconds().to_numpy(float)
    text = texts(chunk, "time")
    if text.str.fullmatch(r"\d{14}").any():
        text = text.str.replace(r"^(....)(..)(..)(..)(..)(..)$", r"\1-\2-\3 \4:\5:\6", regex=True)
    if text.str.fullmatch(r"[\d.,]+").sum() > len(text) / 2:
        return _from_numbers(chunk, reading)
    iso = text.str.fullmatch(_ISO)
    moments = pd.to_datetime(text.where(iso), format="ISO8601", errors="coerce")
    seconds = (moments - _EPOCH).dt.total_seconds().to_numpy(float, copy=True)
    rest = text[~iso]
    if "date" in chunk.rows and len(rest):
        dates = texts(chunk, "date")[~iso].str.replace(" 00:00:00", "")
        rest = rest.where(rest.str.len() > 15, dates + " " + rest)
    known = {}
    for row, value in rest.drop_duplicates().items():
        try:
            known[value] = _parse(value, reading)
        except UnknownDateOrder:
            raise UnknownDateOrder(
                f"{chunk.name}, row {row}: {value} could be day first or month first. "
                'Set files.date_order to "dmy" or "mdy".'
            ) from None
    if len(known) and not iso.any() and not any(_TIME.search(value) for value in known):
        chunk.fail(np.ones(len(text), bool), "time", "a date and a time of day")
    seconds[~iso.to_numpy(bool)] = rest.map(known).to_numpy(float)
    return seconds


def date_order_in(chunks: Iterable[Chunk]) -> str | None:
    """The order that the first telling date shows, such as 13/02/2016."""
    for chunk in chunks:
        for role in {"time", "date"} & set(chunk.rows):
            for value in texts(chunk, role).str[:12].unique():
                if (match := _NUMERIC_DATE.match(value)) and max(int(match[1]), int(match[3])) > 12:
                    return "dmy" if int(match[1]) > 12 else "mdy"
    return None


def _parse(value: str, reading: Reading) -> float:
    match = _TIME.search(value)
    if not match or _NUMERIC_DATE.fullmatch(value):
        return _day_seconds(value, reading.date_order) if value else math.nan
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    date = value[: match.start()].strip(" ,").removesuffix(" at")
    if minute > 59 or second >= 61 or (match[4] and hour > 12) or (date and hour > 24):
        return math.nan
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    if (match[5] and not match[6]) or match[6] in ("+00", "+0000", "+00:00"):
        _note_utc(reading)
    day = _day_seconds(date, reading.date_order) if date else 0.0
    return day + hour * 3600 + minute * 60 + second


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
    return seconds_of(first) if first == second else math.nan


def _from_numbers(chunk: Chunk, reading: Reading) -> Floats:
    values = numbers(chunk, "time", reading)
    usual = np.nanmedian(values)
    if 30_000 < usual < 80_000 and (values % 1 > 0).any() and np.nanmin(values) > 30_000:
        reading.note("The trip file's times were read as a spreadsheet's day numbers.")
        return np.round((values - 25_569) * DAY_S)
    for per_second in (1, 1000):
        if 5e8 < usual / per_second < 5e9:
            _note_utc(reading)
            return values / per_second
    raise InputError(
        f"{chunk.name}: the time column holds plain numbers such as {usual:g}, with no unit. "
        "Name it as time_min or time_s in demand.columns."
    )
