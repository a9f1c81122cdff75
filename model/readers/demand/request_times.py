"""The time at which each row of an export is simulated, whether or not it was booked ahead."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from bimodal.model.readers.columns import plain_name
from bimodal.model.readers.demand.bookings import with_arrival_times
from bimodal.model.readers.demand.export_columns import CREATION_NAMES
from bimodal.model.readers.demand.export_times import is_filled, is_undated, minutes_between
from bimodal.model.readers.numbers import texts
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

AHEAD_MIN = 15  # a pick-up that is wanted later than this after the call was booked ahead
_FAULTY_LEAD_MIN = 12 * 60  # in a request that is marked as immediate, this is a wrong date
_AHEAD_TYPES = "prebook|schedul|advance|ahead|reserv|subscri|recurr|standing|later|future"
_IMMEDIATE_TYPES = "ondemand|immediate|asap|now$|instant|realtime|unschedul|walk"
_PICKUPS = ("requested_pickup", "planned_pickup")  # the better first


def with_request_times(chunk: Chunk, zone: dt.tzinfo | None, reading: Reading) -> Chunk:
    """An immediate request counts from its creation, and one booked ahead from the pick-up time
    that it asks for. That time also stands in where the creation is blank.

    Columns are added: `booked_ahead`; `timed_by`, the role that gave each row's `time`; `booked`,
    the creation of those booked ahead; and that of `with_arrival_times`.
    """
    is_immediate = _is_of_type(chunk, _IMMEDIATE_TYPES)
    ahead = _is_of_type(chunk, _AHEAD_TYPES) & ~is_immediate
    rows, timed_by = chunk.rows, np.full(len(chunk.rows), "time", object)
    for role in _PICKUPS:
        if "time" not in rows or role not in rows:
            continue
        lead_min = minutes_between(chunk, "time", role, reading, zone)
        if role == "requested_pickup":  # a late planned pick-up may only be a long wait
            ahead |= (lead_min > AHEAD_MIN) & ~(is_immediate & (lead_min > _FAULTY_LEAD_MIN))
        fits = (lead_min >= 0) | (chunk.column(role) == chunk.column("time"))
        if "date" in rows:  # a time of day alone cannot show that the booking was days before
            fits |= is_undated(chunk, role)
        moved = (ahead & fits) | ~is_filled(chunk, "time")
        moved &= is_filled(chunk, role) & (timed_by == "time")
        if moved.any():
            time, other = rows["time"], rows[role]
            if time.dtype != other.dtype:
                time, other = texts(replace(chunk, rows=rows), "time"), texts(chunk, role)
            rows, timed_by[moved] = rows.assign(time=time.where(~moved, other)), role
    # A booking that names only its arrival has no pick-up time, whatever the operator planned.
    untimed = ~is_immediate & ~is_filled(chunk, "requested_pickup") & _is_timed_by_creation(chunk)
    rows = with_arrival_times(replace(chunk, rows=rows), reading, untimed).rows
    if "by_arrival" in rows and "time" in rows:
        by_arrival = rows.by_arrival.to_numpy(bool)
        ahead, timed_by[by_arrival] = ahead | (by_arrival & untimed), "latest_arrival"
    if "time" in rows and chunk.columns.get("booked") in (None, chunk.column("time")):
        rows = rows.drop(columns="booked", errors="ignore")
        if (known := ahead & (timed_by != "time")).any() and "booked_min" not in rows:
            rows = rows.assign(booked=chunk.rows["time"].where(known))
    return replace(chunk, rows=rows.assign(booked_ahead=ahead, timed_by=timed_by))


def tell_of_bookings(chunks: Iterable[Chunk], file: Path, reading: Reading) -> None:
    """Say at which time the rows that were booked ahead are simulated."""
    counts: Counter[str] = Counter()
    for chunk in chunks:
        counts.update(chunk.rows.timed_by[chunk.rows.booked_ahead].tolist())
    if not counts:
        return
    text = f"Some requests in {file.name} were booked ahead ({counts.total():,} in all)."
    roles = [role for role in (*_PICKUPS, "latest_arrival") if counts[role]]
    if moved := [f"{counts[role]:,} at {chunk.column(role)}" for role in roles]:
        text += f" Each is a trip for the time that it asked for: {', and '.join(moved)}."
    if counts["time"]:
        own = chunk.column("time") if "time" in chunk.rows else "the time in their row"
        text += (
            f" No pick-up time after the booking was found for {counts['time']:,} of them. These "
            f"are simulated at {own}, which may be hours or days too early."
        )
    if counts["time"] or (counts["planned_pickup"] and not counts["requested_pickup"]):
        text += (
            " If a column has the pick-up time that they asked for, name it in "
            "demand.columns.requested_pickup."
        )
    reading.note(text)


def _is_timed_by_creation(chunk: Chunk) -> bool:
    name = chunk.column("time")
    beside_a_pickup = chunk.columns.get("requested_pickup", name) != name
    return "time" in chunk.rows and (
        beside_a_pickup or plain_name(name) in map(plain_name, CREATION_NAMES.split())
    )


def _is_of_type(chunk: Chunk, pattern: str) -> np.ndarray:
    if "booking_type" not in chunk.rows:
        return np.zeros(len(chunk.rows), bool)
    plain = texts(chunk, "booking_type").str.lower().str.replace(r"[\W_]", "", regex=True)
    return plain.str.contains(pattern).to_numpy(bool)
