"""Why a request was turned down, in the words of passengers.csv.

A request is *ineligible* if no number of vehicles would serve it. That is judged by the scenario's
rules alone, so that a fleet cannot look better by being too small to cover them.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.arrays import SHIFT_LEAD_MIN
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.pace import HOURS_AHEAD
from bimodal.agents.support.space import Place
from bimodal.agents.trips.option import NO_WAY, MeetingPoint, Option
from bimodal.agents.trips.territory import Territory
from bimodal.agents.trips.train_options import TrainOptions
from bimodal.agents.trips.trip import Trip

OUTSIDE_AREA = "outside the service area"
BETWEEN_AREAS = "between two service areas"
NO_STOP = "no stop within walking distance"
NO_TRAIN = "no train helps"
OUTSIDE_HOURS = "outside the service hours"
BEYOND_SERVICE = (OUTSIDE_AREA, BETWEEN_AREAS, NO_STOP, NO_TRAIN, OUTSIDE_HOURS)
TOO_LONG = "longer than the ride limit"
TOO_MANY = "too many for the vehicles on duty"
NO_SHIFT = "does not fit in any shift"
INELIGIBLE = (*BEYOND_SERVICE, TOO_LONG, TOO_MANY, NO_SHIFT)
BY_POLICY = "turned down by the dispatch policy"
NO_VEHICLE = "no vehicle in time"
RETIRED = "their vehicle was retired, and no other could come"
BY_PASSENGER = "cancelled by the passenger"  # in a user's own code
DECLINED_QUOTE = "declined the quoted wait"
CANCELLED_QUOTE = "cancelled while waiting"
DID_NOT_COME = "did not come to the vehicle"
_PICKUPS_TRIED = 25


def why_rejected(trip: Trip, setup: DispatchSetup, fleet: Fleet) -> str:
    if reason := _why_ineligible(trip, setup, fleet):
        return reason
    if setup.choose_plan is not cheapest:
        way = trip.by_train[0] if trip.direct is NO_WAY else trip.direct
        if not way.walks_first and fleet.cheapest(setup.limits.on(trip.first_leg(way), fleet)):
            return BY_POLICY
    return NO_VEHICLE


def lacked_a_vehicle(trip: Trip, sent: Option, setup: DispatchSetup, fleet: Fleet) -> bool:
    """Whether someone is sent on foot and by train only because no vehicle can come in time."""
    if sent.mode != "train" or not (setup.limits.any or setup.shifts or fleet.retired_min):
        return False
    fastest = min([trip.direct, *trip.by_train], key=lambda way: way.total_min)
    legs = [setup.limits.on(leg, fleet) for leg in trip.legs(fastest)]
    could_be_served = all(
        _is_short_enough(leg, fleet) and _fits_a_shift(leg, setup, fleet) for leg in legs
    )
    return could_be_served and not all(map(fleet.cheapest, legs))


def _why_ineligible(trip: Trip, setup: DispatchSetup, fleet: Fleet) -> str:
    """Blank if empty vehicles that happened to be in the right places could serve some way."""
    if setup.territory and trip.direct is NO_WAY and not trip.by_train:
        return _why_no_way(trip, setup.territory, setup.train_options)
    if not setup.shifts and setup.limits.ride_min == math.inf:
        return ""
    reason = TOO_LONG
    for way in _ways_with_a_vehicle(trip, setup.territory):
        legs = [setup.limits.on(leg, fleet) for leg in trip.legs(way)]
        if all(_is_short_enough(leg, fleet) for leg in legs):
            if all(_fits_a_shift(leg, setup, fleet) for leg in legs):
                return ""
            reason = NO_SHIFT
    whole = trip.door_to_door
    seats = [shift.seats for shift in setup.shifts if _is_open(shift, whole.ready_min)]
    if setup.shifts and max(seats, default=0) < whole.seats:
        return TOO_MANY if seats else OUTSIDE_HOURS
    return reason


def _why_no_way(trip: Trip, territory: Territory, trains: TrainOptions | None) -> str:
    ends = trip.door_to_door.origin, trip.door_to_door.dest
    unmet = [end for end in ends if not territory.meeting_points(end)]
    if len(unmet) == 1 and trains and trains.can_walk(unmet[0]):
        return NO_TRAIN
    if unmet:
        return NO_STOP if max(territory.areas_of(unmet)) >= 0 else OUTSIDE_AREA
    return NO_TRAIN if territory.feeder_only else BETWEEN_AREAS


def _ways_with_a_vehicle(trip: Trip, territory: Territory | None) -> Iterator[Option]:
    """With fixed stops, through each of those that dispatch may choose."""
    whole = trip.door_to_door

    def rivals(point: MeetingPoint | None, end: Place) -> Sequence[MeetingPoint | None]:
        return territory.rivals(point, end) if territory and point else [point]

    if trip.direct is not NO_WAY:
        yield from territory.direct_ways(whole) if territory else [trip.direct]
    for way in (way for way in trip.by_train if way.mode == "bimodal"):
        for pickup in rivals(way.pickup, whole.origin):
            for dropoff in rivals(way.dropoff, whole.dest):
                yield way._replace(pickup=pickup, dropoff=dropoff)


def _is_short_enough(leg: Leg, fleet: Fleet) -> bool:
    pickups_min = [leg.ready_min]
    if not fleet.space.steady:  # a later pick-up may meet faster traffic
        latest_min = min(leg.latest_pickup_min, leg.ready_min + 60 * HOURS_AHEAD)
        pickups_min = np.linspace(leg.ready_min, latest_min, _PICKUPS_TRIED).tolist()
    rides_min = (_arrival_min(leg.origin, leg.dest, each, fleet) - each for each in pickups_min)
    return any(ride_min <= leg.max_ride_min + EPS for ride_min in rides_min)


def _fits_a_shift(leg: Leg, setup: DispatchSetup, fleet: Fleet) -> bool:
    """Whether a vehicle could pick the party up in time, deliver it, and be home by its end."""

    def fits(shift: Shift) -> bool:
        pickup_min = max(leg.ready_min, shift.start_min)
        done_min = _arrival_min(leg.origin, leg.dest, pickup_min, fleet)
        if shift.depot:
            done_min = _arrival_min(leg.dest, shift.depot, done_min, fleet)
        in_time = pickup_min <= leg.latest_pickup_min + EPS and done_min <= shift.end_min + EPS
        return in_time and leg.seats <= shift.seats and _is_open(shift, leg.ready_min)

    return not setup.shifts or any(map(fits, setup.shifts))


def _is_open(shift: Shift, ready_min: float) -> bool:
    return shift.start_min - SHIFT_LEAD_MIN <= ready_min < shift.end_min


def _arrival_min(stop: Place, goal: Place, stop_begins_min: float, fleet: Fleet) -> float:
    """The soonest that a vehicle can be at its next goal, after one party gets in or out."""
    leaving_min = stop_begins_min + fleet.rules.boarding_min
    if stop != goal:
        leaving_min += fleet.rules.stop_min
    return leaving_min + fleet.space.minutes(stop, goal, leaving_min)
