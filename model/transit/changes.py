"""A timetable's changes between trains, in the form that the connection scan reads.

The scan knows one time for each pair of points. A feed may give some trips or routes rules of
their own, so each such trip or route gets a point of its own at the platform that the rule names.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from bimodal.agents.support.arrays import EPS, Floats, Ints
from bimodal.model.readers.gtfs.schedule import HORIZON_MIN, Schedule
from bimodal.model.readers.gtfs.transfers import ANY, End, Rule

NEAR_KM = 0.3  # stations this close look like one interchange


class Changes(NamedTuple):
    stop_of: Ints  # by point
    starts: Ints  # by connection: the point that it leaves
    ends: Ints
    table: pd.DataFrame  # `start`, `end` and `minutes`, in order of the two points


class _Points(NamedTuple):
    """The points of one platform, for trains that arrive or for those that leave."""

    numbers: Ints
    trips: Ints
    routes: np.ndarray
    first_min: Floats
    last_min: Floats

    def under(self, end: End) -> np.ndarray:
        """Which of them a rule is for."""
        if end.trip != ANY:
            return self.trips == end.trip
        return self.routes == end.route if end.route else np.ones(len(self.numbers), bool)


class Walks(NamedTuple):
    """How far passengers walk to change, where the feed has no rule."""

    within_feed_km: float
    between_feeds_km: float
    least_min: float  # added to each walk
    speed_kmh: float


def build_changes(schedule: Schedule, stop_xy: Floats, walks: Walks) -> Changes:
    between, feed = dict(schedule.transfers.between_stops), schedule.stops.feed.tolist()
    farthest_km = max(walks.within_feed_km, walks.between_feeds_km if any(feed) else 0)
    for i, j in KDTree(stop_xy).query_pairs(farthest_km) if farthest_km else ():
        km = math.dist(stop_xy[i], stop_xy[j])
        if feed[i] != feed[j] or (walks.within_feed_km and km <= walks.within_feed_km):
            for pair in ((i, j), (j, i)):
                between.setdefault(pair, walks.least_min + km * 60 / walks.speed_kmh)
    rules: dict[tuple[int, int], list[Rule]] = defaultdict(list)
    for rule in schedule.transfers.rules:
        rules[rule.arriving.stop, rule.leaving.stop].append(rule)

    stop_of, every = list(range(len(stop_xy))), schedule.transfers.rules
    ends, arriving = _points(schedule, "end", "arrives", {r.arriving for r in every}, stop_of)
    starts, leaving = _points(schedule, "start", "leaves", {r.leaving for r in every}, stop_of)
    split = set(stop_of[len(stop_xy) :])
    plain, parts = [], []
    for i, j in between.keys() | rules.keys():
        usual_min = between.get((i, j), math.inf)
        if i not in split and j not in split and (i, j) not in rules:
            plain.append((i, j, usual_min))
        elif i in arriving and j in leaving:
            parts.append(_by_rules(arriving[i], leaving[j], usual_min, rules.get((i, j), [])))
    rows = np.concatenate([np.reshape(plain, (-1, 3)), *parts])
    table = pd.DataFrame(rows, columns=["start", "end", "minutes"])
    table = table.astype({"start": np.int64, "end": np.int64}).sort_values(["start", "end"])
    return Changes(np.array(stop_of), starts, ends, table)


def _points(
    schedule: Schedule, side: str, time: str, named: set[End], stop_of: list[int]
) -> tuple[Ints, dict[int, _Points]]:
    """Each connection's point on one side, and the points of each platform. `stop_of` grows."""
    hops = schedule.connections
    if not named:  # no rule names a trip or a route
        return hops[side].to_numpy(np.int64), {}
    stops, trips = hops[side].to_numpy(np.int64), hops.trip.to_numpy()
    routes = schedule.trips.route_id.to_numpy(object)[trips]
    own_trip = pd.MultiIndex.from_arrays([stops, trips]).isin({(e.stop, e.trip) for e in named})
    own_route = pd.MultiIndex.from_arrays([stops, routes]).isin({(e.stop, e.route) for e in named})
    keys = {"stop": stops, "trip": np.where(own_trip, trips, ANY)}
    groups = pd.DataFrame(keys | {"route": np.where(own_route, routes, ""), "time": hops[time]})
    grouped = groups.groupby(["stop", "trip", "route"]).time
    points = grouped.agg(first_min="min", last_min="max").reset_index()
    own = (points.trip != ANY) | (points.route != "")
    points["number"] = np.where(own, len(stop_of) + own.cumsum() - 1, points.stop)
    stop_of += points.stop[own].tolist()
    columns = ("number", "trip", "route", "first_min", "last_min")
    by_stop = {
        stop: _Points(*(rows[name].to_numpy() for name in columns))
        for stop, rows in points.groupby("stop")
    }
    return points.number.to_numpy()[grouped.ngroup()], by_stop


def _by_rules(arriving: _Points, leaving: _Points, usual_min: float, rules: list[Rule]) -> Floats:
    """Rows of two points and the minutes between them, for one pair of platforms."""
    minutes = np.full((len(arriving.numbers), len(leaving.numbers)), usual_min, float)
    for rule in rules:
        cells = np.ix_(arriving.under(rule.arriving), leaving.under(rule.leaving))
        stands = rule.only_if_closed & np.isfinite(minutes[cells])
        minutes[cells] = np.where(stands, minutes[cells], rule.minutes)
    # A hub may have thousands of trips with rules, most pairs of which could never meet.
    meet = arriving.first_min[:, None] + minutes <= leaving.last_min + EPS
    meet &= leaving.first_min - arriving.last_min[:, None] <= HORIZON_MIN
    a, b = np.nonzero(meet)
    return np.column_stack([arriving.numbers[a], leaving.numbers[b], minutes[a, b]])


def walking_hint(schedule: Schedule, station_xy: Floats) -> str:
    """A note for a feed that lets no one change from one station to another."""
    transfers, station = schedule.transfers, schedule.stops.station.to_numpy()
    pairs = [
        *transfers.between_stops,
        *((r.arriving.stop, r.leaving.stop) for r in transfers.rules),
    ]
    if any(station[i] != station[j] for i, j in pairs) or schedule.stops.feed.any():
        return ""
    distances, nearest = KDTree(station_xy).query(station_xy, 2)
    a = distances[:, 1].argmin()
    near = distances[a, 1] <= NEAR_KM
    if not near and transfers.listed:
        return ""
    names = " and ".join(schedule.stations.name.iloc[nearest[a]]) if near else ""
    example = f" {names} are {1000 * distances[a, 1]:.0f} m apart." if near else ""
    return (
        "The feed lists no transfers between stops, so passengers change only where they get off."
        f"{example} To let them walk, set transit.transfer_km, as in {NEAR_KM:g}."
    )
