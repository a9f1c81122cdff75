"""Follows each trip by train as it really goes, and has `Connections` plan the rest again."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bimodal.agents.fleet.plans import leg_id
from bimodal.agents.lateness.connections import Connections
from bimodal.agents.passenger import Passenger
from bimodal.agents.support.transit import Ride, aboard_min

LOOK_AGAIN_MIN = 1.0  # the least by which a pick-up is put off, for someone who is late


@dataclass(frozen=True)
class LateTrips:
    connections: Connections
    # The train that really comes for each passenger, which no one may know before it does.
    _coming: dict[int, Ride] = field(default_factory=dict)

    def catch_train(self, passenger: Passenger, taken: Sequence[Ride]) -> None:
        """Find the next train that really comes, or another way if it has been missed."""
        assert passenger.itinerary is not None
        here = passenger.model.stations[taken[-1].stations[-1]].kerb if taken else passenger.at
        catch = self.connections.catch(passenger.itinerary, passenger.rest_of_trip(here), taken)
        passenger.follow(catch.way)
        passenger.journey.rides = catch.rides
        passenger.journey.missed_trains += catch.missed
        if catch.train:
            self._coming[passenger.number] = catch.train

    def comes_min(self, passenger: Passenger) -> float:
        """For the station: when the passenger's train will really leave."""
        return self._coming[passenger.number].board_min

    def board(self, passenger: Passenger, place: int) -> None:
        """The train at that place in the journey has come, so its delay is now known. If it is the
        last, so is the time at the exit."""
        assert passenger.itinerary is not None
        passenger.journey.rides = rides = list(passenger.journey.rides)
        rides[place] = self._coming.pop(passenger.number)
        if place == len(rides) - 1:
            passenger.follow(self.connections.retimed(passenger.itinerary, rides))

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
