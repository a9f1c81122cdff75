"""A model that the page is watching, and the history that its charts need."""

import math
from typing import Any

import numpy as np

from bimodal.agents.support.record import Journey
from bimodal.model import BimodalModel, InputError, Scenario
from bimodal.model.results.collector import mean_journey_min, vehicle_min
from bimodal.model.scenario.world_keys import PAPER_MINUTES
from bimodal.viz.dashboard.journeys import parts_of

MAX_VEHICLES = 20_000
MAX_REQUESTS = 200_000
IDLE, RELOCATING, FETCHING, CARRYING, OFF_DUTY = range(5)


class WatchedRun:
    def __init__(self, scenario: Scenario) -> None:
        demand = scenario.demand
        expected = (
            0 if demand.file else (demand.per_hour or 0) * (demand.minutes or PAPER_MINUTES) / 60
        )
        _check_size(scenario.fleet.size, expected)
        self.scenario = scenario  # as the user set it; the model's settings have more filled in
        self.model = BimodalModel(scenario, explain=True)
        _check_size(scenario.fleet.size, self.model.arrivals.total)
        self.history: list[dict[str, Any]] = []
        self.done: dict[int, Journey] = {}  # the passengers who have finished
        self._sample_min = max(1.0, self.model.world.minutes / 240)
        self._minutes = dict.fromkeys(("waiting", "riding", "train", "walking"), 0.0)
        self._sample()

    def advance_to(self, time_min: float) -> None:
        model = self.model
        while (due := len(self.history) * self._sample_min) <= time_min:
            model.step_min = due - model.now_min
            model.step()
            self._sample()
        model.advance_to(time_min)
        for journey in model.record.passengers[len(self.done) :]:
            self._count(journey)

    def row_of(self, number: int) -> Journey | None:
        """A passenger's journey so far; None before the call."""
        passenger = self.model.passengers.get(number)
        return passenger.row() if passenger else self.done.get(number)

    def vehicle_states(self) -> np.ndarray:
        fleet = self.model.fleet
        moving = fleet.motion.ends_min > np.maximum(fleet.motion.starts_min, fleet.now_min)
        return np.select(
            [fleet.loads > 0, fleet.stop_counts > 0, ~fleet.on_duty(), moving],
            [CARRYING, FETCHING, OFF_DUTY, RELOCATING],
            IDLE,
        )

    def metrics(self) -> dict[str, Any]:
        record = self.model.record
        served, journey = max(record.served, 1), mean_journey_min(self.model)
        return {
            "journey": None if math.isnan(journey) else journey,
            "driving": vehicle_min(self.model),
            "requests": self.model.record.requests,
            "served": record.served,
            "rejected": record.rejected,
            "declined": record.declined,
            "warming": self.model.now_min < record.warm_up_min,
            "share": 100 * record.by_train / served,
            **{part: minutes / served for part, minutes in self._minutes.items()},
        }

    def _sample(self) -> None:
        metrics, states = self.metrics(), np.bincount(self.vehicle_states(), minlength=5).tolist()
        self.history.append(
            {"time": self.model.now_min, "states": states}
            | {name: metrics[name] for name in ("journey", "driving")}
        )

    def _count(self, row: Journey) -> None:
        self.done[row.passenger_id] = row
        if row.status == "served" and row.request_min >= self.model.record.warm_up_min:
            for part in parts_of(row, self.scenario.transit.station_min):
                self._minutes[part.kind] += part.end_min - part.start_min


def _check_size(vehicles: int, requests: float) -> None:
    if vehicles > MAX_VEHICLES or requests > MAX_REQUESTS:
        raise InputError(
            f"The page shows up to {MAX_VEHICLES:,} vehicles and {MAX_REQUESTS:,} requests. "
            "Lower them, or use bimodal run."
        )
