"""When a request wants to set out, if it names a time for its arrival."""

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.needs import Needs
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import EPS
from bimodal.agents.trips.backwards import Backwards
from bimodal.agents.trips.option import NO_WAY, MeetingPoint
from bimodal.agents.trips.train_options import timed_trip

_LONGEST_APPOINTMENT_MIN = 120.0  # someone with a longer window for arriving aims for its start
_SHORTEST_WINDOW_MIN = 15.0  # that is left of a window for the pick-up, when its start is moved


def setting_out(trip: Leg, setup: DispatchSetup, fleet: Fleet) -> tuple[float, Needs]:
    """The request's time, and its needs. They change if its own time is too soon for its arrival.

    The time of a trip that arrives by a time is that of a direct drive, until it is answered.
    """
    time_min, needs = trip.ready_min, trip.needs
    if not needs.arrives_by and needs.earliest_arrival_min > time_min:
        if walk := setup.walk_instead(trip.origin, trip.dest, time_min, needs):
            return walk.segments[0].start_min, needs
        soonest_min = _soonest_start_min(trip, setup, fleet)
        if soonest_min <= time_min + EPS:
            return time_min, needs
        if needs.latest_arrival_min - needs.earliest_arrival_min > _LONGEST_APPOINTMENT_MIN:
            last_start_min = needs.latest_pickup_min - _SHORTEST_WINDOW_MIN
            return max(time_min, min(soonest_min, last_start_min)), needs
        needs = needs._replace(arrives_by=True, earliest_pickup_min=time_min)
    if needs.arrives_by:
        leaving_min = fleet.space.leaving_min(trip.origin, trip.dest, needs.latest_arrival_min)
        time_min = max(leaving_min, needs.earliest_pickup_min)
    return time_min, needs


def _soonest_start_min(trip: Leg, setup: DispatchSetup, fleet: Fleet) -> float:
    """With a sooner start, the most direct way would end before the earliest arrival."""
    earliest_min = trip.needs.earliest_arrival_min
    pickup, dropoff = MeetingPoint(trip.origin, 0.0, 0), MeetingPoint(trip.dest, 0.0, 0)
    if setup.territory:
        direct_min = fleet.space.minutes(trip.origin, trip.dest, trip.ready_min)
        ways = timed_trip(trip, direct_min, setup.train_options, setup.territory)
        pickup, dropoff = ways.direct.pickup or pickup, ways.direct.dropoff or dropoff
        if ways.direct is NO_WAY and ways.by_train:
            if trip.ready_min + ways.by_train[0].total_min >= earliest_min:
                return trip.ready_min
            backwards = Backwards(setup.train_options, setup.territory, fleet.rules)
            spare_min = setup.limits.early_min
            return backwards.start_for_earliest_arrival(trip, ways.by_train[0], spare_min)
    at_kerb_min = earliest_min - dropoff.walk_min
    leaving_min = fleet.space.leaving_min(pickup.place, dropoff.place, at_kerb_min)
    return leaving_min - fleet.rules.own_stop_min(trip.needs) - pickup.walk_min
