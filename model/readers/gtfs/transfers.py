"""Where passengers can change trains, and how long it takes."""

import itertools
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.pathways import pathway_minutes
from bimodal.model.readers.gtfs.stops import km_between
from bimodal.model.readers.numbers import numbers

ANY = -1
RECOMMENDED, TIMED, TAKES_TIME, FORBIDDEN, IN_SEAT, REBOARD = "012345"  # transfer_type


class End(NamedTuple):
    """One side of a change: a platform, and the trip or the route that a rule is for."""

    stop: int
    trip: int = ANY
    route: str = ""


class Rule(NamedTuple):
    """A change that is only for some trips or routes."""

    arriving: End
    leaving: End
    minutes: float  # infinite where forbidden
    only_if_closed: bool  # the rule gives no time, so that of a wider rule stands if there is one


@dataclass
class Transfers:
    # The minutes from platform to platform, for any trains; infinite where forbidden.
    between_stops: dict[tuple[int, int], float]
    listed: bool  # whether the feed has any transfers or pathways
    rules: list[Rule] = field(default_factory=list)  # each overrides those before it
    in_seat: list[tuple[End, End]] = field(default_factory=list)
    not_in_seat: set[tuple[int, int]] = field(default_factory=set)  # pairs of trips


def read_transfers(
    feed: Feed,
    stops: pd.DataFrame,
    running: pd.DataFrame,
    hops: pd.DataFrame,
    default_min: float,
    walk_kmh: float,
) -> Transfers:
    """A station's platforms are joined by `default_min`. Pathways override that, and transfers.txt
    overrides both."""
    trips = running.index
    children = {key: list(rows) for key, rows in stops.groupby("station").indices.items()}
    platforms = children | {key: [k] for k, key in enumerate(stops.index)}
    within = (pair for rows in children.values() for pair in itertools.product(rows, rows))
    walks, rows = pathway_minutes(feed, stops, walk_kmh), _rows(feed, stops, platforms, running)
    found = Transfers(dict.fromkeys(within, default_min) | walks, bool(walks) or len(rows) > 0)
    points, by_trip = stops[["lon", "lat"]].to_numpy(), hops.groupby("trip")
    ends_of_trips = {"from": by_trip["end"].last(), "to": by_trip["start"].first()}

    def ends(row: Any, side: str) -> list[End]:
        stop, trip, route = (
            getattr(row, f"{side}_{each}_id") for each in ("stop", "trip", "route")
        )
        if not trip:
            return [End(platform, ANY, route) for platform in platforms.get(stop, [])]
        number = trips.get_loc(trip) if trip in trips else ANY
        if number not in ends_of_trips[side].index:
            return []  # it does not run
        own = platforms.get(stop, []) if stop else [ends_of_trips[side][number]]
        return [End(int(platform), number) for platform in own]

    for row in rows.itertuples():
        for a, b in itertools.product(ends(row, "from"), ends(row, "to")):
            if row.transfer_type == IN_SEAT:
                found.in_seat.append((a, b))
                continue
            if row.transfer_type in (FORBIDDEN, REBOARD):
                found.not_in_seat.add((a.trip, b.trip))
            minutes = _stated_min(row)
            if untimed := math.isnan(minutes):
                minutes = default_min + km_between(points[a.stop], points[b.stop]) * 60 / walk_kmh
            if (a, b) != (End(a.stop), End(b.stop)):
                found.rules.append(Rule(a, b, minutes, untimed))
            elif not untimed or found.between_stops.get((a.stop, b.stop), math.inf) == math.inf:
                found.between_stops[a.stop, b.stop] = minutes
    return found


def _stated_min(row: Any) -> float:
    if row.transfer_type == FORBIDDEN:
        return math.inf
    # An agency that recommends a change between two trips has seen that there is time for it.
    vouched = row.from_trip_id and row.to_trip_id and row.transfer_type in ("", RECOMMENDED)
    return 0.0 if row.transfer_type == TIMED or (vouched and not row.minutes > 0) else row.minutes


def _rows(
    feed: Feed, stops: pd.DataFrame, platforms: dict[str, list[int]], trips: pd.DataFrame
) -> pd.DataFrame:
    """The rows of transfers.txt, the most specific last."""
    table = feed.table(
        "transfers",
        "transfer_type",
        "from_stop_id to_stop_id min_transfer_time from_trip_id to_trip_id "
        "from_route_id to_route_id",
        needed=False,
        strict=False,
    )
    feed.check_shape(table, {*platforms, *trips.index})
    rows = table.rows.assign(minutes=numbers(table, "min_transfer_time", feed.reading).clip(0) / 60)
    used, placed, rank = np.ones(len(rows), bool), np.ones(len(rows), bool), np.zeros(len(rows))
    for side in ("from", "to"):
        stop, trip, route = (rows[f"{side}_{each}_id"] for each in ("stop", "trip", "route"))
        used &= (stop.isin([*platforms, ""]) & trip.isin([*trips.index, ""])).to_numpy()
        used &= route.isin([*trips.route_id.unique(), ""]).to_numpy()
        placed &= ((stop != "") | (trip != "")).to_numpy()
        # GTFS's ranking: one trip outranks two routes. Among equals, a platform beats a station.
        rank += (
            np.where(trip != "", 30, np.where(route != "", 10, 0)) + stop.isin(stops.index).values
        )
    linked = rows.transfer_type.isin([IN_SEAT, REBOARD])
    placed &= (~linked | ((rows.from_trip_id != "") & (rows.to_trip_id != ""))).to_numpy()
    unknown = ~rows.transfer_type.isin(["", *"012345"])
    table.fail_if_used(unknown, used, "transfer_type", "0 to 5", feed.reading)
    unreadable = rows.minutes.isna() & ~rows.min_transfer_time.str.upper().isin(["", "NA", "NULL"])
    table.fail_if_used(unreadable, used, "min_transfer_time", "seconds, or blank", feed.reading)
    if not placed.all():
        feed.reading.note(
            f"{(~placed).sum():,} rows of transfers.txt, from row {rows.index[placed.argmin()]}, "
            "are not applied: they lack a stop, or a trip that their type needs."
        )
    return rows[placed].iloc[np.argsort(rank[placed], kind="stable")]
