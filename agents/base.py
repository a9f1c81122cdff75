"""What all agents share: the model as they see it, and their number.

The clock calls an agent's `take_turn` at the exact time when it has something due. Mesa's `step`
does nothing here, and is left to users' subclasses.
"""

from __future__ import annotations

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


class Agent(mesa.Agent):
    model: Host
    clock_rank: int
    removed = False  # a vehicle or a passenger that is removed may still have a ride to finish

    def __init__(self, model: Host, number: int = 0) -> None:
        super().__init__(model)
        self.number = number  # the id in result files: each kind of agent counts from 0

    def remove(self) -> None:
        """Leave `model.agents` and the Mesa space."""
        if self.pos is not None:
            self.model.space.remove_agent(self)
        if not self.removed:
            self.removed = True
            super().remove()
