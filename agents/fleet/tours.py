"""The one owner of the fleet's tours: what they are, what a change would do, and making it."""

import functools
import math
import operator
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from bimodal.agents.clock import Clock
from bimodal.agents.fleet import editing, timing
from bimodal.agents.fleet.arrays import MAX_STOPS, SHIFT_LEAD_MIN, TourArrays
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.motion import Motion
from bimodal.agents.fleet.plans import Heading, Leg, Plan, Stop, Terms, check_leg, passenger_of
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.fleet.stops import ON_OFFER, PICKUP, STOP_KINDS, stops_of
from bimodal.agents.support.arrays import Floats, Ints, Records
from bimodal.agents.support.compiling import bound_to, in_python
from bimodal.agents.support.copying import Rebinding
from bimodal.agents.support.errors import InputError, PolicyError
from bimodal.agents.support.space import Place, Space, places_at

SWAMPED = "the fleet cannot keep up"
_heading = functools.partial(tuple.__new__, Heading)  # `Heading._make`, at half the cost
_eq3 = in_python(eq3)


class Tours(Rebinding):
    """Policies may ask anything in the first group of methods; only agents make changes."""

    _bound: ClassVar[tuple[str, ...]] = (
        *("_found", "_offered", "_offer_bytes", "stop_counts", "loads", "_try_adopt", "_check"),
        *("_cost_without", "_current_terms", "_serve_first", "_pass_time"),
    )

    def __init__(
        self, space: Space, rules: Rules, motion: Motion, clock: Clock, shifts: Sequence[Shift]
    ) -> None:
        self.space = space
        self.rules = rules
        self.motion = motion
        self.size = motion.size
        self._clock, self._metric = clock, space.metric
        self._located_min = -1.0
        self._arrays = TourArrays.empty(shifts, space.on_roads)
        self.shifts = tuple(shifts)
        self.homeward = np.zeros(self.size, bool)  # those that have left for their depot
        self.retired_min: dict[int, float] = {}  # by vehicle
        self._bind()

    def _bind(self) -> None:
        arrays = self._arrays
        self._found: Plan | None = None  # the last plan that a search made
        self._offered = object()  # the leg that is in `offer`
        self._offer_bytes = arrays.offer.view(np.uint8).data
        self.stop_counts, self.loads = arrays.totals["stops"], arrays.totals["load"]
        self.stop_counts.flags.writeable = self.loads.flags.writeable = False
        common = self._metric, self.rules, arrays
        self._try_adopt = bound_to(editing.try_adopt, *common, 0, 0.0, arrays.order, 0)
        self._check = bound_to(timing.check, *common, 0, 0.0, arrays.order)
        self._cost_without = bound_to(timing.cost_without, *common, 0, 0.0, 0)
        self._current_terms = bound_to(timing.current_terms, arrays, 0, 0.0)
        self._serve_first = bound_to(editing.serve_first, *common, 0, 0.0)
        self._pass_time = bound_to(editing.pass_time, *common) if self.rules.puts_off else None

    # Questions

    @property
    def now_min(self) -> float:
        """The time, in minutes from the start of the run."""
        return self._clock.now

    def idle(self) -> Ints:
        """The vehicles on duty with no stop to make, relocating ones among them."""
        return np.flatnonzero((self.stop_counts == 0) & self.on_duty())

    def on_duty(self) -> np.ndarray:
        """For each vehicle, whether its shift has begun and it has not yet left for home."""
        shifts, now = self._arrays.shifts, self._clock.now
        return (shifts["start"] <= now) & (now < shifts["end"]) & ~self.homeward

    def most_seats(self, ready_min: float) -> int:
        """Those of the largest vehicle whose hours suit a passenger who is ready then, or 0."""
        shifts = self._arrays.shifts
        suited = (shifts["start"] <= ready_min + SHIFT_LEAD_MIN) & (ready_min < shifts["end"])
        return int(shifts["seats"][suited].max(initial=0))

    def free_min(self, vehicle: int) -> float:
        """When a vehicle could leave its `place`."""
        arrays, vehicle = self.arrays(), self._known(vehicle)
        return max(arrays.anchors.time.item(vehicle), arrays.totals["closes"].item(vehicle))

    def place(self, vehicle: int) -> Place:
        """Where a vehicle can next turn: where it is, or on roads the node ahead."""
        return self.places(np.array([self._known(vehicle)]))[0]

    def places(self, vehicles: Ints) -> list[Place]:
        """`place` for each of several vehicles."""
        chosen, at = self._all_known(vehicles), self.arrays().anchors
        return places_at(at.x[chosen], at.y[chosen], at.node[chosen])

    def place_at(self, x: float, y: float) -> Place:
        """The nearest place to a point that vehicles can reach."""
        return self.space.checked((x, y))

    def tour(self, vehicle: int) -> list[Stop]:
        """The stops that a vehicle has still to make, in order."""
        vehicle = self._known(vehicle)
        stops = self.stops(vehicle)
        columns = (passenger_of(stops["leg"]), stops["seats"], stops["begins"])
        at = places_at(stops["x"], stops["y"], stops["node"])
        tour = list(map(Stop, at, *(column.tolist() for column in columns)))
        for stop, kind in zip(tour, stops["kind"].tolist(), strict=True):
            stop.kind = STOP_KINDS[kind]
        return tour

    def tour_ends(self) -> tuple[list[Place], Floats]:
        """Where and when the vehicles that have a tour will finish it."""
        busy = np.flatnonzero(self.stop_counts)
        last = self._arrays.stops[busy, self.stop_counts[busy] - 1]
        return places_at(last["x"], last["y"], last["node"]), last["begins"]

    def terms(self, plan: Plan, leg: Leg) -> Terms:
        """What a plan does to Eq. 3. One that cannot be carried out raises PolicyError."""
        tour_after, riders_after, pickup_min, dropoff_min = self._timed(plan, leg)
        tour_before, riders_before = self._current_terms(
            self._arrays, int(plan.vehicle), self._clock.now
        )
        cost_after = _eq3(self.rules, tour_after, riders_after)
        return Terms(
            vehicle=plan.vehicle,
            cost=cost_after - _eq3(self.rules, tour_before, riders_before),
            tour_before_min=tour_before,
            tour_after_min=tour_after,
            riders_before_min=riders_before,
            riders_after_min=riders_after,
            pickup_min=pickup_min,
            dropoff_min=dropoff_min,
        )

    def dropoff_min(self, plan: Plan, leg: Leg) -> float:
        """When a plan would drop the leg's passenger off."""
        return self.times(plan, leg)[1]

    def times(self, plan: Plan, leg: Leg) -> tuple[float, float]:
        """When a plan would pick the leg's passenger up and drop them off. Quicker than `terms`."""
        return self._timed(plan, leg)[2:]

    def allows(self, plan: Plan, leg: Leg) -> bool:
        """Whether a plan can be carried out, and keeps every limit."""
        try:
            self._timed(plan, leg)
        except PolicyError:
            return False
        return True

    def saving_without(self, vehicle: int, leg: Leg) -> float:
        """What Eq. 3 falls by if a vehicle gives up a leg not yet begun; -infinity if it cannot."""
        arrays, vehicle, leg_id = self.arrays(), self._known(vehicle), operator.index(leg.id)
        return -self._cost_without(
            self._metric, self.rules, arrays, vehicle, self._clock.now, leg_id
        )

    # Changes. `Bookings.commit` makes them, but for a vehicle that makes its next stop.

    def retire(self, vehicle: int) -> None:
        """No search offers the vehicle a leg any more. Its tour stays as it is."""
        self.retired_min[vehicle] = self._clock.now
        self._arrays.shifts["start"][vehicle] = math.inf

    def withdraw(self, vehicle: int, leg: Leg) -> Heading:
        """Take a leg not yet begun out of a vehicle's tour."""
        stops = self.stops(vehicle)
        rest = stops[stops["leg"] != leg.id]
        if self.saving_without(vehicle, leg) == -math.inf:
            # Someone would be picked up sooner, only to sit in the vehicle for too long.
            rest["ready"] = np.where(rest["kind"] == PICKUP, rest["begins"], rest["ready"])
        return self.replace(vehicle, rest)

    def adopt(self, plan: Plan, leg: Leg) -> Heading:
        """Table 1, step 5: the plan becomes its vehicle's tour, and the others keep theirs."""
        order = self._order_of(plan, leg)
        if len(order) > MAX_STOPS:
            raise InputError(
                f"At minute {self._clock.now:.0f} a vehicle has over {MAX_STOPS:,} stops to make: "
                f"{SWAMPED}. Raise fleet.size, lower the demand or dispatch.gamma, "
                "or set dispatch.max_wait_min."
            )
        arrays = self._offer(leg)
        done, heading = self._try_adopt(
            self._metric, self.rules, arrays, plan.vehicle, self._clock.now, order, leg.id
        )
        if not done:
            self._timed(plan, leg)  # which raises, and says why
        if len(order) + 2 > arrays.stops.shape[1]:
            self._arrays = arrays.widened(2 * len(order))
        return _heading(heading)

    def replace(self, vehicle: int, stops: Records) -> Heading:
        """These stops become the vehicle's tour. The caller has checked their limits."""
        arrays = self.arrays()
        if len(stops) + 2 > arrays.stops.shape[1]:
            self._arrays = arrays = arrays.widened(2 * len(stops))
        arrays.stops[vehicle, : len(stops)] = stops
        return _heading(editing.retime(self._metric, self.rules, arrays, vehicle, len(stops)))

    def serve_next_stop(self, vehicle: int) -> Heading:
        """The vehicle is at its first stop now. The rest of its tour is timed again."""
        metric, now = self.space.metric, self._clock.now
        return _heading(self._serve_first(metric, self.rules, self._arrays, vehicle, now))

    def limit_pickup(self, vehicle: int, leg: Leg) -> None:
        """The leg, which is in the vehicle's tour, has an earlier `latest_pickup_min` now."""
        stops = self.stops(vehicle)
        stops["latest"][(stops["leg"] == leg.id).argmax()] = leg.latest_pickup_min

    def _timed(self, plan: Plan, leg: Leg) -> tuple[float, float, float, float]:
        """A plan's T and sum of Y, and the times of the leg's pick-up and drop-off."""
        order, arrays = self._order_of(plan, leg), self._offer(leg)
        sound, tour_min, riders_min, pickup_min, dropoff_min = self._check(
            self._metric, self.rules, arrays, int(plan.vehicle), self._clock.now, order
        )
        if not sound:
            raise _impossible(plan, leg, "each stop must be there once, pick-ups before drop-offs")
        if tour_min == math.inf:
            seats = self.shifts[plan.vehicle].seats
            room = f"{seats} seats" + " or more wheelchair spaces" * self.rules.has_spaces
            raise _impossible(plan, leg, f"it needs over {room}, or is too late")
        return tour_min, riders_min, pickup_min, dropoff_min

    def _order_of(self, plan: Plan, leg: Leg) -> Ints:
        """Kernels trust the order's length and type."""
        ours = plan is self._found
        count = self.stop_counts.item(plan.vehicle if ours else self._known(plan.vehicle)) + 2
        if plan.vehicle == leg.barred or plan.vehicle in self.retired_min:
            raise _impossible(plan, leg, "that vehicle is retired, or the leg's `barred` one")
        if ours and len(plan.order) == count:
            return plan.order  # type: ignore[return-value]
        try:
            order = np.ascontiguousarray(plan.order)
        except ValueError:  # a ragged list
            order = np.zeros(0)
        if order.shape != (count,) or order.dtype.kind != "i":
            raise _impossible(plan, leg, f"the order must list the numbers 0 to {count - 1}")
        return order.astype(np.int64, copy=False)

    def _known(self, vehicle: int) -> int:
        if isinstance(vehicle, (int, np.integer)) and 0 <= vehicle < self.size:
            return operator.index(vehicle)
        raise PolicyError(f"A policy named vehicle {vehicle!r}; they are 0 to {self.size - 1}.")

    def _all_known(self, vehicles: Ints) -> Ints:
        chosen = np.asarray(vehicles)
        if chosen.dtype == bool and chosen.shape == (self.size,):
            return np.flatnonzero(chosen)
        if chosen.dtype.kind in "iu" and ((chosen >= 0) & (chosen < self.size)).all():
            return chosen
        return np.array([self._known(vehicle) for vehicle in chosen.tolist()], np.int64)

    def stops(self, vehicle: int) -> Records:
        """For kernels' callers: a vehicle's tour as STOP records, which are not a copy."""
        return self._arrays.stops[vehicle, : self.stop_counts[vehicle]]

    def arrays(self) -> TourArrays:
        """For kernels. Table 1, step 1: every vehicle's position is brought up to now."""
        if self._located_min != self._clock.now:
            self._located_min, self._metric = self._clock.now, self.space.metric
            self.motion.fill_anchors(self._clock.now, self._arrays.anchors)
            if self.rules.stop_min:
                self._keep_doors_open()
            if self._pass_time:
                self._pass_time(self._metric, self.rules, self._arrays)
        return self._arrays

    def _keep_doors_open(self) -> None:
        """A vehicle stands until its stop time is over, but others may board there meanwhile."""
        totals, now = self._arrays.totals, self._clock.now
        standing = np.flatnonzero(totals["closes"] > now)
        self._arrays.anchors.time[standing] = np.maximum(totals["boarded"][standing], now)

    def _offer(self, leg: Leg) -> TourArrays:
        """The arrays, with a leg in `offer`."""
        if leg is not self._offered:
            check_leg(leg)
            origin, dest = self.space.checked(leg.origin), self.space.checked(leg.dest)
            located = leg
            if origin is not leg.origin or dest is not leg.dest:
                located = leg._replace(origin=origin, dest=dest)
            self._offer_bytes[:] = stops_of(located, ON_OFFER, self.rules)
            self._offered = leg
        return self._arrays if self._located_min == self._clock.now else self.arrays()


def _impossible(plan: Plan, leg: Leg, fault: str) -> PolicyError:
    return PolicyError(
        f"The dispatch policy's plan for passenger {leg.passenger} (vehicle {plan.vehicle}, order "
        f"{plan.order!s:.80}) is impossible: {fault}. fleet.quote gives a possible one."
    )
