"""Table 1, step 4: which vehicle takes a leg, and within what limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from bimodal.agents.dispatch.plans import Leg, Plan

if TYPE_CHECKING:
    from bimodal.agents.fleet import Fleet


class DispatchPolicy(Protocol):
    def __call__(self, leg: Leg, fleet: Fleet) -> Plan | None:
        """A plan that includes the leg, or None to turn it down."""


def cheapest(leg: Leg, fleet: Fleet) -> Plan | None:
    """The paper's rule, Eq. 2."""
    return fleet.cheapest(leg)


@dataclass(frozen=True)
class Limits:
    """What passengers are promised, for each ride in a vehicle."""

    wait_min: float = math.inf
    ride_min: float = math.inf
    ride_factor: float = math.inf

    @property
    def any(self) -> bool:
        return min(self.wait_min, self.ride_min, self.ride_factor) < math.inf

    def on(self, leg: Leg, fleet: Fleet) -> Leg:
        ride_min = self.ride_min
        if self.ride_factor < math.inf:
            direct_min = fleet.space.minutes(leg.origin, leg.dest)
            ride_min = min(ride_min, self.ride_factor * direct_min + fleet.rules.dwell_min)
        return Leg(*leg[:5], leg.ready_min + self.wait_min, leg[6], ride_min, leg.barred)
