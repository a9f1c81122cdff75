"""Where passengers can change trains, and how long it takes."""

import itertools
import math

import numpy as np
import pandas as pd

from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.numbers import numbers

WALK_KMH = 4.8


def read_transfers(
    feed: Feed, stops: pd.DataFrame, trips: pd.Index, default_min: float
) -> tuple[dict[tuple[int, int], float], list[tuple[int, int, int, int, float]]]:
    """The minutes from stop to stop (infinite where forbidden), and the changes allowed between
    two particular trips: from trip, from stop, to trip, to stop (-1 for any) and minutes."""
    children = {key: list(rows) for key, rows in stops.groupby("station").indices.items()}
    named = children | {key: [k] for k, key in enumerate(stops.index)}
    changes = {
        pair: default_min for rows in children.values() for pair in itertools.product(rows, rows)
    }
    table = feed.table(
        "transfers",
        "transfer_type",
        "from_stop_id to_stop_id min_transfer_time from_trip_id to_trip_id "
        "from_route_id to_route_id",
        needed=False,
    )
    rules = table.rows.assign(
        minutes=numbers(table, "min_transfer_time", feed.reading).clip(0) / 60
    )
    # A rule for a platform overrides one for its station, so it comes later.
    platforms = rules.from_stop_id.isin(stops.index).astype(int) + rules.to_stop_id.isin(
        stops.index
    )
    links, ignored = [], 0
    points = stops[["lon", "lat"]].to_numpy()
    for rule in rules.iloc[np.argsort(platforms.to_numpy(), kind="stable")].itertuples():
        pairs = list(
            itertools.product(named.get(rule.from_stop_id, []), named.get(rule.to_stop_id, []))
        )
        kind, minutes = rule.transfer_type, rule.minutes
        if rule.from_trip_id and rule.to_trip_id and kind != "3":
            if rule.from_trip_id in trips and rule.to_trip_id in trips and kind != "5":
                a, b = trips.get_loc(rule.from_trip_id), trips.get_loc(rule.to_trip_id)
                least = minutes if kind == "2" and minutes > 0 else 0.0
                links += [
                    (a, i, b, j, least) for i, j in (pairs if rule.from_stop_id else [(-1, -1)])
                ]
        elif rule.from_trip_id or rule.to_trip_id or rule.from_route_id or rule.to_route_id:
            ignored += 1
        else:
            for i, j in pairs:
                if kind in ("1", "3"):
                    changes[i, j] = 0.0 if kind == "1" else math.inf
                elif minutes >= 0:
                    changes[i, j] = minutes
                elif (i, j) not in changes:
                    east, north = points[j] - points[i]
                    km = 111.2 * math.hypot(east * math.cos(math.radians(points[i, 1])), north)
                    changes[i, j] = default_min + km * 60 / WALK_KMH
    if ignored:
        feed.reading.note(
            f"{ignored:,} rows of transfers.txt are not applied: they name a route, or only one "
            "trip, or forbid a change between two trips."
        )
    return changes, links
