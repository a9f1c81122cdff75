"""Hands the requests to the simulation one by one, so that no agent can see those to come."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bimodal.agents.base import Host
from bimodal.agents.clock import Rank
from bimodal.agents.fleet.needs import NO_NEEDS, Needs
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.passenger import Passenger
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.space import Place, Space, Zones, places, places_at
from bimodal.model.demand.requests import Requests
from bimodal.model.demand.setting_out import setting_out
from bimodal.model.scenario.service_keys import ServiceKeys

_BLOCK = 4096  # requests that are turned into Python objects at a time


class _Call(NamedTuple):
    known_min: float  # when the dispatcher hears of it; before minute 0, only the order counts
    number: int
    time_min: float
    origin: Place
    dest: Place
    party: int
    zone: int


class Arrivals:
    clock_rank = Rank.REQUEST.value
    number = 0

    def __init__(
        self,
        model: Host,
        passenger_class: type[Passenger],
        requests: Requests,
        known_min: Floats,
        space: Space,
        zones: Zones,
    ) -> None:
        self._model, self._space, self._zones = model, space, zones
        self._passenger_class = passenger_class
        self._requests, self._known_min = requests, known_min
        self._origins, self._origin_nodes = space.snap(requests.origin)
        self._dests, self._dest_nodes = space.snap(requests.dest)
        self._origin_zones = zones.locate(self._origins)
        self._untaken = np.argsort(known_min, kind="stable")
        self._block: list[_Call] = []
        self._upcoming: list[_Call] = []  # the next of the requests, and those added by hand
        self.total = len(requests)
        self._take_next()

    def known_min(self, number: int) -> float:
        """When a passenger who has not yet called will do so. For the page, not for agents."""
        if number < len(self._known_min):
            return max(float(self._known_min[number]), 0.0)
        return next(call.known_min for call in self._upcoming if call.number == number)

    def add(self, time_min: float, origin_xy: Sequence[float], dest_xy: Sequence[float]) -> int:
        origin, dest = places(self._space, np.array([origin_xy, dest_xy]))
        zone = int(self._zones.locate(np.array([origin.xy]))[0])
        self._expect(_Call(time_min, self.total, time_min, origin, dest, party=1, zone=zone))
        self.total += 1
        return self.total - 1

    def take_turn(self) -> None:
        call = heapq.heappop(self._upcoming)
        if call.number < len(self._known_min):
            self._take_next()
        model, time_min, needs = self._model, call.time_min, self._needs(call)
        if needs.has_window:
            trip = Leg(
                leg_id(call.number, False),
                call.origin,
                call.dest,
                call.party,
                time_min,
                needs=needs,
            )
            time_min, needs = setting_out(trip, model.dispatcher.setup, model.fleet)
        passenger = self._passenger_class(
            model, call.number, time_min, call.origin, call.dest, call.party, call.zone
        )
        if self._requests.stated is not None:
            passenger.asks_for(needs, call.known_min)
        model.dispatcher.hear(passenger)

    def _needs(self, call: _Call) -> Needs:
        if self._requests.stated is None or call.number >= len(self._requests):
            return NO_NEEDS
        row = self._requests.stated[call.number]
        stated = {name: row[name].item() for name in Needs._fields if name in row.dtype.names}
        needs = Needs(**{name: value for name, value in stated.items() if not math.isnan(value)})
        if needs.arrives_by:
            return needs._replace(earliest_pickup_min=self._model.clock.now)
        return NO_NEEDS if needs == NO_NEEDS else needs

    def _take_next(self) -> None:
        if not self._block:
            rows, self._untaken = self._untaken[:_BLOCK], self._untaken[_BLOCK:]
            self._block = self._calls(rows[::-1])
        if self._block:
            self._expect(self._block.pop())

    def _calls(self, rows: Ints) -> list[_Call]:
        origins, dests = self._origins[rows], self._dests[rows]
        columns = {
            "known_min": self._known_min[rows].tolist(),
            "number": rows.tolist(),
            "time_min": self._requests.time_min[rows].tolist(),
            "origin": places_at(origins[:, 0], origins[:, 1], self._origin_nodes[rows]),
            "dest": places_at(dests[:, 0], dests[:, 1], self._dest_nodes[rows]),
            "party": self._requests.party[rows].tolist(),
            "zone": self._origin_zones[rows].tolist(),
        }
        return list(map(_Call, *(columns[name] for name in _Call._fields)))

    def _expect(self, call: _Call) -> None:
        heapq.heappush(self._upcoming, call)
        self._model.clock.wake(self, max(call.known_min, 0.0))


def known_times(requests: Requests, keys: ServiceKeys, rng: np.random.Generator) -> Floats:
    """When the dispatcher hears of each request: earlier, if it is booked in advance."""
    booked = rng.random(len(requests)) < keys.booked_share
    known_min = np.maximum(requests.time_min - booked * keys.booked_ahead_min, 0)
    if (stated := requests.stated) is None:
        return known_min
    known_min[stated["arrives_by"]] = 0.0
    return np.where(np.isnan(stated["booked_min"]), known_min, stated["booked_min"])
