"""Transit lines whose trains run both ways at one speed, at a headway or with no wait."""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.transit import Ends, Ride, StationSite

_EPS = 1e-9


class _Hop(NamedTuple):
    """A train's run between two neighbouring stations."""

    start: int
    train: tuple[str, int]  # the line, and which way it runs
    leaves_min: float
    arrives_min: float
    set_out_min: float  # when the train left the end of its line


class Lines:
    """With a headway, a train leaves each end of each line at minute 0, and at every headway
    before and after. Changing lines takes no time but the wait for the next train."""

    def __init__(
        self,
        stations: Sequence[StationSite],
        lines: Mapping[str, Sequence[int]],
        speed_kmh: float,
        headway_min: float = 0,
    ) -> None:
        self.stations = stations
        self.lines = lines
        self._headway = headway_min
        self._trees: dict[tuple[int, float], dict[int, _Hop]] = {}
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(range(len(stations)))
        for line, stops in lines.items():
            for way in (1, -1):
                offset = 0.0
                for a, b in itertools.pairwise(stops[::way]):
                    minutes = math.dist(stations[a].xy, stations[b].xy) * 60 / speed_kmh
                    self.graph.add_edge(a, b, train=(line, way), minutes=minutes, offset=offset)
                    offset += minutes
        self._leaving = [
            [edge | {"end": end} for _, end, edge in self.graph.out_edges(node, data=True)]
            for node in self.graph
        ]

    def arrivals(
        self, entry: int, ready_min: float, exits: Sequence[int], until_min: float = math.inf
    ) -> list[float]:
        tree, shift = self._tree(entry, ready_min)
        return [tree[exit].arrives_min + shift if exit in tree else math.inf for exit in exits]

    def journey(self, entry: int, exit: int, ready_min: float) -> list[Ride]:
        tree, shift = self._tree(entry, ready_min)
        hops: list[tuple[_Hop, int]] = []
        while exit in tree:
            hops.append((tree[exit], exit))
            exit = tree[exit].start
        rides = []
        for (line, way), group in itertools.groupby(reversed(hops), lambda pair: pair[0].train):
            run = list(group)
            first = run[0][0]
            stations = (first.start, *(end for _, end in run))
            times = (first.leaves_min, *(hop.arrives_min for hop, _ in run))
            train = ""
            if self._headway:
                train = f"{line} {way} {round((first.set_out_min + shift) / self._headway)}"
            rides.append(Ride(line, line, stations, tuple(time + shift for time in times), train))
        return rides

    def best_journey(self, entries: Ends, exits: Ends, before_min: float) -> list[Ride]:
        best = None
        for entry, ready_min in zip(*entries, strict=True):
            if ready_min + exits.minutes[0] >= before_min:
                break
            tree, shift = self._tree(entry, ready_min)
            for exit, onward_min in zip(*exits, strict=True):
                if ready_min + onward_min >= before_min:
                    break
                if (
                    exit in tree
                    and (end := tree[exit].arrives_min + shift + onward_min) < before_min
                ):
                    best, before_min = (entry, exit, ready_min), end
        return self.journey(*best) if best else []

    def trains(self, until_min: float) -> list[Ride]:
        trains = []
        for (line, stops), way in itertools.product(self.lines.items(), (1, -1)):
            stations, headway = tuple(stops[::way]), self._headway
            hops_min = (self.graph[a][b][0]["minutes"] for a, b in itertools.pairwise(stations))
            times = tuple(itertools.accumulate(hops_min, initial=0.0))
            if headway:
                for k in range(math.ceil(-times[-1] / headway), int(until_min / headway) + 1):
                    ride = Ride(line, line, stations, times, f"{line} {way} {k}")
                    trains.append(ride.later_by(k * headway))
        return trains

    def outlines(self) -> list[tuple[str, Floats]]:
        return [
            (line, np.array([self.stations[stop].xy for stop in stops]))
            for line, stops in self.lines.items()
        ]

    def _next_train(self, offset: float, ready_min: float) -> float:
        if not self._headway:
            return ready_min
        return offset + math.ceil((ready_min - offset - _EPS) / self._headway) * self._headway

    def _tree(self, entry: int, ready_min: float) -> tuple[dict[int, _Hop], float]:
        """The last hop of the earliest journey to each station, and what to add to its times.

        The service repeats, so one search serves everyone who catches a train of the same phase.
        """
        phase, shift = 0.0, ready_min
        if self._headway and self._leaving[entry]:
            offsets = [edge["offset"] for edge in self._leaving[entry]]
            leaves, offset = min((self._next_train(each, ready_min), each) for each in offsets)
            phase, shift = offset, leaves - offset
        if (entry, phase) not in self._trees:
            self._trees[entry, phase] = self._search(entry, phase)
        return self._trees[entry, phase], shift

    def _search(self, entry: int, ready_min: float) -> dict[int, _Hop]:
        """Dijkstra's algorithm with waits, which depend on the time of arrival."""
        tree: dict[int, _Hop] = {}
        queue = [(ready_min, entry)]
        done = set()
        while queue:
            time, station = heapq.heappop(queue)
            if station in done:
                continue
            done.add(station)
            aboard = tree[station].train if station in tree else None
            # Staying aboard is tried first, so that it wins a tie.
            for edge in sorted(self._leaving[station], key=lambda each: each["train"] != aboard):
                end = edge["end"]
                leaves = self._next_train(edge["offset"], time)
                arrives = leaves + edge["minutes"]
                if end not in done and (end not in tree or arrives < tree[end].arrives_min - _EPS):
                    set_out = leaves - edge["offset"]
                    tree[end] = _Hop(station, edge["train"], leaves, arrives, set_out)
                    heapq.heappush(queue, (arrives, end))
        return tree


def paper_lines(speed_kmh: float, headway_min: float) -> Lines:
    """Two lines along the axes, with a station every 2 km from -10 to 10 and a shared centre."""
    index: dict[StationSite, int] = {}
    lines: dict[str, list[int]] = {"West-East": [], "South-North": []}
    for km in range(-10, 11, 2):
        for line, sides, x, y in (("West-East", "WE", km, 0), ("South-North", "SN", 0, km)):
            name = f"{sides[km > 0]}{abs(km)}" if km else "Centre"
            site = StationSite(name, name, float(x), float(y))
            lines[line].append(index.setdefault(site, len(index)))
    return Lines(list(index), lines, speed_kmh, headway_min)
