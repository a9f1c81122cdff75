"""A station, which queues passengers and releases them to their trains."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING

from bimodal.agents.base import Agent, Host, Rank
from bimodal.agents.world import Place, StationSite

if TYPE_CHECKING:
    from bimodal.agents.passenger import Passenger


class Station(Agent):
    rank = Rank.STATION.value

    def __init__(self, model: Host, number: int, site: StationSite, kerb: Place, zone: int) -> None:
        super().__init__(model, number)
        self.site = site
        self.kerb = kerb  # where vehicles stop
        self.zone = zone
        self.platform: list[tuple[float, int, Passenger]] = []  # by the time of their train

    def admit(self, passenger: Passenger, train_min: float) -> None:
        heapq.heappush(self.platform, (train_min, passenger.number, passenger))
        self.model.clock.wake(self, train_min)

    def step(self) -> None:
        while self.platform and self.platform[0][0] <= self.model.clock.now:
            heapq.heappop(self.platform)[2].board()
