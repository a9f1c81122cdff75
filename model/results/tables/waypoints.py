"""The table of waypoints, from the record's moves."""

import numpy as np
import pandas as pd

from bimodal.agents.fleet.stops import STOP_KINDS
from bimodal.agents.support.arrays import Floats, Records
from bimodal.agents.support.record import DRIVES, HOME, MOVE, NOBODY, RELOCATE

EVENTS = ("start", "depart", "relocate", "turn", "stop", "home", *STOP_KINDS)
_START, _DEPART, _RELOCATE, _TURN, _STOP, _HOME, _FIRST_KIND = range(7)
_BEGINNING = min(DRIVES) - 1  # a kind of move, made up here, for each vehicle's first row
_INSTANT_MIN = 1e-7


def waypoint_table(moves: Records, starts: Floats) -> pd.DataFrame:
    """A row wherever a vehicle starts, stops or turns. `km` is the distance from the row before."""
    beginnings = np.zeros(len(starts), MOVE)
    beginnings["vehicle"] = np.arange(len(starts))
    beginnings["kind"], beginnings["passenger"] = _BEGINNING, NOBODY
    beginnings["start_x"], beginnings["start_y"] = starts.T
    order = np.argsort(np.append(beginnings["vehicle"], moves["vehicle"]), kind="stable")

    def column(name: str) -> np.ndarray:
        """By vehicle. One at a time, since on roads the whole of the moves is large."""
        return np.append(beginnings[name], moves[name])[order]

    vehicle, kind = column("vehicle"), column("kind")
    drives = np.isin(kind, DRIVES)
    # Whether a move carries straight on from the one before, which then holds their common point.
    no_pause = column("start_min")[1:] - column("end_min")[:-1] < _INSTANT_MIN
    joined = np.append(False, (vehicle[1:] == vehicle[:-1]) & no_pause)
    after_drive = joined & np.append(False, drives[:-1])
    continued = np.append(joined[1:], False)

    # Each move offers its first point; a drive that nothing continues, its last too.
    same_kind = after_drive & (kind == np.roll(kind, 1))
    event = np.select(
        [kind == _BEGINNING, ~drives, same_kind, kind == HOME],
        [_START, _FIRST_KIND + kind, _TURN, _HOME],
        np.where(kind == RELOCATE, _RELOCATE, np.where(after_drive, _TURN, _DEPART)),
    ).astype(np.int8)
    keep = np.column_stack([~joined | (event != _DEPART), drives & ~continued])

    def pick(first: np.ndarray, last: np.ndarray | int) -> np.ndarray:
        return np.column_stack(np.broadcast_arrays(first, last))[keep]

    passengers, load, km = pick(column("passenger"), NOBODY), column("load"), column("km")
    columns = {
        "vehicle_id": pick(vehicle, vehicle).astype(np.int64),
        "time_min": pick(column("start_min"), column("end_min")),
        "x": pick(column("start_x"), column("end_x")),
        "y": pick(column("start_y"), column("end_y")),
        "event": pd.Index(EVENTS).take(pick(event, _STOP)),
        "passenger_id": pd.arrays.IntegerArray(passengers.astype(np.int64), passengers == NOBODY),
        "load": pick(load, load).astype(np.int64),
        "km": pick(np.where(after_drive, np.roll(km, 1), 0), km),
    }
    return pd.DataFrame(columns, copy=False)
