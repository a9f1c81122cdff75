"""The types of arrays, and the tolerance with which their numbers are compared."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = Any  # an array of `record_type`

UNSEEN_MIN = 1e-6  # a promise that is passed by less than this is kept
EPS = 1e-9  # costs or times closer than this are equal


def record_type(*fields: tuple[str, str]) -> np.dtype:
    """The type of an array of records, whose fields are attributes in kernels and in Python."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))
