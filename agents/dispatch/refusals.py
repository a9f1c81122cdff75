"""Why a request was turned down, in the words of passengers.csv."""

import math

from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.mode_choice import NO_WAY, Trip
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.territory import Territory
from bimodal.agents.dispatch.train_options import TrainOptions

OUTSIDE_AREA = "outside the service area"
BETWEEN_AREAS = "between two service areas"
NO_STOP = "no stop within walking distance"
NO_TRAIN = "no train helps"
OUTSIDE_HOURS = "outside the service hours"
BEYOND_SERVICE = (OUTSIDE_AREA, BETWEEN_AREAS, NO_STOP, NO_TRAIN, OUTSIDE_HOURS)
TOO_LONG = "longer than the ride limit"
INELIGIBLE = (*BEYOND_SERVICE, TOO_LONG)  # no number of vehicles would serve these
TOO_MANY = "too many for the vehicles on duty"
BY_POLICY = "turned down by the dispatch policy"
NO_VEHICLE = "no vehicle in time"


def why_rejected(trip: Trip, setup: DispatchSetup, fleet: Fleet) -> str:
    whole = trip.door_to_door
    if setup.territory and trip.direct is NO_WAY and not trip.by_train:
        return _why_no_way(trip, setup.territory, setup.train_options)
    if setup.in_shifts and (seats := fleet.most_seats(whole.ready_min)) < whole.seats:
        return TOO_MANY if seats else OUTSIDE_HOURS
    if setup.limits.ride_min < math.inf and _too_long(trip, setup.limits.ride_min, fleet):
        return TOO_LONG
    if setup.choose_plan is not cheapest:
        way = trip.by_train[0] if trip.direct is NO_WAY else trip.direct
        if not way.walks_first and fleet.cheapest(setup.limits.on(trip.first_leg(way), fleet)):
            return BY_POLICY
    return NO_VEHICLE


def _why_no_way(trip: Trip, territory: Territory, trains: TrainOptions | None) -> str:
    ends = trip.door_to_door.origin, trip.door_to_door.dest
    unmet = [end for end in ends if not territory.meeting_points(end)]
    if len(unmet) == 1 and trains and trains.can_walk(unmet[0]):
        return NO_TRAIN
    if unmet:
        return NO_STOP if max(territory.areas_of(unmet)) >= 0 else OUTSIDE_AREA
    return NO_TRAIN if territory.feeder_only else BETWEEN_AREAS


def _too_long(trip: Trip, limit_min: float, fleet: Fleet) -> bool:
    """Whether every way has a ride that would break the limit even with no detour."""
    for way in (trip.direct, *trip.by_train):
        legs = [] if way.walks_first else [trip.first_leg(way)]
        if way.by_train and not way.walks_last:
            legs.append(trip.second_leg(way, trip.door_to_door.ready_min))
        drives_min = [fleet.space.minutes(leg.origin, leg.dest, leg.ready_min) for leg in legs]
        if way is not NO_WAY and max(drives_min, default=0) <= limit_min:
            return False
    return True
