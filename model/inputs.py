"""Reads every file that a scenario names, each still in its own coordinates."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from bimodal.agents.support.errors import InputError
from bimodal.model.demand.building import DemandSource
from bimodal.model.demand.flows import read_flows
from bimodal.model.demand.observed import Observed, load_observed
from bimodal.model.demand.trip_file import choices_of, read_trips
from bimodal.model.readers.areas.features import read_features
from bimodal.model.readers.areas.ids import About, about_zones, label_property
from bimodal.model.readers.city_clock import CityClock, Hours, parse_start
from bimodal.model.readers.demand.drive_start import START_ROLES
from bimodal.model.readers.demand.observed import Asked
from bimodal.model.readers.demand.od import has_counts_but_no_times
from bimodal.model.readers.demand.places import read_places
from bimodal.model.readers.demand.records import RecordsAsked, ServiceRecords, read_records
from bimodal.model.readers.demand.trip_clock import Timing
from bimodal.model.readers.gtfs.schedule import Schedule, Wanted
from bimodal.model.readers.gtfs.several import read_feeds
from bimodal.model.readers.lines import LineTable, read_lines
from bimodal.model.readers.roads.any_file import read_roads
from bimodal.model.readers.roads.table import RoadTable
from bimodal.model.readers.stops import read_stops
from bimodal.model.readers.text import Reading
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.conditions import DEMAND_KEYS
from bimodal.model.scenario.world_keys import PAPER_MINUTES
from bimodal.model.service.building import ServiceFiles
from bimodal.model.space.region import Layer
from bimodal.model.time_zones import tell_of_a_doubtful_start, time_zones

USUAL_START = "08:00:00"


@dataclass
class Inputs:
    reading: Reading
    minutes: float
    start: str | None
    zone: dt.tzinfo | None  # the city's time zone
    layers: list[Layer]  # in the order in which they can give the region's bounds
    roads: RoadTable | None = None
    demand: DemandSource = None
    observed: Observed | None = None
    areas: dict[str, Any] = field(default_factory=dict)  # the zones' polygons, by id
    about_areas: About = field(default_factory=About)
    lines: LineTable | None = None
    schedule: Schedule | None = None
    service: ServiceFiles = field(default_factory=ServiceFiles)

    @property
    def start_moment(self) -> dt.datetime | None:
        """Minute 0 on the city's clock, where its date is known."""
        start, clock = parse_start(self.start or "00:00"), CityClock(self.zone or dt.UTC)
        if isinstance(start, dt.datetime):
            return clock.moment(clock.instant(start)) if self.zone else start.replace(tzinfo=dt.UTC)
        return self.schedule.start if self.schedule else None

    @property
    def zero(self) -> dt.datetime:
        """The same, on some day with no change of the clock if its date is not known."""
        start = self.start_moment or parse_start(self.start or USUAL_START)
        if isinstance(start, dt.time):
            return dt.datetime.combine(dt.date(2026, 1, 5), start, dt.UTC)
        return start

    def hours(self, minutes: float) -> Hours:
        """Those of the clock, from minute 0 to the one given."""
        return Hours.from_start(self.zero, minutes)


def check_files(scenario: Scenario) -> None:
    for key, file in scenario.input_files().items():
        if not file.exists():
            raise InputError(f"{key} names {file}, but there is no such file. Check the path.")
    for rivals in (("transit.lines", "transit.gtfs"), DEMAND_KEYS):
        if len(given := [key for key in rivals if scenario.get(key)]) > 1:
            raise InputError(f'{given[0]} and {given[1]} are both set. Set one of them to "none".')


def reading_of(scenario: Scenario) -> Reading:
    keys = scenario.files
    return Reading(keys.encoding, keys.decimal, keys.date_order, keys.geojson_units, keys.layers)


def read_inputs(scenario: Scenario) -> Inputs:
    check_files(scenario)
    return _Reader(scenario).read()


def records_of(scenario: Scenario, file: Path, reading: Reading) -> ServiceRecords:
    """An operator's records, read as the scenario would read them if they were its demand.file."""
    return read_records(file, records_asked(scenario, reading), reading)


def records_asked(scenario: Scenario, reading: Reading) -> RecordsAsked:
    keys = scenario.demand
    return RecordsAsked(
        choices=choices_of(keys),
        zone=time_zones(scenario, reading)[0],
        in_utc=bool(keys.from_utc),
        swap_lon_lat=bool(keys.swap_lon_lat),
    )


class _Reader:
    """Reads the files in turn, since what one shows can settle how the next is read."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.reading = scenario, reading_of(scenario)
        demand = scenario.demand
        minutes = PAPER_MINUTES if demand.minutes is None else demand.minutes
        city_zone, self.feed_zones = time_zones(scenario, self.reading)
        self.found = Inputs(self.reading, minutes, demand.start, city_zone, [])
        self.stations: list[Layer] = []

    def read(self) -> Inputs:
        scenario, found = self.scenario, self.found
        region, transit = scenario.region, scenario.transit
        if region.roads:
            roads = read_roads(Path(region.roads), region.bounds, self.reading)
            found.roads = roads = _upright(roads, region.swap_lon_lat)
            found.layers.append(self._layer("region.roads", roads.points, roads.geographic))
        # With no trains, their file may still be all that says where the city is.
        wants_transit = transit.enabled or not (region.roads or any(map(scenario.get, DEMAND_KEYS)))
        if transit.lines and wants_transit:
            lines = _upright(read_lines(Path(transit.lines), self.reading), transit.swap_lon_lat)
            found.lines = lines
            self.stations = [
                self._layer("transit.lines", lines.points, lines.geographic, lines.names)
            ]
        self._read_demand()
        if transit.gtfs and wants_transit:
            self._read_timetable()
        if isinstance(region.zones, str):
            self._read_zones(Path(region.zones))
        found.layers += self.stations
        self._read_service()
        hours = [
            shift.get(end) for shift in scenario.fleet.shifts or () for end in ("start", "end")
        ]
        by_hour = region.speed_by_hour or scenario.demand.profile_by_hour
        if by_hour or any(isinstance(each, str) for each in hours):
            self._settle_start("on the clock")
        if region.observed_trips:
            self._read_observed(Path(region.observed_trips))
        tell_of_a_doubtful_start(found.start, found.zone, self.reading)
        return found

    def _read_demand(self) -> None:
        keys, found, reading = self.scenario.demand, self.found, self.reading
        chosen, key = keys.columns or {}, "demand.od" if keys.od else "demand.file"
        if keys.places:
            places = read_places(Path(keys.places), chosen, self._in_degrees(), reading)
            if keys.swap_lon_lat and places.geographic:
                places = replace(places, sites=shapely.transform(places.sites, np.fliplr))
            found.demand, key = places, "demand.places"
            points = shapely.get_coordinates(places.sites)
        elif keys.od or (keys.file and has_counts_but_no_times(Path(keys.file), chosen, reading)):
            flows = read_flows(Path(self.scenario.get(key)), keys, self._in_degrees(), reading)
            found.demand, points = flows, flows.points
            key = "demand.zone_shapes" if flows.zoned else key
            if keys.file:
                reading.note(f"{flows.file.name} has no times: it was read as demand.od would be.")
        elif keys.file:
            date = self.scenario.transit.date
            timing = Timing(
                start=parse_start(keys.start) if keys.start else None,
                minutes=keys.minutes,
                zone=found.zone,
                in_utc=bool(keys.from_utc),
                date=dt.date.fromisoformat(date) if date else None,
            )
            trips = read_trips(keys, self.scenario.seed, timing, self._in_degrees(), reading)
            found.demand, found.minutes, found.start = trips, trips.minutes, trips.start
            points = np.concatenate([trips.origin, trips.dest])
            key = "demand.zone_shapes" if len(trips.areas) else key
        else:
            return
        found.layers.append(self._layer(key, points, found.demand.geographic))

    def _read_timetable(self) -> None:
        keys, found = self.scenario.transit, self.found
        wanted = Wanted(
            date=dt.date.fromisoformat(keys.date) if keys.date else None,
            start=self._settle_start("in the timetable"),
            minutes=found.minutes,
            city_zone=found.zone or dt.UTC,
            modes=keys.modes,
            transfer_min=keys.transfer_min,
            walk_kmh=self.scenario.service.walk_speed_kmh,
        )
        feeds = tuple(zip(map(Path, keys.feeds), self.feed_zones, strict=True))
        own = Reading(self.reading.encoding)  # GTFS fixes how numbers and dates are written
        found.schedule = schedule = read_feeds(feeds, wanted, own)
        self.reading.hear(own)
        names = [f"stop {key} ({name})" for key, name in schedule.stations.name.items()]
        points = schedule.stations[["lon", "lat"]].to_numpy()
        self.stations = [Layer("transit.gtfs", ", ".join(keys.feeds), points, True, names=names)]

    def _read_zones(self, file: Path) -> None:
        features = read_features(file, self.reading, self._in_degrees())
        name = label_property(features)
        features.tell_of("name", name, False, self.reading)
        self.found.areas = features.zones(name, self.reading)
        self.found.about_areas = about_zones(features, name)
        corners = shapely.get_coordinates(features.areas)
        self.found.layers.append(Layer("region.zones", str(file), corners, features.geographic))

    def _read_service(self) -> None:
        keys, found = self.scenario.service, self.found
        if isinstance(keys.area, str):
            features = read_features(Path(keys.area), self.reading, self._in_degrees())
            found.service = found.service._replace(polygons=list(features.areas))
            corners = shapely.get_coordinates(features.areas)
            found.layers.append(Layer("service.area", keys.area, corners, features.geographic))
        if isinstance(keys.stops, str):
            stops = read_stops(Path(keys.stops), self._in_degrees(), self.reading)
            found.service = found.service._replace(stops=stops)
            found.layers.append(Layer("service.stops", keys.stops, stops.points, stops.geographic))

    def _read_observed(self, file: Path) -> None:
        region, demand, found = self.scenario.region, self.scenario.demand, self.found
        shared = demand.columns if demand.file == region.observed_trips else None
        hours = found.hours(0)
        asked = Asked(
            chosen=tuple({**(shared or {}), **(region.observed_columns or {})}.items()),
            zoned=bool(demand.zone_shapes),
            zone=found.zone,
            in_utc=bool(demand.from_utc),
            start_min=60 * int(hours.of_day[0]) - hours.first_min,
            start_named=any(role in (region.observed_columns or {}) for role in START_ROLES),
            statuses=choices_of(demand).statuses,
            is_demand=demand.file == region.observed_trips,
        )
        found.observed = observed = load_observed(
            file, asked, demand, self._in_degrees(), self.reading
        )
        layer = Layer("region.observed_trips", str(file), observed.points, observed.geographic)
        found.layers.append(
            layer._replace(swap_key="demand.swap_lon_lat" * (demand.swap_lon_lat is None))
        )

    def _settle_start(self, where: str) -> str:
        if self.found.start is None:
            self.found.start = USUAL_START
            self.reading.note(f"demand.start is not set: minute 0 is 08:00 {where}.")
        return self.found.start

    def _layer(self, key: str, points: Any, geographic: bool, names: Sequence[str] = ()) -> Layer:
        swap_key = f"{key.partition('.')[0]}.swap_lon_lat"
        unsettled = self.scenario.get(swap_key) is None
        return Layer(key, self.scenario.get(key), points, geographic, swap_key * unsettled, names)

    def _in_degrees(self) -> bool | None:
        """What the files so far show, for GeoJSON, which does not say."""
        shown = [each.geographic for each in self.found.layers + self.stations]
        return shown[0] if shown else True if self.scenario.transit.gtfs else None


def _upright(table: Any, swap: bool | None) -> Any:
    return replace(table, points=table.points[:, ::-1]) if swap and table.geographic else table
