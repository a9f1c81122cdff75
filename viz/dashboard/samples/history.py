"""What the page may ask about a run's past: each passenger, each tour, and each epoch."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bimodal.agents.dispatch.explaining import Assignment, Batched
from bimodal.agents.fleet.plans import passenger_of
from bimodal.agents.relocation.problem import Solution
from bimodal.agents.support.arrays import UNSEEN_MIN, Floats, Ints
from bimodal.agents.support.record import Journey
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.samples.legs import Legs

IDLE, RELOCATING, FETCHING, CARRYING, OFF_DUTY = range(5)
STOPS_SHOWN = 12  # of a tour, which may have a whole day's


class Standing(NamedTuple):
    """A vehicle will be at its next stop before that begins."""

    passenger: int
    is_pickup: bool
    from_min: float
    put_off_from_min: float  # when the passenger is ready too; infinity if it begins then
    begins_min: float


class TourSeen(NamedTuple):
    time_min: float
    state: int
    load: int
    wheelchairs: int  # those of the load who are in wheelchair spaces
    stops: Floats  # a row for each of the first: the passenger, the people, the spaces and the time
    stop_count: int
    standing: Standing | None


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
        # By passenger: each vehicle that put their pick-up off, and the place in its `tours`.
        self.put_off: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.epochs: list[EpochSeen] = []
        self.misses: dict[int, MissSeen] = {}  # each passenger's latest
        self._shifts_start_min = np.array([shift.start_min for shift in model.fleet.shifts])

    def note_tour(self, vehicle: int, state: int) -> None:
        fleet, standing = self.model.fleet, self._standing(vehicle)
        if standing and standing.put_off_from_min < math.inf:
            self.put_off[standing.passenger].append((vehicle, len(self.tours[vehicle])))
        seen = TourSeen(
            time_min=fleet.now_min,
            state=state,
            load=fleet.loads.item(vehicle),
            wheelchairs=self.wheelchairs_in(vehicle),
            stops=self.first_stops(vehicle),
            stop_count=fleet.stop_counts.item(vehicle),
            standing=standing,
        )
        self.tours[vehicle].append(seen)

    def first_stops(self, vehicle: int) -> Floats:
        stops = self.model.fleet.stops(vehicle)[:STOPS_SHOWN]
        columns = passenger_of(stops["leg"]), stops["seats"], stops["wheelchairs"], stops["begins"]
        return np.array(columns).T

    def has_other_stops(self, vehicle: int) -> bool:
        """Than when its tour was last noted."""
        noted, stops = self.tours[vehicle][-1].stops, self.first_stops(vehicle)
        return noted.shape != stops.shape or bool((abs(noted - stops) > UNSEEN_MIN).any())

    def wheelchairs_in(self, vehicle: int) -> int:
        """The spaces that are taken, all of which its tour will free."""
        return -int(self.model.fleet.stops(vehicle)["wheelchairs"].sum())

    def _standing(self, vehicle: int) -> Standing | None:
        fleet = self.model.fleet
        if not fleet.stop_counts[vehicle]:
            return None
        stop = fleet.stops(vehicle)[0]
        from_min = max(fleet.motion.ends_min.item(vehicle), fleet.now_min)
        begins_min, ready_min = float(stop["begins"]), float(stop["ready"])
        # In light traffic it may be there sooner than was planned, and then does not stand.
        if begins_min <= max(from_min, stop["arrive"]) + UNSEEN_MIN:
            return None
        is_pickup = bool(stop["seats"] > 0)
        is_put_off = is_pickup and begins_min > ready_min + UNSEEN_MIN
        put_off_from_min = max(from_min, ready_min) if is_put_off else math.inf
        passenger = passenger_of(int(stop["leg"]))
        return Standing(passenger, is_pickup, from_min, put_off_from_min, begins_min)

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
        not_begun = self._shifts_start_min > fleet.now_min  # although it may have bookings
        return np.select(
            [not_begun, fleet.loads > 0, fleet.stop_counts > 0, ~fleet.on_duty(), moving],
            [OFF_DUTY, CARRYING, FETCHING, OFF_DUTY, RELOCATING],
            IDLE,
        )
