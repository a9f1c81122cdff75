"""Earliest arrivals in a timetable, by the connection scan algorithm."""

import math
from typing import NamedTuple

import numpy as np

from bimodal.agents.support.arrays import EPS, Floats, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel, kernel
from bimodal.model.readers.gtfs.schedule import HORIZON_MIN

NEVER = 1 << 60

CONNECTION = record_type(
    ("leaves", "f8"),
    ("arrives", "f8"),
    ("start", "i4"),
    ("end", "i4"),
    ("train", "i4"),
    ("boards", "i2"),
    ("alights", "i2"),
)


class Network(NamedTuple):
    connections: Records  # by departure
    station_of: Ints  # by stop
    # Changes from stop s are those from first_change[s] to first_change[s + 1].
    first_change: Ints
    change_to: Ints
    change_min: Floats
    # Likewise, for each connection, those from which passengers stay aboard for it.
    first_feeder: Ints
    feeders: Ints


class Labels(NamedTuple):
    """Working space, from which the last scan's journeys can be read back."""

    ready: Floats  # by stop: when one can board there
    brought_by: Ints  # by stop: the connection that gives that time; -1 at the entry
    entered: Floats  # by station: when one can be there before any train
    arrival: Floats  # by station
    arrived_by: Ints
    reached: Ints  # by train: its first connection that one can be on
    boarded: Ints  # by train: the best place so far to board it
    rode_from: Ints  # by connection: where its train was boarded
    came_by: Ints  # by connection boarded: the one left before
    trains: Ints  # by connection: how many trains it takes to be on it

    @classmethod
    def blank(cls, stops: int, stations: int, trains: int, connections: int) -> "Labels":
        return cls(
            ready=np.zeros(stops),
            brought_by=np.zeros(stops, np.int64),
            entered=np.full(stations, math.inf),
            arrival=np.zeros(stations),
            arrived_by=np.zeros(stations, np.int64),
            reached=np.zeros(trains, np.int64),
            boarded=np.zeros(trains, np.int64),
            rode_from=np.zeros(connections, np.int64),
            came_by=np.zeros(connections, np.int64),
            trains=np.zeros(connections, np.int64),
        )


@kernel
def scan(
    network: Network, labels: Labels, entry: int, exits: Ints, first: int, until: float
) -> None:
    """Scan from connection `first` until none could reach any of the exits sooner.

    `labels.entered` says when one can be at each station, and is cleared. `entry` is the first.
    """
    connections, ready = network.connections, labels.entered[entry]
    for stop in range(len(labels.ready)):
        labels.ready[stop], labels.brought_by[stop] = labels.entered[network.station_of[stop]], -1
    for station in range(len(labels.arrival)):
        labels.arrival[station] = labels.entered[station] = math.inf
    for train in range(len(labels.reached)):
        labels.reached[train] = NEVER
    until, k = min(until, ready + HORIZON_MIN), first
    while k < len(connections) and connections[k].leaves <= until:
        hop = connections[k]
        again = False
        within_reach = (
            labels.reached[hop.train] <= k
            or labels.ready[hop.start] <= hop.leaves + EPS
            or network.first_feeder[k] < network.first_feeder[k + 1]
        )
        if within_reach and _get_on(network, labels, k) and hop.alights:
            station = network.station_of[hop.end]
            if hop.arrives < labels.arrival[station] and station != entry:
                labels.arrival[station], labels.arrived_by[station] = hop.arrives, k
                latest = ready
                for exit in exits:
                    if exit != entry:
                        latest = max(latest, labels.arrival[exit])
                until = min(until, latest)
            for change in range(network.first_change[hop.end], network.first_change[hop.end + 1]):
                stop, time = network.change_to[change], hop.arrives + network.change_min[change]
                if time < labels.ready[stop]:
                    labels.ready[stop], labels.brought_by[stop] = time, k
                    again |= time <= hop.leaves
        # A hop of no duration can feed a train that leaves at that moment and is already passed.
        while again and k >= first and connections[k].leaves == hop.leaves:
            k -= 1
        k += 1


@inline_kernel
def _get_on(network: Network, labels: Labels, k: int) -> bool:
    """Whether one can be on a connection. Of equal ways, the one with the fewest trains wins,
    and then the one that boards last, so that no one rides away only to come back."""
    hop, came_by = network.connections[k], -2
    aboard = labels.reached[hop.train] <= k
    if aboard and labels.boarded[hop.train] >= k:
        return True  # seen before the scan stepped back
    if hop.boards and labels.ready[hop.start] <= hop.leaves + EPS:
        came_by = labels.brought_by[hop.start]
    elif not aboard:
        for link in range(network.first_feeder[k], network.first_feeder[k + 1]):
            feeder = network.feeders[link]
            if labels.reached[network.connections[feeder].train] <= feeder:
                came_by = feeder
    trains = 1 if came_by < 0 else labels.trains[came_by] + 1
    if came_by > -2 and (not aboard or trains <= labels.trains[labels.boarded[hop.train]]):
        labels.boarded[hop.train], labels.came_by[k], labels.trains[k] = k, came_by, trains
        labels.reached[hop.train] = min(labels.reached[hop.train], k)
    elif not aboard:
        return False
    labels.rode_from[k] = labels.boarded[hop.train]
    labels.trains[k] = labels.trains[labels.rode_from[k]]
    return True
