"""Finds the smallest size that meets a target, where each size is slow to try and noisy."""

import math
from collections.abc import Callable

from bimodal.experiments.targets import Standing

RESOLUTION = 0.01  # of the size: finer than any study's noise
_PROBES = 2  # more sizes on each side of the answer, to narrow its interval


class Search:
    """It takes it that larger sizes do better, but for noise."""

    def __init__(self, standing: Callable[[int], Standing], largest: int) -> None:
        self._standing, self._largest = standing, largest
        self.tried: dict[int, Standing] = {}

    def smallest(self, start: int) -> int | None:
        """The size from which on all that were tried meet it; None if the largest misses."""
        self._bracket(min(start, self._largest))
        if self._answer() is None:
            return None
        self._narrow()
        for _ in range(_PROBES):
            self._probe_interval()
            self._narrow()  # in case a size that was probed went against the answer
        return self._answer()

    def interval(self) -> tuple[int, int | None]:
        """From just above the largest size that surely misses, to the first that surely meets."""
        answer = self._answer() or self._largest
        misses = [size for size, each in self.tried.items() if size < answer and each.least > 0]
        meets = [size for size, each in self.tried.items() if size >= answer and each.most <= 0]
        return max(misses, default=0) + 1, min(meets, default=None)

    def _meets(self, size: int) -> bool:
        if size not in self.tried:
            self.tried[size] = self._standing(size)
        return self.tried[size].miss <= 0

    def _answer(self) -> int | None:
        return min((size for size in self.tried if size > self._last_miss()), default=None)

    def _last_miss(self) -> int:
        return max((size for size, each in self.tried.items() if each.miss > 0), default=0)

    def _bracket(self, size: int) -> None:
        """In ever longer steps. Those down stay short, since a swamped fleet is slow to run."""
        step, down = 1.4, self._meets(size)
        while self._meets(size) == down and size != (1 if down else self._largest):
            size = (
                max(int(size / min(step, 2)), 1)
                if down
                else min(math.ceil(size * step), self._largest)
            )
            step **= 1.5

    def _narrow(self) -> None:
        while (high := self._answer()) and high - (low := self._last_miss()) > max(
            1, RESOLUTION * high
        ):
            self._meets(self._between(low, high, "miss"))

    def _probe_interval(self) -> None:
        answer, (low, high) = self._answer(), self.interval()
        if answer is None or math.isnan(self.tried[answer].most):
            return
        near = max(1, 5 * RESOLUTION * answer)
        above = min(size for size in self.tried if size >= low)
        if above - low >= near:
            self._meets(self._between(low - 1, above, "least"))
        if high is None:
            self._meets(min(math.ceil(1.3 * max(self.tried)), self._largest))
        elif high > answer and high - (below := max(s for s in self.tried if s < high)) > near:
            self._meets(self._between(below, high, "most"))

    def _between(self, low: int, high: int, what: str) -> int:
        """Where a line between two sizes crosses the target, but not too near to either."""
        before, after = (
            getattr(self.tried[size], what) if size else math.inf for size in (low, high)
        )
        share = (
            before / (before - after) if math.isfinite(before - after) and before != after else 0.5
        )
        return min(max(round(low + min(max(share, 0.2), 0.8) * (high - low)), low + 1), high - 1)
