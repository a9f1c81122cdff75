"""Mode choice that accepts a slower trip by train when few vehicles are idle."""

from bimodal.agents import Fleet, Option, Trip


def train_when_busy(trip: Trip, fleet: Fleet) -> Option:
    busy_share = 1 - len(fleet.idle()) / fleet.size
    allowed_min = trip.direct.total_min + 5 * busy_share
    if trip.by_train and trip.by_train[0].total_min < allowed_min:
        return trip.by_train[0]
    return trip.direct
