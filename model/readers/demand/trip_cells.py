"""Reads all of a trip's row but its times: its two ends, party, count, needs and id."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bimodal.model.readers.demand.bookings import Faults, read_amounts
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.readers.numbers import ids, numbers, words
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading


def with_cells(
    rows: pd.DataFrame,
    chunk: Chunk,
    kind: str,
    zone_ids: Sequence[str],
    inside: np.ndarray,
    reading: Reading,
) -> tuple[pd.DataFrame, Faults]:
    """`kind` is one of END_ROLES. `inside` marks the rows in the window, which alone get notes."""
    rows, roles = rows.copy(), END_ROLES[kind]
    faults: dict[str, Any]
    if kind == "zones":
        index = pd.Index(zone_ids)
        ends = np.column_stack([index.get_indexer(ids(chunk.rows[role])) for role in roles])
        faults = {"with a zone that is blank or not in demand.zone_shapes": (ends < 0).any(axis=1)}
    else:
        ends = np.column_stack([numbers(chunk, role, reading) for role in roles])
        faults = {"with blank or unreadable coordinates": np.isnan(ends).any(axis=1)}
    rows[roles] = ends
    if kind == "lonlat":
        faults["with zero coordinates"] = ~ends[:, :2].any(axis=1) | ~ends[:, 2:].any(axis=1)
    if "party" in chunk.rows:
        party = np.nan_to_num(numbers(chunk, "party", reading))
        faults["with an impossible party size"] = (party < 0) | (party > 1000) | (party % 1 > 0)
        if (party[inside] == 0).any():
            reading.note("A blank or zero party size was read as one passenger.")
        rows["party"] = np.maximum(party, 1)
    if "count" in chunk.rows:
        rows["trips"] = counts = numbers(chunk, "count", reading)
        faults["with a count that is blank, unreadable or not above 0"] = ~(counts > 0)
    amounts, bad_amounts = read_amounts(chunk, reading)
    rows = rows.assign(**amounts)
    if "wheelchairs" in rows:
        rows["party"] = np.fmax(rows.party, rows.wheelchairs)
    if "request_id" in chunk.rows:
        rows["request_id"] = _own_ids(chunk).to_numpy(object)
    return rows, faults | bad_amounts


def _own_ids(chunk: Chunk) -> pd.Series:
    """As they are written. But a Parquet file may hold the id 7 as the number 7.0."""
    written = words(chunk, "request_id")
    return ids(written) if pd.api.types.is_float_dtype(chunk.rows.request_id) else written
