"""A vehicle, which follows the tour that the fleet holds for it."""

import math

from bimodal.agents.base import Agent, Host, Rank
from bimodal.agents.dispatch.plans import Stop
from bimodal.agents.dispatch.schedule import Heading
from bimodal.agents.record import DRIVE, DROPOFF, PICKUP, RELOCATE
from bimodal.agents.world import Place


class Vehicle(Agent):
    rank = Rank.VEHICLE.value

    def __init__(self, model: Host, number: int) -> None:
        super().__init__(model, number)
        self.relocating_to: Place | None = None
        self._heading: Heading | None = None
        self._due_min = math.inf

    @property
    def tour(self) -> list[Stop]:
        return self.model.fleet.tour(self.number)

    @property
    def load(self) -> int:
        return self.model.fleet.loads.item(self.number)

    def follow(self, heading: Heading) -> None:
        """Head for the first stop, after any change to the tour."""
        stops, load, place, _, _, time_min = heading
        self.relocating_to = None
        if stops:
            self._heading = heading
            self.model.fleet.motion.steer(self.number, self.model.clock.now, place, DRIVE, load)
            self._wake(time_min)
        else:
            self._heading, self._due_min = None, math.inf

    def stand(self) -> None:
        now = self.model.clock.now
        self.model.fleet.motion.halt(self.number, now, now)

    def relocate(self, target: Place) -> None:
        self.relocating_to = target
        now = self.model.clock.now
        self._wake(self.model.fleet.motion.steer(self.number, now, target, RELOCATE, 0))

    def step(self) -> None:
        model, now = self.model, self.model.clock.now
        if now < self._due_min:
            return
        self._due_min = math.inf
        if self._heading is None:
            self.relocating_to = None
            self.stand()
            return
        _, load, (x, y, _), seats, leg, _ = self._heading
        fleet, kind = model.fleet, PICKUP if seats > 0 else DROPOFF
        fleet.motion.halt(self.number, now, now + fleet.rules.dwell_min)
        model.record.add(self.number, kind, now, x, y, now, x, y, 0, load + seats, leg // 2)
        self.follow(fleet.serve_next_stop(self.number))
        if seats > 0:
            model.passengers[leg // 2].get_in(self.number)
        else:
            model.passengers[leg // 2].get_out()

    def _wake(self, time_min: float) -> None:
        if time_min != self._due_min:
            self._due_min = time_min
            self.model.clock.wake(self, time_min)
