"""Places the requests of the records in the scenario's city, and keeps those that a run has."""

import datetime as dt
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import places
from bimodal.model import InputError, Scenario
from bimodal.model.demand.landing import points_inside
from bimodal.model.demand.trip_file import zones_by_id
from bimodal.model.inputs import check_files, reading_of, records_of
from bimodal.model.readers.demand.records import ServiceRecords
from bimodal.model.readers.demand.service_days import ServiceDays, service_days
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.space.building import within_reach
from bimodal.model.space.projection import inside
from bimodal.model.space.region import Layer, settle_region
from bimodal.model.support.streams import stream
from bimodal.model.world import World, build_world

ENDS = ["from_east", "from_north", "to_east", "to_north"]  # in the scenario's own units
_REPLAY = {  # each request of the records once, and no others
    "demand.od": None,
    "demand.places": None,
    "demand.extra": (),
    "demand.sample": 1,
    "demand.warm_up_min": 0,
}


@dataclass(frozen=True)
class PlacedRecords:
    """`rows` are those of `ServiceRecords` that are in the days of service, in the region and near
    a road. They gain the columns `ENDS`, and:

    | Column | Is |
    |---|---|
    | `date` | The date on which its day of service began |
    | `minute` | Its time, from the start of that day |
    | `drive_min` | The direct drive, at the speeds of `scenario` |
    """

    rows: pd.DataFrame
    records: ServiceRecords
    days: ServiceDays
    scenario: Scenario  # the user's, made to replay a day of the records
    world: World
    left_out: Counter[str]  # requests, by reason


def place_records(given: Scenario, file: Path) -> PlacedRecords:
    if not file.is_file():
        raise InputError(f"There is no file {file}. Give the operator's export, as CSV or xlsx.")
    scenario = given.with_values(_REPLAY | {"demand.file": file})
    if _is_same_file(scenario.region.observed_trips, file) or (
        scenario.region.observed_trips == given.demand.file
    ):
        # Those speeds would be fitted to the held-out days too, and again for every run.
        scenario = scenario.with_values(
            {"region.observed_trips": None, "region.observed_columns": None}
        )
    check_files(scenario)
    records = records_of(scenario, file, reading_of(scenario))
    days = service_days(records.rows.time, records.lead_in_min)
    points, geographic = _points(records, scenario)
    values = {"demand.start": str(days.start_of(days.dates[0])), "demand.minutes": days.minutes}
    if "party" in records.columns:
        values |= {"demand.party_sizes": True, "demand.large_parties": "refuse"}
    if not (scenario.region.bounds or scenario.region.roads):  # or each day would have its own
        layer = Layer("demand.file", str(file), points.reshape(-1, 2), geographic)
        values["region.bounds"] = settle_region(None, [layer], note=lambda _: None).bounds
    scenario = scenario.with_values(values)
    world = build_world(scenario)

    rows = records.rows.assign(date=days.date_of(records.rows.time))
    rows[ENDS] = points
    in_hours = rows.date.notna().to_numpy()
    servable = can_be_served(points[:, :2], world) & can_be_served(points[:, 2:], world)
    left_out = {
        "outside the usual days and hours of service": (~in_hours).sum(),
        "with an end outside region.bounds or far from the roads": (in_hours & ~servable).sum(),
    }
    rows = rows[in_hours & servable]
    if len(rows) < in_hours.sum() / 2:
        raise InputError(
            f"Only {len(rows):,} of the {in_hours.sum():,} requests in {file.name} are within "
            "region.bounds and near a road. Make a scenario for these records with `bimodal init "
            "--trips`, or correct region.bounds and region.roads."
        )
    starts = pd.to_datetime(rows.date.map(days.start_of))
    rows = rows.assign(minute=(rows.time - starts).dt.total_seconds() / 60)
    rows = rows.assign(drive_min=_drive_minutes(rows, world))
    counts = Counter({reason: int(count) for reason, count in left_out.items()})
    return PlacedRecords(rows, records, days, scenario, world, +counts)


def can_be_served(points: Floats, world: World) -> np.ndarray:
    """Which points are in the region and near a road, by the rule that a run uses."""
    region = world.scenario.region
    assert region.bounds is not None  # a world's scenario has them filled in
    good = inside(points, region.bounds)
    good[good] = within_reach(world.space, region.snap_km, in_km(points[good], world))
    return good


def in_km(points: Floats, world: World) -> Floats:
    return world.projection.to_km(points) if world.projection else points


def clock_text(days: ServiceDays, minute: float) -> str:
    """The time of day, so many minutes after the start of a day of service."""
    return f"{days.start_of(days.dates[0]) + dt.timedelta(minutes=float(minute)):%H:%M}"


def hourly_speeds(world: World) -> tuple[float, ...] | None:
    """The factors by hour that the user's scenario already has."""
    fitted = world.speed_fit.by_hour if world.speed_fit else None
    return world.scenario.region.speed_by_hour or fitted


def _is_same_file(name: str | None, file: Path) -> bool:
    return name is not None and os.path.exists(name) and os.path.samefile(name, file)


def _points(records: ServiceRecords, scenario: Scenario) -> tuple[Floats, bool]:
    """Four coordinates a row, and whether they are degrees. A zone gives a point drawn in it."""
    ends = records.rows[END_ROLES[records.kind]].to_numpy()
    if records.kind != "zones":
        return ends.astype(float), records.kind == "lonlat"
    file, named = Path(str(scenario.demand.file)), Counter(ends.ravel())
    areas, geographic = zones_by_id(file, scenario.demand, named, None, reading_of(scenario))
    which = pd.Index(list(areas)).get_indexer(ends.ravel())
    points = points_inside(list(areas.values()), which, stream(scenario.seed, "zone points"))
    return points.reshape(-1, 4), geographic


def _drive_minutes(rows: pd.DataFrame, world: World) -> Floats:
    origins, dests = (
        places(world.space, in_km(rows[end].to_numpy(), world)) for end in (ENDS[:2], ENDS[2:])
    )
    minutes = np.fromiter(map(world.space.minutes, origins, dests), float)
    return minutes / np.array(hourly_speeds(world) or [1.0] * 24)[rows.time.dt.hour]
