"""Why a request was turned down, in the words of passengers.csv."""

from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.mode_choice import NO_WAY, Trip
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.territory import Territory

OUTSIDE_AREA = "outside the service area"
BETWEEN_AREAS = "between two service areas"
NO_STOP = "no stop within walking distance"
NO_TRAIN = "no train helps"
OUTSIDE_HOURS = "outside the service hours"
# No number of vehicles would serve a request that is turned down for one of those.
INELIGIBLE = (OUTSIDE_AREA, BETWEEN_AREAS, NO_STOP, NO_TRAIN, OUTSIDE_HOURS)
TOO_MANY = "too many for the vehicles on duty"
BY_POLICY = "turned down by the dispatch policy"
NO_VEHICLE = "no vehicle in time"


def why_rejected(trip: Trip, setup: DispatchSetup, fleet: Fleet) -> str:
    whole = trip.door_to_door
    if setup.territory and trip.direct is NO_WAY and not trip.by_train:
        return _why_no_way(trip, setup.territory)
    if setup.in_shifts and (seats := fleet.most_seats(whole.ready_min)) < whole.seats:
        return TOO_MANY if seats else OUTSIDE_HOURS
    if setup.choose_plan is not cheapest:
        way = trip.by_train[0] if trip.direct is NO_WAY else trip.direct
        if not way.walks_first and fleet.cheapest(setup.limits.on(trip.first_leg(way), fleet)):
            return BY_POLICY
    return NO_VEHICLE


def _why_no_way(trip: Trip, territory: Territory) -> str:
    ends = trip.door_to_door.origin, trip.door_to_door.dest
    if unmet := [end for end in ends if not territory.meeting_points(end)]:
        return OUTSIDE_AREA if -1 in territory.areas_of(unmet) else NO_STOP
    return NO_TRAIN if territory.feeder_only else BETWEEN_AREAS
