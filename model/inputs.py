"""Reads every file that a scenario names, each still in its own coordinates."""

import datetime as dt
import functools
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import shapely

from bimodal.agents.errors import InputError
from bimodal.model.file_demand import Trips, read_trips, start_seconds
from bimodal.model.frame import Layer
from bimodal.model.readers.clock_times import DAY_S, moment_of
from bimodal.model.readers.gtfs.schedule import Schedule, read_schedule
from bimodal.model.readers.lines import LineTable, read_lines
from bimodal.model.readers.roads import RoadTable, read_roads
from bimodal.model.readers.shapes import read_shapes
from bimodal.model.readers.text import Reading
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.world_keys import PAPER_MINUTES


@dataclass
class Inputs:
    reading: Reading
    minutes: float
    start: str | None
    layers: list[Layer]  # in the order in which they can give the region's bounds
    roads: RoadTable | None = None
    trips: Trips | None = None
    areas: dict[str, Any] | None = None
    lines: LineTable | None = None
    schedule: Schedule | None = None


def check_files(scenario: Scenario) -> None:
    for key, file in scenario.input_files().items():
        if not file.exists():
            raise InputError(f"{key} names {file}, but there is no such file. Check the path.")
    if scenario.transit.lines and scenario.transit.gtfs:
        raise InputError('transit.lines and transit.gtfs are both set. Set one of them to "none".')


def read_inputs(scenario: Scenario) -> Inputs:
    check_files(scenario)
    region, demand, transit, files = (
        scenario.region,
        scenario.demand,
        scenario.transit,
        scenario.files,
    )
    reading = Reading(files.encoding, files.decimal, files.date_order, demand.from_utc)
    minutes = PAPER_MINUTES if demand.minutes is None else demand.minutes
    found = Inputs(reading, minutes, demand.start, [])

    def add(key: str, points: Any, geographic: bool, swappable: bool = True) -> None:
        swap_key = f"{key.partition('.')[0]}.swap_lon_lat"
        unsettled = swappable and scenario.get(swap_key) is None
        found.layers.append(Layer(key, scenario.get(key), points, geographic, swap_key * unsettled))

    def upright(table: Any, swap: bool | None) -> Any:
        return replace(table, points=table.points[:, ::-1]) if swap and table.geographic else table

    if region.roads:
        found.roads = roads = upright(read_roads(Path(region.roads), reading), region.swap_lon_lat)
        add("region.roads", roads.points, roads.geographic)
    if demand.file:
        found.trips = trips = read_trips(scenario, Path(demand.file), reading)
        found.minutes, found.start = trips.minutes, trips.start
        add("demand.file", trips.ends.reshape(-1, 2), trips.geographic)
    # With no trains, their file may still be all that says where the city is.
    wants_transit = transit.enabled or not found.layers
    zones_at = len(found.layers)
    if transit.lines and wants_transit:
        found.lines = lines = upright(
            read_lines(Path(transit.lines), reading), transit.swap_lon_lat
        )
        add("transit.lines", lines.points, lines.geographic)
    if transit.gtfs and wants_transit:
        found.schedule = _schedule(scenario, Path(transit.gtfs), found)
        add("transit.gtfs", found.schedule.stations[["lon", "lat"]].to_numpy(), True, False)
    if isinstance(region.zones, str):
        found.areas = read_shapes(Path(region.zones), reading, "")
        # GeoJSON is in degrees, unless the rest of the city is in km.
        geographic = not found.layers or found.layers[0].geographic
        add("region.zones", shapely.get_coordinates(list(found.areas.values())), geographic, False)
        found.layers.insert(zones_at, found.layers.pop())
    return found


def _schedule(scenario: Scenario, feed: Path, found: Inputs) -> Schedule:
    keys = scenario.transit
    if found.start is None:
        found.start = "08:00:00"
        found.reading.note("demand.start is not set: minute 0 is 08:00 in the timetable.")
    start_s = start_seconds(found.start)
    date = moment_of(start_s).date() if start_s >= DAY_S else None
    if keys.date:
        date = dt.date.fromisoformat(keys.date)
    asked = date, start_s % DAY_S, found.minutes, keys.modes, keys.transfer_min
    schedule, notes = _last_schedule(feed, _stamp(feed), found.reading, *asked)
    for note in notes:
        found.reading.note(note)
    return schedule


def _stamp(feed: Path) -> object:
    """Changes when the feed does. It opens nothing, since the reader has yet to check the size."""
    stats = {file: file.stat() for file in [feed, *feed.rglob("*.[tT][xX][tT]")] if file.is_file()}
    return frozenset((file, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for file, s in stats.items())


@functools.lru_cache(1)
def _last_schedule(
    feed: Path, stamp: object, reading: Reading, *asked: Any
) -> tuple[Schedule, list[str]]:
    """A feed takes seconds to read, and a sweep or the dashboard asks for it again and again."""
    reading = replace(reading, notes=[])
    return read_schedule(feed, reading, *asked), reading.notes
