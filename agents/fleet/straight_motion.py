"""Motion on the plane, where a vehicle can turn at any moment."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.fleet.arrays import Anchors
from bimodal.agents.fleet.traffic import Traffic
from bimodal.agents.support.arrays import EPS, Floats, Ints
from bimodal.agents.support.compiling import bound_to, inline_kernel, kernel
from bimodal.agents.support.copying import Rebinding
from bimodal.agents.support.record import DRIVE, NOBODY, MoveLog, pack_move
from bimodal.agents.support.space import Located, Place, xy_of


class _Drives(NamedTuple):
    """Every vehicle's current drive, by field. One that stands ends where it starts."""

    start_min: Any
    start_x: Any
    start_y: Any
    end_min: Any
    end_x: Any
    end_y: Any


class StraightMotion(Rebinding):
    _bound = ("_drives", "_fill")

    def __init__(
        self,
        starts: Sequence[Place],
        min_per_km: float,
        record: MoveLog,
        traffic: Traffic | None = None,
    ) -> None:
        self.size = len(starts)
        self._min_per_km, self._traffic = min_per_km, traffic
        self._record = record
        xs, ys = xy_of(starts).T
        self.starts_min, self.ends_min = np.zeros(self.size), np.zeros(self.size)
        self._arrays = _Drives(
            self.starts_min, xs.copy(), ys.copy(), self.ends_min, xs.copy(), ys.copy()
        )
        self._kinds, self._loads = [DRIVE] * self.size, [0] * self.size
        self._bind()

    def _bind(self) -> None:
        # The same memory, in the form that Python reads and writes quickest.
        self._drives = _Drives(*(array.data for array in self._arrays))
        self._fill = bound_to(_fill_anchors, self._arrays, 0.0, Anchors.blank(0))

    def steer(self, vehicle: int, now: float, target: Located, kind: int, load: int) -> float:
        v, to_x, to_y = vehicle, target.x, target.y
        start_min, start_x, start_y, end_min, end_x, end_y = self._drives
        if end_min[v] > start_min[v]:
            if end_x[v] == to_x and end_y[v] == to_y and self._kinds[v] == kind:
                return end_min[v]
            self.halt(v, now, now)
        elif start_x[v] != end_x[v] or start_y[v] != end_y[v]:  # a drive too short to take time
            self.halt(v, now, now)
        if (leaves := start_min[v]) < now:
            leaves = start_min[v] = now
        minutes = math.hypot(to_x - start_x[v], to_y - start_y[v]) * self._min_per_km
        if self._traffic:
            minutes = float(self._traffic.real_min(v, leaves, minutes))
        arrives = end_min[v] = leaves + minutes
        end_x[v], end_y[v], self._kinds[v], self._loads[v] = to_x, to_y, kind, load
        return arrives

    def halt(self, vehicle: int, now: float, until: float) -> None:
        v, (start_min, start_x, start_y, end_min, end_x, end_y) = vehicle, self._drives
        left = start_min[v]
        move, x, y, driven_min = self._part_done(v, now)
        if move:
            self._record.add_moves(move, driven_min)
        start_x[v] = end_x[v] = x
        start_y[v] = end_y[v] = y
        start_min[v] = end_min[v] = until if until > left else left

    def fill_anchors(self, now: float, anchors: Anchors) -> None:
        self._fill(self._arrays, now, anchors)
        if self._traffic:
            drives = self._arrays
            on = np.flatnonzero((drives.start_min < now) & (now < drives.end_min))
            share = self._share_in_traffic(self._traffic, on, now)
            anchors.x[on] = drives.start_x[on] + share * (drives.end_x[on] - drives.start_x[on])
            anchors.y[on] = drives.start_y[on] + share * (drives.end_y[on] - drives.start_y[on])

    def positions(self, now: float) -> Floats:
        self.fill_anchors(now, anchors := Anchors.blank(self.size))
        return np.column_stack([anchors.x, anchors.y])

    def unrecorded(self, vehicle: int, now: float) -> bytes:
        move, *_ = self._part_done(vehicle, now)
        return move

    def ahead(self, vehicle: int, now: float) -> Floats:
        return np.array([(self._drives.end_x[vehicle], self._drives.end_y[vehicle])])

    def streets(self, now: float) -> Ints:
        return np.full((self.size, 2), -1)

    def _part_done(self, v: int, now: float) -> tuple[bytes, float, float, float]:
        """The record's move for the drive so far, if any; where that ends; and its minutes."""
        start_min, start_x, start_y, end_min, end_x, end_y = self._drives
        left, from_x, from_y = start_min[v], start_x[v], start_y[v]
        until, x, y = end_min[v], end_x[v], end_y[v]
        if (x == from_x and y == from_y) or (now <= left and until > now + EPS):
            return b"", from_x, from_y, 0.0
        if until > now + EPS:
            share = (now - left) / (until - left)
            if self._traffic:
                share = float(self._share_in_traffic(self._traffic, v, now))
            x, y = from_x + share * (x - from_x), from_y + share * (y - from_y)
        until = now if until > now else until
        kind, load, km = self._kinds[v], self._loads[v], math.hypot(x - from_x, y - from_y)
        move = pack_move(v, NOBODY, kind, load, km, left, from_x, from_y, until, x, y)
        return move, x, y, until - left

    def _share_in_traffic(self, traffic: Traffic, vehicle: Any, now: float) -> Any:
        """How much of its drive a vehicle has done, or each of several. Its speed changes on the
        way, and the mean speed would tell the dispatcher of traffic that is still to come."""
        times_min = self.starts_min[vehicle], now, self.ends_min[vehicle]
        start, reached, end = (traffic.covered_min(vehicle, each) for each in times_min)
        return (reached - start) / np.maximum(end - start, EPS)


@kernel
def _fill_anchors(drives: _Drives, now: float, anchors: Anchors) -> None:
    # Short loops over few arrays, which the compiler runs on several vehicles at once.
    starts, ends, share = drives.start_min, drives.end_min, anchors.time
    for v in range(len(share)):
        done = max(now - starts[v], 0.0) / max(ends[v] - starts[v], 1e-300)
        share[v] = 1.0 if now >= ends[v] else done
    _interpolate(drives.start_x, drives.end_x, share, anchors.x)
    _interpolate(drives.start_y, drives.end_y, share, anchors.y)
    for v in range(len(share)):
        anchors.time[v] = max(now, starts[v])


@inline_kernel
def _interpolate(starts: Floats, ends: Floats, share: Floats, at: Floats) -> None:
    for v in range(len(share)):
        a, b = starts[v], ends[v]
        at[v] = b if share[v] == 1.0 else a + share[v] * (b - a)
