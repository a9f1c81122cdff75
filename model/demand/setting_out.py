"""When a request wants to set out, if it names a time for its arrival."""

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.needs import Needs
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.space import Place

_LONGEST_APPOINTMENT_MIN = 120.0  # someone with a longer window for arriving aims for its start
_SHORTEST_WINDOW_MIN = 15.0  # that is left of a window for the pick-up, when its start is moved


def setting_out(
    origin: Place, dest: Place, time_min: float, needs: Needs, fleet: Fleet
) -> tuple[float, Needs]:
    """The request's time, and its needs. They change if its own time is too soon for its arrival.

    The time of a trip that arrives by a time is that of a direct drive, until it is answered.
    """
    space, earliest_min = fleet.space, needs.earliest_arrival_min
    if not needs.arrives_by and earliest_min > time_min:
        stop_min = fleet.rules.own_stop_min(needs)
        soonest_min = space.leaving_min(origin, dest, earliest_min) - stop_min
        if soonest_min <= time_min + EPS:
            return time_min, needs
        if needs.latest_arrival_min - earliest_min > _LONGEST_APPOINTMENT_MIN:
            last_start_min = needs.latest_pickup_min - _SHORTEST_WINDOW_MIN
            return max(time_min, min(soonest_min, last_start_min)), needs
        needs = needs._replace(arrives_by=True, earliest_pickup_min=time_min)
    if needs.arrives_by:
        leaving_min = space.leaving_min(origin, dest, needs.latest_arrival_min)
        time_min = max(leaving_min, needs.earliest_pickup_min)
    return time_min, needs
