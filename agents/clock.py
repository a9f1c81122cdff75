"""Simulated time: one queue of the moments at which agents have something due."""

import heapq
import math
from collections import deque
from collections.abc import Callable
from enum import IntEnum
from typing import Protocol


class Rank(IntEnum):
    """Who goes first at one moment. A passenger is on the spot before the vehicle that meets them,
    and decisions are taken on a fleet that is up to date."""

    STATION = 0
    PASSENGER = 1
    VEHICLE = 2
    CANCELLATION = 3
    REQUEST = 4
    DISPATCHER = 5
    RELOCATION = 6


class Actor(Protocol):
    # Actors due at the same moment go in order of rank, then of number.
    clock_rank: int
    number: int

    def take_turn(self) -> None:
        """Do what is due now. A call may be stale, with nothing due any more."""


class Clock:
    def __init__(self) -> None:
        self.now = 0.0
        self._queue: list[tuple[float, int, int, Actor]] = []
        self._asked: deque[Callable[[], None]] = deque()
        self._busy = True  # until the first run, since the agents are still being made

    @property
    def next_min(self) -> float:
        return self._queue[0][0] if self._queue else math.inf

    def wake(self, actor: Actor, time_min: float) -> None:
        heapq.heappush(self._queue, (time_min, actor.clock_rank, actor.number, actor))

    def run_until(self, time_min: float) -> None:
        queue, asked, self._busy = self._queue, self._asked, True
        try:
            while asked or (queue and queue[0][0] <= time_min):
                if asked:
                    asked.popleft()()
                    continue
                due, _, _, actor = heapq.heappop(queue)
                if due > self.now:
                    self.now = due
                actor.take_turn()
        finally:
            self._busy = False
        self.now = max(self.now, time_min)

    def between_turns(self, action: Callable[[], None]) -> None:
        """Act now, or as soon as the actor whose turn it is has finished. So a user's policy or
        subclass cannot change a tour while it is being decided on."""
        self._asked.append(action)
        if not self._busy:
            self.run_until(-math.inf)
