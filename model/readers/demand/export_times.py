"""The times and durations in an export's columns, many of whose cells are blank."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import DAY_S, CityClock
from bimodal.model.readers.clock_times import Stamps, UnknownDateOrder, read_stamps
from bimodal.model.readers.numbers import numbers, texts
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

_TIME_OF_DAY = r"(?:1899-12-3[01][ T])?\d\d?:\d\d(?::[\d.]+)?\s*(?:[AaPp]\.?[Mm]\.?)?"
_IN_SECONDS = re.compile(r"(?:[\W_]s|secs?|seconds)\W*$", re.IGNORECASE)
_LONGEST_USUAL_MIN = 120  # a column with no unit and a larger median is in seconds
_EARLY_S = 300  # an event may be recorded this long before the one that it should follow


def is_filled(chunk: Chunk, role: str) -> np.ndarray:
    """Which rows have a time or a number there. None has, if the file lacks the column."""
    if role not in chunk.rows:
        return np.zeros(len(chunk.rows), bool)
    return texts(chunk, role).str.contains(r"\d").to_numpy(bool)


def is_undated(chunk: Chunk, role: str) -> np.ndarray:
    """Which rows have a time of day there, with no date of its own."""
    return texts(chunk, role).str.fullmatch(_TIME_OF_DAY).to_numpy(bool)


def undated_minutes(chunk: Chunk, reading: Reading) -> Floats:
    """The minute of the day of each `time` that takes its date from the `date` column."""
    undated = chunk.where(is_undated(chunk, "time"))
    if undated.rows.empty:
        return np.empty(0)
    written_s, _, has_date = read_stamps(undated, reading)
    return written_s[has_date & np.isfinite(written_s)] % DAY_S / 60


def with_calendar_dates(chunk: Chunk, turn_min: int, reading: Reading) -> Chunk:
    """From the dates of service: a time of day before `turn_min` is on the next date."""
    if not turn_min or not (undated := is_undated(chunk, "time")).any():
        return chunk
    written_s, _, has_date = read_stamps(chunk, reading)
    late = undated & has_date & (written_s % DAY_S < 60 * turn_min)
    next_days = (written_s[late] // DAY_S + 1).astype("datetime64[D]")
    dates = texts(chunk, "date").copy()
    dates[late] = next_days.astype(str)
    return replace(chunk, rows=chunk.rows.assign(date=dates))


def minutes_between(
    chunk: Chunk, first: str, second: str, reading: Reading, zone: dt.tzinfo | None = None
) -> Floats:
    """From the time in one column to that in another, or NaN. `zone` is that of the times which
    state no offset: with it, a wait across a change of the clock is right."""
    minutes = np.full(len(chunk.rows), np.nan)
    both = is_filled(chunk, first) & is_filled(chunk, second)
    if not both.any() or chunk.column(first) == chunk.column(second):
        return minutes
    chunk, clock = chunk.where(both), CityClock(zone or dt.UTC)
    start, end = _stamps(chunk, first, reading), _stamps(chunk, second, reading)
    # A time of day with no date of its own may be on the other side of midnight.
    days_s = np.round((end.written_s - start.written_s) / DAY_S) * DAY_S
    end_undated = is_undated(chunk, second)
    end_s = end.written_s - np.where(end_undated, days_s, 0)
    start_s = start.written_s + np.where(is_undated(chunk, first) & ~end_undated, days_s, 0)
    seconds = np.where(
        np.isfinite(start.offset_s + end.offset_s),
        (end_s - end.offset_s) - (start_s - start.offset_s),
        _seconds_on(clock, start_s, end_s),
    )
    minutes[both] = seconds / 60
    return minutes


def _seconds_on(clock: CityClock, start_s: Floats, end_s: Floats) -> Floats:
    """Between written times. One that the clock shows twice is read so as to give the shortest
    span that does not run backwards."""
    (start, start_again), (end, end_again) = clock.readings(start_s), clock.readings(end_s)
    starts, ends = (start, np.maximum(start, start_again)), (end, np.maximum(end, end_again))
    spans = np.array([to - since for since in starts for to in ends])
    shortest = np.where(spans >= -_EARLY_S, spans, np.inf).min(axis=0)
    return np.where(np.isfinite(shortest), shortest, end - start)


def stated_minutes(chunk: Chunk, role: str, reading: Reading) -> Floats:
    """A column of durations, written as minutes, as seconds, as "4 min", or as in 00:04:19."""
    if role not in chunk.rows:
        return np.full(len(chunk.rows), np.nan)
    values, name = numbers(chunk, role, reading), chunk.column(role)
    if _IN_SECONDS.search(name):
        values = values / 60
    elif "min" not in name.lower() and _median(values) > _LONGEST_USUAL_MIN:
        reading.note(f"{name} states no unit. Its values are large, and were read as seconds.")
        values = values / 60
    pattern = r"^(?:0 days )?(\d+):(\d\d):(\d\d(?:\.\d+)?)$"
    text = texts(chunk, role)
    on_a_clock = text.str.extract(pattern).astype(float).to_numpy() @ [60, 1, 1 / 60]
    with_unit = text.str.extract(r"^(\d+(?:\.\d+)?) ?min(?:ute)?s?$", expand=False).astype(float)
    return np.where(np.isnan(values), np.fmax(on_a_clock, with_unit.to_numpy()), values)


def _median(values: Floats) -> float:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan


def _stamps(chunk: Chunk, role: str, reading: Reading) -> Stamps:
    as_time = replace(
        chunk,
        rows=chunk.rows.assign(time=chunk.rows[role]),
        columns={**chunk.columns, "time": chunk.column(role)},
    )
    try:
        return read_stamps(as_time, reading)
    except UnknownDateOrder:
        raise
    except InputError:  # the trips can be simulated without this column
        reading.note(f"{chunk.column(role)} is not read, since it holds no times of day.")
        unknown = np.full(len(chunk.rows), np.nan)
        return Stamps(unknown, unknown, np.ones(len(unknown), bool))
