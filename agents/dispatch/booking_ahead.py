"""The way on from the entry station. The paper books the second vehicle only when the train has
arrived; two options look ahead to it."""

import math
from dataclasses import dataclass

from bimodal.agents.dispatch.assignment import Bookings
from bimodal.agents.dispatch.mode_choice import Option
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.transit import Ride


@dataclass(frozen=True)
class Onward:
    setup: DispatchSetup
    bookings: Bookings

    def settle(self, option: Option, rest: Leg) -> tuple[Option, list[Ride]]:
        """The exit and the trains for someone at the entry. `rest` is what is left of the trip."""
        driven_on = not option.walks_last
        if self.setup.rechoose_exit and driven_on:
            option = self._cheapest_exit(option, rest)
        rides = self.setup.trains.journey(option, rest.ready_min)
        if self.setup.book_exit and driven_on and rides:
            at_kerb_min = rides[-1].alight_min + self.setup.walking.station_min
            self.book(self._from_exit(rest, option.exit, at_kerb_min))
        return option, rides

    def book(self, leg: Leg) -> None:
        """Book the second vehicle, unless that was done ahead."""
        if leg.id in self.bookings.waiting:
            return
        # No one is left half way, so with no promise the limits give way if they cannot be kept.
        limited = self.setup.limits.on(leg, self.bookings.fleet)
        if not any(map(self.bookings.book, dict.fromkeys([limited, leg]))):
            raise PolicyError(
                f"The dispatch policy turned down passenger {leg.passenger}, who is at a station "
                "half way. Where leg.after_train, fall back on fleet.cheapest(leg)."
            )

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
        return Leg(rest.id, self.setup.trains.kerbs[exit], rest.dest, rest.seats, ready_min)
