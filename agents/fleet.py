"""The one owner of the fleet's tours, which it keeps in arrays for the kernels to scan."""

import math
import operator

import numpy as np

from bimodal.agents.clock import Clock
from bimodal.agents.dispatch import schedule
from bimodal.agents.dispatch.plans import Leg, Plan, Stop, Terms
from bimodal.agents.dispatch.records import ANCHOR, HEAD, STOP, Rules, Tours, eq3
from bimodal.agents.dispatch.search import cheapest_vehicle
from bimodal.agents.errors import InputError, PolicyError
from bimodal.agents.motion import Motion
from bimodal.agents.world import Ints, Place, Space

MAX_STOPS = 2_000  # a tour this long means that the run would hardly end


class Fleet:
    """Policies may ask it anything in the first group of methods; only agents change it."""

    def __init__(self, space: Space, rules: Rules, motion: Motion, clock: Clock) -> None:
        self.space = space
        self.rules = rules
        self.motion = motion
        self.size = size = motion.size
        self._clock = clock
        self._located_min = -1.0
        self._offered: Leg | None = None
        self._tours = Tours(
            np.zeros(size, ANCHOR),
            np.zeros(size, HEAD),
            np.zeros((size + 1, 0), STOP),  # the last row is working space
            np.zeros(2, STOP),
            np.zeros(size),
            np.zeros(MAX_STOPS + 2),
            np.zeros(MAX_STOPS + 2, np.int64),
            np.zeros(MAX_STOPS + 2, np.int64),
        )
        self._widen(8)
        self.stop_counts = self._tours.heads["count"]
        self.loads = self._tours.heads["load"]

    # Questions

    @property
    def now_min(self) -> float:
        return self._clock.now

    def idle(self) -> Ints:
        """The vehicles with no stop to make, relocating ones among them."""
        return np.flatnonzero(self.stop_counts == 0)

    def place(self, vehicle: int) -> Place:
        """Where a vehicle can next turn: where it is, or on roads the node ahead."""
        x, y, _, node = self._located().anchors.item(vehicle)
        return Place(x, y, node)

    def places(self, vehicles: Ints) -> list[Place]:
        return [Place(x, y, node) for x, y, _, node in self._located().anchors[vehicles].tolist()]

    def tour(self, vehicle: int) -> list[Stop]:
        rows = self._tours.stops[vehicle, : self.stop_counts[vehicle]].tolist()
        return [Stop(Place(*row[:3]), row[4] // 2, row[3], row[9]) for row in rows]

    def tour_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """Where (x, y) and when the vehicles that have a tour will finish it."""
        heads = self._tours.heads[self.stop_counts > 0]
        return np.column_stack([heads["x"], heads["y"]]), heads["time"]

    def cheapest(self, leg: Leg, below: float = math.inf) -> Plan | None:
        """Eq. 2: the best plan in the fleet, or None if none is allowed or costs less."""
        return self._search(leg, -1, below)

    def cheapest_few(self, leg: Leg, count: int) -> list[Plan]:
        """The plans of the best few vehicles, cheapest first."""
        plans: list[Plan] = []
        skip = self._tours.heads["skip"]
        while len(plans) < count and (plan := self.cheapest(leg)):
            plans.append(plan)
            skip[plan.vehicle] = 1
        skip[:] = 0
        return plans

    def quote(self, vehicle: int, leg: Leg) -> Plan | None:
        """One vehicle's plan for a leg, or None if it cannot keep the limits."""
        return None if vehicle == leg.barred else self._search(leg, self._known(vehicle), math.inf)

    def terms(self, plan: Plan, leg: Leg) -> Terms:
        """What a plan does to Eq. 3. One that cannot be carried out raises PolicyError."""
        order, after = self._checked(plan, leg)
        before = schedule.current_terms(self._tours, plan.vehicle, self._clock.now)
        new = np.argsort(order)[-2:]
        cost = eq3(self.rules, *after) - eq3(self.rules, *before)
        pickup_min, dropoff_min = self._tours.times[new].tolist()
        return Terms(
            plan.vehicle, cost, before[0], after[0], before[1], after[1], pickup_min, dropoff_min
        )

    # Changes

    def adopt(self, plan: Plan, leg: Leg) -> None:
        order, _ = self._checked(plan, leg)
        if len(order) > MAX_STOPS:
            raise InputError(
                f"At minute {self._clock.now:.0f} a vehicle has over {MAX_STOPS:,} stops to make: "
                "the fleet cannot keep up. Raise fleet.size, lower the demand or dispatch.gamma, "
                "or set dispatch.max_wait_min."
            )
        schedule.adopt(self.space.metric, self.rules, self._tours, plan.vehicle, order, len(order))
        if len(order) + 2 > self._tours.stops.shape[1]:
            self._widen(2 * len(order))

    def next_stop(self, vehicle: int) -> tuple | None:
        """The first stop of a tour, as the fields of `records.STOP`."""
        return self._tours.stops.item(vehicle, 0) if self.stop_counts.item(vehicle) else None

    def serve_next_stop(self, vehicle: int) -> None:
        schedule.serve_first(self.space.metric, self.rules, self._tours, vehicle)

    def _search(self, leg: Leg, only: int, below: float) -> Plan | None:
        tours = self._offer(leg)
        while True:
            vehicle, cost, length = cheapest_vehicle(
                self.space.metric, self.rules, tours, self._clock.now, only, leg.barred, below
            )
            if not self.space.fetch_wanted():
                return Plan(vehicle, tours.best_order[:length].copy(), cost) if length else None

    def _checked(self, plan: Plan, leg: Leg) -> tuple[Ints, tuple[float, float]]:
        """A plan's order as an array, with its T and its sum of Y."""
        vehicle, tours = self._known(plan.vehicle), self._offer(leg)
        order = np.asarray(plan.order)
        count = self.stop_counts.item(vehicle) + 2
        fault = f"its order must hold each of 0 to {count - 1} once, pick-ups before drop-offs"
        if vehicle == leg.barred:
            fault = "that vehicle is the leg's `barred` one"
        elif order.shape == (count,) and order.dtype.kind == "i":
            order = np.ascontiguousarray(order, np.int64)
            while True:
                sound, tour_min, riders_min = schedule.check(
                    self.space.metric, self.rules, tours, vehicle, self._clock.now, order
                )
                if not self.space.fetch_wanted():
                    break
            if tour_min < math.inf:
                return order, (tour_min, riders_min)
            if sound:
                fault = f"it needs over {self.rules.capacity} seats or breaks a limit on time"
        raise PolicyError(
            f"The dispatch policy's plan for passenger {leg.id // 2} (vehicle {vehicle}, order "
            f"{order.tolist()!s:.80}) is impossible: {fault}. fleet.quote gives a possible one."
        )

    def _known(self, vehicle: int) -> int:
        if isinstance(vehicle, int | np.integer) and 0 <= vehicle < self.size:
            return operator.index(vehicle)
        raise PolicyError(f"A policy named vehicle {vehicle!r}; they are 0 to {self.size - 1}.")

    def _located(self) -> Tours:
        if self._located_min != self._clock.now:
            self._located_min = self._clock.now
            self.motion.fill_anchors(self._clock.now, self._tours.anchors)
        return self._tours

    def _offer(self, leg: Leg) -> Tours:
        if leg is not self._offered:
            self._offered = leg
            rider, a, b, seats, ready, latest_pickup, latest_dropoff, max_ride, _ = leg
            new = self._tours.new
            new[0] = (*a, seats, rider, ready, latest_pickup, math.inf, 0, 0, 0)
            new[1] = (*b, -seats, rider, 0, latest_dropoff, max_ride, 0, 0, 0)
        return self._located()

    def _widen(self, places: int) -> None:
        old = self._tours.stops
        stops = np.zeros((len(old), places), STOP)
        # Rows of idle vehicles are left untouched, so that they take no memory.
        for vehicle in np.flatnonzero(self._tours.heads["count"]):
            count = self._tours.heads["count"][vehicle]
            stops[vehicle, :count] = old[vehicle, :count]
        self._tours = self._tours._replace(stops=stops)
