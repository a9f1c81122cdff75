"""Puts a feed's tables together into the trains that run from a given moment on."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.errors import InputError
from bimodal.model.readers.gtfs.connections import trip_connections
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.service_days import Calendar, trips_of_modes
from bimodal.model.readers.gtfs.transfers import read_transfers
from bimodal.model.readers.numbers import numbers
from bimodal.model.readers.text import Reading


@dataclass(frozen=True)
class Schedule:
    date: dt.date
    stations: pd.DataFrame  # name, lon and lat, by stop_id
    stops: pd.DataFrame  # the platforms: station (its stop_id), lon and lat
    trips: pd.DataFrame  # line, by trip_id
    connections: pd.DataFrame  # by departure, in minutes of the run; `train` is one on one day
    changes: dict[tuple[int, int], float]
    links: list[tuple[int, int, int, int, float]]


def read_schedule(
    path: Path,
    reading: Reading,
    date: dt.date | None,
    start_s: float,
    minutes: float,
    modes: Sequence[str | int],
    transfer_min: float,
) -> Schedule:
    """The trains of the service day from `start_s` into it, with the late ones of the days
    before, and those of later days as far as requests last."""
    feed = Feed(path, reading)
    trips = trips_of_modes(feed, modes)
    calendar = Calendar(feed, trips.service_id)
    date = calendar.service_day(date)
    days = range(-2, int(max(start_s + minutes * 60 - 1, 0) // 86_400) + 1)
    runs = {day: trips.service_id.isin(calendar.services(date + dt.timedelta(day))) for day in days}
    trips = trips[np.any(list(runs.values()), axis=0)].sort_index()
    places = _places(feed)
    hops = trip_connections(feed, trips.index, places)

    parts = []
    for day, running in runs.items():
        part = hops[running.reindex(trips.index).to_numpy()[hops.trip]].assign(day=day)
        for name in ("leaves", "arrives"):
            part[name] = (part[name] + day * 86_400 - start_s) / 60
        parts.append(part[part.leaves >= 0])
    connections = pd.concat(parts, ignore_index=True)
    if connections.empty:
        raise InputError(
            f"{path} has no train on {date} after {dt.timedelta(seconds=start_s)}. "
            "Change demand.start or transit.date, or set transit.enabled = false."
        )
    connections["train"] = connections.groupby(["day", "trip", "run"]).ngroup()
    connections = connections.rename_axis("k").sort_values(
        ["leaves", "arrives", "k"], ignore_index=True
    )

    used, renumbered = np.unique(connections[["start", "end"]].to_numpy(), return_inverse=True)
    connections[["start", "end"]] = renumbered.reshape(-1, 2)
    stops = places.iloc[used]
    stations = places.loc[sorted(set(stops.station)), ["name", "lon", "lat"]]
    transfers = read_transfers(feed, stops, trips.index, transfer_min)
    return Schedule(date, stations, stops, trips, connections, *transfers)


def _places(feed: Feed) -> pd.DataFrame:
    """Stops and stations that have a position, by stop_id."""
    table = feed.table(
        "stops", "stop_id stop_lon stop_lat", "stop_name parent_station location_type"
    )
    rows = table.rows
    table.fail(rows.stop_id.duplicated(), "stop_id", "an id that no earlier row has")
    lon, lat = (numbers(table, role, feed.reading) for role in ("stop_lon", "stop_lat"))
    served = rows.location_type.isin(["", "0", "1"]).to_numpy()
    table.fail(served & ~(np.abs(lon) <= 180), "stop_lon", "a longitude")
    table.fail(served & ~(np.abs(lat) <= 90), "stop_lat", "a latitude")
    rows = rows.assign(lon=lon, lat=lat)[served]
    rows["station"] = rows.parent_station.where(
        rows.parent_station.isin(rows.stop_id), rows.stop_id
    )
    rows["name"] = rows.stop_name.where(rows.stop_name != "", rows.stop_id)
    return rows.set_index("stop_id")[["station", "name", "lon", "lat"]].sort_index()
