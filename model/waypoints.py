"""The table of waypoints, from the record's drives and services."""

import numpy as np
import pandas as pd

from bimodal.agents.record import PICKUP, RELOCATE, ROW
from bimodal.agents.world import Floats

EVENTS = ("start", "depart", "relocate", "turn", "stop", "pickup", "dropoff")
_START, _DEPART, _RELOCATE, _TURN, _STOP, _PICKUP, _DROPOFF = range(len(EVENTS))
_INSTANT_MIN = 1e-7


def waypoint_table(rows: Floats, starts: Floats) -> pd.DataFrame:
    """A row wherever a vehicle starts, stops or turns. `km` is the distance from the row before."""
    size = len(starts)
    beginnings = np.zeros((size, len(ROW)))
    beginnings[:, 0], beginnings[:, 1], beginnings[:, -1] = np.arange(size), -1, -1
    beginnings[:, 3:5] = beginnings[:, 6:8] = starts
    rows = np.concatenate([beginnings, rows])
    vehicle, kind, t0, x0, y0, t1, x1, y1, km, load, passenger = rows[
        np.argsort(rows[:, 0], kind="stable")
    ].T
    drives = (kind >= 0) & (kind < PICKUP)
    # Whether a row carries straight on from the one before, which then holds their common point.
    joined = np.append(False, (vehicle[1:] == vehicle[:-1]) & (t0[1:] - t1[:-1] < _INSTANT_MIN))
    after_drive = joined & np.append(False, drives[:-1])
    continued = np.append(joined[1:], False)

    # Each row of the record offers its first point; a drive that nothing continues, its last too.
    event = np.select(
        [kind < 0, kind > PICKUP, kind == PICKUP, after_drive & (kind == np.roll(kind, 1))],
        [_START, _DROPOFF, _PICKUP, _TURN],
        np.where(kind == RELOCATE, _RELOCATE, np.where(after_drive, _TURN, _DEPART)),
    )
    keep = np.column_stack([~joined | (event != _DEPART), drives & ~continued])

    def pick(first: Floats | int, last: Floats | int) -> np.ndarray:
        return np.column_stack(np.broadcast_arrays(first, last))[keep]

    passengers = pick(passenger, -1).astype(np.int64)
    return pd.DataFrame(
        {
            "vehicle_id": pick(vehicle, vehicle).astype(np.int64),
            "time_min": pick(t0, t1),
            "x": pick(x0, x1),
            "y": pick(y0, y1),
            "event": np.array(EVENTS, dtype=object)[pick(event, _STOP)],
            "passenger_id": pd.arrays.IntegerArray(passengers, passengers < 0),
            "load": pick(load, load).astype(np.int64),
            "km": pick(np.where(after_drive, np.roll(km, 1), 0), km),
        }
    )
