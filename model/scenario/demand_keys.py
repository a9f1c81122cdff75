"""The keys that describe the demand: who asks for a trip, where and when."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from bimodal.model.readers.demand.export_columns import EXPORT_ALIASES
from bimodal.model.readers.demand.places import PLACE_ALIASES
from bimodal.model.readers.demand.trip_columns import TRIP_ALIASES
from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import world_checks as checks
from bimodal.model.scenario.checks import Choice, Number, Section, flag, key, path, text
from bimodal.model.scenario.marks import PLANNER, RESEARCHER, TEACHER, advanced, everyday
from bimodal.model.support.limits import MAX_EXTENT_KM, MAX_MINUTES, MAX_REQUESTS

PAPER_MINUTES = 120.0
PAPER_PER_HOUR = 100.0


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
        checks.ColumnNames((*TRIP_ALIASES, *EXPORT_ALIASES, *PLACE_ALIASES)),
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
        checks.SWAP_HELP,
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
