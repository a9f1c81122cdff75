"""When tours are planned again, and with how much work. The paper never moves a booked passenger."""

import dataclasses
import math
import os

import numpy as np

from bimodal.agents.clock import Clock, Rank
from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.bookings import Bookings
from bimodal.agents.dispatch.planner import Planner, is_whole
from bimodal.agents.dispatch.refusals import why_ineligible
from bimodal.agents.dispatch.replanning.desk import MOST_VEHICLES
from bimodal.agents.dispatch.replanning.rearranging import SPAN_MIN, Rearranger
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.trip import Trip

_ROOM_EFFORT = float(os.environ.get("ROOM", 2))  # times the rounds, for a request that does not fit
# A worse draft may be kept, at first by about this share of what the mean leg costs to drive.
_HEAT = float(os.environ.get("HEAT", 0.1))
_DAY_HEAT = float(os.environ.get("DAYHEAT", 0.3))
_SMALL_DAY = 150  # legs, which are planned all in one search
_LEGS_A_SEARCH = 25  # in a larger day
_MOST_EFFORT = int(os.environ.get("EFFORT", 1500))  # times the rounds, for a small day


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
        self._changes_now = 0  # at this moment

    def note(self, leg: Leg) -> None:
        """A leg has been booked or cancelled, so the tours around it may now be bettered."""
        self._changes.append(leg)
        self._changes_now += 1
        if self._changes_now == 1:
            self._clock.wake(self, self._clock.now)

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
        return self._rearranger.make_room(legs, int(_ROOM_EFFORT * self._rounds))

    def take_turn(self) -> None:
        self._follow_up()
        booked, self._changes_now = min(self._changes_now, len(self._bookings.waiting)), 0
        if booked > 2:  # more than the legs of one trip, as when the day's bookings have been taken
            self._plan_the_day(booked)

    def _follow_up(self) -> None:
        for leg in self._changes:
            self._rearranger.improve(leg, SPAN_MIN, self._rounds, _HEAT, focused=True)
        self._changes.clear()

    def _plan_the_day(self, booked: int) -> None:
        legs = [booking.leg for booking in self._bookings.waiting.values()]
        if len(legs) <= _SMALL_DAY and self._bookings.fleet.size <= MOST_VEHICLES:
            effort = max(min(booked * booked // 3, _MOST_EFFORT), booked)
            self._rearranger.improve(legs[0], math.inf, effort * self._rounds, _DAY_HEAT, False)
            return
        for k in self._rng.integers(len(legs), size=booked // _LEGS_A_SEARCH).tolist():
            self._rearranger.improve(legs[k], SPAN_MIN, _LEGS_A_SEARCH * self._rounds, _HEAT, False)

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
