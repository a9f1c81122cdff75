"""Between degrees and km."""

import re
from collections.abc import Callable

import numpy as np
import pyproj

from bimodal.agents.errors import InputError
from bimodal.agents.world import Floats

Box = tuple[float, float, float, float]  # west, south, east, north


class Projection:
    """Km east and north of the region's centre. Within 100 km, lengths are true to 0.01%."""

    def __init__(self, bounds: Box) -> None:
        lon, lat = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
        self._proj = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
        xs, ys = np.meshgrid([bounds[0], lon, bounds[2]], [bounds[1], lat, bounds[3]])
        self.bounds_km = box_of(self.to_km(np.column_stack([xs.ravel(), ys.ravel()])))

    def to_km(self, lonlat: Floats) -> Floats:
        return np.column_stack(self._proj(*_axes(lonlat)))

    def to_lonlat(self, xy: Floats) -> Floats:
        x, y = _axes(xy)
        return np.column_stack(self._proj(x, y, inverse=True))


def _axes(points: Floats) -> tuple:
    # pyproj takes an array of one item for a scalar, which NumPy no longer allows.
    return tuple(points.T.tolist() if len(points) == 1 else points.T)


def box_of(points: Floats) -> Box:
    (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return west, south, east, north


def inside(points: Floats, box: Box) -> np.ndarray:
    return np.asarray(((points >= box[:2]) & (points <= box[2:])).all(axis=1))


def lonlat_from(crs: str, name: str) -> Callable[[Floats], Floats]:
    """A conversion to degrees from the reference system that a file declares."""
    code = re.search(r"init\W+(epsg:\d+)", str(crs), re.IGNORECASE)
    try:
        convert = pyproj.Transformer.from_crs(code[1] if code else crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{name} has the unknown crs {crs!r:.80}. Export it in lon/lat.") from None
    return lambda points: np.column_stack(convert.transform(*_axes(points)))
