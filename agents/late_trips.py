"""Follows each trip by train as it really goes, and has `Connections` plan the rest again."""

from collections.abc import Sequence
from dataclasses import dataclass

from bimodal.agents.fleet.plans import leg_id
from bimodal.agents.lateness.connections import Connections
from bimodal.agents.passenger import Passenger
from bimodal.agents.support.transit import Ride, aboard_min

LOOK_AGAIN_MIN = 1.0  # the least by which a pick-up is put off, for someone who is late


@dataclass(frozen=True)
class LateTrips:
    connections: Connections

    def catch_train(self, passenger: Passenger, taken: Sequence[Ride]) -> None:
        """Find the next train that really comes, or another way if it has been missed."""
        assert passenger.itinerary is not None
        here = passenger.model.stations[taken[-1].stations[-1]].kerb if taken else passenger.at
        catch = self.connections.catch(passenger.itinerary, passenger.rest_of_trip(here), taken)
        passenger.follow(catch.way)
        passenger.journey.rides = catch.rides
        passenger.journey.missed_trains += catch.missed

    def expect_at_exit(self, passenger: Passenger) -> None:
        """The passenger is on the last train, so it is now known when they will get off."""
        assert passenger.itinerary is not None
        passenger.follow(self.connections.retimed(passenger.itinerary, passenger.journey.rides))

    def expect_later(self, passenger: Passenger) -> None:
        """The second vehicle is at the exit, and the passenger is not even on the last train."""
        transit = passenger.itinerary.transit if passenger.itinerary else None
        assert transit is not None
        least_min = max(aboard_min(transit.rides[-1:]) + transit.station_min, LOOK_AGAIN_MIN)
        # A vehicle that has yet to bring them to the entry must not wait for them at the exit.
        waiting = self.connections.bookings.waiting
        first = waiting.get(leg_id(passenger.number, after_train=False))
        barred = first.vehicle if first else passenger.journey.vehicle_id
        self.connections.put_off(
            waiting[leg_id(passenger.number, after_train=True)].leg,
            ready_min=passenger.model.clock.now + least_min,
            barred=-1 if passenger.past_entry else barred,
        )
