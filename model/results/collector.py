"""What Mesa's DataCollector records after each step."""

import functools
import math
import operator
from typing import Any, Protocol

import mesa
import numpy as np

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.motion import unrecorded_min
from bimodal.agents.support.record import Record


class Running(Protocol):
    """As much of the model as the collector reads."""

    record: Record
    fleet: Fleet


class EdgeOfPeriod:
    """With a warm-up, the running total of driving starts with the period and stops with it."""

    clock_rank, number = -1, 0  # before any agent

    def __init__(self, run: Running) -> None:
        self._run = run

    def take_turn(self) -> None:
        record, fleet = self._run.record, self._run.fleet
        # On roads, a street is recorded whole as soon as a vehicle has entered it.
        ahead_min = np.maximum(record.moves()["end_min"] - fleet.now_min, 0).sum()
        not_in_total_min = unrecorded_min(fleet.motion, fleet.now_min) - float(ahead_min)
        if fleet.now_min == record.warm_up_min:
            record.driven_min = -not_in_total_min
        else:
            record.driven_in_period_min = record.driven_min + not_in_total_min


def mean_journey_min(run: Running) -> float:
    return run.record.journey_min / run.record.served if run.record.served else math.nan


def vehicle_min(run: Running) -> float:
    if run.fleet.now_min < run.record.warm_up_min:
        return 0.0
    if run.record.driven_in_period_min is not None:
        return run.record.driven_in_period_min / run.fleet.size
    driven_min = run.record.driven_min + unrecorded_min(run.fleet.motion, run.fleet.now_min)
    return driven_min / run.fleet.size


def busy_vehicles(run: Running) -> int:
    return int(np.count_nonzero(run.fleet.stop_counts))


def zone_queues(run: Running) -> np.ndarray:
    return np.array(run.record.zone_queues)


def make_collector() -> mesa.DataCollector:
    """It has no lambda, so that a model can be pickled."""

    def read(path: str) -> Any:
        return functools.partial(operator.attrgetter(path))  # Mesa takes only some callables

    return mesa.DataCollector(
        {
            "time_min": read("fleet.now_min"),
            "requests": read("record.requests"),
            "served": read("record.served"),
            "rejected": read("record.rejected"),
            "declined": read("record.declined"),
            "cancelled": read("record.cancelled"),
            "no_show": read("record.no_show"),
            "served_by_train": read("record.by_train"),
            "mean_journey_min": mean_journey_min,
            "vehicle_min": vehicle_min,
            "busy_vehicles": busy_vehicles,
            "zone_queues": zone_queues,
        }
    )
