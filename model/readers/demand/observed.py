"""Reads how long the trips of a file really took."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.city_clock import DAY_S, CityClock
from bimodal.model.readers.clock_times import read_stamps, with_date_order
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.demand.drive_start import (
    PICKUP_ALIASES,
    START_ROLES,
    from_pickup,
    tell_of_waits,
)
from bimodal.model.readers.demand.trip_columns import (
    ALIASES,
    DURATION_ALIASES,
    END_ROLES,
    OBSERVED_ROLES,
)
from bimodal.model.readers.numbers import ids, numbers, texts
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.tables import Chunk, read_chunks
from bimodal.model.readers.text import Reading

MOST_TRIPS = 200_000  # a larger file is sampled as it is read
SHORTEST_MIN, LONGEST_MIN = 1, 180  # other durations are a meter's faults


@dataclass(frozen=True)
class Asked:
    """How the scenario says that the file is to be read."""

    chosen: tuple[tuple[str, str], ...]  # the user's column names, by role
    zoned: bool  # whether zone ids are preferred to points
    zone: dt.tzinfo | None  # the city's
    in_utc: bool
    start_min: float  # the time of day of minute 0, for a file whose times count from it
    start_named: bool = False  # whether the user has said which column the drives begin at
    statuses: tuple[tuple[str, str], ...] = ()  # the user's outcomes, for an operator's export
    is_demand: bool = False  # whether the file is also demand.file


@dataclass(frozen=True)
class ObservedRows:
    kind: str  # one of END_ROLES
    # That kind's roles; `minutes`; `clock_min` and `weekday` of the start, or NaN; and `lot`, a
    # number drawn from the row's content, by which the rows are sorted.
    rows: pd.DataFrame
    skipped: Counter[str]


@remembered
def read_observed(file: Path, asked: Asked, reading: Reading) -> ObservedRows:
    def chunks() -> Iterator[Chunk]:
        return map(from_pickup, read_chunks(file, _columns(asked), reading))

    return with_date_order(lambda ordered: _sample(chunks(), asked, ordered), chunks, reading)


def _columns(asked: Asked) -> Columns:
    kinds = sorted(END_ROLES, key=lambda kind: not (kind == "zones" and asked.zoned))
    chosen = {role: name for role, name in asked.chosen if role in OBSERVED_ROLES}
    unwanted = {role for role, name in chosen.items() if name.lower() in ("", "none")}
    aliases = ALIASES | DURATION_ALIASES
    wanted = {role: aliases[role] for role in OBSERVED_ROLES if role not in unwanted}
    if not asked.start_named and unwanted.isdisjoint(START_ROLES):
        wanted |= PICKUP_ALIASES
    return Columns(
        wanted,
        [
            [" ".join(END_ROLES[kind]) for kind in kinds],
            ["duration_s", "duration_min", "end_time", "end_min"],
        ],
        'Name yours in region.observed_columns, as in {duration_s = "seconds"}.',
        {role: name for role, name in chosen.items() if role not in unwanted},
    )


def _sample(chunks: Iterator[Chunk], asked: Asked, reading: Reading) -> ObservedRows:
    parts: list[pd.DataFrame] = []
    skipped: Counter[str] = Counter()
    for chunk in chunks:
        kind = next(kind for kind, roles in END_ROLES.items() if roles[0] in chunk.rows)
        skipped["with more fields than the header"] += len(chunk.misshapen)
        if len(chunk.rows):
            rows = _usable(chunk, kind, asked, skipped, reading)
            rows["lot"] = pd.util.hash_pandas_object(rows, index=False)
            parts = [pd.concat([*parts, rows]).sort_values("lot").head(MOST_TRIPS)]
    reading.took(f"{chunk.name} (observed)", chunk.columns, dict(asked.chosen))
    tell_of_waits(chunk, reading)
    columns = [*END_ROLES[kind], "minutes", "clock_min", "weekday", "lot"]
    return ObservedRows(kind, parts[0] if parts else pd.DataFrame(columns=columns), +skipped)


def _usable(
    chunk: Chunk, kind: str, asked: Asked, skipped: Counter[str], reading: Reading
) -> pd.DataFrame:
    roles = END_ROLES[kind]
    if kind == "zones":
        rows = pd.DataFrame({role: ids(texts(chunk, role)).to_numpy() for role in roles})
        unplaced = (rows == "").any(axis=1)
    else:
        rows = pd.DataFrame({role: numbers(chunk, role, reading) for role in roles})
        unplaced = rows.isna().any(axis=1) | ((rows == 0).any(axis=1) & (kind == "lonlat"))
    rows["minutes"], rows["clock_min"], rows["weekday"] = _timing(chunk, asked, reading)
    untimed = ~unplaced & ~rows.minutes.between(SHORTEST_MIN, LONGEST_MIN)
    skipped["with an end that is blank, zero or unreadable"] += int(unplaced.sum())
    skipped[f"that did not take {SHORTEST_MIN} to {LONGEST_MIN} minutes"] += int(untimed.sum())
    return rows[~unplaced & ~untimed].copy()


def _timing(chunk: Chunk, asked: Asked, reading: Reading) -> tuple[Floats, Floats, Floats]:
    """Each trip's minutes, and the minute of the day and the weekday at which it began."""
    left_s = clock_min = weekday = np.full(len(chunk.rows), np.nan)
    if "time" in chunk.rows:
        left_s, shown_s = _moments(chunk, "time", asked, reading)
        clock_min = shown_s % DAY_S / 60
        weekday = np.where(shown_s >= 2 * DAY_S, (shown_s // DAY_S + 3) % 7, np.nan)  # if dated
    elif "time_min" in chunk.rows or "time_s" in chunk.rows:
        role, unit_s = ("time_min", 60) if "time_min" in chunk.rows else ("time_s", 1)
        left_s = numbers(chunk, role, reading) * unit_s
        clock_min = (asked.start_min + left_s / 60) % 1440

    if "duration_s" in chunk.rows:
        minutes = _duration_min(chunk, "duration_s", 60, reading)
    elif "duration_min" in chunk.rows:
        minutes = _duration_min(chunk, "duration_min", 1, reading)
    elif "end_min" in chunk.rows:
        minutes = numbers(chunk, "end_min", reading) - left_s / 60
    else:
        minutes = (_moments(chunk, "end_time", asked, reading)[0] - left_s) / 60
        # Where the end has no date of its own, a trip may run past midnight.
        minutes = np.where(minutes < LONGEST_MIN - 1440, minutes + 1440, minutes)
    return minutes.round(6), clock_min.round(6), weekday


def _duration_min(chunk: Chunk, role: str, per_min: float, reading: Reading) -> Floats:
    """From numbers, or from hours, minutes and seconds, as in 00:04:19."""
    minutes = numbers(chunk, role, reading) / per_min
    if not np.isnan(minutes).any():
        return minutes
    parts = texts(chunk, role).str.extract(r"^(\d+):(\d\d):(\d\d(?:\.\d+)?)$").astype(float)
    return np.where(np.isnan(minutes), parts.to_numpy() @ [60, 1, 1 / 60], minutes)


def _moments(chunk: Chunk, role: str, asked: Asked, reading: Reading) -> tuple[Floats, Floats]:
    """A column's instants, and what the city's clock showed at them."""
    as_time = replace(
        chunk,
        rows=chunk.rows.assign(time=chunk.rows[role]),
        columns={**chunk.columns, "time": chunk.column(role)},
    )
    written_s, offset_s, _ = read_stamps(as_time, reading)
    offset_s = np.nan_to_num(offset_s) if asked.in_utc else offset_s
    stated, clock = np.isfinite(offset_s), CityClock(asked.zone or dt.UTC)
    instants = np.where(stated, written_s - offset_s, clock.readings(written_s)[0])
    if asked.zone is None or not stated.any():
        return instants, written_s
    return instants, np.where(stated, clock.shown(instants), written_s)
