"""Requests from counts of trips between zones, or between points."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model.demand.landing import Ground, Landing, near_region
from bimodal.model.demand.requests import Requests, check_count
from bimodal.model.demand.timing import Profile, whole_numbers
from bimodal.model.demand.trip_file import zones_by_id
from bimodal.model.readers.areas.features import read_features
from bimodal.model.readers.demand.od import read_pairs
from bimodal.model.readers.numbers import ids
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import DemandKeys


@dataclass(frozen=True)
class Flows:
    """Counts between sites, in the files' own coordinates."""

    file: Path
    sites: np.ndarray  # polygons or points
    geographic: bool
    zoned: bool
    pairs: Ints  # an origin and a destination a row; -1 for a site that is not known
    count: Floats

    @property
    def known_count(self) -> float:
        """The trips between sites that are known."""
        return float(self.count[(self.pairs >= 0).all(axis=1)].sum())

    @property
    def points(self) -> Floats:
        """Of the sites that have any trips."""
        return shapely.get_coordinates(self.sites[np.setdiff1d(self.pairs, [-1])])


def read_flows(file: Path, keys: DemandKeys, geographic: bool | None, reading: Reading) -> Flows:
    """`geographic` is whether the city's other files are in degrees, if it has any."""

    def known_ids() -> list[set[str]]:
        if not keys.zone_shapes:
            return []
        # The zones' notes come when they are read in earnest, below.
        table = read_features(Path(keys.zone_shapes), reading.blank(), geographic).properties
        return [set(ids(table[name])) - {""} for name in table]

    found = read_pairs(file, keys.columns or {}, bool(keys.zone_shapes), reading, known_ids)
    if found.kind == "zones":
        areas, geographic = zones_by_id(file, keys, found.zones_named(), geographic, reading)
        names = sorted(areas)
        sites = np.array([areas[name] for name in names], dtype=object)
        which = pd.Index(names).get_indexer(found.ends.to_numpy().ravel())
        if strangers := sorted(found.zones_named().keys() - {"", *names}):
            listed = ", ".join(strangers)
            reading.note(f"{file.name} names zones that demand.zone_shapes lacks: {listed:.200}.")
    else:
        geographic, points = found.kind == "lonlat", found.ends.to_numpy(float).reshape(-1, 2)
        known, which = np.isfinite(points).all(axis=1), np.full(len(points), -1)
        if geographic:
            known &= points.any(axis=1)
            points = points[:, ::-1] if keys.swap_lon_lat else points
        distinct, which[known] = np.unique(points[known] @ [1, 1j], return_inverse=True)
        sites = np.asarray(shapely.points(distinct.real, distinct.imag))
    pairs = which.reshape(-1, 2)
    if found.kind == "zones" and (again := found.ends.duplicated()).any():
        origin, dest = found.ends[again].iloc[0]
        reading.note(
            f"In {file.name}, {again.sum():,} rows repeat a pair, such as {origin} to {dest}, and "
            "are added to it. If they are other hours or modes, keep only the rows of one."
        )
    order = np.lexsort([found.count, *pairs.T[::-1]])  # so that the file's order does not matter
    return Flows(file, sites, geographic, found.kind == "zones", pairs[order], found.count[order])


class UsableFlows(NamedTuple):
    """The part of a table that lies in the region."""

    pairs: Ints
    trips: Floats
    landing: Landing
    skipped: Counter[str]  # the other pairs, by reason


def flow_requests(
    flows: Flows,
    keys: DemandKeys,
    profile: Profile,
    ground: Ground,
    rng: np.random.Generator,
    reading: Reading,
) -> tuple[Requests, Counter[str]]:
    """The requests, and the pairs skipped by reason."""
    usable = usable_flows(flows, ground, reading)
    amounts = usable.trips * keys.sample * profile.share_of_day
    if keys.per_hour is not None and keys.od and amounts.any():
        counted = amounts.sum()
        amounts *= keys.sample * profile.expected(keys.per_hour) / counted
        if round(amounts.sum()) > round(counted):
            reading.note(
                f"demand.per_hour scales the {counted:,.0f} trips of {flows.file.name} that the "
                f"run can use up to {amounts.sum():,.0f} requests. Unset it to keep the counts."
            )
    check_count(amounts.sum(), "Set demand.per_hour, or lower demand.sample.")
    pairs = rng.permutation(np.repeat(usable.pairs, whole_numbers(amounts, rng), axis=0))
    requests = requests_between(pairs, usable.landing, keys.return_share, profile, rng)
    return requests, usable.skipped


def usable_flows(flows: Flows, ground: Ground, reading: Reading) -> UsableFlows:
    sites = near_region(flows.sites, ground.region)
    landing = Landing(sites, ground)
    unknown = (
        "a zone that is blank or not in demand.zone_shapes" if flows.zoned else "no coordinates"
    )
    good_sites = {
        f"with {unknown}": np.ones(len(sites), bool),
        "outside region.bounds": ~shapely.is_empty(sites),
        "off the road network": landing.usable,
    }
    kept, skipped = np.ones(len(flows.count), bool), Counter[str]()
    for reason, good in good_sites.items():
        both = np.append(good, False)[flows.pairs].all(axis=1)
        skipped[reason], kept = int((kept & ~both).sum()), kept & both
    if not kept.all():
        reading.note(
            f"{flows.count[~kept].sum():,.0f} of the {flows.count.sum():,.0f} trips of "
            f"{flows.file.name} are left out, with the rows that were skipped."
        )

    counts = flows.count[kept] * landing.share_inside[flows.pairs[kept]].prod(axis=1)
    if lost := round(flows.count[kept].sum() - counts.sum()):
        reading.note(
            f"region.bounds cuts through zones of {flows.file.name}. They keep the share of their "
            f"trips that they keep of their area, which leaves out {lost:,} trips."
        )
    return UsableFlows(flows.pairs[kept], counts, landing, +skipped)


def requests_between(
    pairs: Ints, landing: Landing, return_share: float, profile: Profile, rng: np.random.Generator
) -> Requests:
    """A request for each pair of sites, in that order."""
    back = rng.random(len(pairs)) < return_share
    origins, dests = np.where(back, pairs.T[::-1], pairs.T)
    origin, dest = landing.draw(origins, dests, rng)
    return Requests(profile.times(len(pairs), rng), origin, dest, np.ones(len(pairs), np.int64))
