"""From the rows of a trip file to requests that the fleet can be asked to serve."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats, Ints, Records
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.landing import Ground, Landing, near_region, points_inside
from bimodal.model.demand.parties import Room
from bimodal.model.demand.requests import Requests, check_count
from bimodal.model.demand.stated import Kinds, has_window, last_minute, moved, stated_in
from bimodal.model.readers.areas.features import read_features
from bimodal.model.readers.areas.ids import id_property
from bimodal.model.readers.demand.export import Choices
from bimodal.model.readers.demand.service_days import service_days
from bimodal.model.readers.demand.trip_clock import Timing
from bimodal.model.readers.demand.trips import TripFile, TripRows
from bimodal.model.readers.numbers import ids
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import DemandKeys
from bimodal.model.space.projection import inside
from bimodal.model.support import limits
from bimodal.model.support.streams import stream

_FEWER = "Lower demand.sample or demand.minutes."
_COPY_APART_MIN = (15, 45)  # from its original; any nearer, the two would mostly share a ride


@dataclass(frozen=True)
class Trips:
    """The sampled trips, in the file's own coordinates."""

    time_min: Floats
    origin: Floats
    dest: Floats
    party: Floats
    geographic: bool
    areas: np.ndarray  # for a file with zone ids, the zones; the points were drawn inside them
    zones: Ints | None  # each trip's two places in `areas`
    start: str | None
    minutes: float
    skipped: Counter[str]
    stated: Records | None  # of STATED
    kinds: Kinds  # judged before sampling, so that every seed is simulated by the same method
    request_id: np.ndarray | None


def choices_of(keys: DemandKeys) -> Choices:
    return Choices(
        columns=tuple((keys.columns or {}).items()),
        statuses=tuple((keys.statuses or {}).items()),
        zoned=bool(keys.zone_shapes),
        parties=keys.party_sizes,
    )


def read_trips(
    keys: DemandKeys, seed: int, timing: Timing, geographic: bool | None, reading: Reading
) -> Trips:
    """`geographic` is whether the city's other files are in degrees, if it has any."""
    file = Path(str(keys.file))
    source = TripFile(file, reading, choices_of(keys))
    areas: dict[str, Any] = {}
    if source.kind != "zones":
        geographic = source.kind == "lonlat"
    else:
        areas, geographic = zones_by_id(file, keys, source.zones_named(), geographic, reading)
    rows = source.read(timing, list(areas))
    if source.export and (one_day := _one_day_of_service(rows, timing, file, reading)):
        timing, rows = one_day, source.read(one_day, list(areas))
    minutes, of_rows = timing.minutes, stated_in(rows.stated, rows.time_min)
    if minutes is None:
        minutes = math.floor(rows.time_min.max(initial=-1)) + max(math.ceil(keys.spread_min), 1)
        if of_rows is not None:
            minutes = max(minutes, math.ceil(last_minute(of_rows, rows.time_min)))
        _check_span(rows, minutes, file, reading)

    kept, skipped = _sampled(rows, min(keys.sample, 1), seed)
    time_min = rows.time_min[kept]
    if keys.sample > 1:
        kept, time_min = _with_copies(kept, time_min, keys.sample - 1, minutes, seed)
    stated = None if of_rows is None else moved(of_rows[kept], rows.time_min[kept], time_min)
    if keys.spread_min:
        time_min, stated = _spread(time_min, stated, keys.spread_min, minutes, seed)
        order = time_min.argsort()
        kept, time_min = kept[order], time_min[order]
        stated = None if stated is None else stated[order]
    ends = rows.ends[kept]
    if areas:
        which = ends.astype(int).ravel()
        ends = points_inside(list(areas.values()), which, stream(seed, "zone points"))
    points = ends.reshape(-1, 2, 2)[:, :, :: -1 if geographic and keys.swap_lon_lat else 1]
    origin, dest = points.transpose(1, 0, 2)
    return Trips(
        time_min=time_min,
        origin=origin,
        dest=dest,
        party=rows.party[kept],
        geographic=geographic,
        areas=np.array(list(areas.values()), dtype=object),
        zones=rows.ends[kept].astype(np.int64) if areas else None,
        start=rows.clock.start_text if rows.clock else keys.start,
        minutes=minutes,
        skipped=rows.skipped + skipped,
        stated=stated,
        kinds=Kinds.of(of_rows),
        request_id=None if rows.request_id is None else rows.request_id[kept],
    )


def zones_by_id(
    file: Path, keys: DemandKeys, named: Counter[str], geographic: bool | None, reading: Reading
) -> tuple[dict[str, Any], bool]:
    """The polygons of the zones that a file names so many times, and whether they are degrees."""
    if not keys.zone_shapes:
        raise InputError(
            f"{file} gives zone ids, not points. Set demand.zone_shapes to the zones' shapefile, "
            "GeoPackage or GeoJSON; for init, give it as --zones."
        )
    features = read_features(Path(keys.zone_shapes), reading, geographic)
    name = id_property(features, named, keys.zone_id, reading)
    features.tell_of("zone_id", name, bool(keys.zone_id), reading)
    zones = features.zones(name, reading)
    # The trips' ids have been through `ids` too, so that 007 finds 7.
    plain_ids = ids(pd.Series(list(zones), dtype=str))
    return dict(zip(plain_ids, zones.values(), strict=True)), features.geographic


def _sampled(rows: TripRows, share: float, seed: int) -> tuple[Ints, Counter[str]]:
    """The row of each trip that is kept, and the rows that give none."""
    rng, rounded_away = stream(seed, "sample"), 0
    if rows.count is None:
        trips = (rng.random(len(rows.time_min)) < share).astype(np.int64)
    else:
        # A count of 2.3 is three trips, three times in ten, and otherwise two.
        whole = np.minimum(rows.count + rng.random(len(rows.count)), 1e12).astype(np.int64)
        trips, rounded_away = rng.binomial(whole, share), int((whole == 0).sum())
    check_count(trips.sum(dtype=float), _FEWER)
    skipped = {
        "with a count that was rounded to 0": rounded_away,
        "left out by demand.sample": int((trips == 0).sum()) - rounded_away,
    }
    return np.repeat(np.arange(len(trips)), trips), Counter(skipped)


def _one_day_of_service(
    rows: TripRows, timing: Timing, file: Path, reading: Reading
) -> Timing | None:
    """The window for an operator's export that has none, and is too long for one run."""
    fits = rows.time_min.max(initial=0) < limits.MAX_MINUTES
    if timing.minutes is not None or rows.clock is None or fits:
        return None
    days = service_days(rows.clock.shown(rows.time_min), rows.lead_in_min)
    start = timing.start or days.start_of(days.typical)
    which = "one day" if timing.start else "a typical day"
    reading.note(
        f"{file.name} is too long for one run, so {which} of service was taken: {days.minutes:,} "
        f"minutes from {start}. To choose, set demand.start and demand.minutes."
    )
    return replace(timing, start=start, minutes=float(days.minutes))


def _with_copies(
    kept: Ints, time_min: Floats, extra: float, minutes: float, seed: int
) -> tuple[Ints, Floats]:
    """The rows and times of the trips, and of `extra` times as many more, in order of time."""
    check_count((1 + extra) * len(kept), _FEWER)
    rng = stream(seed, "copies")
    count = int(extra * len(kept) + rng.random())
    copied = np.resize(
        rng.permutation(len(kept)), count
    )  # no trip twice before each has had a turn
    moved_min = time_min[copied] + rng.choice([-1, 1], count) * rng.uniform(*_COPY_APART_MIN, count)
    # A time beyond either end of the window is folded back, which keeps an even demand even.
    folded_min = minutes - np.abs(moved_min % (2 * minutes) - minutes)
    kept, time_min = np.append(kept, kept[copied]), np.append(time_min, folded_min)
    order = time_min.argsort(kind="stable")
    return kept[order], time_min[order]


def _spread(
    time_min: Floats, stated: Records | None, spread_min: float, minutes: float, seed: int
) -> tuple[Floats, Records | None]:
    """Each trip a little later, unless it has a window: that is taken to be exact."""
    later_min = stream(seed, "spread").uniform(time_min, np.minimum(time_min + spread_min, minutes))
    if stated is None:
        return later_min, None
    later_min, stated = np.where(has_window(stated), time_min, later_min), stated.copy()
    is_for_now = stated["booked_min"] == time_min
    stated["booked_min"][is_for_now] = later_min[is_for_now]
    return later_min, stated


def _check_span(rows: TripRows, minutes: float, file: Path, reading: Reading) -> None:
    if minutes <= 2 * 1440:
        return
    text = f"spans {minutes / 1440:,.0f} days. Choose a window with "
    if rows.clock:
        middle = rows.clock.clock.moment(rows.clock.start_s + 60 * np.median(rows.time_min))
        text += f"demand.start and demand.minutes. Its middle trip is on {middle.date()}."
    else:
        text += "demand.minutes, or check the unit: time_min is minutes from 0, time_s seconds."
    if minutes > limits.MAX_MINUTES:
        raise InputError(f"{file} {text}")
    reading.note(f"{file.name} {text}")


def usable_requests(
    trips: Trips, keys: DemandKeys, room: Room, ground: Ground, rng: np.random.Generator
) -> tuple[Requests, Counter[str]]:
    """The requests, and the rows skipped by reason."""
    skipped, rows = Counter(trips.skipped), np.arange(len(trips.time_min))
    region = ground.region

    def keep(reason: str, good: np.ndarray) -> None:
        nonlocal rows
        skipped[reason] += int((~good).sum())
        rows = rows[good]

    # Where the roads give the bounds, a trip beyond them is simply off the network.
    outside = (
        "off the road network" if region.given_by == "region.roads" else "outside region.bounds"
    )
    origin, dest = np.zeros((2, len(trips.origin), 2))
    if keys.on_streets and trips.zones is not None:
        landing = Landing(near_region(trips.areas, region), ground)
        keep("off the road network", landing.usable[trips.zones].all(axis=1))
        origin[rows], dest[rows] = landing.draw(trips.zones[rows, 0], trips.zones[rows, 1], rng)
    else:
        keep(outside, inside(trips.origin, region.bounds) & inside(trips.dest, region.bounds))
        origin[rows], dest[rows] = region.to_km(trips.origin[rows]), region.to_km(trips.dest[rows])
        keep("off the road network", ground.reachable(origin[rows]) & ground.reachable(dest[rows]))
    party = trips.party.astype(np.int64)
    wheelchairs = np.zeros_like(party) if trips.stated is None else trips.stated["wheelchairs"]
    groups = room.vehicles_for(party, wheelchairs)
    if keys.large_parties == "refuse":
        keep("with a party larger than a vehicle", groups[rows] == 1)

    check_count(int(groups[rows].sum()), _FEWER)
    sizes, wheelchairs = room.split(party[rows], wheelchairs[rows])
    rows, stated = np.repeat(rows, groups[rows]), None
    if trips.stated is not None:
        stated = trips.stated[rows]
        stated["wheelchairs"] = wheelchairs
    requests = Requests(
        time_min=trips.time_min[rows],
        origin=origin[rows],
        dest=dest[rows],
        party=sizes,
        trip_number=rows,
        stated=stated,
        request_id=None if trips.request_id is None else trips.request_id[rows],
    )
    return requests, +skipped
