"""P1 as one would first write it: every vehicle, every pair of positions, every tour walked in
full. The compiled search must give the same answers."""

import functools
import itertools
import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from bimodal.agents import Place
from bimodal.agents.dispatch.kernels.christofides import short_path

EPS = 1e-9


class Stop(NamedTuple):
    place: Place
    seats: int
    leg: int
    ready: float
    latest: float
    max_ride: float
    duration: float


class PlainVehicle:
    def __init__(self, fleet, number):
        self.rules, self.now = fleet.rules, fleet.now_min
        self.pace = getattr(fleet.space, "_pace", None)
        self.least_share = fleet.space.metric.least_share
        self.plain_minutes = functools.cache(getattr(fleet.space, "_plain", fleet.space).minutes)
        self.place, self.load = fleet.place(number), fleet.loads.item(number)
        self.shift = fleet.shifts[number]
        self.closes_min = fleet._arrays.totals["closes"].item(number)
        self.free_min = fleet._arrays.anchors.time.item(number)
        self.tour = [
            Stop(Place(*row[:3]), *row[3:8], row[9])
            for row in fleet._arrays.stops[number, : fleet.stop_counts[number]].tolist()
        ]

    def arrival(self, a, b, time):
        """Drive hour by hour, each at its own speed."""
        left = self.plain_minutes(a, b)
        if self.pace is None:
            return time + left
        while True:
            hour = int((time - self.pace.first_min) // 60)
            factor, hour_end = self.pace.factors.item(hour), self.pace.first_min + 60 * (hour + 1)
            if time + left / factor <= hour_end:
                return time + left / factor
            left, time = left - (hour_end - time) * factor, hour_end

    def cost(self, tour):
        """Eq. 3, or infinity for a tour that is not allowed."""
        at, time, load = self.place, self.free_min, self.load
        tour_min = riders_min = standing = 0
        picked_up, closes = {}, self.closes_min
        for stop in tour:
            if stop.place != at:
                time = self.arrival(at, stop.place, max(time, closes))
            standing += max(stop.ready - time, 0)
            at, time, load = stop.place, max(time, stop.ready), load + stop.seats
            ride = time - picked_up.setdefault(stop.leg, time)
            if load > self.shift.seats or time > stop.latest + EPS or ride > stop.max_ride + EPS:
                return math.inf
            riders_min += time - self.now if stop.seats < 0 else 0
            tour_min = time - self.now - standing
            time += stop.duration
            closes = time + self.rules.stop_min
        depot = self.shift.depot
        if tour and depot:
            home = time if at == depot else self.arrival(at, depot, closes)
            if home > self.shift.end_min + EPS:
                return math.inf
        gamma, beta = self.rules.gamma, self.rules.beta
        return gamma * tour_min + (1 - gamma) * (beta * tour_min**2 + riders_min)

    def insertion(self, pickup, dropoff):
        tour = self.tour
        return min(
            self.cost([*tour[:i], pickup, *tour[i:j], dropoff, *tour[j:]])
            for i, j in itertools.combinations_with_replacement(range(len(tour) + 1), 2)
        )

    def tsppd(self, pickup, dropoff):
        stops = [*self.tour, pickup, dropoff]
        if not all(stop.seats for stop in stops):  # the paper has no stop for no passenger
            return math.inf
        dropoffs = [stop for stop in stops if stop.seats < 0]
        points = [self.place, *(stop.place for stop in dropoffs)]
        minutes = np.array(
            [[self._between(a, b, self.rules.stop_min) for b in points] for a in points]
        )
        minutes[0] = [self._from_anchor(b) for b in points]
        minutes[:, 0] = minutes[0]
        # short_path is checked against `christofides` below, on points with no ties.
        tour = [dropoffs[k - 1] for k in short_path(minutes, len(points))[1:]]
        pending = [stop for stop in stops if stop.seats > 0]
        while pending:
            new = pending.pop(0)
            last = next(k for k, stop in enumerate(tour) if stop.leg == new.leg)
            tours = [[*tour[:k], new, *tour[k:]] for k in range(last, -1, -1)]
            tours = [each for each in tours if self._fits(each, {stop.leg for stop in pending})]
            if not tours:
                return math.inf
            least = min(map(self._length, tours))
            tour = next(each for each in tours if self._length(each) < least + EPS)
        return self.cost(tour)

    def _fits(self, tour, not_yet):
        seats = [stop.seats for stop in tour if stop.leg not in not_yet]
        return self.load + max(itertools.accumulate(seats)) <= self.shift.seats

    def _length(self, tour):
        pairs = itertools.pairwise(stop.place for stop in tour)
        drives = (self._between(a, b, self.rules.stop_min) for a, b in pairs)
        return self._from_anchor(tour[0].place) + sum(drives)

    def _from_anchor(self, place):
        return self._between(self.place, place, max(self.closes_min - self.free_min, 0))

    def _between(self, a, b, stop_min):
        """As a tour's order is chosen: at the best speed of the coming hours."""
        return 0 if a == b else stop_min + self.least_share * self.plain_minutes(a, b)


def costs(leg, fleet):
    """Eq. 2 for each vehicle."""
    boarding = fleet.rules.boarding_min
    pickup = Stop(
        leg.origin, leg.seats, leg.id, leg.ready_min, leg.latest_pickup_min, math.inf, boarding
    )
    dropoff = Stop(
        leg.dest, -leg.seats, leg.id, 0, leg.latest_dropoff_min, leg.max_ride_min, boarding
    )
    found = []
    for number in range(fleet.size):
        vehicle = PlainVehicle(fleet, number)
        cost = vehicle.tsppd(pickup, dropoff) if fleet.rules.rebuild else math.inf
        if cost == math.inf:
            cost = vehicle.insertion(pickup, dropoff)
        barred = number == leg.barred or vehicle.shift.start_min > leg.ready_min + 15
        found.append(math.inf if barred else cost - vehicle.cost(vehicle.tour))
    return np.array(found)


def christofides(minutes):
    """An open path from point 0, with NetworkX's spanning tree and matching, and then 2-opt."""
    graph = nx.from_numpy_array(minutes + minutes.T)
    links = nx.MultiGraph(nx.minimum_spanning_tree(graph))
    odd = [point for point, degree in links.degree if degree % 2]
    links.add_edges_from(nx.min_weight_matching(graph.subgraph(odd)))

    def euler(point):
        while links[point]:
            links.remove_edge(point, other := min(links[point]))
            yield from euler(other)
        yield point

    def length(path):
        return sum(minutes[pair] for pair in itertools.pairwise(path))

    path = list(dict.fromkeys(euler(0)))
    path = min(path, [0, *path[:0:-1]], key=length)
    while True:
        start = path
        for i in range(1, len(path) - 1):
            turned = (path[:i] + path[i:j][::-1] + path[j:] for j in range(i + 2, len(path) + 1))
            path = next((each for each in turned if length(each) < length(path) - EPS), path)
        if path == start:
            return path
