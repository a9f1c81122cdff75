"""Finds in an operator's records how long drives take. A pooled ride is no drive: it has detours
and other passengers' stops in it."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.columns import Columns, MissingColumn
from bimodal.model.readers.demand.export import Choices
from bimodal.model.readers.demand.observed import (
    LONGEST_MIN,
    MOST_TRIPS,
    SHORTEST_MIN,
    Asked,
    ObservedRows,
)
from bimodal.model.readers.demand.records import RecordsAsked, ServiceRecords, export_records
from bimodal.model.readers.demand.trip_columns import DURATION_ALIASES, END_ROLES
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.text import Reading

_ENOUGH = 50  # drives of one kind, so that a worse kind need not be tried
_QUICKEST = 0.25  # of rides: these had little or no detour
_LENGTHS = 8  # rides are compared within this many bands of length


@remembered
def read_direct_drives(file: Path, asked: Asked, reading: Reading) -> ObservedRows | None:
    """None if the file is no operator's export, or the user has said how to time its drives."""
    if asked.start_named or any(role in DURATION_ALIASES for role, _ in asked.chosen):
        return None
    choices = Choices(asked.chosen, asked.statuses, asked.zoned)
    try:  # the notes on which rows are demand say nothing about speeds
        records = export_records(
            file, RecordsAsked(choices, asked.zone, asked.in_utc), reading.blank()
        )
    except MissingColumn:
        return None
    if records is None or not records.times_drives:
        return None
    # With no outcomes, and durations under their usual names, it may well be a file of taxi trips.
    usual_names = Columns(DURATION_ALIASES, []).roles_by_name(list(records.columns.values()))
    if usual_names and "status" not in records.columns and not asked.is_demand:
        return None
    minutes, kind_of_drive = _drive_minutes(records)
    reading.note(
        f"The drives in {file.name} are timed by {kind_of_drive}. A shared ride takes longer than "
        "the direct drive, because of its detours and stops."
    )
    usable = minutes.between(SHORTEST_MIN, LONGEST_MIN)
    rows = records.rows[END_ROLES[records.kind]].assign(minutes=minutes.round(6))
    start = records.rows.time + pd.to_timedelta(records.rows.wait_min.fillna(0), unit="min")
    rows["clock_min"] = start.dt.hour * 60.0 + start.dt.minute
    rows["weekday"] = start.dt.day_of_week.astype(float)
    rows["lot"] = pd.util.hash_pandas_object(rows, index=False)
    skipped = {
        "that do not time a direct drive": int(minutes.isna().sum()),
        f"that did not take {SHORTEST_MIN} to {LONGEST_MIN} minutes": int(
            (minutes.notna() & ~usable).sum()
        ),
    }
    sample = rows[usable].sort_values("lot").head(MOST_TRIPS)
    return ObservedRows(records.kind, sample, +Counter(skipped))


def _drive_minutes(records: ServiceRecords) -> tuple[pd.Series, str]:
    """The best measure that the records have of each direct drive, or NaN; and what it is."""
    rows = records.rows
    directs = (rows.direct_min > 0).sum()
    if directs and directs >= min(_ENOUGH, rows.ride_min.count()):
        return rows.direct_min, f"its column {records.columns['direct_min']}"
    if (alone := _rode_alone(rows)).sum() >= _ENOUGH:
        return rows.ride_min.where(alone), "the rides during which the vehicle made no other stop"
    if records.kind == "zones":  # where a quick ride may only be a short one
        return rows.ride_min, "all its rides, so the fitted speeds may be too low"
    quickest = _among_the_quickest(rows[rows.ride_min >= SHORTEST_MIN], records.kind)
    return (
        rows.ride_min.where(quickest.reindex(rows.index, fill_value=False)),
        f"the quickest {_QUICKEST:.0%} of the rides of each length",
    )


def _rode_alone(rows: pd.DataFrame) -> pd.Series:
    alone = pd.Series(False, rows.index)
    rides = rows[rows.ride_min.notna() & rows.wait_min.notna() & (rows.vehicle != "")]
    for _, own in rides.groupby("vehicle"):
        asked_min = (own.time - rows.time.min()).dt.total_seconds() / 60
        pickups = (asked_min + own.wait_min).to_numpy()
        alone[own.index] = with_no_other_stop(pickups, pickups + own.ride_min.to_numpy())
    return alone


def with_no_other_stop(pickups: Floats, dropoffs: Floats) -> np.ndarray:
    """For the rides of one vehicle: during which of them it stopped for no one else."""
    stops = np.sort(np.concatenate([pickups, dropoffs]))
    during = stops.searchsorted(dropoffs, "right") - stops.searchsorted(pickups, "left")
    return during == 2  # its own two stops


def _among_the_quickest(rides: pd.DataFrame, kind: str) -> pd.Series:
    """Short rides are slower than long ones, so each is set against those of a like length."""
    x, y, dest_x, dest_y = (rides[role] for role in END_ROLES[kind])
    narrowing = np.cos(np.radians(y)) if kind == "lonlat" else 1
    length = ((narrowing * (dest_x - x)) ** 2 + (dest_y - y) ** 2) ** 0.5
    groups = (rides.ride_min / length).groupby(np.ceil(length.rank(pct=True) * _LENGTHS))
    return groups.rank(method="first") <= np.ceil(_QUICKEST * groups.transform("size"))
