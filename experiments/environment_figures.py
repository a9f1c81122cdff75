"""What the Gymnasium environment reads from a run between steps: its cost, and its figures.

`model.result()` has the same figures, but takes too long to be called at every step.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.record import Journey
from bimodal.experiments.cost import total_cost_min
from bimodal.model import BimodalModel
from bimodal.model.results.collector import vehicle_min


class Cost(NamedTuple):
    """The minutes that count against the agent, after any warm-up."""

    driving: float = 0.0
    journeys: float = 0.0  # those still under way too
    unserved: float = 0.0  # the penalty for each request that is not served, whatever the cause
    own_trips: float = 0.0  # someone who declines still has the trip to make

    @classmethod
    def so_far(cls, model: BimodalModel, rejection_min: float) -> "Cost":
        record, now = model.record, model.now_min
        calls_min = (each.request_min for each in model.passengers.values())
        under_way_min = sum(now - t for t in calls_min if record.warm_up_min <= t < now)
        unserved = record.rejected + record.declined + record.cancelled + record.no_show
        return cls(
            driving=vehicle_min(model) * model.fleet.size,
            journeys=record.journey_min + under_way_min,
            unserved=rejection_min * unserved,
            own_trips=record.declined_direct_min,
        )

    def total(self, gamma: float) -> float:
        """Eq. 3's weighting. An own trip takes both driving and time, so it counts in full."""
        return self.own_trips + total_cost_min(gamma, self.driving, self.journeys + self.unserved)

    def reward_parts(self, before: "Cost", gamma: float) -> dict[str, float]:
        """What each field adds to the reward for the time since `before`."""
        return {
            name: Cost(**{name: earlier - later}).total(gamma)
            for name, earlier, later in zip(self._fields, before, self, strict=True)
        }


class Figures:
    """Some fields of the summary, for the run so far."""

    def __init__(self, model: BimodalModel) -> None:
        self._model = model
        self._journeys_read = 0
        self._waits_min = np.empty(0)

    def so_far(self) -> dict[str, Any]:
        record = self._model.record
        self._read_new_journeys()
        waits = self._waits_min
        return {
            "requests": record.requests,
            "served": record.served,
            "rejected": record.rejected,
            "declined": record.declined,
            "cancelled": record.cancelled,
            "no_show": record.no_show,
            "carried": len(waits),
            # As in the summary, the mean of nothing is None.
            "mean_wait_min": float(waits.mean()) if len(waits) else None,
            "max_wait_min": float(waits.max()) if len(waits) else None,
        }

    def _read_new_journeys(self) -> None:
        record = self._model.record
        waits = np.array(
            [
                self._vehicle_wait_min(journey)
                for journey in record.passengers[self._journeys_read :]
                if journey.status == "served" and journey.request_min >= record.warm_up_min
            ]
        )
        self._waits_min = np.append(self._waits_min, waits[~np.isnan(waits)])
        self._journeys_read = len(record.passengers)

    def _vehicle_wait_min(self, journey: Journey) -> float:
        """As in passengers.csv. It is NaN for someone who took no vehicle."""
        if not math.isnan(journey.pickup_min):
            return journey.pickup_min - journey.ready_min
        if not journey.rides:  # the last train had gone
            return journey.second_pickup_min - journey.entry_min
        at_exit_min = journey.alight_min + self._model.settings.transit.station_min
        return journey.second_pickup_min - at_exit_min
