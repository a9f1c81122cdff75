"""Relocation that moves a vehicle only when the waiting that it saves is worth the drive.

The region is cut into small cells. A request in a cell waits longer than r minutes if every
vehicle within r of it has been taken by other requests, whose number is Poisson. Summed over r,
that gives the expected wait. Each idle vehicle in turn goes where it lowers this most.
"""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from bimodal.agents.relocation.epoch import Epoch
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.compiling import allocating_kernel, inner_kernel
from bimodal.agents.support.space import Place, places, xy_of

CELLS = 144
RINGS = 16  # steps of r, up to the median drive between two cells
HORIZON_MIN = 15.0  # the requests of this long are served from a placement, or more if it is quiet
RIVAL_MIN = 4.0  # the requests of this long compete for the vehicles near them
FREE_MIN = 12.0  # a vehicle whose tour ends this soon counts as free


class Coverage:
    def __init__(self, drive_weight: float) -> None:
        self.drive_weight = drive_weight
        self._cells: _Cells | None = None

    def __call__(self, epoch: Epoch) -> dict[int, Place]:
        if not epoch.idle or not len(epoch.recent_origins):
            return {}
        if self._cells is None:
            self._cells = _Cells(epoch)
        cells, fleet = self._cells, epoch.fleet
        expected = cells.expected_requests(epoch)

        # A busy vehicle counts from where, and when, its tour ends.
        ends, ends_min = fleet.tour_ends()
        delay = np.maximum(ends_min - epoch.time_min - FREE_MIN, 0)
        busy = fleet.space.matrix(ends, cells.places) + delay[:, None]
        drives = fleet.space.matrix(epoch.idle_places, cells.places)
        supply = _within(
            cells.rings(np.concatenate([busy, drives])), np.ones(len(busy) + len(drives))
        )
        rivals = RIVAL_MIN / HORIZON_MIN * _within(cells.between, expected)
        targets = place_vehicles(
            supply=supply.astype(np.int64),
            rivals=rivals,
            weights=expected * cells.ring_min * np.clip(len(epoch.idle) / expected.sum(), 1, 4),
            between=cells.between,
            rings=cells.rings(drives),
            costs=self.drive_weight * drives,
        )
        spots = [
            here if target < 0 else cells.places[target]
            for here, target in zip(epoch.idle_places, targets.tolist(), strict=True)
        ]
        # The spots are chosen; now pair them with the vehicles for the least driving.
        movers = np.flatnonzero(targets >= 0)
        pairing = np.arange(len(spots))
        pairing[movers] = movers[linear_sum_assignment(drives[np.ix_(movers, targets[movers])])[1]]
        moving = fleet.motion.ends_min > epoch.time_min
        return {
            vehicle: spots[spot]
            for vehicle, spot in zip(epoch.idle, pairing.tolist(), strict=True)
            if targets[spot] >= 0 or moving[vehicle]
        }


class _Cells:
    def __init__(self, epoch: Epoch) -> None:
        space, (west, south, east, north) = epoch.fleet.space, epoch.bounds
        side = math.sqrt((east - west) * (north - south) / CELLS)
        counts = [min(max(round(span / side), 1), CELLS) for span in (east - west, north - south)]
        xs, ys = (
            np.linspace(a, b, 2 * n + 1)[1::2]
            for a, b, n in zip((west, south), (east, north), counts, strict=True)
        )
        xy = np.array([(x, y) for y in ys for x in xs])
        away = np.hypot(*(space.snap(xy)[0] - xy).T)
        self.places = list(dict.fromkeys(places(space, xy[away <= max(side / 2, away.min())])))
        self._tree = KDTree(xy_of(self.places))
        minutes = space.matrix(self.places, self.places)
        self.ring_min = max(float(np.median(minutes)), 0.1) / RINGS
        self.between = self.rings(minutes)

    def rings(self, minutes: Floats) -> Ints:
        return np.minimum(minutes / self.ring_min + 0.5, RINGS).astype(np.int64)

    def expected_requests(self, epoch: Epoch) -> Floats:
        """Recent requests, smoothed as far as their spread is mere chance, and the passengers
        known to be coming by train."""
        counts = self._count(epoch.recent_origins)
        mean, variance = counts.mean(), counts.var()
        trust = max(1 - mean / variance, 0) if variance else 0
        rate = (mean + trust * (counts - mean)) / epoch.recent_min
        xs, ys, due_min = epoch.coming_exits.T
        soon = np.column_stack([xs, ys])[due_min < epoch.time_min + HORIZON_MIN]
        return rate * HORIZON_MIN + self._count(soon)

    def _count(self, xy: Floats) -> Floats:
        return np.bincount(self._tree.query(xy)[1], minlength=len(self.places)).astype(float)


def _within(rings: Ints, weights: Floats) -> Floats:
    """For each cell and ring, the weight of the rows that are no further from the cell."""
    cells = rings.shape[1]
    slots = (rings + np.arange(cells) * (RINGS + 1)).ravel()
    totals = np.bincount(slots, np.repeat(weights, cells), cells * (RINGS + 1))
    return np.ascontiguousarray(totals.reshape(cells, -1).cumsum(axis=1)[:, :RINGS])


@allocating_kernel
def place_vehicles(
    supply: Ints, rivals: Floats, weights: Floats, between: Ints, rings: Ints, costs: Floats
) -> Ints:
    """Each idle vehicle's target cell, or -1 to stay. `supply` and `rivals` are overwritten."""
    vehicles, cells = rings.shape
    targets = np.full(vehicles, -1)
    saved = np.zeros((cells, RINGS + 1))  # by one more vehicle, at each ring from each cell
    chance = np.zeros((cells, RINGS))  # in logarithms, that rivals take just the vehicles there are
    for cell in range(cells):
        for ring in range(RINGS):
            count, mean = supply[cell, ring], max(rivals[cell, ring], 1e-9)
            chance[cell, ring] = count * math.log(mean) - mean - math.lgamma(count + 1)
            rivals[cell, ring] = math.log(mean)
    known, gains = np.ones((cells, RINGS)), np.zeros((cells, RINGS))  # a chance, and its exp
    logs = np.zeros(supply.max() + vehicles + 2)
    for count in range(1, len(logs)):
        logs[count] = math.log(count)
    for v in range(vehicles):
        _add(supply, rivals, logs, chance, rings[v], -1)
        for cell in range(cells):
            for ring in range(RINGS - 1, -1, -1):
                if chance[cell, ring] != known[cell, ring]:
                    known[cell, ring] = log = chance[cell, ring]
                    gains[cell, ring] = math.exp(log) if log > -9 else 0.0
                saved[cell, ring] = saved[cell, ring + 1] + weights[cell] * gains[cell, ring]
        best = _saving(saved, rings[v])
        for cell in range(cells):
            worth = _saving(saved, between[cell]) - costs[v, cell]
            if worth > best:
                best, targets[v] = worth, cell
        _add(supply, rivals, logs, chance, rings[v] if targets[v] < 0 else between[targets[v]], 1)
    return targets


@inner_kernel
def _add(
    supply: Ints, log_rivals: Floats, logs: Floats, log_chance: Floats, rings: Ints, change: int
) -> None:
    for cell in range(len(rings)):
        for ring in range(rings[cell], RINGS):
            larger = supply[cell, ring] + max(change, 0)
            log_chance[cell, ring] += change * (log_rivals[cell, ring] - logs[larger])
            supply[cell, ring] += change


@inner_kernel
def _saving(saved: Floats, rings: Ints) -> float:
    total = 0.0
    for cell in range(len(rings)):
        total += saved[cell, np.uint64(rings[cell])]  # unsigned, to skip the check for < 0
    return total
