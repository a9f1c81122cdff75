"""The zones or places of a file of features, in degrees or in km."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.geojson import read_geojson
from bimodal.model.readers.areas.gis import is_gis, read_gis
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.crs import KM_PER_DEGREE, lonlat_from
from bimodal.model.readers.numbers import ids
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits


@dataclass(frozen=True)
class Features:
    file: Path
    areas: np.ndarray  # the polygons or points, one for each feature that has any
    properties: pd.DataFrame  # as text, and "" where blank; the index is the place in the file
    own_id: bool  # whether the property `id` is the features' own, and not one of the table's
    geographic: bool
    row_key: str | None = None  # a GeoPackage's key, if its name says that it only numbers the rows

    def zone_ids(self, name: str | None) -> pd.Series:
        """Each feature's id as the file spells it: a property, or with None its place in the file.
        Spellings of one id, such as 7 and 007, all become the first of them."""
        if name is None:
            return self.properties.index.to_series().astype(str)
        spelled = self.properties[name]
        return spelled.groupby(ids(spelled)).transform("first")

    def zones(self, name: str | None, reading: Reading) -> dict[str, Any]:
        """Each zone's polygons, by its id. Features that share an id are one zone."""
        labels = self.zone_ids(name)
        if blank := int((labels == "").sum()):
            reading.note(
                f"{blank:,} features of {self.file.name} have no {name}, and are left out."
            )
        zones: dict[str, Any] = {}
        apart: dict[str, float] = {}
        for label, area in zip(labels, self.areas, strict=True):
            if label in zones:
                apart[label] = max(
                    apart.get(label, 0), zones[label].centroid.distance(area.centroid)
                )
                zones[label] = zones[label].union(area)
            elif label:
                zones[label] = area
        if apart:
            worst = max(apart, key=apart.__getitem__)
            km = self._km_apart(self.areas[np.asarray(labels == worst)])
            reading.note(
                f"In {self.file.name}, features with the same {name} are one zone: "
                f"{', '.join(apart):.80}. Those of {worst} are {km:,.0f} km apart. If they are "
                "different zones, give each its own id."
            )
        return zones

    def table(self, columns: Columns) -> Chunk:
        """The properties, as a table whose rows count from 1."""
        header = [str(name) for name in self.properties.columns]
        found = columns.settle(header, str(self.file))
        rows = self.properties.iloc[:, list(found.values())].set_axis(list(found), axis=1)
        names = {role: header[k] for role, k in found.items()}
        return Chunk(str(self.file), rows.set_axis(rows.index + 1), header=header, columns=names)

    def tell_of(self, role: str, name: str | None, chosen: bool, reading: Reading) -> None:
        if name == "id" and self.own_id:
            name = "the features' own id, which may be a mere row number"
        elif name and name == self.row_key and not chosen:
            name = f"{name}, which may be a mere row number"
        reading.took(self.file, {role: name or "the place in the file"}, [role] * chosen)

    def _km_apart(self, areas: np.ndarray) -> float:
        centres = shapely.get_coordinates(shapely.centroid(areas))
        if self.geographic:
            centres = centres * KM_PER_DEGREE * [np.cos(np.radians(centres[0, 1])), 1]
        return float(np.hypot(*np.ptp(centres, axis=0)))


def holds_features(file: Path) -> bool:
    """Whether a file that may be a table is one for `read_features`."""
    return is_gis(file) or file.name.lower().removesuffix(".gz").endswith("json")


def single_parts(geometries: np.ndarray) -> tuple[np.ndarray, Ints]:
    """The points, lines and polygons that geometries are made of, and the geometry of each."""
    parts, owners = shapely.get_parts(geometries, return_index=True)
    # A collection may hold other collections.
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owners = owners[within]
    there = ~shapely.is_empty(parts)
    return parts[there], owners[there]


def read_features(
    file: Path, reading: Reading, geographic: bool | None, points_too: bool = False
) -> Features:
    """`geographic` is what the city's other files show, if it has any."""
    contents = (read_gis if is_gis(file) else read_geojson)(file, reading)
    areas, crs = _mended(contents.geometries), contents.crs
    sound, kinds = shapely.area(areas) > 0, "polygons or points" if points_too else "polygons"
    if points_too:
        sound |= (shapely.get_dimensions(areas) == 0) & ~shapely.is_empty(areas)
    if not sound.any():
        raise InputError(f"{file} has no {kinds}. Give a file with the outline of each area.")
    if not sound.all():
        reading.note(
            f"{(~sound).sum():,} features of {file.name}, such as number {sound.argmin() + 1}, are "
            f"no {kinds}, and are left out."
        )
    areas = areas[sound]
    if crs:
        areas, geographic = shapely.transform(areas, lonlat_from(crs, str(file))), True
        if not np.isfinite(shapely.get_coordinates(areas)).all():
            raise InputError(f"{file} has points that cannot be in its crs. Export it in lon/lat.")
    else:
        geographic = _in_degrees(file, areas, geographic, reading)
    table = contents.properties[sound].dropna(axis=1, how="all")
    table = table.where(table.notna(), "").map(_as_text).astype(str)
    return Features(file, areas, table, contents.own_id, geographic, contents.row_key)


def _as_text(value: Any) -> str:
    """A whole number loses the ".0" that a column of decimals gives it. Text keeps its zeros."""
    whole = isinstance(value, float) and value.is_integer()
    return str(int(value) if whole else value).strip()


def _mended(geometries: np.ndarray) -> np.ndarray:
    """Flat and valid. One with a coordinate that is no number becomes None."""
    flat = shapely.force_2d(geometries)
    coordinates, owners = shapely.get_coordinates(flat, return_index=True)
    flat[owners[~np.isfinite(coordinates).all(axis=1)]] = None
    return shapely.make_valid(flat)


def _in_degrees(file: Path, areas: np.ndarray, city: bool | None, reading: Reading) -> bool:
    """Whether a file that names no crs is in degrees, as GeoJSON should be, or in km."""
    west, south, east, north = box = shapely.total_bounds(areas)
    if reading.geojson_units:
        return reading.geojson_units == "degrees"
    # The margin lets through degrees that are the wrong way round, which get their own message.
    possible = np.abs(box).max() <= 180
    metres_or_feet = np.abs(box).max() > 20_000 or east - west > limits.MAX_EXTENT_KM
    if metres_or_feet or (city and not possible):
        raise InputError(
            f"{file} has points such as ({west:.0f}, {south:.0f}), which are not degrees, and "
            "names no crs. Export it in lon/lat (EPSG:4326), or with its crs, which a shapefile "
            "has in its .prj file."
        )
    if city is not None:
        return city
    # Around (0, 0) there is only sea, and no survey of a wide region has such round corners.
    corners = shapely.get_coordinates(areas)
    at_sea = west < 3 and east > -3 and south < 3 and north > -3
    drawn = max(east - west, north - south) > 3 and np.allclose(corners * 2, (corners * 2).round())
    if possible and not at_sea and not drawn:
        return True
    reading.note(
        f"{file.name} was read as km, since as degrees it would be no city. If it is in degrees, "
        'set files.geojson_units = "degrees".'
    )
    return False
