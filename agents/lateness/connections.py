"""Trips by train, where vehicles or trains can be late: the rest of a trip is planned again as
each delay becomes known. Someone who is half way is never turned down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bimodal.agents.dispatch.bookings import Bookings
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.lateness.delays import Delays
from bimodal.agents.lateness.last_resort import LastResort
from bimodal.agents.support.transit import Ride
from bimodal.agents.trips.itinerary import Drive, Itinerary, Segment, Transit, Walk, in_sequence
from bimodal.agents.trips.territory import STATION_MARGIN_KM
from bimodal.agents.trips.train_options import BEARABLE_LOSS_MIN

# Rather than let someone lose or walk this long, a vehicle goes where it otherwise does not.
STRANDED_MIN = 60.0
LONGEST_WALK_MIN = 15.0


class Catch(NamedTuple):
    way: Itinerary
    rides: Sequence[Ride]  # those taken, and then those planned
    train: Ride | None  # the next, with its real times; None if the trains are given up
    missed: bool


class _Parts(NamedTuple):
    before: Sequence[Segment]
    transit: Transit
    after: Sequence[Segment]

    @classmethod
    def of(cls, way: Itinerary) -> "_Parts":
        assert way.transit is not None
        at = way.segments.index(way.transit)
        return cls(way.segments[:at], way.transit, way.segments[at + 1 :])


@dataclass(frozen=True)
class Connections:
    setup: DispatchSetup
    delays: Delays
    bookings: Bookings
    vehicles: LastResort

    def catch(self, way: Itinerary, rest: Leg, taken: Sequence[Ride]) -> Catch:
        """For someone who is at the entry's kerb, or has just got off the last of `taken`.
        `rest` goes from that station to their door."""
        transit = _Parts.of(way).transit
        planned = transit.rides[len(taken)]
        there_min = rest.ready_min + (planned.change_min if taken else transit.station_min)
        if missed := self.delays.has_left(planned, there_min):
            way = self._plan_again(way, rest, taken, planned.stations[0], there_min)
        ahead = list(way.transit.rides[len(taken) :]) if way.transit else []
        train = self.delays.first_to_come(ahead[0], there_min, rest.passenger) if ahead else None
        return Catch(way, [*taken, *ahead], train, missed)

    def retimed(self, way: Itinerary, rides: Sequence[Ride]) -> Itinerary:
        """By these trains. A vehicle that was booked to meet others is booked again."""
        way = _by_trains(way, rides)
        for drive in _Parts.of(way).after:
            booking = self.bookings.waiting.get(drive.leg.id) if type(drive) is Drive else None
            if booking and booking.leg.ready_min != drive.start_min:
                self.put_off(booking.leg, drive.start_min)
        return way

    def put_off(self, leg: Leg, ready_min: float, barred: int = -1) -> None:
        """Book a leg from the exit again, for another time."""
        self._release(leg)
        self.vehicles.book(leg.without_limits(ready_min)._replace(barred=barred))

    def _plan_again(
        self, way: Itinerary, rest: Leg, taken: Sequence[Ride], platform: int, there_min: float
    ) -> Itinerary:
        """The next trains, if they lose little. Or else whichever way arrives first."""
        rides = self.delays.transit.journey(platform, way.option.exit, there_min)
        lost_min = (
            rides[-1].alight_min - _Parts.of(way).transit.rides[-1].alight_min if rides else 0
        )
        if rides and lost_min <= BEARABLE_LOSS_MIN:
            return self.retimed(way, [*taken, *rides])

        self._release(rest)
        ways = [self._on_foot(way, rest, taken)]
        ways += [_by_trains(way, [*taken, *rides])] if rides else []
        best = min(ways, key=lambda each: each.end_min)
        walks_far = best is ways[0] and best.option.egress_min > LONGEST_WALK_MIN
        stranded = walks_far or best.end_min > way.end_min + STRANDED_MIN
        if driven := self._driven(way, rest, taken, stranded):
            ways.append(driven)
        way = min(ways, key=lambda each: each.end_min)
        for drive in way.drives:
            if drive.leg.after_train:
                self.vehicles.book(drive.leg)
        return way

    def _on_foot(self, way: Itinerary, rest: Leg, taken: Sequence[Ride]) -> Itinerary:
        minutes = self.setup.walking.straight_min(rest.origin, rest.dest)
        return _leaving_the_trains(way, taken, [Walk(0.0, minutes, rest.dest)], rest.ready_min)

    def _driven(
        self, way: Itinerary, rest: Leg, taken: Sequence[Ride], stranded: bool
    ) -> Itinerary | None:
        """To where the second vehicle was to go; or, if there was none, to the door."""
        _, transit, (last, *walk_from_stop) = _Parts.of(way)
        leg = rest._replace(ready_min=rest.ready_min + (transit.station_min if taken else 0.0))
        if isinstance(last, Drive):
            leg = leg._replace(dest=last.leg.dest)
        on_the_roads = not taken or taken[-1].stations[-1] in self.setup.trains.near.among
        if not (on_the_roads and (stranded or self._is_offered(leg, isinstance(last, Drive)))):
            return None
        if (end_min := self.vehicles.dropoff_min(leg)) == math.inf:
            return None
        ride_min = self.bookings.fleet.space.minutes(leg.origin, leg.dest, leg.ready_min)
        drive = Drive(leg, end_min - ride_min, end_min)
        return _leaving_the_trains(way, taken, [drive, *walk_from_stop], rest.ready_min)

    def _is_offered(self, leg: Leg, ends_as_planned: bool) -> bool:
        """Whether the service's rules allow such a ride."""
        if (territory := self.setup.territory) is None:
            return True
        first, last = territory.areas_of([leg.origin, leg.dest], STATION_MARGIN_KM)
        may_stop = ends_as_planned or not territory.stops
        return first == last >= 0 and may_stop and not territory.feeder_only

    def _release(self, leg: Leg) -> None:
        if booking := self.bookings.waiting.get(leg.id):
            self.bookings.commit(cancel=[booking])


def _by_trains(way: Itinerary, rides: Sequence[Ride]) -> Itinerary:
    before, transit, after = _Parts.of(way)
    transit = transit.taking(rides)
    return Itinerary([*before, transit, *in_sequence(after, transit.end_min)], way.option)


def _leaving_the_trains(
    way: Itinerary, taken: Sequence[Ride], onward: Sequence[Segment], now: float
) -> Itinerary:
    """The trains taken so far, if any, and then other segments."""
    before, transit, _ = _Parts.of(way)
    first = onward[0]
    egress_min = first.end_min - (first.pickup_min if isinstance(first, Drive) else first.start_min)
    option = way.option._replace(walks_last=isinstance(first, Walk), egress_min=egress_min)
    if not taken:
        return Itinerary([*before, *in_sequence(onward, now)], option)
    transit = transit.taking(taken)._replace(exit=taken[-1].stations[-1])
    segments = [*before, transit, *in_sequence(onward, transit.end_min)]
    return Itinerary(segments, option._replace(exit=transit.exit))
