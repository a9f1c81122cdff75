"""Reads the fixed stops of a service: a table of points, or a file of them."""

from dataclasses import dataclass
from pathlib import Path

import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.features import holds_features, read_features
from bimodal.model.readers.areas.ids import label_property
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.lines import POINT_ALIASES, read_points
from bimodal.model.readers.numbers import texts
from bimodal.model.readers.tables import read_table
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

_COLUMNS = Columns(
    {"name": "stop stop_name stop_id id", **POINT_ALIASES},
    [["lon lat", "x y"]],
    "Give a row for each stop, with lon and lat, or x and y in km.",
)


@dataclass(frozen=True)
class StopTable:
    names: list[str]  # blank where the file gives none
    points: Floats
    geographic: bool


def read_stops(file: Path, geographic: bool | None, reading: Reading) -> StopTable:
    """`geographic` is whether the city's other files are in degrees, if it has any."""
    if holds_features(file):
        features = read_features(file, reading, geographic, points_too=True)
        points = shapely.get_coordinates(shapely.centroid(features.areas))
        label = "name" if "name" in features.properties else label_property(features)
        names = features.properties[label].tolist() if label else [""] * len(points)
        geographic = features.geographic
    else:
        table = read_table(file, _COLUMNS, reading, limits.MAX_DEMAND_BYTES)
        reading.took(file, table.columns)
        points, geographic = read_points(table, reading)
        names = texts(table, "name").tolist() if "name" in table.rows else [""] * len(points)
    if not 0 < len(points) <= limits.MAX_STOPS:
        raise InputError(
            f"{file} has {len(points):,} stops, but service.stops takes 1 to {limits.MAX_STOPS:,}. "
            "Give those of the service, or unset the key."
        )
    return StopTable(names, points, geographic)
