"""Settles whether a city is in km or in degrees, and where its bounds are."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.scenario.world_keys import PAPER_BOUNDS
from bimodal.model.space.projection import Box, Projection, box_of, inside
from bimodal.model.support import limits

Reachable = Callable[[Floats], np.ndarray]  # which points, in km, vehicles can serve

_SAME_CITY_DEGREES = 3
# Files that no key can turn round. They are checked only against the rest of the city.
_WITHOUT_SWAP_KEY = ("region.zones", "service.area", "service.stops")


class Layer(NamedTuple):
    """The points of one input file."""

    key: str
    file: str
    points: Floats
    geographic: bool
    swap_key: str = ""  # the key that says which way round lon and lat are, while it is unset
    names: Sequence[str] = ()  # of the points, if they have any


@dataclass(frozen=True)
class Region:
    bounds: Box  # in the scenario's own units
    projection: Projection | None
    given_by: str  # the key of the file that the bounds come from, if they were not set

    @property
    def bounds_km(self) -> Box:
        return self.projection.bounds_km if self.projection else self.bounds

    def to_km(self, points: Floats) -> Floats:
        return self.projection.to_km(points) if self.projection else points


def settle_region(bounds: Box | None, layers: list[Layer], note: Callable[[str], None]) -> Region:
    """Bounds that are not given are those of the first layer that has any points."""
    geographic = any(layer.geographic for layer in layers)
    for layer in layers:
        if layer.geographic != geographic:
            other = next(each for each in layers if each.geographic)
            raise InputError(
                f"{layer.key} ({layer.file}) is in km, but {other.key} is in degrees. Give both "
                "the same way: columns named x and y are km, lon and lat are degrees."
            )
    layers = [layer for layer in layers if len(layer.points)]
    if geographic:
        if bounds and not inside(np.reshape(bounds, (2, 2)), (-180, -90, 180, 90)).all():
            raise InputError(f"region.bounds is {list(bounds)}, but this city needs degrees.")
        for layer in layers:
            _check_not_swapped(layer, bounds, layers)
    given_by = ""
    if bounds is None and layers:
        bounds, given_by = _bounds_around(layers[0], note), layers[0].key
    bounds = bounds or ((-0.1, -0.1, 0.1, 0.1) if geographic else PAPER_BOUNDS)
    region = Region(bounds, Projection(bounds) if geographic else None, given_by)
    west, south, east, north = region.bounds_km
    if not max(east - west, north - south) <= limits.MAX_EXTENT_KM:
        source = f", around the points of {layers[0].file}," if given_by else ""
        raise InputError(
            f"The region {list(bounds)}{source} is over {limits.MAX_EXTENT_KM:,} km across. Set "
            "region.bounds around the city, in degrees for lon/lat files and otherwise in km. "
            "Columns named x and y must be km, and not metres."
        )
    return region


def _bounds_around(layer: Layer, note: Callable[[str], None]) -> Box:
    """Whole km, or hundredths of a degree, around all points but far strays."""
    points, name = layer.points, Path(layer.file).name
    away = np.hypot(*(points - np.median(points, axis=0)).T)
    near = 0.5 if layer.geographic else 50  # either is about 50 km
    strays = away > max(near, 3 * np.quantile(away, 0.95, method="lower"))
    left_out = layer.geographic and strays.any()
    if (
        layer.geographic and not left_out
    ):  # too many to be dropped unasked, but the user should know
        strays = away > max(near, 10 * np.quantile(away, 0.6, method="lower"))
    # Degrees are often zeros or slips of the finger. Zones are drawn on purpose, and so are km.
    if strays.any() and layer.key != "region.zones":
        worst = int(away.argmax())
        what = layer.names[worst] if layer.names else "a point"
        others = f", with {strays.sum() - 1:,} more," if strays.sum() > 1 else ""
        note(
            f"In {name}, {what} at ({points[worst, 0]:g}, {points[worst, 1]:g}){others} lies far "
            f"from the rest, and {'is left out of' if left_out else 'stretches'} the "
            "region. To choose it, set region.bounds."
        )
        points = points[~strays] if left_out else points
    scale = 100 if layer.geographic else 1
    west, south, east, north = (value * scale for value in box_of(points))
    west, south = math.floor(west), math.floor(south)
    east, north = max(math.ceil(east), west + 1), max(math.ceil(north), south + 1)
    return west / scale, south / scale, east / scale, north / scale


def _check_not_swapped(layer: Layer, bounds: Box | None, layers: list[Layer]) -> None:
    lon, lat = _centre(layer)
    if max(abs(lon), abs(lat)) > 180 or min(abs(lon), abs(lat)) > 90:
        raise InputError(
            f"{layer.file} has points such as ({lon:g}, {lat:g}), which are not degrees. "
            "Export it in lon/lat."
        )
    others = [each for each in layers if each is not layer]
    centres = [np.reshape(bounds, (2, 2)).mean(axis=0)] if bounds else map(_centre, others)
    elsewhere = [centre for centre in centres if _is_inhabited(centre[1])]
    fits, fits_swapped = (_is_near(point, elsewhere) for point in ((lon, lat), (lat, lon)))
    if layer.swap_key:
        doubtful = not fits and (fits_swapped or not _is_inhabited(lat))
    else:
        doubtful = layer.key in _WITHOUT_SWAP_KEY and fits_swapped
        # A file of a whole country has its middle far from the city, but some points near it.
        doubtful = doubtful and not any(_is_near(centre, layer.points) for centre in elsewhere)
    if abs(lat) <= 90 and not doubtful:
        return
    rivals = [each for each in others if _is_near((lat, lon), [_centre(each)])]
    if rivals and not bounds and _is_inhabited(lat) and _is_inhabited(lon):
        rival = rivals[0]
        raise InputError(
            f"Either {layer.file} or {rival.file} seems to have longitude and latitude swapped. "
            f"The points of {layer.key} are near {_place(layer)}, and those of {rival.key} near "
            f"{_place(rival)}. If the first file is the wrong one, {_cure(layer)}. If it is the "
            f"second, {_cure(rival)}."
        )
    raise InputError(
        f"{layer.file} seems to have longitude and latitude swapped: its points are near "
        f"{_place(layer)}. If so, {_cure(layer)}."
        + (" If they are right, set it to false." if layer.swap_key else "")
    )


def _centre(layer: Layer) -> Floats:
    return np.median(layer.points, axis=0)


def _is_inhabited(lat: float) -> bool:
    return -60 < lat < 80


def _is_near(point: ArrayLike, others: ArrayLike) -> bool:
    away = np.reshape(others, (-1, 2)) - np.asarray(point)
    return bool((np.hypot(*away.T) < _SAME_CITY_DEGREES).any())


def _place(layer: Layer) -> str:
    lon, lat = _centre(layer)
    return f"longitude {lon:.2f}, latitude {lat:.2f}"


def _cure(layer: Layer) -> str:
    if layer.swap_key:
        return f"set {layer.swap_key} = true"
    if layer.key in (*_WITHOUT_SWAP_KEY, "transit.gtfs"):
        return "exchange the two in that file"
    return "check that file, and any swap_lon_lat that is set for it"
