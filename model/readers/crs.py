"""From the reference system that a file declares to degrees."""

import re
from collections.abc import Callable

import numpy as np
import pyproj

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError

KM_PER_DEGREE = 111.2


def lonlat_from(crs: str, name: str) -> Callable[[Floats], Floats]:
    """A conversion to degrees from the reference system that a file declares."""
    code = re.search(r"init\W+(epsg:\d+)", str(crs), re.IGNORECASE)
    try:
        convert = pyproj.Transformer.from_crs(code[1] if code else crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{name} has the unknown crs {crs!r:.80}. Export it in lon/lat.") from None
    return lambda points: np.column_stack(convert.transform(*axes_of(points)))


def axes_of(points: Floats) -> tuple:
    """The x and the y of points, as pyproj takes them."""
    # pyproj takes an array of one item for a scalar, which NumPy no longer allows.
    return tuple(points.T.tolist() if len(points) == 1 else points.T)
