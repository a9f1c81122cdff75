"""A feed's platforms and stations."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bimodal.model.readers.crs import KM_PER_DEGREE
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.numbers import numbers


def read_stops(feed: Feed, called_at: Sequence[str]) -> pd.DataFrame:
    """Stops and stations that have a position, by stop_id."""
    table = feed.table(
        "stops", "stop_id stop_lon stop_lat", "stop_name parent_station location_type", strict=False
    )
    rows = table.rows
    needed = {*called_at, *rows.parent_station[rows.stop_id.isin(called_at)]} - {""}
    feed.check_shape(table, needed)
    used, bad = rows.stop_id.isin(needed), rows.stop_id.duplicated().to_numpy()
    table.fail_if_used(bad, used, "stop_id", "an id that no earlier row has", feed.reading)
    lon, lat = (numbers(table, role, feed.reading) for role in ("stop_lon", "stop_lat"))
    served = rows.location_type.isin(["", "0", "1"]).to_numpy()
    for role, what, sound in [
        ("stop_lon", "a longitude", np.abs(lon) <= 180),
        ("stop_lat", "a latitude", np.abs(lat) <= 90),
    ]:
        table.fail_if_used(served & ~sound, used, role, what, feed.reading)
        bad = bad | ~sound
    rows = rows.assign(lon=lon, lat=lat)[served & ~bad]
    rows["station"] = rows.parent_station.where(
        rows.parent_station.isin(rows.stop_id), rows.stop_id
    )
    rows["name"] = rows.stop_name.where(rows.stop_name != "", rows.stop_id)
    return rows.set_index("stop_id")[["station", "name", "lon", "lat"]].sort_index()


def km_between(a: Sequence[float], b: Sequence[float]) -> float:
    """Between two points close together, each as lon and lat."""
    return KM_PER_DEGREE * math.hypot((b[0] - a[0]) * math.cos(math.radians(a[1])), b[1] - a[1])
