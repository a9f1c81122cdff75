"""Rounds figures so that they add up as they are shown."""

import math
from collections.abc import Sequence


def adding_up(values: Sequence[float], digits: int, total: float | None = None) -> list[float]:
    """Each is rounded up or down, so that together they make their own total, rounded.

    Give the `total` if it is shown elsewhere too: a sum may fall on the other side of a half.
    """
    scale = 10**digits
    units = [math.floor(value * scale) for value in values]
    missing = round(round(sum(values) if total is None else total, digits) * scale) - sum(units)
    nearest_first = sorted(range(len(values)), key=lambda k: units[k] - values[k] * scale)
    for k in nearest_first[:missing]:
        units[k] += 1
    return [each / scale for each in units]
