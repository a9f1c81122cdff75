"""When tours are planned again, and with how much work. The paper never does that."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from bimodal.agents.clock import Clock, Rank
from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.bookings import Bookings
from bimodal.agents.dispatch.planner import Planner, is_whole
from bimodal.agents.dispatch.refusals import why_ineligible
from bimodal.agents.dispatch.replanning.desk import MOST_VEHICLES
from bimodal.agents.dispatch.replanning.rearranging import Rearranger
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.trip import Trip

_ROOM_EFFORT = 15.0  # times the rounds, at most, for a request that does not fit
# In a fleet that is far too small there is seldom room, so the effort follows the success.
_AFTER_SUCCESS, _AFTER_FAILURE = 2.0, 0.9
_SMALL_DAY = 150  # legs, which are planned all in one search
_MOST_EFFORT = 2_000  # times the rounds, for that search
_LAST_EFFORT = 200.0  # and for a last try at making room in it. It is halved whenever it fails.
_LEGS_A_SEARCH = 25  # in a larger day


class Replanner:
    """It takes its turn on the clock after the requests of a moment have been answered."""

    clock_rank = Rank.DISPATCHER.value
    number = 1  # after a batch

    def __init__(
        self,
        rounds: int,
        setup: DispatchSetup,
        bookings: Bookings,
        clock: Clock,
        rng: np.random.Generator,
    ) -> None:
        self._rounds, self._setup, self._bookings = rounds, setup, bookings
        self._clock, self._rng = clock, rng
        self._rearranger = Rearranger(bookings, rng)
        # A user's policy is asked only once the room is made.
        self._planner = Planner(dataclasses.replace(setup, choose_plan=cheapest), bookings.fleet)
        self._changes: list[Leg] = []  # booked or cancelled since the last search
        self._room_effort, self._last_effort = _ROOM_EFFORT, _LAST_EFFORT
        self._changes_now = 0  # at this moment

    def note(self, legs: list[Leg]) -> None:
        """Legs have been booked or cancelled, so the tours around them may now be bettered."""
        if legs and not self._changes_now:
            self._clock.wake(self, self._clock.now)
        self._changes += legs
        self._changes_now += len(legs)

    def prepare_for(self, trip: Trip, chosen: Option) -> None:
        """Before a request is answered: if no vehicle can take it as the tours are, make room."""
        self._follow_up()
        others = trip.by_train[:1] if trip.direct is NO_WAY else [trip.direct]
        options = [each for each in dict.fromkeys([chosen, *others]) if each is not NO_WAY]
        for option in options:
            # The second leg's time is known only when the first has a vehicle.
            for _ in range(2 if option.by_train else 1):
                if not (legs := self._needing_room(trip, option)):
                    return
                if why_ineligible(trip, self._setup, self._bookings.fleet):
                    return
                if not self.make_room(*legs):
                    break
            else:
                return

    def make_room(self, *legs: Leg) -> bool:
        """Change the tours, within every promise, so that these legs can be inserted."""
        found = self._rearranger.make_room(legs, round(self._room_effort * self._rounds))
        effort = self._room_effort * (_AFTER_SUCCESS if found else _AFTER_FAILURE)
        self._room_effort = min(max(effort, 1.0), _ROOM_EFFORT)
        return found or self._make_room_in_the_day(legs)

    def take_turn(self) -> None:
        self._follow_up()
        booked, self._changes_now = min(self._changes_now, len(self._bookings.waiting)), 0
        if booked > 2:  # more than the legs of one trip, as when the day's bookings have been taken
            self._plan_the_day(booked)

    def _make_room_in_the_day(self, legs: Sequence[Leg]) -> bool:
        """In tours that are nearly full, each move needs another, hours away from the new legs."""
        if self._last_effort < _ROOM_EFFORT or not self._is_small_day():
            return False
        found = self._rearranger.make_room(legs, round(self._last_effort * self._rounds), math.inf)
        if not found:
            self._last_effort /= 2
        return found

    def _is_small_day(self) -> bool:
        bookings = self._bookings
        return len(bookings.waiting) <= _SMALL_DAY and bookings.fleet.size <= MOST_VEHICLES

    def _follow_up(self) -> None:
        for leg in self._changes:
            self._rearranger.improve_around(leg, self._rounds)
        self._changes.clear()

    def _plan_the_day(self, booked: int) -> None:
        """The early bookings were placed before the later were known, so all are gone over."""
        legs = [booking.leg for booking in self._bookings.waiting.values()]
        if self._is_small_day():
            # The pairs of legs that could trade places grow as the square of their number.
            effort = min(booked * booked // 2, _MOST_EFFORT)
            self._rearranger.improve_all(legs[0], effort * self._rounds)
            return
        for k in self._rng.integers(len(legs), size=booked // _LEGS_A_SEARCH).tolist():
            self._rearranger.improve_around(legs[k], _LEGS_A_SEARCH * self._rounds)

    def _needing_room(self, trip: Trip, option: Option) -> list[Leg]:
        """The option's legs that are booked at once, unless each has a vehicle as the tours are."""
        planner, whole = self._planner, self._setup.promises_to(trip.door_to_door.needs)
        way = planner.propose(trip, option, whole=whole)
        if way is None:
            timed = next(planner.timings(trip, option), None)
            first = [] if timed is None or option.walks_first else [trip.first_leg(timed)]
            return [planner.limited(leg) for leg in first]
        if not whole or is_whole(way) or not (way.transit and way.transit.rides):
            return []
        return [drive.leg if drive.plan else planner.limited(drive.leg) for drive in way.drives]
