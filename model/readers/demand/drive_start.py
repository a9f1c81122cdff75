"""Finds when each observed drive began: at the pick-up, and not at the request."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

PICKUP_ALIASES = {
    "pickup_datetime": "actual_pickup_time tpep_pickup_datetime lpep_pickup_datetime "
    "trip_pickup_datetime trip_start_timestamp pickup_time start_time started_at departure_time",
    "pickup_min": "",
}
START_ROLES = ("time", "time_min", "time_s")
_OF_A_REQUEST = re.compile("request|book|order|creat|call", re.IGNORECASE)
_OF_A_PICKUP = re.compile("pick|board|start|depart", re.IGNORECASE)


def from_pickup(chunk: Chunk) -> Chunk:
    """The chunk with the pick-up as its time, if it has a column for one.

    A trip file's time is that of the request, where it has both. The wait is no part of the drive.
    """
    rows, columns = chunk.rows, dict(chunk.columns)
    for pickup, role in (("pickup_datetime", "time"), ("pickup_min", "time_min")):
        if pickup not in columns:
            continue
        name = columns.pop(pickup)
        better = "actual" in name.lower() or not _is_pickup(columns.get(role, ""))
        lacks_dates = role in rows and _has_no_dates(rows[pickup]) and not _has_no_dates(rows[role])
        if better and not lacks_dates and not (_has_durations(chunk) and role in rows):
            rows, columns[role] = rows.assign(**{role: rows[pickup]}), name
    return replace(chunk, rows=rows[list(columns)], columns=columns)


def tell_of_waits(chunk: Chunk, reading: Reading) -> None:
    """Warn if the drives had to be timed from their requests."""
    start = next((chunk.column(role) for role in START_ROLES if role in chunk.rows), "")
    if _OF_A_REQUEST.search(start) and not _has_durations(chunk):
        reading.note(
            f"The drives of {Path(chunk.name).name} are timed from {start}, so they include any "
            "wait for the vehicle, and the fitted speeds may be too low. If the file has a pick-up "
            "time or a duration, name it in region.observed_columns."
        )


def _has_durations(chunk: Chunk) -> bool:
    return "duration_s" in chunk.rows or "duration_min" in chunk.rows


def _has_no_dates(times: pd.Series) -> bool:
    return bool(times.astype(str).str.fullmatch(r"\s*(\d\d?:[\d:.]+)?\s*").all())


def _is_pickup(name: str) -> bool:
    return bool(_OF_A_PICKUP.search(name)) and not _OF_A_REQUEST.search(name)
