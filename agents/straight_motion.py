"""Motion on the plane, where a vehicle can turn at any moment."""

import math
from collections.abc import Sequence

import numpy as np

from bimodal.agents.compiling import kernel
from bimodal.agents.dispatch.records import Records
from bimodal.agents.record import DRIVE, Record
from bimodal.agents.world import Floats, Place


class StraightMotion:
    def __init__(self, starts: Sequence[Place], min_per_km: float, record: Record) -> None:
        self.size = len(starts)
        self._min_per_km = min_per_km
        self._record = record
        # t0, x0, y0, t1, x1, y1, kind, load: as tuples for Python, as an array for kernels.
        self._drives = [(0.0, x, y, 0.0, x, y, DRIVE, 0) for x, y, _ in starts]
        self._array = np.array(self._drives, dtype=float)
        self.starts_min, self.ends_min = self._array[:, 0], self._array[:, 3]

    def steer(self, vehicle: int, now: float, target: Place, kind: int, load: int) -> float:
        t0, _, _, t1, x1, y1, old_kind, _ = self._drives[vehicle]
        if t1 > t0 and x1 == target[0] and y1 == target[1] and kind == old_kind:
            return t1
        x, y = self._close(vehicle, now)
        start = max(now, t0)
        end = start + math.hypot(target[0] - x, target[1] - y) * self._min_per_km
        self._array[vehicle] = self._drives[vehicle] = (start, x, y, end, *target[:2], kind, load)
        return end

    def halt(self, vehicle: int, now: float, until: float) -> None:
        x, y = self._close(vehicle, now)
        until = max(until, self._drives[vehicle][0])
        self._array[vehicle] = self._drives[vehicle] = (until, x, y, until, x, y, DRIVE, 0)

    def fill_anchors(self, now: float, anchors: Records) -> None:
        _fill_anchors(self._array, now, anchors)

    def positions(self, now: float) -> Floats:
        xy = np.empty((self.size, 2))
        _fill_positions(self._array, now, xy)
        return xy

    def unrecorded(self, vehicle: int, now: float) -> list[tuple[float, ...]]:
        t0, x0, y0, t1, x1, y1, kind, load = self._drives[vehicle]
        if t1 > now + 1e-9:
            if now <= t0:
                return []
            share = (now - t0) / (t1 - t0)
            t1, x1, y1 = now, x0 + share * (x1 - x0), y0 + share * (y1 - y0)
        elif x0 == x1 and y0 == y1:
            return []
        km = math.hypot(x1 - x0, y1 - y0)
        return [(vehicle, kind, t0, x0, y0, min(t1, now), x1, y1, km, load, -1)]

    def ahead(self, vehicle: int, now: float) -> Floats:
        return self._array[vehicle : vehicle + 1, 4:6]

    def _close(self, vehicle: int, now: float) -> tuple[float, ...]:
        for row in self.unrecorded(vehicle, now):
            self._record.rows.extend(row)
            self._record.driven_min += row[5] - row[2]
            return row[6:8]
        return self._drives[vehicle][1:3]


@kernel
def _position(drives: Floats, v: int, now: float) -> tuple[float, float]:
    t0, x0, y0 = drives[v, 0], drives[v, 1], drives[v, 2]
    t1, x1, y1 = drives[v, 3], drives[v, 4], drives[v, 5]
    if now >= t1:
        return x1, y1
    share = max(now - t0, 0.0) / max(t1 - t0, 1e-300)
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


@kernel
def _fill_anchors(drives: Floats, now: float, anchors: Records) -> None:
    for v in range(len(drives)):
        anchor = anchors[v]
        anchor.x, anchor.y = _position(drives, v, now)
        anchor.time, anchor.node = max(now, drives[v, 0]), -1


@kernel
def _fill_positions(drives: Floats, now: float, xy: Floats) -> None:
    for v in range(len(drives)):
        xy[v, 0], xy[v, 1] = _position(drives, v, now)
