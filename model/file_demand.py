"""From the rows of a trip file to requests that the fleet can be asked to serve."""

import datetime as dt
import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bimodal.agents.errors import InputError
from bimodal.agents.world import Floats
from bimodal.model import limits
from bimodal.model.demand import Reachable, Requests, check_count
from bimodal.model.frame import Frame
from bimodal.model.projection import inside
from bimodal.model.readers.clock_times import DAY_S, moment_of, seconds_of
from bimodal.model.readers.shapes import points_inside, read_shapes
from bimodal.model.readers.text import Reading
from bimodal.model.readers.trips import TripFile, TripRows
from bimodal.model.scenario import Scenario
from bimodal.model.streams import stream


@dataclass(frozen=True)
class Trips:
    """The sampled rows, in the file's own coordinates."""

    time_min: Floats
    ends: Floats
    party: Floats
    geographic: bool
    start: str | None
    minutes: float
    skipped: Counter[str]


def start_seconds(start: str) -> float:
    """`demand.start` as seconds since 1970. A bare time is on the first day."""
    return seconds_of(dt.datetime.fromisoformat(start if "-" in start else f"1970-01-01 {start}"))


def read_trips(scenario: Scenario, file: Path, reading: Reading) -> Trips:
    keys = scenario.demand
    areas = read_shapes(Path(keys.zone_shapes), reading, keys.zone_id) if keys.zone_shapes else None
    zone_ids = list(areas) if areas else None
    source = TripFile(file, reading, keys.columns or {}, zone_ids, keys.party_sizes)
    rows = source.read(start_seconds(keys.start) if keys.start else None, keys.minutes)
    start, minutes = keys.start, keys.minutes
    if rows.start_s is not None:
        moment = moment_of(rows.start_s)
        start = str(moment if rows.start_s >= DAY_S else moment.time())
    if minutes is None:
        minutes = math.floor(rows.time_min.max(initial=-1)) + 1
        _check_span(rows, minutes, file, reading)

    kept = stream(scenario.seed, "sample").random(len(rows.time_min)) < keys.sample
    check_count(int(kept.sum()), "Lower demand.sample or demand.minutes.")
    skipped = rows.skipped + Counter({"left out by demand.sample": int((~kept).sum())})
    ends, geographic = rows.ends[kept], rows.kind == "lonlat"
    if areas and rows.kind == "zones":
        which = ends.astype(int).ravel()
        ends = points_inside(list(areas.values()), which, stream(scenario.seed, "zone points"))
        ends, geographic = ends.reshape(-1, 4), True
    elif geographic and keys.swap_lon_lat:
        ends = ends[:, [1, 0, 3, 2]]
    return Trips(rows.time_min[kept], ends, rows.party[kept], geographic, start, minutes, skipped)


def _check_span(rows: TripRows, minutes: float, file: Path, reading: Reading) -> None:
    if minutes <= 2 * 1440:
        return
    text = f"spans {minutes / 1440:,.0f} days. "
    text += "Choose a window with demand.start and demand.minutes."
    if rows.start_s is not None:
        middle = moment_of(rows.start_s + 60 * np.median(rows.time_min))
        text += f" Its middle trip is on {middle.date()}."
    if minutes > limits.MAX_MINUTES:
        raise InputError(f"{file} {text}")
    reading.note(f"{file.name} {text}")


def usable_requests(
    trips: Trips, scenario: Scenario, frame: Frame, reachable: Reachable
) -> tuple[Requests, Counter[str]]:
    """The requests, and the rows skipped by reason."""
    skipped, rows = Counter(trips.skipped), np.arange(len(trips.time_min))

    def keep(reason: str, good: np.ndarray) -> None:
        nonlocal rows
        skipped[reason] += int((~good).sum())
        rows = rows[good]

    # Where the roads give the bounds, a trip beyond them is simply off the network.
    by_roads = scenario.region.roads and not scenario.region.bounds
    within = inside(trips.ends[:, :2], frame.bounds) & inside(trips.ends[:, 2:], frame.bounds)
    keep("off the road network" if by_roads else "outside region.bounds", within)
    xy = np.zeros_like(trips.ends)
    xy[rows] = frame.to_km(trips.ends[rows].reshape(-1, 2)).reshape(-1, 4)
    keep("off the road network", reachable(xy[rows, :2]) & reachable(xy[rows, 2:]))
    seats, party = scenario.fleet.capacity, trips.party.astype(np.int64)
    if scenario.demand.large_parties == "refuse":
        keep("with a party larger than a vehicle", party[rows] <= seats)

    # A party too large for one vehicle travels as full vehicles and a remainder.
    groups = -(-party[rows] // seats)
    check_count(int(groups.sum()), "Lower demand.sample or demand.minutes.")
    sizes = np.full(groups.sum(), seats)
    sizes[np.cumsum(groups) - 1] = party[rows] - (groups - 1) * seats
    rows = np.repeat(rows, groups)
    return Requests(trips.time_min[rows], xy[rows, :2], xy[rows, 2:], sizes), +skipped
