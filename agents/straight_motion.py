"""Motion on the plane, where a vehicle can turn at any moment."""

import math
from collections.abc import Sequence

import numpy as np

from bimodal.agents.compiling import bound_to, kernel
from bimodal.agents.motion import Point
from bimodal.agents.record import DRIVE, Record
from bimodal.agents.world import Floats, Place


class StraightMotion:
    def __init__(self, starts: Sequence[Place], min_per_km: float, record: Record) -> None:
        self.size = len(starts)
        self._min_per_km = min_per_km
        self._record = record
        # t0, x0, y0, t1, x1, y1, kind, load: as tuples for Python, and as rows for the kernel.
        self._drives = [(0.0, x, y, 0.0, x, y, DRIVE, 0) for x, y, _ in starts]
        self._rows = np.array(self._drives, dtype=float)[:, :6].T.copy()
        self._cells = [row.data for row in self._rows]
        self.starts_min, self.ends_min = self._rows[0], self._rows[3]
        self._fill = bound_to(_fill_anchors, self._rows, 0.0, self._rows)

    def steer(self, vehicle: int, now: float, target: Point, kind: int, load: int) -> float:
        t0, x, y, t1, x1, y1, old_kind, _ = self._drives[vehicle]
        if t1 > t0 and x1 == target[0] and y1 == target[1] and kind == old_kind:
            return t1
        if x != x1 or y != y1:
            x, y = self._close(vehicle, now)
        start, x1, y1 = t0 if t0 > now else now, target[0], target[1]
        end = start + math.hypot(x1 - x, y1 - y) * self._min_per_km
        self._set(vehicle, (start, x, y, end, x1, y1, kind, load))
        return end

    def halt(self, vehicle: int, now: float, until: float) -> None:
        x, y = self._close(vehicle, now)
        until = max(until, self._drives[vehicle][0])
        self._set(vehicle, (until, x, y, until, x, y, DRIVE, 0))

    def fill_anchors(self, now: float, anchors: Floats) -> None:
        self._fill(self._rows, now, anchors)

    def positions(self, now: float) -> Floats:
        anchors = np.empty((4, self.size))
        self._fill(self._rows, now, anchors)
        return anchors[:2].T

    def unrecorded(self, vehicle: int, now: float) -> list[tuple[float, ...]]:
        t0, x0, y0, t1, x1, y1, kind, load = self._drives[vehicle]
        if t1 > now + 1e-9:
            if now <= t0:
                return []
            share = (now - t0) / (t1 - t0)
            x1, y1 = x0 + share * (x1 - x0), y0 + share * (y1 - y0)
        elif x0 == x1 and y0 == y1:
            return []
        km = math.hypot(x1 - x0, y1 - y0)
        return [(vehicle, kind, t0, x0, y0, t1 if t1 < now else now, x1, y1, km, load, -1)]

    def ahead(self, vehicle: int, now: float) -> Floats:
        return np.array([self._drives[vehicle][4:6]])

    def _set(self, v: int, drive: tuple) -> None:
        self._drives[v] = drive
        t0, x0, y0, t1, x1, y1 = self._cells
        t0[v], x0[v], y0[v], t1[v], x1[v], y1[v], _, _ = drive

    def _close(self, vehicle: int, now: float) -> tuple[float, ...]:
        for row in self.unrecorded(vehicle, now):
            self._record.add(*row)
            self._record.driven_min += row[5] - row[2]
            return row[6:8]
        return self._drives[vehicle][1:3]


@kernel
def _fill_anchors(drives: Floats, now: float, anchors: Floats) -> None:
    # Short loops over single rows, which the compiler runs on several vehicles at once.
    t0, t1, share = drives[0], drives[3], anchors[3]
    for v in range(len(t0)):
        share[v] = 1.0 if now >= t1[v] else max(now - t0[v], 0.0) / max(t1[v] - t0[v], 1e-300)
    for axis in range(2):
        start, end, at = drives[1 + axis], drives[4 + axis], anchors[axis]
        for v in range(len(t0)):
            a, b = start[v], end[v]
            at[v] = b if share[v] == 1.0 else a + share[v] * (b - a)
    time = anchors[2]
    for v in range(len(t0)):
        time[v], share[v] = max(now, t0[v]), -1.0
