"""Requests from where people live and work, by a doubly constrained gravity model.

The trips from place i to place j are a_i b_j exp(-decay km_ij). The factors a and b make trips
start in proportion to residents and end in proportion to jobs, and the decay gives the mean length.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import brentq
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.flows import requests_between
from bimodal.model.demand.landing import Ground, Landing, near_region
from bimodal.model.demand.requests import Requests, check_count
from bimodal.model.demand.timing import Profile, whole_numbers
from bimodal.model.readers.demand.places import Places
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import DemandKeys

MOST_CELLS = 1_500  # more places are grouped, since the work grows with their square
WIDEST_POINT_KM = 0.5  # a point stands for a disc that reaches half way to the next, or this far
_BALANCED = 1e-4  # the share of all trips by which the totals may be out
_MOST_ROUNDS = 500


class _Cells(NamedTuple):
    of_place: Ints
    residents: Floats  # as shares
    jobs: Floats
    km: Floats  # the mean straight line between the points of two cells


class _Unbalanced(Exception):
    """The decay is so strong that the totals cannot be met."""


def gravity_requests(
    places: Places,
    keys: DemandKeys,
    profile: Profile,
    ground: Ground,
    rng: np.random.Generator,
    reading: Reading,
) -> Requests:
    landing = Landing(_with_extent(near_region(places.sites, ground.region)), ground)
    kept = landing.usable * np.where(shapely.area(places.sites) > 0, landing.share_inside, 1)
    residents, jobs = places.residents * kept, places.jobs * kept
    if not (residents.any() and jobs.any()):
        raise InputError(
            "demand.places has no residents, or no jobs, within region.bounds and near a road. "
            "Check that the bounds and the roads are those of the same city."
        )
    lost = [1 - residents.sum() / places.residents.sum(), 1 - jobs.sum() / places.jobs.sum()]
    if any(lost):
        reading.note(
            f"{lost[0]:.1%} of the residents and {lost[1]:.1%} of the jobs of demand.places are "
            "outside region.bounds or off the road network, and make no trips."
        )
    check_count(count := profile.expected(keys.per_hour), "Lower demand.per_hour.")

    cells = _cells(landing, residents, jobs)
    shares = _shares(cells, _decay(cells, keys.mean_trip_km))
    # Rounding along each row from near to far keeps its total, and the spread of its lengths.
    by_length = cells.km.argsort(axis=1, kind="stable")
    amounts = round(count) * np.take_along_axis(shares, by_length, axis=1).ravel()
    trips = rng.permutation(np.repeat(np.arange(len(amounts)), whole_numbers(amounts, rng)))
    origins = _places_in(trips // len(shares), cells.of_place, residents, rng)
    dests = _places_in(by_length.ravel()[trips], cells.of_place, jobs, rng)
    if keys.mean_trip_km is None:
        reading.note(
            "demand.mean_trip_km is not set, so distance puts no one off: trips are "
            f"{(shares * cells.km).sum():.1f} km on average, in a straight line."
        )
    pairs = np.column_stack([origins, dests])
    return requests_between(pairs, landing, keys.return_share, profile, rng)


def _with_extent(sites: np.ndarray) -> np.ndarray:
    is_point = (shapely.get_dimensions(sites) == 0) & ~shapely.is_empty(sites)
    centres = shapely.centroid(sites[is_point])
    xy = shapely.get_coordinates(centres)
    radii_km = np.minimum(KDTree(np.unique(xy, axis=0)).query(xy, 2)[0][:, 1] / 2, WIDEST_POINT_KM)
    sites = sites.copy()
    sites[is_point] = shapely.buffer(centres, radii_km, quad_segs=3)
    return sites


def _cells(landing: Landing, residents: Floats, jobs: Floats) -> _Cells:
    weights = residents / residents.sum() + jobs / jobs.sum()
    used = weights > 0
    of_used, side_km = np.arange(used.sum()), 0.05
    while of_used.max() >= MOST_CELLS:
        squares = (landing.centres[used] // side_km) @ [1, 1j]
        of_used, side_km = np.unique(squares, return_inverse=True)[1], side_km * 1.2
    of_place = np.zeros(len(weights), np.int64)  # one that is not used weighs nothing in its cell
    of_place[used] = of_used

    def mean(values: Floats) -> Floats:
        return np.bincount(of_place, weights * values) / np.bincount(of_place, weights)

    centres = np.column_stack([mean(axis) for axis in landing.centres.T])
    spread = mean(landing.spread_km**2 + ((landing.centres - centres[of_place]) ** 2).sum(axis=1))
    # Within one disc the mean distance is 0.9 of the root mean square one, which gives the 0.8.
    km = np.sqrt(cdist(centres, centres, "sqeuclidean") + 0.8 * (spread[:, None] + spread))
    homes, work = (np.bincount(of_place, people) / people.sum() for people in (residents, jobs))
    return _Cells(of_place, homes, work, km)


def _shares(cells: _Cells, decay: float) -> Floats:
    """The share of all trips for each pair of cells, by scaling rows and columns in turn."""
    appeal = np.exp(-decay * (cells.km - cells.km.mean()))
    b = cells.jobs
    for _ in range(_MOST_ROUNDS):
        a = cells.residents / (appeal @ b)
        arriving = a @ appeal
        if np.abs(b * arriving - cells.jobs).sum() < _BALANCED:
            return a[:, None] * appeal * b
        b = cells.jobs / arriving
    raise _Unbalanced


def _decay(cells: _Cells, wanted_km: float | None) -> float:
    """Per km. It is negative for trips that are to be longer than chance would make them."""

    def excess_km(decay: float) -> float:
        return float((_shares(cells, decay) * cells.km).sum()) - (wanted_km or 0)

    if wanted_km is None or abs(free := excess_km(0)) < 1e-3 * wanted_km:
        return 0.0
    weaker, reached = 0.0, free
    stronger = np.sign(free) / (wanted_km + free)
    try:
        while abs(stronger) * np.ptp(cells.km) < 600:  # past which exp() overflows
            if (excess := excess_km(stronger)) * free <= 0:
                return float(brentq(excess_km, weaker, stronger, rtol=1e-3))
            weaker, stronger, reached = stronger, stronger * 1.6, excess
    except _Unbalanced:
        pass
    raise InputError(
        f"demand.mean_trip_km is {wanted_km:g}, but with these homes and jobs trips cannot be "
        f"{'shorter' if free > 0 else 'longer'} than about {wanted_km + reached:.1f} km on "
        f"average. If distance put no one off, they would be {wanted_km + free:.1f} km. Choose a "
        "length between the two."
    )


def _places_in(cells: Ints, of_place: Ints, people: Floats, rng: np.random.Generator) -> Ints:
    """For each of `cells`, one of its places, drawn by their people."""
    order = np.flatnonzero(people)[of_place[people > 0].argsort(kind="stable")]
    running = np.append(0, np.cumsum(people[order]))
    first, end = (np.searchsorted(of_place[order], cells, side) for side in ("left", "right"))
    drawn = np.searchsorted(running, rng.uniform(running[first], running[end]), "right") - 1
    return order[np.clip(drawn, first, end - 1)]
