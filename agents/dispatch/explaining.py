"""The numbers behind each decision, which are kept only on request."""

from dataclasses import dataclass, field
from typing import NamedTuple

from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.plans import Leg, Plan, Terms
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.trip import Trip

RIVALS = 4


class Assignment(NamedTuple):
    """Why a leg went to its vehicle: Eq. 3 for it and for the best few, cheapest first."""

    time_min: float
    leg: Leg
    vehicle: int
    rivals: list[Terms]


class Batched(NamedTuple):
    """A leg was given to a vehicle by a batch, or when the tours were planned again."""

    time_min: float
    leg: Leg
    vehicle: int
    replanned: bool = False


@dataclass
class Reasons:
    """Each is by the passenger's id."""

    trips: dict[int, Trip] = field(default_factory=dict)
    choices: dict[int, Option] = field(default_factory=dict)
    assignments: dict[int, list[Assignment]] = field(default_factory=dict)
    batched: dict[int, list[Batched]] = field(default_factory=dict)
    # Those two together, in the order in which they were made. Some share a time.
    in_order: dict[int, list[Assignment | Batched]] = field(default_factory=dict)

    def keep_batch(self, leg: Leg, vehicle: int, time_min: float, replanned: bool) -> None:
        batched = Batched(time_min, leg, vehicle, replanned)
        self.batched.setdefault(leg.passenger, []).append(batched)
        self.in_order.setdefault(leg.passenger, []).append(batched)

    def keep_choice(self, trip: Trip, option: Option) -> None:
        passenger = trip.door_to_door.passenger
        self.trips[passenger], self.choices[passenger] = trip, option

    def keep_assignment(self, leg: Leg, plan: Plan, fleet: Fleet) -> None:
        """Call it before the plan is adopted, while its rivals can still be priced."""
        plans = {each.vehicle: each for each in [*fleet.cheapest_few(leg, RIVALS), plan]}
        rivals = [fleet.terms(each, leg) for each in plans.values()]
        assignment = Assignment(fleet.now_min, leg, int(plan.vehicle), rivals)
        self.assignments.setdefault(leg.passenger, []).append(assignment)
        self.in_order.setdefault(leg.passenger, []).append(assignment)
