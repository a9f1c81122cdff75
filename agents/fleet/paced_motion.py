"""Motion at speeds that change with the hour: steady motion, played on the drive clock."""

from collections.abc import Callable

import numpy as np

from bimodal.agents.fleet.arrays import Anchors
from bimodal.agents.fleet.motion import Motion
from bimodal.agents.support.arrays import Floats, Ints, Records
from bimodal.agents.support.pace import Pace
from bimodal.agents.support.record import MOVE, MoveLog
from bimodal.agents.support.space import Located


class PacedMotion:
    def __init__(self, steady: Callable[[MoveLog], Motion], pace: Pace, record: MoveLog) -> None:
        """`steady` makes a motion that writes to the log which it is given."""
        self._pace, self._record = pace, record
        self._steady = steady(self)
        self.size = self._steady.size

    @property
    def starts_min(self) -> Floats:
        return self._pace.to_real(self._steady.starts_min)

    @property
    def ends_min(self) -> Floats:
        return self._pace.to_real(self._steady.ends_min)

    def steer(self, vehicle: int, now: float, target: Located, kind: int, load: int) -> float:
        arrives = self._steady.steer(vehicle, self._driven(now), target, kind, load)
        return float(self._pace.to_real(arrives))

    def halt(self, vehicle: int, now: float, until: float) -> None:
        self._steady.halt(vehicle, self._driven(now), self._driven(until))

    def fill_anchors(self, now: float, anchors: Anchors) -> None:
        self._steady.fill_anchors(self._driven(now), anchors)
        np.maximum(self._pace.to_real(anchors.time), now, out=anchors.time)

    def positions(self, now: float) -> Floats:
        return self._steady.positions(self._driven(now))

    def unrecorded(self, vehicle: int, now: float) -> bytes:
        return self._in_real_time(self._steady.unrecorded(vehicle, self._driven(now))).tobytes()

    def ahead(self, vehicle: int, now: float) -> Floats:
        return self._steady.ahead(vehicle, self._driven(now))

    def streets(self, now: float) -> Ints:
        return self._steady.streets(self._driven(now))

    def add_moves(self, moves: bytes, driven_min: float) -> None:
        """For the steady motion, which takes this for the record."""
        real = self._in_real_time(moves)
        self._record.add_moves(real.tobytes(), float((real["end_min"] - real["start_min"]).sum()))

    def _driven(self, time_min: float) -> float:
        return float(self._pace.to_drive_clock(time_min))

    def _in_real_time(self, moves: bytes) -> Records:
        real = np.frombuffer(bytearray(moves), MOVE)
        for name in ("start_min", "end_min"):
            real[name] = self._pace.to_real(real[name])
        return real
