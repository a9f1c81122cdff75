"""Table 1, step 2: the choice among the ways to make a trip, which `train_options.py` times."""

from typing import Protocol

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.trip import Trip


class ModeChoice(Protocol):
    def __call__(self, trip: Trip, fleet: Fleet) -> Option:
        """`trip.direct`, or one of `trip.by_train`."""


def fastest(trip: Trip, fleet: Fleet) -> Option:
    """The paper's rule: compare travel times alone."""
    if trip.by_train and trip.by_train[0].total_min < trip.direct.total_min - 1e-9:
        return trip.by_train[0]
    return trip.direct


def direct(trip: Trip, fleet: Fleet) -> Option:
    """Send no one by train. The city keeps its trains, for those who go on foot."""
    return trip.direct


def checked_choice(policy: ModeChoice, trip: Trip, fleet: Fleet) -> Option:
    offered = tuple(trip.by_train)  # as they were before the policy had the list
    option = policy(trip, fleet)
    if option is not trip.direct and id(option) not in map(id, offered):
        raise PolicyError(
            f"The mode-choice policy returned {option!r:.80} for passenger "
            f"{trip.door_to_door.passenger}. It must return trip.direct or one of trip.by_train."
        )
    return option
