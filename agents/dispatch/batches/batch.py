"""What a batch policy sees and returns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.transit import Ride
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.trip import Trip


class Way(NamedTuple):
    """One way to serve a request. Vehicles must take all of its legs, or none."""

    option: Option
    legs: tuple[int, ...]  # places in `Batch.legs`
    cost: float  # by Eq. 3, of what the legs leave out: trains, walks, a vehicle booked later
    rides: Sequence[Ride] = ()  # the trains, where they are promised


class Request(NamedTuple):
    """Someone who has no answer yet."""

    trip: Trip
    ways: list[Way]
    held_min: float  # for how long they have waited


class Group(NamedTuple):
    """All the legs that a vehicle could go on to pick up, within everyone's limits."""

    vehicle: int
    legs: tuple[int, ...]
    cost: float  # Eq. 3, less that of the tour which the vehicle has now
    riders_min: float  # the same for its sum of Y alone
    order: bytes | None  # of its stops; None for the tour that it has now


@dataclass(frozen=True)
class Batch:
    """The requests that have gathered, and the legs that were promised but have not begun."""

    legs: list[Leg]
    promised: range  # these legs may change vehicles, but must have one
    requests: list[Request]
    groups: list[Group]
    fleet: Fleet
    last_call_min: float  # when the service stops taking requests


class BatchPolicy(Protocol):
    def __call__(self, batch: Batch) -> Iterable[Group]:
        """At most one of `batch.groups` for each vehicle. The others keep their tours."""


def checked(batch: Batch, returned: Any) -> tuple[list[Group], list[Way | None]]:
    """The groups that change a tour, and each request's way, or None if it was left out."""

    def refuse(fault: str) -> PolicyError:
        return PolicyError(f"At minute {batch.fleet.now_min:g} the batch policy {fault}.")

    chosen = list(returned) if isinstance(returned, Iterable) else [returned]
    if not set(map(id, chosen)) <= set(map(id, batch.groups)):
        raise refuse(f"returned {returned!r:.80}. Return a list of some of batch.groups")
    by_vehicle = {group.vehicle: group for group in chosen}
    if len(by_vehicle) < len(chosen):
        raise refuse("gave a vehicle two groups. Give each at most one")
    present = {group.vehicle: group for group in batch.groups if group.order is None}
    taken = Counter(leg for group in (present | by_vehicle).values() for leg in group.legs)
    for place, leg in enumerate(batch.legs):
        if taken[place] > 1 or (place in batch.promised and not taken[place]):
            raise refuse(
                f"left passenger {leg.passenger} with {taken[place]} vehicles. A promised leg "
                "needs just one, and a vehicle that is given no group keeps its legs"
            )
    ways: list[Way | None] = []
    for request in batch.requests:
        own = {leg for way in request.ways for leg in way.legs if taken[leg]}
        ways.append(next((way for way in request.ways if set(way.legs) == own), None))
        if own and ways[-1] is None:
            who = request.trip.door_to_door.passenger
            raise refuse(f"took legs of passenger {who} that are not one way. Take one way whole")
    return [group for group in chosen if group.order is not None], ways
