"""Transit that runs to a timetable."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from bimodal.agents.support.arrays import EPS, Floats, Ints
from bimodal.agents.support.compiling import bound_on_first_call
from bimodal.agents.support.transit import Ends, Ride, StationSite
from bimodal.model.readers.gtfs.schedule import Schedule
from bimodal.model.transit.changes import Walks, build_changes
from bimodal.model.transit.connection_scan import CONNECTION, Labels, Network, scan

_scan = bound_on_first_call(scan)


class Timetable:
    def __init__(self, schedule: Schedule, station_xy: Floats, walks: Walks) -> None:
        hops, names = schedule.connections, schedule.stations.name
        by_rail = hops[schedule.trips.rail.to_numpy(bool)[hops.trip]]
        railway = set(schedule.stops.station.iloc[np.union1d(by_rail.start, by_rail.end)])
        self.stations: Sequence[StationSite] = [
            StationSite(key, name, x, y, key in railway)
            for (key, name), (x, y) in zip(names.items(), station_xy.tolist(), strict=True)
        ]
        station_of = names.index.get_indexer(schedule.stops.station).astype(np.int64)
        changes = build_changes(schedule, station_xy[station_of], walks)
        station_of = station_of[changes.stop_of]
        connections = np.zeros(len(hops), CONNECTION)
        for name in CONNECTION.names or ():
            connections[name] = hops[name]
        connections["start"], connections["end"] = changes.starts, changes.ends
        self._leaves = connections["leaves"].copy()
        first_change, change_to = _grouped(
            changes.table[["start", "end"]].to_numpy(), len(station_of)
        )
        first_feeder, feeders = _grouped(np.array(schedule.through), len(hops))
        self._network = Network(
            connections=connections,
            station_of=station_of,
            first_change=first_change,
            change_to=change_to,
            change_min=changes.table.minutes.to_numpy(float, copy=True),
            first_feeder=first_feeder,
            feeders=feeders,
        )
        self._labels = Labels.blank(len(station_of), len(names), hops.train.max() + 1, len(hops))
        self._hops_of = hops.groupby("train").indices
        self._vehicle_of = _vehicles(connections["train"], schedule.through)
        self._trip = hops.trip.to_numpy()
        self._names = list(zip(schedule.trips.line, schedule.trips.index, strict=True))

    @property
    def train_count(self) -> int:
        return len(self._hops_of)

    def arrivals(
        self, entry: int, ready_min: float, exits: Sequence[int], until_min: float = math.inf
    ) -> list[float]:
        self._labels.entered[entry] = ready_min
        return self._arrivals(entry, ready_min, exits, until_min).tolist()

    def journey(self, entry: int, exit: int, ready_min: float) -> list[Ride]:
        return [] if self.arrivals(entry, ready_min, [exit])[0] == math.inf else self._rides(exit)

    def best_journey(self, entries: Ends, exits: Ends, before_min: float) -> list[Ride]:
        self._labels.entered[entries.stations] = entries.minutes
        until_min = before_min - exits.minutes[0]
        arrivals = self._arrivals(
            entries.stations[0], entries.minutes[0], exits.stations, until_min
        )
        best = int((arrivals + exits.minutes).argmin())
        soon_enough = arrivals[best] + exits.minutes[best] < before_min
        return self._rides(exits.stations[best]) if soon_enough else []

    def _arrivals(
        self, entry: int, ready_min: float, exits: Sequence[int], until_min: float
    ) -> Floats:
        wanted, first = np.array(exits, np.int64), int(self._leaves.searchsorted(ready_min - EPS))
        _scan(self._network, self._labels, entry, wanted, first, float(until_min))
        return self._labels.arrival[wanted]

    def _rides(self, exit: int) -> list[Ride]:
        """Read a journey back from the last scan."""
        rides, labels = [], self._labels
        last = labels.arrived_by[exit]
        while last >= 0:
            first = labels.rode_from[last]
            own = self._hops_of[self._network.connections["train"][last]]
            own, last = own[(own >= first) & (own <= last)], labels.came_by[first]
            rides.append(self._ride(own, self._change_min(last, first) if last >= 0 else 0.0))
        return rides[::-1]

    def _change_min(self, left: int, boarded: int) -> float:
        """Between two connections. It is 0 for those who stay aboard."""
        network, hops = self._network, self._network.connections
        if self._vehicle_of[hops["train"][left]] == self._vehicle_of[hops["train"][boarded]]:
            return 0.0
        own = slice(*network.first_change[hops["end"][left] :][:2])
        return float(
            network.change_min[own][network.change_to[own] == hops["start"][boarded]].min()
        )

    def trains(self, until_min: float) -> list[Ride]:
        arrives = self._network.connections["arrives"]
        runs = [
            self._whole_run(own)
            for own in self._hops_of.values()
            if self._leaves[own[0]] <= until_min and arrives[own[-1]] >= 0
        ]
        return [run for run in runs if len(run.stations) > 1]  # one may go nowhere, in no time

    def _whole_run(self, own: Ints) -> Ride:
        hops = self._network.connections[own]
        stations = self._network.station_of[np.column_stack([hops["start"], hops["end"]]).ravel()]
        times = np.column_stack([hops["leaves"], hops["arrives"]]).ravel()
        calls = zip(stations.tolist(), times.tolist(), strict=True)
        kept = [call for call, _ in itertools.groupby(calls)]  # once, where it does not stand
        return self._ride(own[:1])._replace(
            stations=tuple(station for station, _ in kept),
            times_min=tuple(time for _, time in kept),
        )

    def outlines(self) -> list[tuple[str, Floats]]:
        drawn: set[tuple[str, int, int]] = set()
        outlines = []
        for own in sorted(self._hops_of.values(), key=len, reverse=True):
            ride = self._ride(own)
            line, stations = ride.line, ride.stations
            if any((line, a, b) not in drawn for a, b in itertools.pairwise(stations)):
                drawn.update((line, a, b) for a, b in itertools.permutations(stations, 2))
                outlines.append((line, np.array([self.stations[at].xy for at in stations])))
        return outlines

    def _ride(self, own: Ints, change_min: float = 0.0) -> Ride:
        hops = self._network.connections[own]
        stations = self._network.station_of[[hops["start"][0], *hops["end"]]].tolist()
        times = (float(hops["leaves"][0]), *hops["arrives"].tolist())
        line, trip = self._names[self._trip[own[0]]]
        train = str(self._vehicle_of[hops["train"][0]])
        return Ride(line, trip, tuple(stations), times, train, change_min)


def _vehicles(trains: np.ndarray, through: Sequence[tuple[int, int]]) -> np.ndarray:
    """A number for each train. One that goes on as another, with people aboard, shares its own."""
    ends, count = trains[np.array(through, np.int64).reshape(-1, 2)].T, trains.max() + 1
    links = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def _grouped(pairs: np.ndarray, count: int) -> tuple[Ints, Ints]:
    """For sorted pairs: where each first item's pairs begin, and the second items."""
    firsts, seconds = np.array(pairs, np.int64).reshape(-1, 2).T
    return np.searchsorted(firsts, np.arange(count + 1)), seconds.copy()
