"""One search from start to finish: choose the stretches, run the kernels, and commit the result."""

import math
import os
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from bimodal.agents.dispatch.bookings import Bookings, NewTour
from bimodal.agents.dispatch.replanning import loading, search
from bimodal.agents.dispatch.replanning.desk import MOST_VEHICLES, Desk, Draft
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.fleet.stops import PICKUP, STOP, stops_of
from bimodal.agents.support.arrays import Records
from bimodal.agents.support.compiling import bound_on_first_call
from bimodal.agents.support.copying import Rebinding

SPAN_MIN = float(
    os.environ.get("SPAN", 60)
)  # a stretch covers this long before and after the leg that it is chosen for
_FEW_LEGS = 30  # with fewer to move, there is less to find, and so fewer rounds are run
_ROUNDS_AT_ONCE = 20_000  # Ctrl+C is heard only between calls to a kernel
_COOLED_TO = float(os.environ.get("COOL", 0.03))  # of the first heat, by the last round


class Rearranger(Rebinding):
    _bound: ClassVar[tuple[str, ...]] = (
        *("_desk", "_trial", "_kept", "_best"),
        *("_measure_nearness", "_lay_out", "_make_room", "_improve"),
    )

    def __init__(self, bookings: Bookings, rng: np.random.Generator) -> None:
        self._bookings, self._rng = bookings, rng
        self._bind()

    def _bind(self) -> None:
        self._desk = Desk.empty()
        self._trial, self._kept, self._best = Draft.empty(), Draft.empty(), Draft.empty()
        self._measure_nearness = bound_on_first_call(loading.measure_nearness)
        self._lay_out = bound_on_first_call(loading.lay_out)
        self._make_room = bound_on_first_call(search.make_room)
        self._improve = bound_on_first_call(search.improve)

    def make_room(self, legs: Sequence[Leg], rounds: int) -> bool:
        """Change the tours so that each of the legs could be inserted. They are not booked."""
        fleet, desk = self._bookings.fleet, self._desk
        movable = self._choose(legs, SPAN_MIN, are_new=True)
        if not movable:
            return False
        desk.legs["barred"][: len(legs)] = [leg.barred for leg in legs]
        common = fleet.space.metric, fleet.rules, desk, self._trial, self._kept
        if not self._make_room(*common, _fewer_for(movable, rounds), float(fleet.now_min)):
            return False
        self._commit(self._kept, left_out=2 * len(legs))
        return True

    def improve(
        self, around: Leg, span_min: float, rounds: int, heat: float, focused: bool
    ) -> None:
        """Lower the cost of the tours near a leg. `heat` is a share of the mean leg's own cost."""
        fleet, desk = self._bookings.fleet, self._desk
        movable = self._choose([around], span_min, are_new=False)
        if not movable:
            return
        costs = self._kept.totals["cost"][: desk.tally["stretches"][0]]
        desk.tally["best_cost"] = costs.sum()
        heat *= float(desk.legs["direct"][:movable].mean())
        rounds, improved = _fewer_for(movable, rounds), False
        cooling, around_min = _COOLED_TO ** (1 / rounds), math.nan
        if focused:
            around_min = float(around.earliest_pickup_min)
        common = fleet.space.metric, fleet.rules, desk, self._trial, self._kept, self._best
        for done in range(0, rounds, _ROUNDS_AT_ONCE):
            effort = min(rounds - done, _ROUNDS_AT_ONCE), heat * cooling**done, cooling
            improved |= self._improve(*common, *effort, around_min, float(fleet.now_min))
        if improved:
            self._commit(self._best, left_out=0)

    def _choose(self, legs: Sequence[Leg], span_min: float, are_new: bool) -> int:
        """Lay out the stretches around these legs. Returns how many booked legs could move."""
        fleet, desk = self._bookings.fleet, self._desk
        arrays, metric, now = fleet.arrays(), fleet.space.metric, float(fleet.now_min)
        desk.tally["dice"] = self._rng.integers(2**63)
        stops = np.frombuffer(
            bytearray().join(stops_of(leg, leg.id, fleet.rules) for leg in legs), STOP
        )
        far, nearest_end = np.zeros(fleet.size), np.full(fleet.size, math.inf)
        for k, leg in enumerate(legs):
            pickup = stops[2 * k : 2 * k + 1].copy()
            pickup["ready"] = max(leg.earliest_pickup_min, now)
            self._measure_nearness(metric, arrays, desk, pickup, span_min, far)
            np.minimum(nearest_end, far, out=nearest_end)
        vehicles = nearest_end.argsort(kind="stable")[: int(os.environ.get("K", MOST_VEHICLES))]
        vehicles = np.sort(vehicles[nearest_end[vehicles] < math.inf])
        from_min = legs[0].earliest_pickup_min - span_min
        until_min = max(legs[-1].earliest_pickup_min, now) + span_min
        drafts, new_stops = (self._trial, self._kept), stops if are_new else stops[:0]
        self._lay_out(
            metric,
            fleet.rules,
            arrays,
            desk,
            *drafts,
            vehicles,
            new_stops,
            from_min,
            until_min,
            now,
        )
        return int(desk.tally["legs"][0]) - len(new_stops) // 2

    def _commit(self, draft: Draft, left_out: int) -> None:
        """The first `left_out` of the desk's stops are those of new legs."""
        bookings, desk, tours = self._bookings, self._desk, []
        for s, stretch in enumerate(desk.stretches[: desk.tally["stretches"][0]]):
            count, first, end = draft.totals["stops"][s], stretch["first"], stretch["end"]
            order = draft.orders[s, :count]
            as_laid_out = stretch["goal"] + 1 + np.arange(end - first)
            if np.array_equal(order[order >= left_out], as_laid_out):
                continue
            vehicle, stops = int(stretch["vehicle"]), desk.stops[order]
            stops["begins"] = draft.steps["time"][s, 1 : count + 1]
            stops = stops[order >= left_out]
            waiting = (
                bookings.waiting[each] for each in stops["leg"][stops["kind"] == PICKUP].tolist()
            )
            moved = [booking.leg for booking in waiting if booking.vehicle != vehicle]
            whole = _spliced(bookings.fleet.stops(vehicle), first, end, stops)
            tours.append(NewTour(vehicle, whole, moved, replanned=True))
        bookings.commit(tours=tours)


def _spliced(tour: Records, first: int, end: int, stretch: Records) -> Records:
    """With times in `begins` that are known to keep the limits, for `plan_times` to fall back on."""
    whole = np.empty(len(tour) - (end - first) + len(stretch), STOP)
    whole[:first], whole[first + len(stretch) :] = tour[:first], tour[end:]
    whole[first : first + len(stretch)] = stretch
    whole["begins"][:first] = whole["time"][:first]
    return whole


def _fewer_for(legs: int, rounds: int) -> int:
    return math.ceil(rounds * min(legs / _FEW_LEGS, 1))
