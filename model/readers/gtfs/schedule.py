"""Puts a feed's tables together into the trains that run from a given moment on."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import DAY_S, CityClock, parse_start
from bimodal.model.readers.gtfs.connections import read_calls, trip_connections
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.on_demand import refuse_if_only_on_demand
from bimodal.model.readers.gtfs.service_days import Calendar, NothingRuns, trips_of_modes
from bimodal.model.readers.gtfs.stops import read_stops
from bimodal.model.readers.gtfs.through_running import through_links
from bimodal.model.readers.gtfs.transfers import Transfers, read_transfers
from bimodal.model.readers.text import Reading

HORIZON_MIN = 240.0  # trains that leave later than this are no use to someone at the station
# Journeys go on after the last request: there is the way to the station, and then the horizon.
AFTER_DEMAND_MIN = 2 * HORIZON_MIN


@dataclass(frozen=True)
class Wanted:
    """The part of a feed that a run needs."""

    date: dt.date | None
    start: str
    minutes: float
    city_zone: dt.tzinfo
    modes: tuple[str | int, ...]
    transfer_min: float
    walk_kmh: float


@dataclass(frozen=True)
class Schedule:
    date: dt.date
    start: dt.datetime  # minute 0, on the city's clock
    stations: pd.DataFrame  # name, lon and lat, by stop_id
    stops: pd.DataFrame  # the platforms: station (its stop_id), lon, lat and feed (from 0)
    trips: pd.DataFrame  # line and route_id, by trip_id
    connections: pd.DataFrame  # by departure, in minutes of the run; `train` is one on one day
    transfers: Transfers
    through: list[tuple[int, int]]  # a connection, and one from which riders stay aboard for it


def read_schedule(path: Path, zone: dt.tzinfo, wanted: Wanted, reading: Reading) -> Schedule:
    """The trains of the service days that the requests fall in, with the late ones of the days
    before and the early ones of the day after. `zone` is that in which the feed is written."""
    feed = Feed(path, reading)
    try:
        return _schedule(feed, zone, wanted)
    except InputError:
        # Such a feed fails in many ways, since it may also lack stops and columns of times.
        refuse_if_only_on_demand(feed, wanted.modes)
        raise


def _schedule(feed: Feed, zone: dt.tzinfo, wanted: Wanted) -> Schedule:
    trips = trips_of_modes(feed, wanted.modes)
    calendar = Calendar(feed, trips.service_id)
    date, start = _minute_zero(wanted, calendar)
    zeros = _service_days(date, start, wanted.minutes, zone)
    runs = {day: trips.service_id.isin(calendar.services(day)) for day in zeros}
    trips = trips[np.any(list(runs.values()), axis=0)].sort_index()
    calls, stop_ids = read_calls(feed, trips.index)
    places = read_stops(feed, stop_ids)
    hops = trip_connections(feed, calls, stop_ids, trips.index, places)

    parts = []
    for day, zero_s in zeros.items():
        part = hops[runs[day].reindex(trips.index).to_numpy()[hops.trip]]
        part = part.assign(day=(day - date).days)
        for name in ("leaves", "arrives"):
            part[name] = (part[name] + zero_s) / 60
        if day > date and zero_s >= 60 * wanted.minutes:
            begins = part.groupby(["trip", "run"]).leaves.transform("first")
            part = part[begins <= wanted.minutes + AFTER_DEMAND_MIN]
        parts.append(part[part.leaves >= 0])
    connections = pd.concat(parts, ignore_index=True)
    calendar.check(date, bool((connections.leaves <= wanted.minutes + HORIZON_MIN).any()))
    if connections.empty:
        raise NothingRuns(
            f"{feed.path} has no departure on {date} after {start.time()}. "
            "Change demand.start or transit.date, or set transit.enabled = false."
        )
    connections["train"] = connections.groupby(["day", "trip", "run"]).ngroup()
    connections = connections.rename_axis("k").sort_values(
        ["leaves", "arrives", "k"], ignore_index=True
    )

    used, renumbered = np.unique(connections[["start", "end"]].to_numpy(), return_inverse=True)
    connections[["start", "end"]] = renumbered.reshape(-1, 2)
    stops = places.iloc[used].assign(feed=0)
    stations = places.loc[sorted(set(stops.station)), ["name", "lon", "lat"]]
    transfers = read_transfers(
        feed, stops, trips, connections, wanted.transfer_min, wanted.walk_kmh
    )
    connections, through = through_links(connections, trips, stops, transfers)
    return Schedule(
        date=date,
        start=start,
        stations=stations,
        stops=stops,
        trips=trips,
        connections=connections,
        transfers=transfers,
        through=through,
    )


def _minute_zero(wanted: Wanted, calendar: Calendar) -> tuple[dt.date, dt.datetime]:
    """The service day, and the moment on it at which the run starts."""
    clock, start = CityClock(wanted.city_zone), parse_start(wanted.start)
    if isinstance(start, dt.datetime):
        start = clock.moment(clock.instant(start))
        if wanted.date in (None, start.date()):
            return start.date(), start
        start = start.time()
    date = wanted.date or calendar.chosen_day()
    return date, clock.moment(clock.instant(dt.datetime.combine(date, start)))


def _service_days(
    date: dt.date, start: dt.datetime, minutes: float, zone: dt.tzinfo
) -> dict[dt.date, float]:
    """The days whose trains may matter, each with the second of the run from which they count.

    That is noon less 12 hours, which is midnight unless the clock is changed that night.
    """
    zeros, until_s = {}, 60 * (minutes + AFTER_DEMAND_MIN)
    for number in range(date.toordinal() - 2, date.toordinal() + int(until_s // DAY_S) + 3):
        if 1 < number < dt.date.max.toordinal():
            noon = dt.datetime.combine(dt.date.fromordinal(number), dt.time(12), zone)
            zeros[noon.date()] = noon.timestamp() - DAY_S / 2 - start.timestamp()
    return {day: zero_s for day, zero_s in zeros.items() if zero_s <= until_s}
