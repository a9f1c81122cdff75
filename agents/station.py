"""A station, which queues passengers and releases them to their trains."""

import heapq
from typing import NamedTuple

from bimodal.agents.base import Agent, Host
from bimodal.agents.clock import Rank
from bimodal.agents.passenger import Passenger
from bimodal.agents.support.space import Place
from bimodal.agents.support.transit import StationSite


class _Waiting(NamedTuple):
    train_min: float
    number: int
    passenger: Passenger


class Station(Agent):
    """A station of the lines or of the timetable.

    Attributes:
        site: Its `key`, `name`, `x` and `y`.
        kerb: Where vehicles stop for it.
    """

    clock_rank = Rank.STATION.value

    def __init__(self, model: Host, number: int, site: StationSite, kerb: Place, zone: int) -> None:
        super().__init__(model, number)
        self.site = site
        self.kerb = kerb
        self.zone = zone
        self.platform: list[_Waiting] = []  # by the time of their train

    def admit(self, passenger: Passenger, train_min: float) -> None:
        """Keep a passenger on the platform until their train leaves."""
        heapq.heappush(self.platform, _Waiting(train_min, passenger.number, passenger))
        self.model.clock.wake(self, train_min)

    def dismiss(self, passenger: Passenger) -> None:
        """Let a passenger leave the platform without a train."""
        self.platform = sorted(each for each in self.platform if each.passenger is not passenger)

    def take_turn(self) -> None:
        """Put those whose train has come on board."""
        while self.platform and self.platform[0].train_min <= self.model.clock.now:
            heapq.heappop(self.platform).passenger.board()
