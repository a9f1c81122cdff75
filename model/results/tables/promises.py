"""Which promises were kept: for each passenger, and in the summary."""

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import UNSEEN_MIN
from bimodal.model.results.counting import CARRIED, ON_TIME_MIN
from bimodal.model.scenario.policy_keys import DispatchKeys


def promise_columns(passengers: pd.DataFrame, keys: DispatchKeys) -> dict[str, np.ndarray]:
    """For passengers.csv. Only those who were carried have had a promise kept or broken."""
    carried = (passengers.outcome == CARRIED).to_numpy()
    waits = passengers.vehicle_wait_min.to_numpy(float)
    late_min = waits - passengers.quoted_wait_min.to_numpy(float)
    late_min[np.abs(late_min) < UNSEEN_MIN] = 0.0

    def over(minutes: np.ndarray, limit_min: float | None) -> np.ndarray:
        return carried & (minutes > (np.inf if limit_min is None else limit_min + UNSEEN_MIN))

    longest_wait_min = np.fmax(waits, passengers.exit_wait_min.to_numpy(float))
    return {
        "late_min": late_min,
        "over_wait_limit": over(longest_wait_min, keys.max_wait_min),
        "over_late_limit": over(late_min, keys.max_late_min),
        "over_ride_limit": carried & passengers.over_ride_limit.to_numpy(bool),
    }


def promise_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """Of those who were carried; but connections are of all who reached a station."""
    carried = (passengers.outcome == CARRIED).to_numpy()
    late_min = passengers.late_min.to_numpy(float)[carried]
    limits = ("over_wait_limit", "over_late_limit", "over_ride_limit")
    over = {name: passengers[name].to_numpy(bool)[carried] for name in limits}
    broken = np.any(list(over.values()), axis=0)
    missed = passengers.missed_trains.to_numpy(int)[passengers.entry_min.notna().to_numpy()] > 0
    return {
        "mean_quoted_wait_min": _mean(passengers.quoted_wait_min.to_numpy(float)[carried]),
        "mean_late_min": _mean(late_min),
        "on_time_share": _mean(late_min <= ON_TIME_MIN + UNSEEN_MIN),
        **{name: int(each.sum()) for name, each in over.items()},
        "broken_promises": int(broken.sum()),
        "broken_promise_share": _mean(broken),
        "missed_connections": int(missed.sum()),
        "missed_connection_share": _mean(missed),
    }


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan
