"""What a rule of choice sees and returns."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from bimodal.agents.support.space import Place

# The modes that are not the service's, each with its `reason` in passengers.csv.
DECLINED = {
    "transit": "chose transit on foot",
    "walk": "chose to walk",
    "car": "chose their own car",
    "stay": "stayed away",
}


class Offer(NamedTuple):
    """One way to travel, as things stand. Times are minutes, and the price is for one person."""

    mode: str  # the service's "direct" or "bimodal"; or "transit", "walk", "car" or "stay"
    arrival_min: float  # infinite for "stay"
    wait_min: float = 0.0  # for vehicles and on platforms
    ride_min: float = 0.0  # in vehicles, trains or the car
    walk_min: float = 0.0
    changes: int = 0
    price: float = 0.0


class Traveller(NamedTuple):
    """Who is choosing. `rng` is their own, and gives the same draws under every policy."""

    number: int
    origin: Place
    dest: Place
    party: int
    request_min: float
    rng: np.random.Generator
    agent: Any = None  # the Passenger


class Choice(Protocol):
    def __call__(self, offers: Sequence[Offer], traveller: Traveller) -> Offer:
        """One of the offers. The service's come first."""


def accept(offers: Sequence[Offer], traveller: Traveller) -> Offer:
    """The paper's rule. Under it the dispatcher chooses the way, and makes no other offer."""
    return offers[0]
