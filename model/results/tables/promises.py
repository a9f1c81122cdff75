"""Which promises were kept: for each passenger, and in the summary."""

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import UNSEEN_MIN, Floats
from bimodal.model.results.counting import CARRIED, ON_TIME_MIN
from bimodal.model.scenario.policy_keys import DispatchKeys

# The ways to break a promise. Each is a column of passengers.csv, and a count in the summary.
BREACHES = ("over_wait_limit", "over_late_limit", "over_ride_limit", "over_window", "over_deadline")


def promise_columns(passengers: pd.DataFrame, keys: DispatchKeys) -> dict[str, np.ndarray]:
    """For passengers.csv. A deadline holds for anyone who is served. The other promises are kept
    or broken only for those who were carried."""
    carried = (passengers.outcome == CARRIED).to_numpy()
    waits = passengers.vehicle_wait_min.to_numpy(float)
    late_min = waits - passengers.quoted_wait_min.to_numpy(float)
    late_min[np.abs(late_min) < UNSEEN_MIN] = 0.0

    def over(minutes: np.ndarray, limit_min: float | None) -> np.ndarray:
        return carried & (minutes > (np.inf if limit_min is None else limit_min + UNSEEN_MIN))

    return {
        "late_min": late_min,
        "over_wait_limit": over(_longest_limited_wait_min(passengers), keys.max_wait_min),
        "over_late_limit": over(late_min, keys.max_late_min),
        "over_ride_limit": carried & passengers.over_ride_limit.to_numpy(bool),
        "over_window": over(_past_window_min(passengers), 0),
        "over_deadline": _early_min(passengers) < -UNSEEN_MIN,
    }


def _longest_limited_wait_min(passengers: pd.DataFrame) -> Floats:
    """Of the waits that dispatch.max_wait_min limits. A request's own window takes its place for
    the first vehicle."""
    has_own = _known(passengers.latest_pickup_min)
    first_min = np.where(has_own, np.nan, passengers.vehicle_wait_min.to_numpy(float))
    # For someone who set out on foot, the vehicle at the exit station is the first.
    second_min = np.where(
        _known(passengers.pickup_min), passengers.exit_wait_min.to_numpy(float), np.nan
    )
    return np.fmax(first_min, second_min)


def _past_window_min(passengers: pd.DataFrame) -> Floats:
    """How long after the end of its window the first vehicle came. NaN with no such end."""
    pickups_min = (
        passengers.pickup_min.to_numpy(float),
        passengers.second_pickup_min.to_numpy(float),
    )
    return np.fmin(*pickups_min) - passengers.window_end_min.to_numpy(float)


def _early_min(passengers: pd.DataFrame) -> Floats:
    """How long before their deadline each arrived. NaN with no deadline, or if not served."""
    return passengers.latest_arrival_min.to_numpy(float) - passengers.arrival_min.to_numpy(float)


def promise_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """Of those who were carried. But broken promises are also of those who were served with no
    vehicle and had a deadline, and connections are of all who reached a station."""
    carried = (passengers.outcome == CARRIED).to_numpy()
    promised = carried | _known(_early_min(passengers))
    late_min = passengers.late_min.to_numpy(float)[carried]
    # A pick-up may move within its window, so only the window's end can make it late.
    past_window_min = _past_window_min(passengers)[carried]
    past_promise_min = np.where(_known(past_window_min), past_window_min, late_min)
    over = {name: passengers[name].to_numpy(bool)[promised] for name in BREACHES}
    broken = np.any(list(over.values()), axis=0)
    missed = passengers.missed_trains.to_numpy(int)[passengers.entry_min.notna().to_numpy()] > 0
    return {
        "mean_quoted_wait_min": _mean(passengers.quoted_wait_min.to_numpy(float)[carried]),
        "mean_late_min": _mean(late_min),
        "on_time_share": _mean(past_promise_min <= ON_TIME_MIN + UNSEEN_MIN),
        **{name: int(each.sum()) for name, each in over.items()},
        "promised": int(promised.sum()),
        "broken_promises": int(broken.sum()),
        "broken_promise_share": _mean(broken),
        "missed_connections": int(missed.sum()),
        "missed_connection_share": _mean(missed),
    }


def booking_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """How many asked for more than a ride at once. The last two counts are of those whose window
    or deadline could be kept or missed: those carried, and those served."""
    notice_min = passengers.request_min.to_numpy(float) - passengers.booked_min.to_numpy(float)
    arrives_by, early_min = passengers.arrives_by.to_numpy(bool), _early_min(passengers)
    carried = (passengers.outcome == CARRIED).to_numpy()
    leave_waits = passengers.vehicle_wait_min[~arrives_by]
    return {
        "booked_ahead": int((notice_min > UNSEEN_MIN).sum()),
        "arriving_by": int(arrives_by.sum()),
        "mean_early_min": _mean(early_min[arrives_by & _known(early_min)]),
        "mean_leave_wait_min": leave_waits.mean(),
        "p90_leave_wait_min": leave_waits.quantile(0.9),
        "with_window": int((carried & _known(passengers.window_end_min)).sum()),
        "with_deadline": int(_known(early_min).sum()),
    }


def _known(minutes: pd.Series | Floats) -> np.ndarray:
    return np.isfinite(np.asarray(minutes, float))


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan
