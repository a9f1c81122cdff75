"""One number by which to judge a run: Eq. 3's weighting of driving and passengers' time."""

from typing import Any

import pandas as pd

REJECTION_MIN = 60.0  # of a passenger's time, for each request that is not served


def total_cost_min(gamma: float, driven_min: Any, passenger_min: Any) -> Any:
    return gamma * driven_min + (1 - gamma) * passenger_min


def cost_per_request_min(runs: pd.DataFrame, gamma: float, fleet_size: int) -> pd.Series:
    """A request that is not served counts as `REJECTION_MIN` of a passenger's time."""
    passenger_min = runs.mean_journey_min.fillna(0) * runs.served
    passenger_min += REJECTION_MIN * (runs.requests - runs.served)
    return total_cost_min(gamma, runs.vehicle_min * fleet_size, passenger_min) / runs.requests
