"""How far real drives stray from the plan. Only motion reads this: the dispatcher cannot.

Each vehicle's speed is the planned one times a factor, which is drawn anew for each spell of the
run. The factors belong to the vehicle and the time, so a new route does not bring new luck.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

SPELL_MIN = 10.0
_BLOCK = 64  # the spells that are drawn at a time


@dataclass
class Traffic:
    noise: float  # the standard deviation of the factors, which are log-normal with a mean of 1
    rng_of: Callable[[int, int], np.random.Generator]  # by vehicle and block
    _factors: dict[tuple[int, int], list[float]] = field(default_factory=dict)

    def real_min(self, vehicle: int, leaves_min: float, planned_min: Any) -> Any:
        """How long a drive really takes: to its end, or to each point in an array."""
        spell, whole_min = int(max(leaves_min, 0) // SPELL_MIN), np.max(planned_min)
        real, covered = [0.0], [0.0]  # at the end of each spell
        while covered[-1] < whole_min:
            ends_min = (spell + 1) * SPELL_MIN - leaves_min
            covered.append(covered[-1] + (ends_min - real[-1]) * self._factor(vehicle, spell))
            real.append(ends_min)
            spell += 1
        return np.interp(planned_min, covered, real)

    def _factor(self, vehicle: int, spell: int) -> float:
        block, place = divmod(spell, _BLOCK)
        if (vehicle, block) not in self._factors:
            variance = math.log(1 + self.noise**2)
            drawn = self.rng_of(vehicle, block).lognormal(-variance / 2, variance**0.5, _BLOCK)
            self._factors[vehicle, block] = drawn.tolist()
        return self._factors[vehicle, block][place]
