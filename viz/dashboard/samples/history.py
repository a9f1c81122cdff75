"""What the page may ask about a run's past: each passenger, each tour, and each epoch."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bimodal.agents.dispatch.explaining import Assignment, Batched
from bimodal.agents.relocation.problem import Solution
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.record import Journey
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.samples.legs import Legs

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


class MissSeen(NamedTuple):
    time_min: float  # of the first sample that shows it
    trains: int  # how many the passenger had missed by then


class History:
    def __init__(self, model: BimodalModel) -> None:
        self.model = model
        self.legs = Legs(model)
        self.done: dict[int, Journey] = {}  # the passengers who have finished
        self.tours: dict[int, list[TourSeen]] = defaultdict(list)  # by vehicle, as they changed
        self.epochs: list[EpochSeen] = []
        self.misses: dict[int, MissSeen] = {}  # each passenger's latest

    def note_misses(self, rows: Iterable[Journey]) -> None:
        """A journey counts the trains that were missed, but does not say when."""
        for row in rows:
            seen = self.misses.get(row.passenger_id)
            if row.missed_trains > (seen.trains if seen else 0):
                self.misses[row.passenger_id] = MissSeen(self.model.now_min, row.missed_trains)

    def bookings_of(self, number: int) -> list[Assignment | Batched]:
        """Each time that a leg of a passenger's was given to a vehicle, in order."""
        reasons = self.model.dispatcher.bookings.reasons
        return reasons.in_order.get(number, []) if reasons else []

    def vehicle_left_waiting(self, row: Journey) -> int:
        """The one that came for someone who did not come."""
        at_station = not math.isnan(row.entry_min)
        bookings = self.bookings_of(row.passenger_id)
        return [each.vehicle for each in bookings if each.leg.after_train == at_station][-1]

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
