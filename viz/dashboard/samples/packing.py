"""Points and small numbers as the page takes them: 16 bits each, in base64."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.model.world import World

_MOST = 2**16 - 1


class Lattice:
    """The points that 16 bits can name, over the region and half as much again on each side."""

    def __init__(self, world: World) -> None:
        west, south, east, north = world.bounds_km
        side = max(east - west, north - south)
        self.corner, self.km = np.array([west, south]) - side / 2, 2 * side / _MOST

    def steps(self, xy: Floats) -> np.ndarray:
        """A point beyond it is put on its edge, which is out of view."""
        return np.rint((xy - self.corner) / self.km).clip(0, _MOST)

    def lines(self, lines: Iterable[Floats]) -> str:
        """Polylines, packed. Each is its length in two halves, and then each point less the one
        before, which a replay compresses far better than the points themselves."""
        numbers: list[Any] = [[]]
        for points in lines:
            strides = np.diff(self.steps(points), axis=0, prepend=0) % (_MOST + 1)
            numbers += [divmod(len(points), _MOST + 1), strides.ravel()]
        return packed(np.concatenate(numbers))


def packed(numbers: Any) -> str:
    return base64.b64encode(np.asarray(numbers).astype("<u2").tobytes()).decode()
