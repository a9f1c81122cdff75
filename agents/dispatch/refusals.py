"""Why a request was turned down, in the words of passengers.csv.

A request is *ineligible* if no number of vehicles would serve it. That is judged by the scenario's
rules alone, so that a fleet cannot look better by being too small to cover them.
"""

import math
from collections.abc import Iterator, Sequence

from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.limits import first_quick_pickup_min, soonest_arrival_min
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.arrays import SHIFT_LEAD_MIN
from bimodal.agents.fleet.needs import NO_NEEDS
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.pace import HOURS_AHEAD
from bimodal.agents.support.space import Place
from bimodal.agents.trips.backwards import Backwards
from bimodal.agents.trips.option import NO_WAY, MeetingPoint, Option
from bimodal.agents.trips.territory import Territory
from bimodal.agents.trips.train_options import TrainOptions, timed_trip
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
NO_WINDOW = "its times cannot be met"
INELIGIBLE = (*BEYOND_SERVICE, TOO_LONG, TOO_MANY, NO_SHIFT, NO_WINDOW)
# Not among those: a fleet with no room for wheelchairs has failed the people who use them.
NO_SPACE = "no vehicle on duty has the wheelchair spaces"
BY_POLICY = "turned down by the dispatch policy"
NO_VEHICLE = "no vehicle in time"
RETIRED = "their vehicle was retired, and no other could come"
BY_PASSENGER = "cancelled by the passenger"  # in a user's own code
DECLINED_QUOTE = "declined the quoted wait"
CANCELLED_QUOTE = "cancelled while waiting"
DID_NOT_COME = "did not come to the vehicle"


def why_rejected(trip: Trip, setup: DispatchSetup, fleet: Fleet) -> str:
    if reason := why_ineligible(trip, setup, fleet):
        return reason
    whole = setup.limits.on(trip.door_to_door, fleet)
    if spaces := fleet.rules.spaces_for(whole.needs):
        on_duty = (shift for shift in fleet.shifts if _is_open(shift, whole))
        if not any((shift.wheelchairs or 0) >= spaces for shift in on_duty):
            return NO_SPACE
    if setup.choose_plan is not cheapest:
        way = trip.by_train[0] if trip.direct is NO_WAY else trip.direct
        if not way.walks_first and fleet.cheapest(setup.limits.on(trip.first_leg(way), fleet)):
            return BY_POLICY
    return NO_VEHICLE


def lacked_a_vehicle(trip: Trip, sent: Option, setup: DispatchSetup, fleet: Fleet) -> bool:
    """Whether someone is sent on foot and by train only because no vehicle can come in time."""
    if sent.mode != "train":
        return False
    has_limits = setup.limits.any or trip.door_to_door.needs is not NO_NEEDS
    if not (has_limits or setup.shifts or fleet.retired_min):
        return False
    fastest = min([trip.direct, *trip.by_train], key=lambda way: way.total_min)
    legs = [setup.limits.on(leg, fleet) for leg in trip.legs(fastest)]
    could_be_served = all(
        _is_short_enough(leg, fleet) and _has_time(leg, fleet) and _fits_a_shift(leg, setup, fleet)
        for leg in legs
    )
    return could_be_served and not all(map(fleet.cheapest, legs))


def why_ineligible(trip: Trip, setup: DispatchSetup, fleet: Fleet) -> str:
    """Blank if empty vehicles that happened to be in the right places could serve some way."""
    whole, needs = trip.door_to_door, trip.door_to_door.needs
    if _contradicts_itself(whole):
        return NO_WINDOW
    if setup.territory and trip.direct is NO_WAY and not trip.by_train:
        if needs.has_window and _with_any_deadline(whole, setup, fleet).by_train:
            return NO_WINDOW
        return _why_no_way(trip, setup.territory, setup.train_options)
    if not setup.shifts and setup.limits.ride_min == math.inf and needs is NO_NEEDS:
        return ""
    backwards = Backwards(setup.train_options, setup.territory, fleet.rules)
    ways = [
        timed
        for way in _ways_with_a_vehicle(trip, setup.territory)
        for timed in backwards.timings(whole, way, setup.limits.early_min)
    ]
    reason = NO_WINDOW if needs.has_window and not ways else TOO_LONG
    for way in ways:
        legs = [setup.limits.on(leg, fleet) for leg in trip.legs(way)]
        if not all(_is_short_enough(leg, fleet) for leg in legs):
            continue
        if not all(_has_time(leg, fleet) for leg in legs):
            reason = NO_WINDOW if reason == TOO_LONG else reason
        elif all(_fits_a_shift(leg, setup, fleet) for leg in legs):
            return ""
        else:
            reason = NO_SHIFT
    whole = setup.limits.on(whole, fleet)
    seats = [shift.seats for shift in setup.shifts if _is_open(shift, whole)]
    if setup.shifts and reason != NO_WINDOW and max(seats, default=-1) < _seats_for(whole, fleet):
        return TOO_MANY if seats else OUTSIDE_HOURS
    return reason


def _with_any_deadline(whole: Leg, setup: DispatchSetup, fleet: Fleet) -> Trip:
    direct_min = fleet.space.minutes(whole.origin, whole.dest, whole.ready_min)
    return timed_trip(whole, direct_min, setup.train_options, setup.territory)


def _contradicts_itself(whole: Leg) -> bool:
    needs = whole.needs
    start_min = needs.earliest_pickup_min if needs.arrives_by else whole.ready_min
    end_min = max(start_min, needs.earliest_arrival_min)
    return needs.latest_pickup_min < start_min or needs.latest_arrival_min < end_min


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
    # No one is sent round by a slower train only because their own limits rule out the drive.
    slowest_min = math.inf if whole.needs is NO_NEEDS else trip.direct.total_min
    for way in trip.by_train:
        if way.mode != "bimodal" or way.total_min > slowest_min - EPS:
            continue
        for pickup in rivals(way.pickup, whole.origin):
            for dropoff in rivals(way.dropoff, whole.dest):
                yield way._replace(pickup=pickup, dropoff=dropoff)


def _is_short_enough(leg: Leg, fleet: Fleet) -> bool:
    last_min = min(leg.latest_pickup_min, leg.ready_min + 60 * HOURS_AHEAD)
    return first_quick_pickup_min(leg, leg.ready_min, last_min, leg.max_ride_min, fleet) is not None


def _has_time(leg: Leg, fleet: Fleet) -> bool:
    """Whether a vehicle that stood at the door could keep the passenger's own windows."""
    if not leg.needs.has_window:
        return True
    return _can_begin(leg, leg.earliest_pickup_min, fleet)


def _can_begin(leg: Leg, pickup_min: float, fleet: Fleet) -> bool:
    in_time = _dropoff_min(leg, pickup_min, fleet) <= leg.latest_dropoff_min + EPS
    return in_time and pickup_min <= leg.latest_pickup_min + EPS


def _dropoff_min(leg: Leg, pickup_min: float, fleet: Fleet) -> float:
    arrival_min = soonest_arrival_min(leg, leg.origin, leg.dest, pickup_min, fleet)
    return max(arrival_min, leg.earliest_dropoff_min)


def _fits_a_shift(leg: Leg, setup: DispatchSetup, fleet: Fleet) -> bool:
    """Whether a vehicle could pick the party up in time, deliver it, and be home by its end."""

    def fits(shift: Shift) -> bool:
        pickup_min = max(leg.earliest_pickup_min, shift.start_min)
        done_min = _dropoff_min(leg, pickup_min, fleet)
        if shift.depot:
            done_min = soonest_arrival_min(leg, leg.dest, shift.depot, done_min, fleet)
        in_time = _can_begin(leg, pickup_min, fleet) and done_min <= shift.end_min + EPS
        return in_time and _seats_for(leg, fleet) <= shift.seats and _is_open(shift, leg)

    return not setup.shifts or any(map(fits, setup.shifts))


def _seats_for(leg: Leg, fleet: Fleet) -> int:
    return leg.seats - fleet.rules.spaces_for(leg.needs)


def _is_open(shift: Shift, leg: Leg) -> bool:
    """The same rule as `starts_in_time`, for a leg with its limits."""
    if leg.needs.has_window:
        return shift.start_min <= leg.latest_pickup_min and leg.earliest_pickup_min < shift.end_min
    return shift.start_min - SHIFT_LEAD_MIN <= leg.ready_min < shift.end_min
