"""The fleet as policies see it: its tours, and what each vehicle would ask to take a leg."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from bimodal.agents.dispatch.kernels.search import EVERY_VEHICLE, cheapest_vehicle
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.fleet.tours import Tours
from bimodal.agents.support.compiling import bound_to


class Fleet(Tours):
    """The vehicles and their tours, which a policy may ask about but not change.

    Attributes:
        size: The number of vehicles. Their ids count from 0.
        space: Driving times: `minutes(a, b)` and `matrix(origins, targets)`.
        shifts: Each vehicle's `seats`, `start_min`, `end_min` and `depot`.
        vehicles, passengers: The agents by id, as in `fleet.passengers[leg.passenger]`.
    """

    vehicles: Sequence[Any]
    passengers: Mapping[int, Any]

    _bound = (*Tours._bound, "_cheapest_vehicle")

    def _bind(self) -> None:
        super()._bind()
        self._tsppd = self.rules.rebuild or None
        self._cheapest_vehicle = bound_to(
            cheapest_vehicle, self._metric, self.rules, self._arrays, 0.0, 0, 0, 0.0, self._tsppd
        )

    def cheapest(self, leg: Leg, below: float = math.inf) -> Plan | None:
        """Eq. 2: the best plan in the fleet, or None if none is allowed or costs less."""
        return self._search(leg, EVERY_VEHICLE, float(below))

    def cheapest_few(self, leg: Leg, count: int) -> list[Plan]:
        """The plans of the best few vehicles, cheapest first."""
        plans: list[Plan] = []
        skip = self._arrays.totals["skip"]
        try:
            while len(plans) < count and (plan := self.cheapest(leg)):
                plans.append(plan)
                skip[plan.vehicle] = 1
        finally:
            skip[:] = 0
        return plans

    def quote(self, vehicle: int, leg: Leg) -> Plan | None:
        """One vehicle's plan for a leg, or None if it cannot keep the limits."""
        return None if vehicle == leg.barred else self._search(leg, self._known(vehicle), math.inf)

    def _search(self, leg: Leg, only: int, below: float) -> Plan | None:
        arrays = self._offer(leg)
        vehicle, cost, length = self._cheapest_vehicle(
            self._metric, self.rules, arrays, self._clock.now, only, leg.barred, below, self._tsppd
        )
        self._found = Plan(vehicle, arrays.best_order[:length].copy(), cost) if length else None
        return self._found
