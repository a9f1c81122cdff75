"""Fits each street's time to observed drives, by damped least squares.

An edge's time is its own, times a factor for each group that it is in: its class, its squares of
the map, its class and heading there, and itself. The damping keeps a factor near 1 unless drives
say otherwise, so a street that no drive used gets the speed of its kind and its surroundings.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.travel import MS_PER_MIN
from bimodal.model.space.roads import Roads

ROUNDS = 8  # routes change with the times, so they are found again in each
NOISE = 0.25  # of a drive's time, in logarithms, which no speeds could explain


def routes_of(roads: Roads, ends: Ints) -> sparse.csr_matrix:
    """A row for each pair of nodes, with a 1 for each edge of its quickest route."""
    paths = [roads.steps(a, b)["node"].astype(np.int64) for a, b in ends.tolist()]
    count = len(roads.xy)
    steps = np.concatenate([path[:-1] * count + path[1:] for path in paths])
    edges = np.searchsorted(roads.edges @ [count, 1], steps)
    firsts = np.cumsum([0, *(len(path) - 1 for path in paths)])
    return sparse.csr_matrix((np.ones(len(edges)), edges, firsts), (len(ends), len(roads.edges)))


def fit_streets(roads: Roads, ends: Ints, observed_min: Floats) -> Floats:
    """The minutes of each edge. `ends` are the two nodes of each drive."""
    own_min, groups = roads.ms / MS_PER_MIN, _groups(roads)
    weights, minutes = np.zeros(groups.shape[1]), own_min
    for number in range(ROUNDS):
        routes = routes_of(roads.with_minutes(minutes), ends)
        simulated = np.maximum(routes @ minutes, 1e-3)
        misses = np.log(observed_min / simulated)
        if number == 0:
            own_min = own_min * np.exp(level := np.median(misses))
            misses -= level
        # A drive that is far off, such as one with an errand on the way, counts for less.
        trust = 1 / (NOISE * np.sqrt(1 + (misses / (3 * NOISE)) ** 2))
        slopes = sparse.diags(trust / simulated) @ routes @ sparse.diags(minutes) @ groups
        best = lsqr(slopes, trust * misses + slopes @ weights, damp=1, atol=1e-4, btol=1e-4)[0]
        # Ever shorter steps, or the routes would swing from one street to the next and back.
        weights += (best - weights) / (1 + number / 2)
        minutes = own_min * np.exp((groups @ weights).clip(-2, 2))
    return minutes


def _groups(roads: Roads) -> sparse.csr_matrix:
    """A column for each group, which holds for its edges how far their factor may be expected to
    stray from 1, in logarithms."""
    start, end = (roads.xy[roads.edges[:, side]] @ [1, 1j] for side in (0, 1))
    middle, heading = (start + end) / 2, np.floor(np.angle(end - start) / (np.pi / 2) + 0.5) % 4

    def square(side_km: float) -> list[Floats]:
        return [middle.real // side_km, middle.imag // side_km]

    classes = roads.details.classes
    kinds: list[tuple[float, list[np.ndarray]]] = [
        (1.0, [np.zeros(len(middle))]),
        (0.3, [classes]),
        (0.15, square(2)),
        (0.25, square(0.5)),
        (0.3, [classes, heading, *square(1)]),
        (0.4, [np.arange(len(middle))]),
    ]
    blocks = []
    for spread, labels in kinds:
        group = np.unique(np.column_stack(labels), axis=0, return_inverse=True)[1].ravel()
        blocks.append(
            sparse.csr_matrix((np.full(len(group), spread), (np.arange(len(group)), group)))
        )
    return sparse.hstack(blocks, format="csr")
