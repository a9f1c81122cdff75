"""The way on from the entry station, where nothing was promised. The paper books the second
vehicle only when the train has arrived; two options look ahead to it."""

import math
from dataclasses import dataclass

from bimodal.agents.dispatch.bookings import Bookings
from bimodal.agents.dispatch.planner import Planner
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.trips.itinerary import Drive, Itinerary, Transit
from bimodal.agents.trips.option import Option


@dataclass(frozen=True)
class Onward:
    setup: DispatchSetup
    planner: Planner
    bookings: Bookings

    def settle(self, way: Itinerary, rest: Leg) -> Itinerary:
        """With the exit and the trains, for someone at the entry. `rest` is what is left."""
        (*done, _, last), option, setup = way.segments, way.option, self.setup
        if setup.rechoose_exit and isinstance(last, Drive):
            option = self._cheapest_exit(option, rest)
        now, rides = rest.ready_min, setup.trains.journey(option, rest.ready_min)
        if not rides:  # the last train has gone, so a vehicle must go all the way
            drive_min = self.bookings.fleet.space.minutes(rest.origin, rest.dest)
            option = option._replace(egress_min=drive_min)
            return Itinerary([*done, Drive(rest, now, now + drive_min)], option)
        transit = Transit(now, now, option.entry, option.exit, setup.walking.station_min)
        transit = transit.taking(rides)
        if isinstance(last, Drive):
            leg = self._from_exit(rest, option.exit, transit.end_min)
            pickup_min = leg.ready_min + option.exit_wait_min
            booked = self.book(leg) if setup.book_exit else None
            last = booked or Drive(leg, pickup_min, pickup_min + option.egress_min)
        else:
            last = last.starting_at(transit.end_min)
        return Itinerary([*done, transit, last], option)

    def book(self, leg: Leg) -> Drive | None:
        """Book the second vehicle. None if no vehicle is left that could take the party."""
        # No one is left half way, so the limits give way if they cannot be kept.
        leg = leg.without_limits(leg.ready_min)
        limited = self.planner.limited(leg)
        for each in [leg] if limited == leg else [limited, leg]:
            if (drive := self.planner.drive(each)) and drive.plan:
                self.bookings.commit(book=[(each, drive.plan)])
                self.bookings.keep_quote(drive)
                return drive
        if self.bookings.fleet.cheapest(leg):
            raise PolicyError(
                f"The dispatch policy turned down passenger {leg.passenger}, who has left the "
                "transit half way. Where leg.after_train, fall back on fleet.cheapest(leg)."
            )
        return None

    def _cheapest_exit(self, option: Option, rest: Leg) -> Option:
        """By now the fleet has moved, and the train's time is known."""
        fleet, least = self.bookings.fleet, math.inf
        exits = [exit for exit in self.setup.trains.near(rest.dest) if exit != option.entry]
        arrivals = self.setup.trains.arrivals(option.entry, rest.ready_min, exits)
        for exit, arrival in zip(exits, arrivals, strict=True):
            leg = self._from_exit(rest, exit, arrival)
            if arrival < math.inf and (plan := fleet.cheapest(leg, below=least)):
                egress_min = fleet.space.minutes(leg.origin, leg.dest, arrival)
                least, option = plan.cost, option._replace(exit=exit, egress_min=egress_min)
        return option

    def _from_exit(self, rest: Leg, exit: int, ready_min: float) -> Leg:
        return rest._replace(origin=self.setup.trains.kerbs[exit], ready_min=ready_min)
