"""Reads what each trip states for itself: its booking time, windows, limits and wheelchairs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import EPS, Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.clock_times import UnknownDateOrder
from bimodal.model.readers.demand.booking_columns import BOOKING_ALIASES, STATED_TIMES, time_column
from bimodal.model.readers.demand.export_times import stated_minutes
from bimodal.model.readers.demand.stated_times import stamps_in, stated_time_min
from bimodal.model.readers.demand.trip_clock import TripClock
from bimodal.model.readers.numbers import numbers, texts, words
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

Faults = dict[str, np.ndarray]  # for each reason to skip a row, which rows have it
_YES = ("yes", "y", "true", "t", "x", "ja", "oui", "si", "sí", "sim", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "nein", "non", "não", "falsch", "faux")
_MOST = {"boarding_min": 1440, "max_ride_min": np.inf, "wheelchairs": 1000}
_REASONS = {
    "boarding_min": "with an impossible boarding time",
    "max_ride_min": "with an impossible ride limit",
    "wheelchairs": "with an impossible number of wheelchairs",
}


def is_stated(chunk: Chunk, role: str) -> np.ndarray:
    """Which rows have anything there. None has, if the file lacks the column."""
    if role not in chunk.rows:
        return np.zeros(len(chunk.rows), bool)
    no_limit = [] if role in ("boarding_min", "wheelchairs") else ["inf", "-inf"]
    return ~words(chunk, role).str.lower().isin(["", *no_limit]).to_numpy(bool)


def with_arrival_times(chunk: Chunk, reading: Reading, untimed: np.ndarray | bool = False) -> Chunk:
    """Adds the column `by_arrival`, for the rows that name only a latest arrival. That stands in
    for their `time`, to place them in the run. `untimed` rows have a time that is no pick-up."""
    role = "latest_arrival" if "latest_arrival" in chunk.rows else "latest_arrival_min"
    if role not in chunk.rows:
        return chunk
    timed = np.any([is_stated(chunk, each) for each in ("time", "time_min", "time_s")], axis=0)
    timed &= time_column(chunk) != chunk.column(role)
    if "arrives_by" in chunk.rows:
        timed &= ~(_counts(chunk, "arrives_by", reading) > 0)
    by_arrival = (~timed | untimed) & is_stated(chunk, role)
    rows = chunk.rows.assign(by_arrival=by_arrival)
    if role == "latest_arrival" and "time" in rows and by_arrival.any():
        time, arrival = rows["time"], rows[role]
        if time.dtype != arrival.dtype:
            time, arrival = texts(chunk, "time"), texts(chunk, role)
        rows["time"] = time.where(~by_arrival, arrival)
    return replace(chunk, rows=rows)


def read_times(
    chunk: Chunk, time_min: Floats, clock: TripClock | None, reading: Reading
) -> tuple[Floats, pd.DataFrame, Faults]:
    """Each row's minute in the run, and the times that it states, by their roles with "_min".

    The table also has `arrives_by`, and `booked_late` for the rows that were booked after their
    time. It has no columns if the file has none of these.
    """
    stated = pd.DataFrame(index=range(len(time_min)))
    faults: Faults = {}
    if not any(role in chunk.rows or f"{role}_min" in chunk.rows for role in STATED_TIMES):
        return time_min, stated, faults
    arrives_by = np.zeros(len(time_min), bool)
    if "by_arrival" in chunk.rows:
        arrives_by = chunk.rows.by_arrival.to_numpy(bool)
    if "latest_arrival_min" in chunk.rows:
        time_min = np.where(arrives_by, numbers(chunk, "latest_arrival_min", reading), time_min)
    for name in STATED_TIMES:
        role = name if name in chunk.rows else f"{name}_min"
        minutes, filled = np.full(len(time_min), np.nan), is_stated(chunk, role)
        if filled.any() and role != name:
            minutes = numbers(chunk, role, reading)
        elif filled.any() and clock:
            own = time_min[filled], arrives_by[filled]
            minutes[filled] = stated_time_min(chunk.where(filled), role, *own, clock, reading)
        stated[f"{name}_min"] = minutes
        faults[f"with an unreadable {chunk.column(role)}"] = filled & np.isnan(minutes)
    stated.loc[arrives_by, "latest_arrival_min"] = time_min[arrives_by]
    # As with a mistyped year. The trip would be put off until then, and the run would wait for it.
    earliest_min = stated.earliest_arrival_min.to_numpy()
    is_far_off = earliest_min > time_min + limits.MAX_MINUTES
    is_refused_anyway = earliest_min > stated.latest_arrival_min.to_numpy()
    faults["with an earliest arrival over a month after its time"] = is_far_off & ~is_refused_anyway
    booked_min = stated.booked_min.to_numpy()
    late = booked_min > time_min + EPS
    stated = stated.assign(arrives_by=arrives_by, booked_late=late & ~arrives_by)
    return np.where(late, booked_min, time_min), stated, faults


def read_amounts(chunk: Chunk, reading: Reading) -> tuple[dict[str, Floats], Faults]:
    """The boarding times, ride limits and wheelchairs, if the file has them. A blank is NaN."""
    amounts, faults = {}, {}
    for role in (role for role in _REASONS if role in chunk.rows):
        amounts[role] = values = _amount(chunk, role, reading)
        possible = (values >= 0) & (values <= _MOST[role])
        if role == "wheelchairs":
            possible &= values % 1 == 0
        faults[_REASONS[role]] = is_stated(chunk, role) & ~possible
    return amounts, faults


def unfit_roles(sample: Chunk, chosen: Mapping[str, str], reading: Reading) -> list[str]:
    """The roles whose column has a fitting name, but cannot be read as that."""
    unfit = []
    for role, why in _unfit(sample, reading):
        if role in chosen:
            raise InputError(f"{sample.name}: {sample.column(role)} cannot be {role}, since {why}")
        reading.note(f"{sample.column(role)} is not read, since {why}")
        unfit.append(role)
    return unfit


def _unfit(sample: Chunk, reading: Reading) -> Iterator[tuple[str, str]]:
    on_clock = "time" in sample.rows
    for role in (role for role in BOOKING_ALIASES if role in sample.rows):
        name, filled = sample.column(role), is_stated(sample, role)
        if name == time_column(sample):
            continue
        rival = role.removesuffix("_min") if on_clock else f"{role}_min"
        if rival != role and rival.removesuffix("_min") in STATED_TIMES and rival in sample.rows:
            yield role, f"{sample.column(rival)} gives the same time."
        elif role in STATED_TIMES:
            cure = f'If it holds minutes from the start, set demand.columns.{role}_min = "{name}".'
            if not on_clock:
                yield role, f"the trips' times are not on the clock, but count from 0. {cure}"
            elif filled.sum() > len(filled) / 2 and not _has_times(
                sample.where(filled), role, reading
            ):
                yield role, f"it holds no dates or times of day. {cure}"
        elif filled.sum() > len(filled) / 2 and np.isnan(_amount(sample, role, reading)).all():
            yield (
                role,
                f"it holds no numbers, but values such as {words(sample, role).max()!r:.40}.",
            )


def _has_times(chunk: Chunk, role: str, reading: Reading) -> bool:
    try:
        return bool(np.isfinite(stamps_in(chunk, role, reading.blank()).written_s).any())
    except UnknownDateOrder:  # which is settled when the rows are read
        return True


def _amount(chunk: Chunk, role: str, reading: Reading) -> Floats:
    if role in ("wheelchairs", "arrives_by"):
        return _counts(chunk, role, reading)
    return stated_minutes(chunk, role, reading)


def _counts(chunk: Chunk, role: str, reading: Reading) -> Floats:
    """Numbers, or yes for 1 and no for 0."""
    text = words(chunk, role).str.lower()
    return np.select([text.isin(_YES), text.isin(_NO)], [1.0, 0.0], numbers(chunk, role, reading))
