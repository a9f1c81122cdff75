"""Table 1, step 4: which vehicle takes a leg."""

from typing import Protocol

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.support.errors import PolicyError


class DispatchPolicy(Protocol):
    def __call__(self, leg: Leg, fleet: Fleet) -> Plan | None:
        """A plan that includes the leg, or None to turn it down."""


def cheapest(leg: Leg, fleet: Fleet) -> Plan | None:
    """The paper's rule, Eq. 2."""
    return fleet.cheapest(leg)


def checked_plan(policy: DispatchPolicy, leg: Leg, fleet: Fleet) -> Plan | None:
    plan = policy(leg, fleet)
    if plan is not None and not isinstance(plan, Plan):
        raise PolicyError(
            f"The dispatch policy returned {plan!r:.80}. It must return a Plan, such as "
            "fleet.quote(vehicle, leg), or None."
        )
    return plan
