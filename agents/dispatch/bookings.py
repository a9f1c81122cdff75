"""Table 1, step 5: the one place where tours and bookings change."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bimodal.agents.dispatch.explaining import Reasons
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Heading, Leg, Plan
from bimodal.agents.support.arrays import Records
from bimodal.agents.trips.itinerary import Drive


class Booking(NamedTuple):
    leg: Leg
    vehicle: int


class NewTour(NamedTuple):
    """A vehicle's whole tour, from a search that has checked its limits."""

    vehicle: int
    stops: Records
    legs: Sequence[Leg]  # those in it that have not begun, or at least those that are new to it
    replanned: bool = False  # for explanations; or else it is from a batch


@dataclass
class Bookings:
    fleet: Fleet
    reasons: Reasons | None
    max_late_min: float = math.inf
    waiting: dict[int, Booking] = field(default_factory=dict)  # legs not yet begun, by their id
    on_change: Callable[[], None] | None = None

    def commit(
        self,
        book: Sequence[tuple[Leg, Plan]] = (),
        cancel: Sequence[Booking] = (),
        tours: Sequence[NewTour] = (),
    ) -> None:
        """Make all of the changes, or none if one is impossible. To move a leg, cancel and book it.

        Each plan is for its vehicle's present tour, so no other change may touch that vehicle.
        """
        fleet, reasons = self.fleet, self.reasons
        if cancel or tours or len(book) > 1:  # the fleet checks a single plan as it adopts it
            self._check(book, cancel, tours)
        for leg, vehicle in cancel:
            self._send(vehicle, fleet.withdraw(vehicle, leg))
            if all(leg.id != moved.id for moved, _ in book):  # which keeps its place in the queue
                del self.waiting[leg.id]
        for leg, plan in book:
            if reasons:
                reasons.keep_assignment(leg, plan, fleet)
            self._send(plan.vehicle, fleet.adopt(plan, leg))
            self.waiting[leg.id] = Booking(leg, int(plan.vehicle))
        for vehicle, stops, legs, replanned in tours:
            self._send(vehicle, fleet.replace(vehicle, stops))
            for leg in legs:
                before, self.waiting[leg.id] = self.waiting.get(leg.id), Booking(leg, vehicle)
                if reasons and not (before and before.vehicle == vehicle):
                    reasons.keep_batch(leg, vehicle, fleet.now_min, replanned)
        if self.on_change:
            self.on_change()

    def keep_quote(self, drive: Drive) -> None:
        """The passenger has been told when the vehicle comes. Later bookings must respect that."""
        if (booking := self.waiting.get(drive.leg.id)) is None:
            return
        journey = self.fleet.passengers[drive.leg.passenger].journey
        if math.isnan(journey.quoted_wait_min):  # they set out with no vehicle booked
            journey.quoted_wait_min = drive.pickup_min - drive.start_min
        latest_min = drive.pickup_min + self.max_late_min
        if latest_min < booking.leg.latest_pickup_min:
            leg = booking.leg._replace(latest_pickup_min=latest_min)
            self.waiting[leg.id] = Booking(leg, booking.vehicle)
            self.fleet.limit_pickup(booking.vehicle, leg)
            if self.fleet.rules.puts_off:  # how far a pick-up is put off depends on its limit
                tour = self.fleet.stops(booking.vehicle)
                self._send(booking.vehicle, self.fleet.replace(booking.vehicle, tour))

    def keep_window(self, drive: Drive) -> None:
        """Record between which times a booking's first vehicle has been promised to come."""
        if (booking := self.waiting.get(drive.leg.id)) is None:
            return
        leg, journey = booking.leg, self.fleet.passengers[drive.leg.passenger].journey
        journey.window_start_min = leg.earliest_pickup_min
        if leg.latest_pickup_min < math.inf:
            journey.window_end_min = leg.latest_pickup_min

    def begin(self, leg: Leg) -> Leg:
        """The passenger is aboard, so the leg can no longer be moved or cancelled. Returns it with
        the limits that it was booked with."""
        return self.waiting.pop(leg.id).leg

    def _check(
        self, book: Sequence[tuple[Leg, Plan]], cancel: Sequence[Booking], tours: Sequence[NewTour]
    ) -> None:
        for leg, plan in book:
            self.fleet.times(plan, leg)  # which raises, and says why
        vehicles = [plan.vehicle for _, plan in book] + [each.vehicle for each in tours]
        vehicles += {each.vehicle for each in cancel}
        if len(set(vehicles)) < len(vehicles):
            raise ValueError("A commit may give each vehicle only one new tour.")

    def _send(self, vehicle: int, heading: Heading) -> None:
        self.fleet.vehicles[vehicle].follow(heading)
        if not heading.stops:
            self.fleet.vehicles[vehicle].stand()
