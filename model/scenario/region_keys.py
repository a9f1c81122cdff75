"""The keys that describe the region: its extent, zones, roads and speeds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from bimodal.model.readers.demand.trip_columns import OBSERVED_ROLES
from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import world_checks as checks
from bimodal.model.scenario.checks import Number, Section, flag, key, path
from bimodal.model.scenario.marks import PLANNER, RESEARCHER, TEACHER, advanced, everyday

PAPER_BOUNDS = (-10.0, -10.0, 10.0, 10.0)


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
        None, flag, checks.SWAP_HELP, advanced(PLANNER), applies=[when.with_any("region.roads")]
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
