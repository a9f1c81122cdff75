"""What the page may ask about a run's past: each passenger, each tour, and each epoch."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bimodal.agents.relocation.problem import Solution
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.record import Journey
from bimodal.model import BimodalModel

IDLE, RELOCATING, FETCHING, CARRYING, OFF_DUTY = range(5)


class TourSeen(NamedTuple):
    time_min: float
    state: int
    load: int
    stops: Floats  # a row for each: the passenger, the seats and the time


class EpochSeen(NamedTuple):
    time_min: float
    arrivals_per_hour: Floats
    service_per_hour: Floats
    idle_by_zone: Ints
    plan: Solution | None


class History:
    def __init__(self, model: BimodalModel) -> None:
        self.model = model
        self.done: dict[int, Journey] = {}  # the passengers who have finished
        self.tours: dict[int, list[TourSeen]] = defaultdict(list)  # by vehicle, as they changed
        self.epochs: list[EpochSeen] = []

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
