"""A vehicle for someone half way, whose booking lateness has undone. The limits give way if they
cannot be kept; and if no shift has time left, a vehicle works past the end of its own."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from bimodal.agents.dispatch.bookings import Bookings
from bimodal.agents.dispatch.planner import Planner
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.lateness.late_fleet import LateFleet
from bimodal.agents.trips.itinerary import Drive


@dataclass(frozen=True)
class LastResort:
    planner: Planner
    bookings: Bookings
    fleet: LateFleet

    def dropoff_min(self, leg: Leg) -> float:
        """When `book` would have the passenger dropped off; infinity if no vehicle is left."""
        with self._proposal(leg) as drive:
            return drive.end_min if drive else math.inf

    def book(self, leg: Leg) -> None:
        with self._proposal(leg) as drive:
            if drive and drive.plan:
                self.bookings.commit(book=[(self._no_worse(drive), drive.plan)])
                self.bookings.keep_quote(drive)

    def _no_worse(self, drive: Drive) -> Leg:
        """Its leg, with limits that give way only as far as this plan needs."""
        leg = self.planner.limited(drive.leg)
        return leg._replace(
            latest_pickup_min=max(leg.latest_pickup_min, drive.pickup_min),
            earliest_dropoff_min=drive.leg.earliest_dropoff_min,
            latest_dropoff_min=max(leg.latest_dropoff_min, drive.end_min),
            max_ride_min=max(leg.max_ride_min, drive.end_min - drive.pickup_min),
        )

    @contextmanager
    def _proposal(self, leg: Leg) -> Iterator[Drive | None]:
        """One that takes overtime holds only inside the `with`."""
        fleet, planner = self.fleet, self.planner
        if drive := planner.drive(planner.limited(leg)) or planner.drive(leg):
            yield drive
        elif plan := fleet.cheapest(leg):  # which a user's policy has turned down
            yield Drive(leg, *fleet.times(plan, leg), plan)
        elif (vehicle := self._for_overtime(leg)) is None:
            yield None
        else:
            leg, after_all_else = leg._replace(barred=-1), range(fleet.stop_counts[vehicle] + 2)
            plan = Plan(vehicle, list(after_all_else))
            with fleet.overtime(vehicle):
                yield Drive(leg, *fleet.times(plan, leg), plan)

    def _for_overtime(self, leg: Leg) -> int | None:
        """The vehicle that could come first. One that is still out goes before one that is not."""
        fleet = self.fleet

        def order(vehicle: int) -> tuple[bool, float]:
            place, free_min = fleet.place(vehicle), fleet.free_min(vehicle)
            if tour := fleet.tour(vehicle):
                place, free_min = tour[-1].place, tour[-1].time_min
            return fleet.homeward[vehicle], free_min + fleet.space.minutes(place, leg.origin)

        spaces = fleet.rules.spaces_for(leg.needs)
        able = [
            vehicle
            for vehicle, shift in enumerate(fleet.shifts)
            if shift.holds(leg.seats, spaces) and vehicle not in fleet.retired_min
        ]
        started = [each for each in able if fleet.shifts[each].start_min <= leg.ready_min]
        return min(started or able, key=order, default=None)
