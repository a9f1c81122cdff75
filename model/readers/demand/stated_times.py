"""Puts the clock times of a booking and of its windows on the right day."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import EPS, Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import DAY_S
from bimodal.model.readers.clock_times import Stamps, UnknownDateOrder, read_stamps
from bimodal.model.readers.demand.booking_columns import STATED_MINUTES
from bimodal.model.readers.demand.trip_clock import TripClock
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

_LATE_CALL_S = 3600  # a booking up to this long after its trip's time of day is a late call


def stamps_in(chunk: Chunk, role: str, reading: Reading) -> Stamps:
    """A column's times, without the `date` column, which is that of the trip itself."""
    column = chunk.rows[role]
    if pd.api.types.is_string_dtype(column):
        column = column.str.replace(r"^1899-12-3[01][ T]", "", regex=True)  # a sheet's day zero
    alone = replace(chunk, rows=column.to_frame("time"), columns={"time": chunk.column(role)})
    try:
        return read_stamps(alone, reading)
    except UnknownDateOrder:
        raise
    except InputError:  # no cell holds a time, and the caller tells of each
        unknown = np.full(len(column), np.nan)
        return Stamps(unknown, unknown, np.ones(len(column), bool))


def stated_time_min(
    chunk: Chunk,
    role: str,
    time_min: Floats,
    arrives_by: np.ndarray,
    clock: TripClock,
    reading: Reading,
) -> Floats:
    """One of `STATED_TIMES`, as minutes of the run. `time_min` is that of each row's trip."""
    written_s, offset_s, dated = stamps_in(chunk, role, reading)
    if not clock.knows_date and (dated & np.isfinite(written_s)).any():
        reading.note(
            f"The dates in {chunk.column(role)} are not used, since the trips have none. To use "
            "them, give demand.start a date."
        )
        written_s, dated = np.where(dated, written_s % DAY_S, written_s), np.zeros_like(dated)
    # A time of day is on the day of its trip, unless that is far from making sense.
    trip_s = clock.written_at(time_min, offset_s)
    after_s = written_s - trip_s % DAY_S
    if role == "booked":
        days = np.where(after_s > _LATE_CALL_S, -1, 0)
        if (days[~dated] < 0).any():
            reading.note(
                f"{chunk.column(role)} has times of day with no date. One that is over an hour "
                "after its trip's time is taken to be on the day before."
            )
    else:
        before_arrival = np.where(after_s > DAY_S / 2, -1, 0)
        past_midnight = np.select([after_s < -DAY_S / 2, after_s > DAY_S], [1, -1], 0)
        days = np.where(arrives_by, before_arrival, past_midnight)
    written_s = np.where(dated, written_s, trip_s + after_s + days * DAY_S)
    first, second = clock.minutes_at(written_s, offset_s)
    # Of the two readings of an hour that the clock repeats, a window takes one that is not past.
    is_past = (first < time_min - EPS) & ~arrives_by & (role != "booked")
    return np.where(is_past, np.maximum(first, second), first)


def in_second_round(rows: pd.DataFrame, clock: TripClock) -> pd.DataFrame:
    """The stated times of rows that were moved to the second round of a repeated hour."""
    moved = pd.DataFrame(index=rows.index)
    for name in rows.columns.intersection(STATED_MINUTES):
        first = rows[name].to_numpy()
        second = np.maximum(first, clock.second_reading(first))
        too_late = (second > rows.time_min + EPS) & (name == "booked_min")
        moved[name] = np.where(too_late, first, second)
    return moved
