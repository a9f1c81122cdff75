"""What Mesa's DataCollector records after each step."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import mesa
import numpy as np

from bimodal.agents.motion import unrecorded_min

if TYPE_CHECKING:
    from bimodal.model.model import BimodalModel


def mean_journey_min(model: BimodalModel) -> float:
    return model.record.journey_min / model.record.served if model.record.served else math.nan


def vehicle_min(model: BimodalModel) -> float:
    driven_min = model.record.driven_min + unrecorded_min(model.fleet.motion, model.clock.now)
    return driven_min / model.fleet.size


def make_collector() -> mesa.DataCollector:
    return mesa.DataCollector(
        {
            "time_min": lambda model: model.clock.now,
            "requests": lambda model: model.arrivals.made,
            "served": lambda model: model.record.served,
            "rejected": lambda model: model.record.rejected,
            "served_by_train": lambda model: model.record.by_train,
            "mean_journey_min": mean_journey_min,
            "vehicle_min": vehicle_min,
            "busy_vehicles": lambda model: int(np.count_nonzero(model.fleet.stop_counts)),
            "zone_queues": lambda model: np.array(model.record.zone_queues),
        }
    )
