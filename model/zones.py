"""Zones for relocation."""

import numpy as np

from bimodal.agents.world import Floats, Ints


class GridZones:
    """Equal cells, numbered row by row from the south-west."""

    def __init__(self, bounds: tuple[float, float, float, float], shape: tuple[int, int]) -> None:
        self._corner = np.array(bounds[:2])
        self._shape = np.array(shape)
        self._cell = (np.array(bounds[2:]) - self._corner) / self._shape
        cells = np.array([(column, row) for row in range(shape[1]) for column in range(shape[0])])
        self.names = [str(number) for number in range(len(cells))]
        self.middles = self._corner + (cells + 0.5) * self._cell

    def locate(self, xy: Floats) -> Ints:
        cells = np.clip((xy - self._corner) // self._cell, 0, self._shape - 1).astype(np.int64)
        return cells[:, 1] * self._shape[0] + cells[:, 0]

    def outlines(self) -> list[list[Floats]]:
        ring = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * self._cell / 2
        return [[middle + ring] for middle in self.middles]
