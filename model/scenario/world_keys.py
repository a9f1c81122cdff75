"""The keys that describe the city: its region, its demand and its trains."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from bimodal.model.readers.demand.booking_columns import BOOKING_ALIASES
from bimodal.model.readers.demand.export_columns import EXPORT_ALIASES
from bimodal.model.readers.demand.places import PLACE_ALIASES
from bimodal.model.readers.demand.trip_columns import ALIASES, OBSERVED_ROLES
from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import world_checks as checks
from bimodal.model.scenario.checks import Choice, Number, Section, flag, key, path, paths, text
from bimodal.model.scenario.marks import PLANNER, RESEARCHER, TEACHER, advanced, everyday
from bimodal.model.support.limits import MAX_EXTENT_KM, MAX_MINUTES, MAX_REQUESTS

PAPER_BOUNDS = (-10.0, -10.0, 10.0, 10.0)
PAPER_MINUTES = 120.0
PAPER_PER_HOUR = 100.0


_SWAP_HELP = "True if the file's lon and lat are each other's. Unset: refused if they seem so."


@dataclass(frozen=True)
class RegionKeys(Section):
    prefix: ClassVar[str] = "region."

    bounds: tuple[float, float, float, float] | None = key(
        None,
        checks.bounds,
        "West, south, east, north: km, or degrees for a city in lon/lat. "
        "Unset: the paper's 20 km square, or the extent of the files.",
        everyday(PLANNER),
    )
    zones: tuple[int, int] | str = key(
        (4, 4),
        checks.grid_or_path,
        "Zones for relocation: [columns, rows], or a file of polygons.",
        advanced(TEACHER, PLANNER, RESEARCHER),
    )
    roads: str | None = key(
        None,
        path,
        "An OpenStreetMap extract, GraphML, or a folder with nodes.csv and edges.csv. "
        "Unset: the plane.",
        everyday(PLANNER),
    )
    snap_km: float = key(
        0.5,
        Number(0, 1000),
        "Trips and transit stops farther than this from a road node are off it.",
        advanced(PLANNER),
        applies=[when.with_any("region.roads")],
    )
    swap_lon_lat: bool | None = key(
        None, flag, _SWAP_HELP, advanced(PLANNER), applies=[when.with_any("region.roads")]
    )
    timezone: str | None = key(
        None,
        checks.time_zone,
        "The city's IANA time zone. Unset: that of demand.from_utc, or the feed's.",
        advanced(PLANNER),
    )
    observed_trips: str | None = key(
        None,
        path,
        "A trip file with drop-off times or durations, to which speeds are fitted.",
        advanced(PLANNER),
    )
    observed_columns: Mapping[str, str] | None = key(
        None,
        checks.ColumnNames(OBSERVED_ROLES),
        "That file's own column names, by role.",
        advanced(PLANNER),
        applies=[when.with_any("region.observed_trips")],
    )
    speed_factor: float = key(
        1.0,
        Number(0.05, 20),
        "A factor on all speeds: below 1, an allowance for traffic.",
        advanced(PLANNER),
    )
    speed_by_hour: tuple[float, ...] | None = key(
        None,
        checks.speed_by_hour,
        "24 factors on all speeds, from midnight on. Unset: fitted, if the observed trips allow.",
        advanced(PLANNER),
    )
    speed_noise: float = key(
        0.0,
        Number(0, 1),
        "How far real speeds stray from the plan: 0.2 is a standard deviation of 20%.",
        advanced(TEACHER, PLANNER, RESEARCHER),
    )


@dataclass(frozen=True)
class DemandKeys(Section):
    prefix: ClassVar[str] = "demand."

    per_hour: float | None = key(
        PAPER_PER_HOUR,
        Number(0, MAX_REQUESTS),
        "Mean rate of the requests. With demand.od: unset unless given, which keeps the counts.",
        everyday(TEACHER, PLANNER, RESEARCHER),
        optional=True,
        applies=[when.without("demand.file")],
    )
    minutes: float | None = key(
        None,
        Number(0, MAX_MINUTES),
        "How long requests arrive for. Unset: 120, or as long as the file lasts.",
        everyday(TEACHER, PLANNER, RESEARCHER),
    )
    file: str | None = key(
        None,
        path,
        "A file of trips, in place of the Poisson stream.",
        everyday(PLANNER, RESEARCHER),
    )
    start: str | None = key(
        None,
        checks.start,
        "Minute 0 on the city's clock. Unset: the file's first trip, or 08:00 for a timetable.",
        everyday(PLANNER),
    )
    from_utc: str | None = key(
        None,
        checks.time_zone,
        "For a file whose times are UTC and do not say so: the city's zone.",
        advanced(PLANNER),
    )
    columns: Mapping[str, str] | None = key(
        None,
        checks.ColumnNames((*ALIASES, *BOOKING_ALIASES, *EXPORT_ALIASES, *PLACE_ALIASES)),
        "The file's own column names, by role.",
        advanced(PLANNER),
        applies=[when.with_any(*when.DEMAND_KEYS)],
    )
    statuses: Mapping[str, str] | None = key(
        None,
        checks.statuses,
        'What the words in the status column of a trip file mean, as in {Lost = "skip"}.',
        advanced(PLANNER),
        applies=[when.with_any("demand.file", "region.observed_trips")],
    )
    swap_lon_lat: bool | None = key(
        None,
        flag,
        _SWAP_HELP,
        advanced(PLANNER),
        applies=[when.with_any(*when.DEMAND_KEYS, "region.observed_trips")],
    )
    zone_shapes: str | None = key(
        None,
        path,
        "The zones' polygons, for a file with zone ids.",
        advanced(PLANNER),
        applies=[when.ZONE_IDS],
    )
    zone_id: str | None = key(
        None,
        text,
        "The property that holds a zone's id. Unset: found by the trips' ids.",
        advanced(PLANNER),
        applies=[when.with_any("demand.zone_shapes"), when.ZONE_IDS],
    )
    sample: float = key(
        1.0,
        Number(0, 100),
        "The share of the file's trips to keep, drawn by the seed. 1.2 adds 20% more like them.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.with_any("demand.file", "demand.od")],
    )
    party_sizes: bool = key(
        False,
        flag,
        "Take party sizes from the file. False: one a trip.",
        advanced(PLANNER),
        applies=when.TIMES_READ,
    )
    large_parties: str = key(
        "split",
        Choice(("split", "refuse")),
        "What becomes of a party larger than a vehicle.",
        advanced(PLANNER),
        applies=[*when.TIMES_READ, when.with_any("demand.party_sizes")],
    )
    hotspots: tuple[tuple[float, ...], ...] = key(
        (),
        checks.hotspots,
        "Busy places for the stream: [x, y, radius_km, origin_share, dest_share].",
        advanced(TEACHER, RESEARCHER),
        applies=when.RANDOM_DEMAND,
    )
    profile: tuple[float, ...] = key(
        (1.0,),
        checks.profile,
        "Relative rates in equal parts of the time; per_hour stays the mean.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.TIMES_DRAWN, when.without("demand.profile_by_hour")],
    )
    extra: tuple[tuple[float, ...], ...] = key(
        (),
        checks.extra_requests,
        "Requests added by hand: [time_min, origin_x, origin_y, dest_x, dest_y].",
        advanced(TEACHER, RESEARCHER),
    )
    od: str | None = key(
        None,
        path,
        "Counts of trips between zones or points: a row for each pair, or a matrix.",
        advanced(PLANNER),
    )
    places: str | None = key(
        None,
        path,
        "Points or areas with residents and jobs, for a gravity model.",
        advanced(PLANNER),
    )
    mean_trip_km: float | None = key(
        None,
        Number(0.05, MAX_EXTENT_KM),
        "The gravity model's mean trip, in a straight line. Unset: distance puts no one off.",
        advanced(PLANNER),
        applies=[when.with_any("demand.places")],
    )
    return_share: float = key(
        0.0,
        Number(0, 1),
        "The share of the trips of demand.od or demand.places that go back.",
        advanced(PLANNER),
        applies=[when.with_any(*when.DEMAND_KEYS), when.TIMES_DRAWN],
    )
    profile_by_hour: tuple[float, ...] | None = key(
        None,
        checks.profile_by_hour,
        "24 relative rates from midnight on, in place of demand.profile.",
        advanced(PLANNER),
        applies=[when.TIMES_DRAWN],
    )
    on_streets: bool = key(
        False,
        flag,
        "Draw random requests, and a trip file's zones, from the roads' junctions.",
        advanced(PLANNER),
        applies=[when.with_any("region.roads"), when.POINTS_DRAWN],
    )
    spread_min: float = key(
        0.0,
        Number(0, 1440),
        "For a file with rounded times: each trip is up to this much later.",
        advanced(PLANNER),
        applies=when.TIMES_READ,
    )
    warm_up_min: float = key(
        0.0,
        Number(0, MAX_MINUTES),
        "The first minutes are simulated, but left out of the metrics.",
        everyday(RESEARCHER),
    )


@dataclass(frozen=True)
class TransitKeys(Section):
    prefix: ClassVar[str] = "transit."

    enabled: bool = key(
        True,
        flag,
        "Whether passengers may be sent by transit.",
        everyday(TEACHER, PLANNER, RESEARCHER),
    )
    speed_kmh: float = key(
        80.0,
        Number(1, 1000),
        "Speed of the transit on lines.",
        advanced(TEACHER, RESEARCHER),
        applies=when.LINES,
    )
    headway_min: float = key(
        0.0,
        Number(0, 1440),
        "Minutes between departures on lines. 0: no wait for a departure.",
        everyday(TEACHER, RESEARCHER),
        applies=when.LINES,
    )
    nearest: int = key(
        4,
        Number(1, 100, whole=True),
        "k: how many transit stops are tried at each end of a trip.",
        advanced(TEACHER, RESEARCHER),
        applies=when.SENT_BY_TRAIN,
    )
    lines: str | None = key(
        None,
        path,
        "A table of line, station, x, y (or lon, lat), in order along each line.",
        advanced(PLANNER, RESEARCHER),
    )
    gtfs: str | tuple[str, ...] | None = key(
        None, paths, "A GTFS timetable, as a zip or a folder; or a list of them.", everyday(PLANNER)
    )
    date: str | None = key(
        None,
        checks.date,
        "The service day. Unset: the day of demand.start, or a typical weekday.",
        advanced(PLANNER),
        applies=[when.with_any("transit.gtfs", "demand.file")],
    )
    modes: tuple[str | int, ...] = key(
        ("rail",),
        checks.modes,
        "The feed's routes to use: rail, bus, ferry, aerial, all, or route types.",
        advanced(PLANNER),
        applies=when.TIMETABLE,
    )
    transfer_min: float = key(
        0.0,
        Number(0, 120),
        "Time to change between lines, where the feed gives none.",
        advanced(PLANNER),
        applies=when.TIMETABLE,
    )
    transfer_km: float = key(
        0.0,
        Number(0, 2),
        "Passengers also walk between a feed's stops this close, to change.",
        advanced(PLANNER),
        applies=when.TIMETABLE,
    )
    swap_lon_lat: bool | None = key(
        None, flag, _SWAP_HELP, advanced(PLANNER), applies=[when.with_any("transit.lines")]
    )
    feed_transfer_km: float = key(
        0.4,
        Number(0, 2),
        "They walk this far, or transfer_km, from one feed's stop to another's.",
        advanced(PLANNER),
        applies=[*when.TIMETABLE, when.SEVERAL_FEEDS],
    )
    nearest_rail: int = key(
        0,
        Number(0, 100, whole=True),
        "The number of rail stops to try, in addition to the nearest stops of any kind.",
        advanced(PLANNER),
        applies=when.SENT_BY_TRAIN,
    )
    station_min: float = key(
        0.0,
        Number(0, 60),
        "Time from the kerb to where the transit is boarded, and again on the way out.",
        advanced(PLANNER),
        applies=when.TRAINS,
    )
    longest_min: float | None = key(
        None,
        Number(1, 1440),
        "No one is sent by a way that takes longer from entry to exit, the wait for the"
        " first departure included.",
        advanced(PLANNER),
        applies=when.SENT_BY_TRAIN,
    )
    delay_min: float = key(
        0.0,
        Number(0, 60),
        "How late the transit is, on average. The dispatcher does not know in advance.",
        advanced(TEACHER, PLANNER, RESEARCHER),
        applies=when.SENT_BY_TRAIN,
    )
    margin_min: float = key(
        0.0,
        Number(0, 60),
        "Plan for passengers to reach each transit connection this many minutes early.",
        advanced(PLANNER, RESEARCHER),
        applies=[*when.SENT_BY_TRAIN, when.PROMISED],
    )

    @property
    def feeds(self) -> tuple[str, ...]:
        return (self.gtfs,) if isinstance(self.gtfs, str) else self.gtfs or ()
