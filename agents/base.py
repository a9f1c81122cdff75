"""What all agents share: the model as they see it, and their number."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

import mesa

from bimodal.agents.clock import Clock
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.support.record import Record

if TYPE_CHECKING:  # agents reach each other through the model, so these hints cannot be avoided
    from bimodal.agents.dispatcher import Dispatcher
    from bimodal.agents.passenger import Passenger
    from bimodal.agents.relocation_manager import RelocationManager
    from bimodal.agents.station import Station
    from bimodal.agents.vehicle import Vehicle


class Host(Protocol):
    clock: Clock
    fleet: Fleet
    record: Record
    vehicles: list[Vehicle]
    stations: list[Station]
    passengers: dict[int, Passenger]  # those still under way
    dispatcher: Dispatcher
    relocation_manager: RelocationManager
    space: mesa.space.ContinuousSpace
    agent_ids: Iterator[int]


class Counter(Iterator[int]):
    """Counts from 1. `itertools.count` cannot be pickled in every Python."""

    last = 0

    def __next__(self) -> int:
        self.last += 1
        return self.last


class _IdsKeptByModel:
    def __getitem__(self, model: Host) -> Iterator[int]:
        return model.agent_ids


class Agent(mesa.Agent):
    # Mesa 3.3 counts ids in a table keyed by model, which would keep every model alive.
    _ids = _IdsKeptByModel()

    model: Host
    rank: int

    def __init__(self, model: Host, number: int = 0) -> None:
        super().__init__(model)
        self.number = number  # the id in result files: each kind of agent counts from 0
