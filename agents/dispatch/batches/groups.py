"""Which legs each vehicle is offered in a batch, and the groups of them that it could take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree

from bimodal.agents.dispatch.batches.batch import Group, Request
from bimodal.agents.dispatch.batches.growing import Found, grow_groups
from bimodal.agents.dispatch.batches.ordering import MOST_OFFERS, Pool
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.fleet.arrays import SHIFT_LEAD_MIN
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.fleet.stops import STOP, stops_of
from bimodal.agents.support.arrays import Records
from bimodal.agents.support.compiling import bound_to
from bimodal.agents.support.space import xy_of

NEAREST_VEHICLES = 120  # that a leg is offered to
MOST_STOPS = 24  # a vehicle with more is left out of batches, and keeps its legs


class Groups:
    """It holds until any tour changes, but for `tour_of`."""

    def __init__(
        self,
        fleet: Fleet,
        legs: list[Leg],
        owners: Sequence[int],
        likely: Mapping[int, int],
        requests: list[Request],
    ) -> None:
        """`owners` has the vehicle of each of the first legs, and `likely` one for some others."""
        self._fleet, self._arrays = fleet, fleet.arrays()
        packed = b"".join(stops_of(leg, leg.id, fleet.rules) for leg in legs)
        self._stops = np.frombuffer(packed, STOP).reshape(-1, 2)  # a row for each leg
        self._owned: dict[int, list[int]] = defaultdict(list)
        for place, vehicle in enumerate(owners):
            self._owned[vehicle].append(place)
        self._offers = self._offered(legs, likely)
        self._rivals = {
            leg: [rival for other in request.ways if other is not way for rival in other.legs]
            for request in requests
            if len(request.ways) > 1
            for way in request.ways
            for leg in way.legs
        }

    def _offered(self, legs: list[Leg], likely: Mapping[int, int]) -> dict[int, list[int]]:
        """For each vehicle: its own legs, and then those for which it is nearest."""
        offers: dict[int, list[int]] = defaultdict(list)
        for vehicle, own in self._owned.items():
            offers[vehicle] += own
        for leg, vehicle in likely.items():
            offers[vehicle].append(leg)
        shifts, at, now = self._arrays.shifts, self._arrays.anchors, self._fleet.now_min
        free = self._fleet.stop_counts <= MOST_STOPS
        last_min = max((leg.ready_min for leg in legs), default=now) + SHIFT_LEAD_MIN
        working = np.flatnonzero(free & (shifts["start"] <= last_min) & (now < shifts["end"]))
        if legs and len(working):
            ranks = list(range(1, min(NEAREST_VEHICLES, len(working)) + 1))
            tree = KDTree(np.column_stack([at.x[working], at.y[working]]))
            _, nearest = tree.query(xy_of([leg.origin for leg in legs]), ranks)
            for of_one_rank in working[nearest].T.tolist():
                for leg, vehicle in enumerate(of_one_rank):
                    offers[vehicle].append(leg)
        return {v: list(dict.fromkeys(offers[v]))[:MOST_OFFERS] for v in sorted(offers) if free[v]}

    def find(self) -> list[Group]:
        fleet, pool, found, groups = self._fleet, Pool.empty(), Found.empty(), []
        common, now = (fleet.space.metric, fleet.rules, self._arrays), float(fleet.now_min)
        grow = bound_to(grow_groups, *common, 0, now, self._stops[[]], 0, pool, found)
        for vehicle, offers in self._offers.items():
            bits = {leg: 1 << k for k, leg in enumerate(offers)}
            found.clashes[:] = 0
            for leg in self._rivals.keys() & bits:
                found.clashes[offers.index(leg)] = sum(bits.get(k, 0) for k in self._rivals[leg])
            owned = len(self._owned[vehicle])
            count = grow(*common, vehicle, now, self._stops[offers], owned, pool, found)
            rows = found.groups[:count].tolist()
            _, _, present_cost, present_riders_min = rows[0]
            for k, (legs, stops, cost, riders_min) in enumerate(rows):
                order = found.orders[k, :stops].tobytes() if k else None
                added = cost - present_cost, riders_min - present_riders_min
                groups.append(Group(vehicle, _named(legs, offers), *added, order))
        return groups

    def tour_of(self, group: Group) -> Records:
        """The tour for a group, while its vehicle still has the old one."""
        vehicle = group.vehicle
        tour = self._fleet.arrays().stops[vehicle, : self._fleet.stop_counts[vehicle]]
        others = self._stops[self._offers[vehicle][len(self._owned[vehicle]) :]]
        return np.concatenate([tour, others.ravel()])[list(group.order or b"")]


def _named(bits: int, offers: list[int]) -> tuple[int, ...]:
    legs = []
    while bits:
        last = bits.bit_length() - 1
        legs.append(offers[last])
        bits ^= 1 << last
    return tuple(legs)
