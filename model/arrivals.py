"""Hands the requests to the simulation one by one, so that no agent can see those to come."""

import heapq

import numpy as np

from bimodal.agents.base import Host, Rank
from bimodal.agents.passenger import Passenger
from bimodal.agents.world import Place, places
from bimodal.model.streams import stream
from bimodal.model.world import World


class Arrivals:
    rank = Rank.REQUEST.value
    number = 0

    def __init__(self, model: Host, world: World) -> None:
        self._model, self._world = model, world
        requests, service = world.requests, world.scenario.service
        self.total = len(requests)
        self.made = 0
        booked = stream(world.scenario.seed, "booking").random(self.total) < service.booked_share
        known = np.maximum(requests.time_min - booked * service.booked_ahead_min, 0)
        origin, origin_node = world.space.snap(requests.origin)
        dest, dest_node = world.space.snap(requests.dest)
        columns = [known, np.arange(self.total), requests.time_min, *origin.T, origin_node]
        columns += [*dest.T, dest_node, requests.party, world.zones.locate(origin)]
        self._rows = np.rec.fromarrays(columns).view(np.ndarray)[np.argsort(known, kind="stable")]
        self._taken = 0
        # The next row, and the requests added by hand.
        self._upcoming: list[tuple] = []
        self._take_row()

    @property
    def next_min(self) -> float:
        return self._upcoming[0][0] if self._upcoming else np.inf

    @property
    def next_passenger(self) -> int:
        return self._upcoming[0][1]

    def add(self, time_min: float, *ends: float) -> int:
        origin, dest = places(self._world.space, np.array(ends))
        zone = int(self._world.zones.locate(np.array([origin[:2]]))[0])
        self._expect((time_min, self.total, time_min, *origin, *dest, 1, zone))
        self.total += 1
        return self.total - 1

    def step(self) -> None:
        row = heapq.heappop(self._upcoming)
        if row[1] < len(self._rows):
            self._take_row()
        self.made += 1
        origin, dest = Place(*row[3:6]), Place(*row[6:9])
        Passenger(self._model, row[1], row[2], origin, dest, row[9], row[10]).call()

    def _take_row(self) -> None:
        if self._taken < len(self._rows):
            self._expect(self._rows.item(self._taken))
            self._taken += 1

    def _expect(self, row: tuple) -> None:
        heapq.heappush(self._upcoming, row)
        self._model.clock.wake(self, row[0])
