"""What people do about the wait that they are quoted: ride, decline, cancel later, or not come."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from bimodal.agents.clock import Rank

SharesByWait = Sequence[Sequence[float]]  # rows of a quoted wait in minutes, and a share


class Intent(Enum):
    """What someone who is put off by their quote means to do."""

    DECLINE = auto()
    CANCEL = auto()
    NO_SHOW = auto()


class Reaction(NamedTuple):
    intent: Intent | None  # None for someone who will ride
    after_min: float = 0.0  # how long after the answer a cancellation comes


def share_at(rows: SharesByWait | None, wait_min: float) -> float:
    """Straight lines join the rows. Beyond the first and the last, the share stays level."""
    if not rows:
        return 0.0
    waits_min, shares = zip(*rows, strict=True)
    return float(np.interp(wait_min, waits_min, shares))


@dataclass(frozen=True)
class Patience:
    """Each share is of all who are quoted that wait, as an operator's records count them."""

    decline: SharesByWait | None
    cancel: SharesByWait | None
    no_show: SharesByWait | None
    cancel_after_min: float
    rng_of: Callable[[int], np.random.Generator]  # by the passenger's id

    def react(
        self, passenger: int, wait_min: float, until_pickup_min: float, is_booking: bool = False
    ) -> Reaction:
        """A person has the same two draws under every policy, so only the quote can differ."""
        draw, when = self.rng_of(passenger).random(2).tolist()
        declining = share_at(self.decline, wait_min)
        cancelling = declining + share_at(self.cancel, wait_min)
        absent = cancelling + share_at(self.no_show, wait_min)
        if draw < declining:
            return Reaction(Intent.DECLINE)
        if draw < cancelling and is_booking:  # plans may change at any time before the trip
            return Reaction(Intent.CANCEL, when * until_pickup_min)
        if draw < cancelling:
            return Reaction(Intent.CANCEL, self._cancels_after(when, until_pickup_min))
        return Reaction(Intent.NO_SHOW if draw < absent else None)

    def _cancels_after(self, draw: float, until_pickup_min: float) -> float:
        """An exponential time with the median `cancel_after_min`, given that it is in time."""
        share_in_time = 1 - 0.5 ** (until_pickup_min / self.cancel_after_min)
        return -self.cancel_after_min * math.log2(1 - draw * share_in_time)


@dataclass
class Cancellation:
    """Stands in the clock's queue until a passenger changes their mind."""

    clock_rank = Rank.CANCELLATION.value

    number: int  # the passenger's
    cancel: Callable[[], None]

    def take_turn(self) -> None:
        self.cancel()
