"""How a feed draws its lines. No result depends on it, so what cannot be read is passed over."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.service_days import MODES, trips_of_modes
from bimodal.model.readers.text import Reading

_MOST_SHAPES = 12  # of one line


class Look(NamedTuple):
    colour: str | None  # as "#rrggbb"
    rail: bool
    shapes: list[Floats]  # lon and lat, the most used first
    bus: bool = False


def read_looks(path: Path, modes: Sequence[str | int], reading: Reading) -> dict[str, Look]:
    """By the line's name."""
    try:
        feed = Feed(path, reading)
        trips = trips_of_modes(feed, modes)
        routes = feed.table("routes", "route_id route_type", "route_color", strict=False).rows
        shape_ids = feed.table("trips", "trip_id", "shape_id", strict=False).rows
    except InputError:
        return {}
    colours = dict(zip(routes.route_id, routes.route_color, strict=True))
    buses = set(routes.route_id[pd.to_numeric(routes.route_type, "coerce").isin(MODES["bus"])])
    trips = trips.join(shape_ids.drop_duplicates("trip_id").set_index("trip_id"))
    wanted = {
        line: own.value_counts().index[:_MOST_SHAPES]
        for line, own in trips.groupby("line").shape_id
    }
    shapes = _shapes(feed, {each for own in wanted.values() for each in own})
    looks = {}
    for trip in trips.drop_duplicates("line").itertuples():
        found = re.fullmatch(r"#?([0-9a-fA-F]{6})", colours.get(trip.route_id, ""))
        own = [shapes[each] for each in wanted[trip.line] if each in shapes]
        colour = f"#{found[1]}" if found else None
        looks[trip.line] = Look(colour, bool(trip.rail), own, trip.route_id in buses)
    return looks


def _shapes(feed: Feed, wanted: set[str]) -> dict[str, Floats]:
    columns, parts = ["shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"], []
    with contextlib.suppress(InputError):  # shapes.txt is optional
        for chunk in feed.chunks("shapes", " ".join(["shape_id", *columns]), strict=False):
            parts.append(chunk.rows[chunk.rows.shape_id.isin(wanted)])
    if not parts:
        return {}
    rows = pd.concat(parts).set_index("shape_id")[columns].apply(pd.to_numeric, errors="coerce")
    lon, lat = rows.shape_pt_lon.abs(), rows.shape_pt_lat.abs()
    rows = rows[(lon <= 180) & (lat <= 90) & (lon + lat > 0)].sort_values("shape_pt_sequence")
    return {
        str(name): np.array(own.iloc[:, :2], float)
        for name, own in rows.groupby(level=0)
        if len(own) > 1
    }
