"""Tables of what requests state for themselves: making them, and moving their times."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import EPS, Floats, Records
from bimodal.model.demand.requests import STATED, Requests

_WINDOWS = ("latest_pickup_min", "earliest_arrival_min", "latest_arrival_min")
_LIMITS = ("max_ride_min", "boarding_min")
_WIDEST_MIN = 6 * 60  # a window that is open for longer is a way of writing "no limit"


class Kinds(NamedTuple):
    """What any of a file's trips state."""

    booking_times: bool = False
    windows: bool = False
    wheelchairs: bool = False

    @classmethod
    def of(cls, stated: Records | None) -> "Kinds":
        if stated is None:
            return cls()
        return cls(
            booking_times=bool(np.isfinite(stated["booked_min"]).any()),
            windows=bool(has_window(stated).any()),
            wheelchairs=bool(stated["wheelchairs"].any()),
        )


def nothing_stated(count: int) -> Records:
    stated = np.zeros(count, STATED)
    for name in ("booked_min", *_WINDOWS, *_LIMITS):
        stated[name] = np.nan
    return stated


def stated_in(table: pd.DataFrame, time_min: Floats) -> Records | None:
    """From a trip file's rows. None if they state nothing that a plain request does not."""
    if table.empty:
        return None
    stated = nothing_stated(len(table))
    for name, column in table.items():
        # A part of a large file may lack a column that the other parts have.
        is_whole = name in ("wheelchairs", "arrives_by")
        stated[name] = np.nan_to_num(column.to_numpy(float)) if is_whole else column
    booked_min, arrives_by = stated["booked_min"], stated["arrives_by"]
    is_ahead = (booked_min < time_min - EPS) | (arrives_by & np.isfinite(booked_min))
    # Where a file has booking times, a row without one is a call for now.
    otherwise = np.where(arrives_by, np.nan, time_min) if is_ahead.any() else np.nan
    stated["booked_min"] = np.where(is_ahead, booked_min, otherwise)
    has_limits = any(np.isfinite(stated[name]).any() for name in _LIMITS)
    return stated if has_limits or any(Kinds.of(stated)) else None


def has_window(stated: Records) -> np.ndarray:
    return np.any([np.isfinite(stated[name]) for name in _WINDOWS], axis=0)


def booked_ahead(requests: Requests) -> np.ndarray:
    """Which requests, by what they state, are known before their time."""
    if (stated := requests.stated) is None:
        return np.zeros(len(requests), bool)
    return (stated["booked_min"] < requests.time_min - EPS) | stated["arrives_by"]


def last_minute(stated: Records, time_min: Floats) -> float:
    """Until when the run must last, for the windows to lie within it."""
    opens_min = np.fmax(time_min, stated["earliest_arrival_min"])
    closes_min = np.array([stated["latest_pickup_min"], stated["latest_arrival_min"]])
    return float(closes_min[closes_min <= opens_min + _WIDEST_MIN].max(initial=opens_min.max()))


def moved(stated: Records, from_min: Floats, to_min: Floats) -> Records:
    """For requests whose time is changed: all their other times go with it."""
    stated = stated.copy()
    for name in ("booked_min", *_WINDOWS):
        # Written so that no rounding parts a time from one that it equals.
        shifted_min = stated[name] + (to_min - from_min)
        stated[name] = np.where(stated[name] == from_min, to_min, shifted_min)
    return stated
