"""From stop times and frequencies to connections: a train's runs between two stops."""

import numpy as np
import pandas as pd

from bimodal.agents.errors import InputError
from bimodal.model import limits
from bimodal.model.readers.gtfs.feed import Feed, seconds
from bimodal.model.readers.numbers import numbers, required_numbers
from bimodal.model.readers.tables import Chunk


def trip_connections(feed: Feed, trips: pd.Index, stops: pd.DataFrame) -> pd.DataFrame:
    """The connections of the given trips, in seconds of their own day, in order along each.

    `trip` and the stops are places in `trips` and `stops`; `run` tells apart the trains of a
    trip that runs by frequency.
    """
    calls = _calls(feed, trips, stops)
    a, b = calls.iloc[:-1].reset_index(drop=True), calls.iloc[1:].reset_index(drop=True)
    hops = pd.DataFrame(
        {
            "trip": a.trip,
            "run": 0,
            "start": a.stop,
            "end": b.stop,
            "leaves": a.leaves,
            "arrives": b.arrives,
            "boards": a.boards,
            "alights": b.alights,
        }
    )[a.trip == b.trip]
    return _by_frequency(feed, hops, trips)


def _calls(feed: Feed, trips: pd.Index, stops: pd.DataFrame) -> pd.DataFrame:
    parts, strays = [], 0
    known = feed.table("trips", "trip_id").rows.trip_id
    required = "trip_id stop_id stop_sequence arrival_time departure_time"
    for chunk in feed.chunks(
        "stop_times", required, "pickup_type drop_off_type shape_dist_traveled"
    ):
        table = Chunk(chunk.name, chunk.rows[chunk.rows.trip_id.isin(trips)], chunk.delimiter)
        rows = table.rows
        strays += int((~chunk.rows.trip_id.isin(known)).sum())
        columns = {
            "trip": trips.get_indexer(rows.trip_id),
            "order": required_numbers(table, "stop_sequence", feed.reading),
            "stop": stops.index.get_indexer(rows.stop_id),
            "arrives": seconds(table, "arrival_time"),
            "leaves": seconds(table, "departure_time"),
            "boards": (rows.pickup_type != "1").to_numpy(),
            "alights": (rows.drop_off_type != "1").to_numpy(),
            "along": numbers(table, "shape_dist_traveled", feed.reading),
        }
        parts.append(pd.DataFrame(columns))
        _check_count(feed, sum(map(len, parts)))
    calls = pd.concat(parts).drop_duplicates().sort_values(["trip", "order"])
    if strays:
        feed.reading.note(f"{strays:,} stop times are left out, since trips.txt lacks their trip.")
    if lost := int((calls.stop < 0).sum()):
        feed.reading.note(f"{lost:,} stop times are left out, since stops.txt lacks their stop.")
    calls = calls[calls.stop >= 0].reset_index(drop=True)
    calls["arrives"], calls["leaves"] = (
        calls.arrives.fillna(calls.leaves),
        calls.leaves.fillna(calls.arrives),
    )
    if calls.leaves.isna().any():
        _interpolate(calls, stops)
    backwards = calls.arrives < calls.groupby("trip").leaves.shift()
    broken = calls.trip[backwards | ~(calls.leaves >= calls.arrives)].unique()
    if len(broken):
        feed.reading.note(
            f"{len(broken):,} trips, such as {trips[broken[0]]}, are left out: their times run "
            "backwards, or are missing at an end."
        )
    return calls[~calls.trip.isin(broken)]


def _interpolate(calls: pd.DataFrame, stops: pd.DataFrame) -> None:
    """Fill blank times by the distance along the trip: the feed's, or else from stop to stop."""
    lon, lat = (stops[name].to_numpy()[calls.stop] for name in ("lon", "lat"))
    steps = np.hypot(np.diff(lon) * np.cos(np.radians(lat[1:])), np.diff(lat))
    crow = np.append(0, np.cumsum(steps + 1e-9))
    along = calls.along.where(calls.along.notna().groupby(calls.trip).transform("all"), crow)
    timed = (
        calls[["leaves", "arrives"]]
        .assign(along=along.where(calls.leaves.notna()))
        .groupby(calls.trip)
    )
    before, after = timed.ffill(), timed.bfill()
    share = ((along - before.along) / (after.along - before.along)).fillna(0).clip(0, 1)
    guess = (before.leaves + share * (after.arrives - before.leaves)).round()
    calls["arrives"], calls["leaves"] = calls.arrives.fillna(guess), calls.leaves.fillna(guess)


def _by_frequency(feed: Feed, hops: pd.DataFrame, trips: pd.Index) -> pd.DataFrame:
    """A trip in frequencies.txt is only a pattern: a train leaves at each headway."""
    table = feed.table("frequencies", "trip_id start_time end_time headway_secs", needed=False)
    headways = required_numbers(table, "headway_secs", feed.reading)
    table.fail(headways < 1, "headway_secs", "at least 1")
    first, last = seconds(table, "start_time"), seconds(table, "end_time")
    table.fail(~(last - first < 7 * 86_400), "end_time", "a time within a week of start_time")
    which = trips.get_indexer(table.rows.trip_id)
    counts = np.ceil((last - first).clip(0) / headways).astype(int) * (which >= 0)
    _check_count(feed, counts @ np.bincount(hops.trip, minlength=len(trips) + 1)[which])
    if not counts.any():
        return hops
    starts = [first[k] + headways[k] * np.arange(count) for k, count in enumerate(counts)]
    runs = pd.DataFrame({"trip": np.repeat(which, counts), "begins": np.concatenate(starts)})
    runs = runs.drop_duplicates().sort_values(["trip", "begins"])
    patterned = hops.trip.isin(which)
    pattern = hops[patterned].assign(zero=hops.groupby("trip").leaves.transform("first"))
    made = pattern.drop(columns="run").merge(runs.assign(run=np.arange(len(runs))), on="trip")
    for name in ("leaves", "arrives"):
        made[name] += made.begins - made.zero
    return pd.concat([hops[~patterned], made[hops.columns]], ignore_index=True)


def _check_count(feed: Feed, count: int) -> None:
    if count > limits.MAX_CONNECTIONS:
        raise InputError(
            f"{feed.path} has over {limits.MAX_CONNECTIONS:,} stop times in a day. "
            "Narrow transit.modes, or cut the feed down to your city."
        )
