"""Holds requests until the next batch, asks the batch policy, and carries out its answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from bimodal.agents.clock import Clock, Rank
from bimodal.agents.dispatch.batches.batch import Batch, BatchPolicy, Group, Request, Way, checked
from bimodal.agents.dispatch.batches.groups import MOST_STOPS, Groups
from bimodal.agents.dispatch.batches.ways import Ways
from bimodal.agents.dispatch.bookings import Bookings, NewTour
from bimodal.agents.dispatch.mode_choice import checked_choice
from bimodal.agents.dispatch.planner import Planner
from bimodal.agents.dispatch.refusals import BY_POLICY, NO_SHIFT, NO_VEHICLE, why_rejected
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.trips.itinerary import Drive, Itinerary, Segment, Transit
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.train_options import timed_trip
from bimodal.agents.trips.trip import Trip


@dataclass
class Batcher:
    """Takes its turn on the clock for as long as anyone is held, or waiting for a vehicle."""

    clock_rank = Rank.DISPATCHER.value
    number = 0

    interval_min: float
    last_call_min: float
    policy: BatchPolicy
    setup: DispatchSetup
    bookings: Bookings
    planner: Planner
    clock: Clock
    answer: Callable[[Trip, Itinerary | None], None]
    make_room: Callable[[Trip, Option], None] | None  # with dispatch.replan
    _held: list[Leg] = field(default_factory=list)  # whole trips
    # Their trips at their first batch. A rejection is judged on that, so that being held over for
    # want of a vehicle cannot make a request ineligible.
    _first_trips: dict[int, Trip] = field(default_factory=dict)
    _turn: int = -1  # the last batch, or the next if one is due
    _due: bool = False

    def hold(self, whole: Leg) -> None:
        self._held.append(whole)
        self.soon()

    def forget(self, passenger: int) -> None:
        self._held = [whole for whole in self._held if whole.passenger != passenger]
        self._first_trips.pop(passenger, None)

    def soon(self) -> None:
        # A day's bookings wait for hours, and are not worth grouping again with no call to answer.
        regroups = self.bookings.waiting and not self.bookings.fleet.rules.puts_off
        if (self._held or regroups) and not self._due:
            self._due = True
            self._turn = max(math.ceil(self.clock.now / self.interval_min - 1e-9), self._turn + 1)
            self.clock.wake(self, max(self._turn * self.interval_min, self.clock.now))

    def take_turn(self) -> None:
        fleet, held, self._held = self.bookings.fleet, self._held, []
        movable = [
            each
            for each in self.bookings.waiting.values()
            if fleet.stop_counts[each.vehicle] <= MOST_STOPS
            # A day's bookings would use up the limits on work, and crowd the calls out.
            and not (fleet.rules.puts_off and each.leg.earliest_pickup_min > self.clock.now)
        ]
        ways = Ways(self.setup, self.planner, fleet, [each.leg for each in movable])
        requests = [self._request(whole, ways) for whole in held]
        groups = Groups(fleet, ways.legs, [each.vehicle for each in movable], ways.likely, requests)
        promised = range(len(movable))
        batch = Batch(ways.legs, promised, requests, groups.find(), fleet, self.last_call_min)
        changes, chosen = checked(batch, self.policy(batch))
        tours = [
            NewTour(group.vehicle, groups.tour_of(group), [batch.legs[k] for k in group.legs])
            for group in changes
        ]
        self.bookings.commit(tours=tours)
        # Those whom the batch has booked are told first, while the tours are still as it left them.
        answers = list(zip(held, requests, chosen, strict=True))
        to_insert = set()
        if fleet.rules.puts_off:
            answers.sort(key=lambda answer: answer[2] is None)
            passed_over = _legs_passed_over(batch, changes)
            to_insert = {
                whole.id for whole, request, _ in answers if _had_no_room(request, passed_over)
            }
        for whole, request, way in answers:
            first_trip = self._first_trips.pop(whole.passenger, request.trip)
            if way:
                self.answer(request.trip, self._as_booked(request.trip, way))
            elif whole.id in to_insert and (inserted := self._insert(request)):
                self.answer(request.trip, inserted)
            elif self._can_wait(request):
                self._held.append(whole)
                self._first_trips[whole.passenger] = first_trip
            elif self.setup.limits.wait_min < math.inf:
                self.answer(first_trip, None)
            else:  # with no limit on waits, no one is turned down whom a vehicle can take
                self.answer(request.trip, self._insert(request))
        self._due = False
        self.soon()

    def _request(self, whole: Leg, ways: Ways) -> Request:
        """No one sets out before they have their answer."""
        start_min = max(whole.ready_min, self.clock.now)
        direct_min = self.bookings.fleet.space.minutes(whole.origin, whole.dest, start_min)
        trains, territory = self.setup.train_options, self.setup.territory
        trip = timed_trip(whole._replace(ready_min=start_min), direct_min, trains, territory)
        return ways.request(trip, start_min - whole.ready_min)

    def _as_booked(self, trip: Trip, way: Way) -> Itinerary:
        """With the times of the tours that the batch has made."""
        segments: list[Segment] = []
        for segment in trip.itinerary(way.option).segments:
            segment = segment.starting_at(segments[-1].end_min) if segments else segment
            if isinstance(segment, Transit):
                segment = segment.taking(way.rides)
            elif isinstance(segment, Drive) and segment.leg.id in self.bookings.waiting:
                leg, vehicle = self.bookings.waiting[segment.leg.id]
                tour = self.bookings.fleet.tour(vehicle)
                times = [stop.time_min for stop in tour if stop.passenger == leg.passenger]
                pickup_min, end_min = times[-2:] if leg.after_train else times[:2]
                segment = Drive(leg, pickup_min, end_min)
            segments.append(segment)
        return Itinerary(segments, way.option)

    def _can_wait(self, request: Request) -> bool:
        called_min = request.trip.door_to_door.ready_min - request.held_min
        latest_min = called_min + self.setup.limits.wait_min
        if not self.clock.now + self.interval_min < latest_min < math.inf:
            return False
        reason = why_rejected(request.trip, self.setup, self.bookings.fleet)
        return reason in (NO_VEHICLE, NO_SHIFT, BY_POLICY)

    def _insert(self, request: Request) -> Itinerary | None:
        """Book the request as if there were no batches."""
        chosen = checked_choice(self.setup.choose_mode, request.trip, self.bookings.fleet)
        if self.make_room:
            self.make_room(request.trip, chosen)
        options = [chosen, *(way.option for way in request.ways)]
        if way := self.planner.promise(request.trip, options, request.held_min):
            self.bookings.commit(book=way.plans)
        return way


def _legs_passed_over(batch: Batch, changes: list[Group]) -> set[int]:
    """Those that the policy could have added to its answer, and so chose to leave out."""
    given = {group.vehicle: set(group.legs) for group in batch.groups if group.order is None}
    given |= {group.vehicle: set(group.legs) for group in changes}
    with_more = [group for group in batch.groups if given[group.vehicle] < set(group.legs)]
    return {leg for group in with_more for leg in group.legs}


def _had_no_room(request: Request, passed_over: set[int]) -> bool:
    """In a day of bookings, a vehicle may have room all the same: a batch leaves long tours out,
    moves no booking and puts no pick-up off."""
    return not any(passed_over.issuperset(way.legs) for way in request.ways)
