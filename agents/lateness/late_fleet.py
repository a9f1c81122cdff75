"""A fleet that may not keep to its plans: in traffic, or as it waits for those who do not come."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.arrays import TourArrays
from bimodal.agents.fleet.plans import Heading, Leg, Plan
from bimodal.agents.lateness import kernels
from bimodal.agents.support.arrays import Records
from bimodal.agents.support.compiling import bound_to


class LateFleet(Fleet):
    """It knows where each vehicle is now, and takes the planned speeds to hold from there on."""

    _bound = (*Fleet._bound, "_catch_up", "_move_limits")

    def _bind(self) -> None:
        super()._bind()
        self._pass_time = None  # `catch_up` does that too
        self._catch_up = bound_to(kernels.catch_up, self._metric, self.rules, self._arrays)
        self._move_limits = bound_to(kernels.move_limits, self._metric, self._arrays, 0)

    def arrays(self) -> TourArrays:
        if self._located_min != self._clock.now:
            super().arrays()
            self._catch_up(self._metric, self.rules, self._arrays)
        return self._arrays

    def adopt(self, plan: Plan, leg: Leg) -> Heading:
        return self._with_limits_moved(plan.vehicle, super().adopt(plan, leg))

    def replace(self, vehicle: int, stops: Records) -> Heading:
        return self._with_limits_moved(vehicle, super().replace(vehicle, stops))

    def serve_next_stop(self, vehicle: int) -> Heading:
        return self._with_limits_moved(vehicle, super().serve_next_stop(vehicle))

    def begins_min(self, vehicle: int, stop: Heading, arrives_min: float) -> float:
        """When a vehicle's first stop will really begin, given when its drive there ends."""
        start = self._arrays.anchor_records[vehicle]
        if (start["x"], start["y"]) == (stop.x, stop.y):
            return stop.time_min  # there is no drive that could stray
        first = self._arrays.stops[vehicle, 0]
        stands = first["begins"] > first["arrive"]
        return max(arrives_min, float(first["begins" if stands else "ready"]), self._clock.now)

    def hold(self, vehicle: int, until_min: float) -> None:
        """The vehicle stands where it is, whatever its tour was."""
        totals = self._arrays.totals[vehicle]
        totals["boarded"] = totals["closes"] = max(totals["closes"], until_min)
        self.motion.halt(vehicle, self._clock.now, until_min)
        self._located_min = -1.0

    @contextmanager
    def overtime(self, vehicle: int) -> Iterator[None]:
        """Meanwhile, a plan need not bring the vehicle home by the end of its shift."""
        self.arrays().depots["latest"][vehicle] = math.inf
        try:
            yield
        finally:
            self._move_limits(self._metric, self._arrays, vehicle)

    def _with_limits_moved(self, vehicle: int, heading: Heading) -> Heading:
        """After each change to a tour."""
        self._move_limits(self.space.metric, self._arrays, int(vehicle))
        return heading
