"""The tables of zones and stations."""

import datetime as dt
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import xy_of
from bimodal.model.results.counting import REFUSED_VEHICLE, WANTED_VEHICLE
from bimodal.model.world import World

PEAK_MIN = 15


def zone_table(passengers: pd.DataFrame, world: World) -> pd.DataFrame:
    """By the zone in which trips start."""
    zones, zone, status = world.zones, passengers.zone.to_numpy(int), passengers.status.to_numpy()
    count, outcome = len(zones.names), passengers.outcome.to_numpy(object)
    values = passengers[["journey_min", "gain_min"]].assign(
        wait_min=passengers.vehicle_wait_min,
        no_fleet_min=passengers.no_fleet_min.where(status == "served"),
        by_train=np.where(status == "served", passengers.board_min.notna(), np.nan),
    )
    by_zone = values.groupby(zone)
    means = by_zone.mean().reindex(range(count))
    columns = {
        "zone": range(count),
        "name": list(zones.names),
        "x": zones.middles[:, 0],
        "y": zones.middles[:, 1],
        "requests": np.bincount(zone, minlength=count),
        "rejected": np.bincount(zone[status == "rejected"], minlength=count),
        "mean_wait_min": means.wait_min,
        "p95_wait_min": by_zone.wait_min.quantile(0.95).reindex(range(count)),
        "mean_journey_min": means.journey_min,
        "label": world.zone_facts.labels,
        "code": world.zone_facts.codes,
        "residents": world.zone_facts.residents,
        "declined": np.bincount(zone[status == "declined"], minlength=count),
        "transit_share": means.by_train,
        "mean_no_fleet_min": means.no_fleet_min,
        "mean_gain_min": means.gain_min,
    }
    wanted = {
        "wanted_vehicle": np.bincount(zone[np.isin(outcome, WANTED_VEHICLE)], minlength=count),
        **{name: np.bincount(zone[outcome == name], minlength=count) for name in REFUSED_VEHICLE},
        "cancelled": np.bincount(zone[status == "cancelled"], minlength=count),
        "no_show": np.bincount(zone[status == "no_show"], minlength=count),
    }
    return pd.DataFrame(columns | _degrees(zones.middles, world) | wanted)


def station_table(passengers: pd.DataFrame, world: World) -> pd.DataFrame:
    """Where trips enter and leave the trains. A change of trains is neither."""
    sites = world.transit.stations if world.transit else []
    entries, exits = _visits(passengers, "entry", "board"), _visits(passengers, "exit", "alight")
    peaks = [_busiest(entries[site.key] + exits[site.key]) for site in sites]
    on_the_clock, xy = bool(world.scenario.demand.start), xy_of([site.xy for site in sites])
    columns = {
        "station": [site.key for site in sites],
        "name": [site.name for site in sites],
        "entries": np.array([len(entries[site.key]) for site in sites], int),
        "exits": np.array([len(exits[site.key]) for site in sites], int),
        "peak_trips": np.array([count for count, _ in peaks], int),
        "peak_start_min": [start_min for _, start_min in peaks],
        "peak_start": [
            clock_text(world.zero, start) if count and on_the_clock else None
            for count, start in peaks
        ],
        "rail": [site.rail for site in sites],
        "x": xy[:, 0],
        "y": xy[:, 1],
    }
    return pd.DataFrame(columns | _degrees(xy, world))


def _visits(passengers: pd.DataFrame, end: str, event: str) -> dict[str, list[float]]:
    """By station: when those who have boarded came in, or when they alighted."""
    done = passengers[f"{event}_min"].notna().to_numpy()
    times_min = passengers.entry_min if end == "entry" else passengers.alight_min
    visits = defaultdict(list)
    for station, time_min in zip(
        passengers[f"{end}_station"].to_numpy()[done], times_min.to_numpy()[done], strict=True
    ):
        visits[station].append(time_min)
    return visits


def clock_text(zero: dt.datetime, time_min: float) -> str:
    """A minute of the run, on the city's clock."""
    return dt.datetime.fromtimestamp(zero.timestamp() + 60 * time_min, zero.tzinfo).strftime(
        "%H:%M"
    )


def _busiest(visits_min: list[float]) -> tuple[int, float]:
    """The most in any quarter of an hour, and when the first such quarter starts."""
    if not visits_min:
        return 0, np.nan
    times_min = np.sort(visits_min)
    counts = times_min.searchsorted(times_min + PEAK_MIN) - np.arange(len(times_min))
    return int(counts.max()), float(times_min[counts.argmax()])


def _degrees(xy: Floats, world: World) -> dict[str, Any]:
    if world.projection is None:
        return {}
    lon, lat = world.projection.to_lonlat(xy).T
    return {"lon": lon, "lat": lat}
