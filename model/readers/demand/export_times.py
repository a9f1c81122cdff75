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


def is_filled(chunk: Chunk, role: str) -> np.ndarray:
    """Which rows have a time or a number there. None has, if the file lacks the column."""
    if role not in chunk.rows:
        return np.zeros(len(chunk.rows), bool)
    return texts(chunk, role).str.contains(r"\d").to_numpy(bool)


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
    seconds = np.where(
        np.isfinite(start.offset_s + end.offset_s),
        (end.written_s - end.offset_s) - (start.written_s - start.offset_s),
        clock.readings(end.written_s)[0] - clock.readings(start.written_s)[0],
    )
    # A time of day with no date of its own may be on the other side of midnight.
    undated = texts(chunk, second).str.fullmatch(_TIME_OF_DAY).to_numpy(bool)
    nearest = (seconds + DAY_S / 2) % DAY_S - DAY_S / 2
    minutes[both] = np.where(undated, nearest, seconds) / 60
    return minutes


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
