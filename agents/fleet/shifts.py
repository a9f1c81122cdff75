"""Each vehicle's seats, hours and depot. The paper's vehicles are all alike, and out for ever."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bimodal.agents.fleet.arrays import SHIFT
from bimodal.agents.support.arrays import Records
from bimodal.agents.support.space import Place


class Shift(NamedTuple):
    """A vehicle's seats and hours. It is back at its depot, if it has one, by `end_min`."""

    seats: int
    start_min: float = 0.0
    end_min: float = math.inf
    depot: Place | None = None


def as_records(shifts: Sequence[Shift]) -> Records:
    """For kernels."""
    nowhere = Place(0, 0)
    rows = [(*(each.depot or nowhere), each.seats, each.start_min, each.end_min) for each in shifts]
    return np.array(rows, SHIFT)
