"""The ways by train of a trip that must arrive by a time, which are timed back from it.

Such an option lasts until the deadline, and keeps the time to spare in its wait at the exit. No
one really waits for that long, so an explanation takes the two apart.
"""

from bimodal.agents.fleet.needs import NO_NEEDS
from bimodal.agents.trips.itinerary import Itinerary
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.trip import Trip
from bimodal.model import BimodalModel


def is_timed_backwards(trip: Trip, option: Option) -> bool:
    return trip.door_to_door.needs.arrives_by and option.by_train


def spare_min(model: BimodalModel, trip: Trip, option: Option) -> float:
    """Between the estimated arrival and the deadline. It is 0 for any other option."""
    if not is_timed_backwards(trip, option):
        return 0.0
    usual_wait_min = 0.0 if option.walks_last else model.dispatcher.setup.trains.exit_wait_min
    return option.exit_wait_min - usual_wait_min


def until_arrival(model: BimodalModel, trip: Trip, option: Option) -> Itinerary:
    """The option's segments, without its time to spare."""
    if not is_timed_backwards(trip, option):
        return trip.itinerary(option)
    spare = spare_min(model, trip, option)
    whole = trip.door_to_door._replace(ready_min=trip.start_min(option), needs=NO_NEEDS)
    shorter = option._replace(
        total_min=option.total_min - spare, exit_wait_min=option.exit_wait_min - spare
    )
    return trip._replace(door_to_door=whole).itinerary(shorter)
