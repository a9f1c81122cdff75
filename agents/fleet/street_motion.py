"""Motion on roads, where a vehicle finishes its street before it can turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bimodal.agents.fleet.arrays import Anchors
from bimodal.agents.fleet.traffic import Traffic
from bimodal.agents.support.arrays import EPS, Floats, Ints, Records
from bimodal.agents.support.compiling import bound_to, inline_kernel, kernel
from bimodal.agents.support.copying import Rebinding
from bimodal.agents.support.record import DRIVE, MOVE, NOBODY, MoveLog
from bimodal.agents.support.space import STEP, Located, Place, RoadSpace, xy_of


class _Paths(NamedTuple):
    """Each vehicle's route fills a row of `steps` from place 1 on. Place 0 holds the node before
    it, for a vehicle that was given the route in the middle of a street."""

    steps: Records
    upcoming: Ints  # the place of the node ahead
    last: Ints
    ahead: Anchors  # that node again, where a pass over the fleet finds it quickly


class _Errand(NamedTuple):
    target: int
    kind: int
    load: int


_STANDING = _Errand(-1, DRIVE, 0)


class StreetMotion(Rebinding):
    _bound = ("_halt", "_write_moves", "_follow", "_fill")

    def __init__(
        self,
        starts: Sequence[Place],
        space: RoadSpace,
        record: MoveLog,
        traffic: Traffic | None = None,
    ) -> None:
        self.size = size = len(starts)
        self._space, self._traffic = space, traffic
        self._record = record
        xs, ys = xy_of(starts).T
        ahead = Anchors(xs.copy(), ys.copy(), np.zeros(size), np.array([p.node for p in starts]))
        steps = np.zeros((size, 2), STEP)
        steps["x"], steps["y"], steps["node"] = xs[:, None], ys[:, None], ahead.node[:, None]
        self._paths = _Paths(steps, np.ones(size, np.int64), np.ones(size, np.int64), ahead)
        self._errands = [_STANDING] * size
        self._moves = np.zeros(2, MOVE)  # working space
        self.starts_min, self.ends_min = np.zeros(size), np.zeros(size)
        self._bind()

    def _bind(self) -> None:
        paths = self._paths
        self._halt = bound_to(_halt, paths, 0, 0.0, 0.0)
        self._write_moves = bound_to(_write_moves, paths, 0, 0.0, 0, 0, self._moves)
        self._follow = bound_to(_follow, paths, 0, paths.steps[0])
        self._fill = bound_to(_fill_anchors, paths, 0.0, paths.ahead)

    def steer(self, vehicle: int, now: float, target: Located, kind: int, load: int) -> float:
        errand = self._errands[vehicle]
        if errand.target != target.node or errand.kind != kind:
            self.halt(vehicle, now, now)
            if (node := self._paths.ahead.node.item(vehicle)) != target.node:
                route = self._space.steps(node, target.node)
                if self._traffic:
                    route, leaves_min = route.copy(), self.starts_min.item(vehicle)
                    route["time"] = self._traffic.real_min(vehicle, leaves_min, route["time"])
                if len(route) >= len(self._moves):
                    self._widen(len(route) * 3 // 2 + 1)
                self.ends_min[vehicle] = self._follow(self._paths, vehicle, route)
                self._errands[vehicle] = _Errand(target.node, kind, load)
        return self.ends_min.item(vehicle)

    def halt(self, vehicle: int, now: float, until: float) -> None:
        if self._errands[vehicle] != _STANDING:
            begun, driven_min = self._begun(vehicle, now)
            self._record.add_moves(begun.tobytes(), driven_min)
            self._errands[vehicle] = _STANDING
        free_min = self._halt(self._paths, vehicle, now, until)
        self.starts_min[vehicle] = self.ends_min[vehicle] = free_min

    def fill_anchors(self, now: float, anchors: Anchors) -> None:
        self._fill(self._paths, now, anchors)

    def positions(self, now: float) -> Floats:
        self.fill_anchors(now, Anchors.blank(self.size))
        vehicles, (steps, upcoming, _, _) = np.arange(self.size), self._paths
        a, b = steps[vehicles, upcoming - 1], steps[vehicles, upcoming]
        share = np.clip((now - a["time"]) / np.maximum(b["time"] - a["time"], 1e-12), 0, 1)
        return np.column_stack([a[axis] + share * (b[axis] - a[axis]) for axis in "xy"])

    def unrecorded(self, vehicle: int, now: float) -> bytes:
        begun, _ = self._begun(vehicle, now)
        return begun[begun["end_min"] <= now].tobytes()

    def ahead(self, vehicle: int, now: float) -> Floats:
        path = self._paths.steps[vehicle, 1 : self._paths.last[vehicle] + 1]
        path = path[min(path["time"].searchsorted(now - EPS), len(path) - 1) :]
        return np.column_stack([path["x"], path["y"]])

    def streets(self, now: float) -> Ints:
        self.fill_anchors(now, Anchors.blank(self.size))
        places = self._paths.upcoming[:, None] + (-1, 0)
        return np.take_along_axis(self._paths.steps["node"], places, axis=1).astype(np.int64)

    def _begun(self, vehicle: int, now: float) -> tuple[Records, float]:
        """The moves for the streets that a vehicle has entered on its route, and their minutes."""
        _, kind, load = self._errands[vehicle]
        count, minutes = self._write_moves(self._paths, vehicle, now, kind, load, self._moves)
        return self._moves[:count], minutes

    def _widen(self, places: int) -> None:
        steps = np.zeros((self.size, places), STEP)
        steps[:, : len(self._moves)] = self._paths.steps
        self._paths, self._moves = self._paths._replace(steps=steps), np.zeros(places, MOVE)


@inline_kernel
def _advance(paths: _Paths, v: int, now: float) -> int:
    """Pass the nodes that the vehicle has left behind, and return the place of the next."""
    at = paths.upcoming[v]
    while at < paths.last[v] and paths.steps[v, at].time < now - EPS:
        at += 1
    _set_upcoming(paths, v, at)
    return at


@inline_kernel
def _set_upcoming(paths: _Paths, v: int, at: int) -> None:
    step, ahead = paths.steps[v, at], paths.ahead
    paths.upcoming[v] = at
    ahead.x[v], ahead.y[v], ahead.time[v], ahead.node[v] = step.x, step.y, step.time, step.node


@kernel
def _write_moves(
    paths: _Paths, v: int, now: float, kind: int, load: int, moves: Records
) -> tuple[int, float]:
    path, count = paths.steps[v], _advance(paths, v, now) - 1
    for k in range(count):
        move, start, end = moves[k], path[k + 1], path[k + 2]
        move.vehicle, move.passenger, move.kind, move.load = v, NOBODY, kind, load
        move.start_min, move.start_x, move.start_y = start.time, start.x, start.y
        move.end_min, move.end_x, move.end_y = end.time, end.x, end.y
        move.km = end.km - start.km
    return count, path[count + 1].time - path[1].time


@kernel
def _halt(paths: _Paths, v: int, now: float, until: float) -> float:
    """End the route at the node ahead, and return when the vehicle can leave it."""
    path, at = paths.steps[v], _advance(paths, v, now)
    if path[at].time > now + EPS:
        path[0] = path[at - 1]
    else:
        path[0] = path[at]
        path[0].time = now
    path[1] = path[at]
    path[1].time = max(path[1].time, until)
    paths.last[v] = 1
    _set_upcoming(paths, v, 1)
    return path[1].time


@kernel
def _follow(paths: _Paths, v: int, route: Records) -> float:
    """Give a halted vehicle its route, and return when it arrives."""
    path, start_min = paths.steps[v], paths.steps[v, 1].time
    for k in range(len(route)):
        path[k + 1] = route[k]
        path[k + 1].time = start_min + route[k].time
    paths.last[v] = len(route)
    return path[len(route)].time


@kernel
def _fill_anchors(paths: _Paths, now: float, anchors: Anchors) -> None:
    ahead = paths.ahead
    for v in range(len(ahead.time)):
        if (ahead.time[v] < now - EPS) & (paths.upcoming[v] < paths.last[v]):
            _advance(paths, v, now)
    # Short loops, which the compiler runs on several vehicles at once.
    for v in range(len(ahead.time)):
        anchors.x[v], anchors.y[v] = ahead.x[v], ahead.y[v]
    for v in range(len(ahead.time)):
        anchors.time[v], anchors.node[v] = max(ahead.time[v], now), ahead.node[v]
