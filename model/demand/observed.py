"""From a file of observed trips to drives in the region, to which speeds can be fitted."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.landing import Ground, Landing, near_region
from bimodal.model.demand.trip_file import zones_by_id
from bimodal.model.readers.demand.direct_drives import read_direct_drives
from bimodal.model.readers.demand.observed import Asked, ObservedRows, read_observed
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import DemandKeys
from bimodal.model.space.projection import inside
from bimodal.model.space.speeds.drives import Drives

FEWEST, MOST = 25, 20_000  # drives
ENOUGH_FOR_A_KIND_OF_DAY = 500
SHORTEST_KM = 0.1
CROW_KMH = (1, 130)  # a trip slower or faster than this, in a straight line, is a faulty row


@dataclass(frozen=True)
class Observed:
    file: Path
    found: ObservedRows
    geographic: bool
    ends: Floats  # two points a row, in the file's coordinates; or two places in `areas`
    areas: np.ndarray | None

    @property
    def points(self) -> Floats:
        return self.ends.reshape(-1, 2) if self.areas is None else np.zeros((0, 2))


def load_observed(
    file: Path, asked: Asked, keys: DemandKeys, geographic: bool | None, reading: Reading
) -> Observed:
    """The file shares the demand's zones, and its way round of lon and lat."""
    found: ObservedRows = read_direct_drives(file, asked, reading) or read_observed(
        file, asked, reading
    )
    ends = found.rows[END_ROLES[found.kind]].to_numpy()
    if found.kind != "zones":
        geographic, points = found.kind == "lonlat", ends.astype(float).reshape(-1, 2, 2)
        swapped = geographic and keys.swap_lon_lat
        return Observed(file, found, geographic, points[:, :, :: -1 if swapped else 1], None)
    areas, geographic = zones_by_id(file, keys, Counter(ends.ravel()), geographic, reading)
    which = pd.Index(list(areas)).get_indexer(ends.ravel()).reshape(-1, 2)
    return Observed(file, found, geographic, which, np.array(list(areas.values()), dtype=object))


def usable_drives(observed: Observed, ground: Ground, day: dt.date | None) -> Drives:
    """`day` is that of the run, if it has one. The seed plays no part, so that speeds do not vary
    with it."""
    rows, skipped = observed.found.rows, Counter(observed.found.skipped)
    origin, dest, kept = _in_km(observed, ground)
    skipped["with an end outside the region or off the roads"] += int((~kept).sum())

    km = np.hypot(*(dest - origin).T)
    kmh = 60 * km / rows.minutes.to_numpy(float)
    # How far a trip within one zone went is anyone's guess.
    one_zone = observed.areas is not None and observed.ends[:, 0] == observed.ends[:, 1]
    faults = {
        "that end about where they start": (km < SHORTEST_KM) | one_zone,
        "at an impossible speed": (kmh < CROW_KMH[0]) | (kmh > CROW_KMH[1]),
    }
    if day is not None:
        other = (rows.weekday.notna() & ((rows.weekday >= 5) != (day.weekday() >= 5))).to_numpy()
        if (kept & ~other).sum() >= ENOUGH_FOR_A_KIND_OF_DAY:
            faults["on weekdays" if day.weekday() >= 5 else "at weekends"] = other
    for reason, bad in faults.items():
        skipped[reason] += int((kept & bad).sum())
        kept &= ~bad
    if kept.sum() < FEWEST:
        left_out = "".join(f" {n:,} are rows {why}." for why, n in (+skipped).most_common(3))
        raise InputError(
            f"{observed.file} has {kept.sum()} usable trips, but fitting speeds needs {FEWEST}."
            f"{left_out} Check its columns and their units, or unset region.observed_trips."
        )
    chosen = np.flatnonzero(kept)[:MOST]
    return Drives(
        origin=origin[chosen],
        dest=dest[chosen],
        minutes=rows.minutes.to_numpy(float)[chosen],
        clock_min=rows.clock_min.to_numpy(float)[chosen],
        held_out=rows.lot.to_numpy()[chosen] % 5 == 0,  # so that a repeated row is on one side
        skipped=dict(+skipped),
    )


def _in_km(observed: Observed, ground: Ground) -> tuple[Floats, Floats, np.ndarray]:
    """The two ends of each trip, and whether vehicles could serve both."""
    region, ends = ground.region, observed.ends
    origin, dest = np.zeros((2, len(ends), 2))
    if observed.areas is not None:
        landing = Landing(near_region(observed.areas, region), ground)
        zones = ends.astype(np.int64)
        usable = np.append(landing.usable, False)  # a zone that is not known is -1
        kept = usable[zones[:, 0]] & usable[zones[:, 1]]
        rng = np.random.default_rng(0)
        origin[kept], dest[kept] = landing.draw(zones[kept, 0], zones[kept, 1], rng)
        return origin, dest, kept
    kept = inside(ends[:, 0], region.bounds) & inside(ends[:, 1], region.bounds)
    origin[kept], dest[kept] = region.to_km(ends[kept, 0]), region.to_km(ends[kept, 1])
    return origin, dest, kept & ground.reachable(origin) & ground.reachable(dest)
