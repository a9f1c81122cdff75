"""How far real drives stray from the plan. Only motion reads this: the dispatcher cannot.

Each vehicle's speed is the planned one times a factor, which is drawn anew for each spell of the
run. The factors belong to the vehicle and the time, so a new route does not bring new luck.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bimodal.agents.support.arrays import Floats

SPELL_MIN = 10.0
_BLOCK = 64  # the spells that are drawn at a time


class Traffic:
    def __init__(
        self, noise: float, size: int, rng_of: Callable[[int, int], np.random.Generator]
    ) -> None:
        """The factors are log-normal, with a mean of 1 and the standard deviation `noise`.
        `rng_of` takes a vehicle and a block."""
        self._variance, self._rng_of = math.log(1 + noise**2), rng_of
        # When each spell begins, and the planned minutes that each vehicle could cover by then.
        self._begins_min: Floats = np.zeros(1)
        self._covered_min: Floats = np.zeros((size, 1))

    def real_min(self, vehicle: int, leaves_min: float, planned_min: Any) -> Any:
        """How long a drive really takes: to its end, or to each point in an array."""
        ends = self.covered_min(vehicle, leaves_min) + planned_min
        while self._covered_min[vehicle, -1] < np.max(ends):
            self._draw_more()
        arrives_min = np.interp(ends, self._covered_min[vehicle], self._begins_min)
        return np.maximum(arrives_min - leaves_min, 0) * (planned_min > 0)

    def covered_min(self, vehicle: Any, time_min: Any) -> Any:
        """The planned minutes that a vehicle covers if it drives from minute 0 until a time.
        Both may be arrays."""
        while self._begins_min[-1] <= np.max(time_min, initial=0):
            self._draw_more()
        spell, part = np.divmod(np.maximum(time_min, 0) / SPELL_MIN, 1)
        before, after = (self._covered_min[vehicle, spell.astype(int) + k] for k in (0, 1))
        return before + part * (after - before)

    def _draw_more(self) -> None:
        size, block = len(self._covered_min), len(self._begins_min) // _BLOCK
        factors = np.array([self._factors(vehicle, block) for vehicle in range(size)])
        more = self._covered_min[:, -1:] + SPELL_MIN * factors.cumsum(axis=1)
        self._covered_min = np.hstack([self._covered_min, more])
        self._begins_min = np.arange(self._covered_min.shape[1], dtype=float) * SPELL_MIN

    def _factors(self, vehicle: int, block: int) -> Floats:
        rng = self._rng_of(vehicle, block)
        return rng.lognormal(-self._variance / 2, math.sqrt(self._variance), _BLOCK)
