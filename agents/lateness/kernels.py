"""Kernels for a fleet that can run late. Its tours are timed again as it goes.

A tour that has become too late for a limit must still be driven, and must still take new
passengers. So the limit moves to the time that is now planned: nothing may make it later still.
The stop remembers by how much, and the limit moves back if the vehicle catches up.
"""

import math

from bimodal.agents.fleet.arrays import TourArrays, take_anchor
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.editing import plan_times
from bimodal.agents.support.compiling import inline_kernel, kernel
from bimodal.agents.support.travel import Metric, arrival


@kernel
def catch_up(metric: Metric, rules: Rules, tours: TourArrays) -> None:
    """Time every tour from where its vehicle really is."""
    at = tours.anchors
    for v in range(len(tours.totals)):
        # On roads, nothing is new until the vehicle has passed a node.
        known = tours.anchor_records[v]
        moved = known.time != at.time[v] or known.x != at.x[v] or known.y != at.y[v]
        if moved and tours.totals[v].stops:
            take_anchor(tours, v)
            plan_times(metric, rules, tours, v)
            move_limits(metric, tours, v)


@kernel
def move_limits(metric: Metric, tours: TourArrays, v: int) -> None:
    """Make each limit of a tour the one that was promised, or else what is now planned."""
    row, count, depot = tours.stops[v], tours.totals[v].stops, tours.depots[v]
    for k in range(count):
        stop, ride_min = row[k], 0.0
        for earlier in range(k if stop.max_ride < math.inf else 0):
            if row[earlier].leg == stop.leg:
                ride_min = stop.begins - row[earlier].begins
        stop.latest, stop.overdue = _moved(stop.latest - stop.overdue, stop.begins)
        stop.max_ride, stop.overlong = _moved(stop.max_ride - stop.overlong, ride_min)
    depot.latest = tours.shifts[v].end
    if count and depot.latest < math.inf:
        last = row[count - 1]
        depot.latest = max(depot.latest, arrival(metric, last.begins + last.duration, last, depot))


@inline_kernel
def _moved(promised: float, planned: float) -> tuple[float, float]:
    """The limit that now holds, and by how much it has moved."""
    return max(promised, planned), max(planned - promised, 0.0)
