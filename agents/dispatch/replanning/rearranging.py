"""One search from start to finish: choose the stretches, run the kernels, and commit the result."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from bimodal.agents.dispatch.bookings import Bookings, NewTour
from bimodal.agents.dispatch.replanning import loading, search
from bimodal.agents.dispatch.replanning.desk import MOST_VEHICLES, Desk, Draft
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.fleet.stops import PICKUP, STOP, stops_of
from bimodal.agents.support.arrays import Ints, Records
from bimodal.agents.support.compiling import bound_on_first_call
from bimodal.agents.support.copying import Rebinding
from bimodal.agents.support.hierarchy import Hierarchy
from bimodal.agents.support.travel import Metric

_SPAN_MIN = 60.0  # stretches cover this long before and after the leg that they are chosen for
_FEW_LEGS = 30  # with fewer to move, there is less to find, and so fewer rounds are run
_ROUNDS_AT_ONCE = 20_000  # Ctrl+C is heard only between calls to a kernel
# At first, a draft may be kept that is worse by about this share of the mean leg's direct drive.
_HEAT, _HEAT_FOR_ALL = 0.05, 0.4
_COOLED_TO = 0.05  # of that, by the last round


class Rearranger(Rebinding):
    _bound: ClassVar[tuple[str, ...]] = (
        *("_desk", "_trial", "_kept", "_best", "_roads"),
        *("_measure_nearness", "_lay_out", "_make_room", "_improve"),
    )

    def __init__(self, bookings: Bookings, rng: np.random.Generator) -> None:
        self._bookings, self._rng = bookings, rng
        self._bind()

    def _bind(self) -> None:
        self._desk = Desk.empty()
        self._roads: Hierarchy | None = None
        self._trial, self._kept, self._best = Draft.empty(), Draft.empty(), Draft.empty()
        self._measure_nearness = bound_on_first_call(loading.measure_nearness)
        self._lay_out = bound_on_first_call(loading.lay_out)
        self._make_room = bound_on_first_call(search.make_room)
        self._improve = bound_on_first_call(search.improve)

    @property
    def _metric(self) -> Metric:
        """On roads, one that remembers: the search asks for the same few drives again and again."""
        metric = self._bookings.fleet.space.metric
        if metric.roads is None:
            return metric
        self._roads = self._roads or metric.roads.remembering()
        return metric._replace(roads=self._roads)

    def make_room(self, legs: Sequence[Leg], rounds: int, span_min: float = _SPAN_MIN) -> bool:
        """Change the tours so that each of the legs could be inserted. They are not booked."""
        fleet, desk = self._bookings.fleet, self._desk
        if not (movable := self._choose(legs, span_min, are_new=True)):
            return False
        desk.legs["barred"][: len(legs)] = [leg.barred for leg in legs]
        common = self._metric, fleet.rules, desk, self._trial, self._kept
        if not self._make_room(*common, _fewer_for(movable, rounds), float(fleet.now_min)):
            return False
        self._commit(self._kept, new_stops=2 * len(legs))
        return True

    def improve_around(self, leg: Leg, rounds: int) -> None:
        """Lower the cost of the tours that pass near a leg's pick-up at about its time."""
        if movable := self._choose([leg], _SPAN_MIN, are_new=False):
            around_min = max(leg.earliest_pickup_min, self._bookings.fleet.now_min)
            self._anneal(_fewer_for(movable, rounds), _HEAT, float(around_min))

    def improve_all(self, leg: Leg, rounds: int) -> None:
        """The same for whole tours, which in a small fleet are all that there are."""
        if self._choose([leg], math.inf, are_new=False):
            self._anneal(rounds, _HEAT_FOR_ALL, around_min=math.nan)

    def _anneal(self, rounds: int, heat: float, around_min: float) -> None:
        fleet, desk, (tally,) = self._bookings.fleet, self._desk, self._desk.tally
        tally["best_cost"] = self._kept.totals["cost"][: tally["stretches"]].sum()
        heat *= float(desk.legs["direct"][: tally["legs"]].mean())
        cooling, improved = _COOLED_TO ** (1 / rounds), False
        common = self._metric, fleet.rules, desk, self._trial, self._kept, self._best
        for done in range(0, rounds, _ROUNDS_AT_ONCE):
            effort = min(rounds - done, _ROUNDS_AT_ONCE), heat * cooling**done, cooling
            improved |= self._improve(*common, *effort, around_min, float(fleet.now_min))
        if improved:
            self._commit(self._best, new_stops=0)

    def _choose(self, legs: Sequence[Leg], span_min: float, are_new: bool) -> int:
        """Lay out the stretches around these legs. Returns how many booked legs could move."""
        fleet, desk, now = self._bookings.fleet, self._desk, float(self._bookings.fleet.now_min)
        desk.tally["dice"] = self._rng.integers(2**63)
        packed = bytearray().join(stops_of(leg, leg.id, fleet.rules) for leg in legs)
        stops = np.frombuffer(packed, STOP)
        times_min = [max(leg.earliest_pickup_min, now) for leg in legs]
        vehicles = self._nearest_vehicles(stops[::2], times_min, span_min)
        common = self._metric, fleet.rules, fleet.arrays(), desk, self._trial, self._kept
        new_stops = stops if are_new else stops[:0]
        span = min(times_min) - span_min, max(times_min) + span_min
        self._lay_out(*common, vehicles, new_stops, *span, now)
        return int(desk.tally["legs"][0]) - len(new_stops) // 2

    def _nearest_vehicles(self, pickups: Records, times_min: list[float], span_min: float) -> Ints:
        fleet = self._bookings.fleet
        common = self._metric, fleet.arrays(), self._desk
        far = np.zeros((len(pickups), fleet.size))
        for k, time_min in enumerate(times_min):
            pickup = pickups[k : k + 1].copy()
            pickup["ready"] = time_min
            self._measure_nearness(*common, pickup, span_min, far[k])
        least = far.min(axis=0)
        nearest = least.argsort(kind="stable")[:MOST_VEHICLES]
        return np.sort(nearest[least[nearest] < math.inf])

    def _commit(self, draft: Draft, new_stops: int) -> None:
        """The first of the desk's stops are those of new legs, and are left out."""
        bookings, desk, tours = self._bookings, self._desk, []
        stretches = desk.stretches[["vehicle", "first", "end", "goal"]]
        for s, (vehicle, first, end, goal) in enumerate(
            stretches[: desk.tally["stretches"][0]].tolist()
        ):
            order = draft.orders[s, : draft.totals["stops"][s]]
            is_booked = order >= new_stops
            as_laid_out = list(range(goal + 1, goal + 1 + end - first))
            if order[is_booked].tolist() == as_laid_out:
                continue
            stops = desk.stops[order[is_booked]]
            stops["begins"] = draft.steps["time"][s, 1 : len(order) + 1][is_booked]
            booked = map(
                bookings.waiting.__getitem__, stops["leg"][stops["kind"] == PICKUP].tolist()
            )
            moved = [booking.leg for booking in booked if booking.vehicle != vehicle]
            whole = _spliced(bookings.fleet.stops(vehicle), first, end, stops)
            tours.append(NewTour(vehicle, whole, moved, replanned=True))
        bookings.commit(tours=tours)


def _spliced(tour: Records, first: int, end: int, stretch: Records) -> Records:
    """Its `begins` are times that keep the limits, for `plan_times` to fall back on."""
    whole = np.empty(len(tour) - (end - first) + len(stretch), STOP)
    whole[:first], whole[first + len(stretch) :] = tour[:first], tour[end:]
    whole[first : first + len(stretch)] = stretch
    whole["begins"][:first] = whole["time"][:first]
    return whole


def _fewer_for(legs: int, rounds: int) -> int:
    return math.ceil(rounds * min(legs / _FEW_LEGS, 1))
