"""Reads the fixed stops of a service: a table of points, or a file of them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.features import (
    Features,
    holds_features,
    read_features,
    single_parts,
)
from bimodal.model.readers.areas.ids import label_property, name_property
from bimodal.model.readers.columns import Columns, plain_name
from bimodal.model.readers.lines import POINT_ALIASES, read_points
from bimodal.model.readers.numbers import ids, texts
from bimodal.model.readers.tables import read_table
from bimodal.model.readers.text import Reading
from bimodal.model.readers.totals import without_total_row
from bimodal.model.support import limits

_COLUMNS = Columns(
    {"name": "stop stop_name stop_id id", "location_type": "", **POINT_ALIASES},
    [["lon lat", "x y"]],
    "Give a row for each stop, with lon and lat, or x and y in km.",
)
# GTFS's location types for an entrance, a node of a pathway, and a part of a platform.
_INSIDE_A_STATION = ("2", "3", "4")


@dataclass(frozen=True)
class StopTable:
    names: list[str]  # blank where the file gives none
    points: Floats
    geographic: bool


def read_stops(file: Path, geographic: bool | None, reading: Reading) -> StopTable:
    """`geographic` is whether the city's other files are in degrees, if it has any."""
    if holds_features(file):
        stops = _from_features(read_features(file, reading, geographic, points_too=True), reading)
    else:
        stops = _from_table(file, reading)
    if not 0 < len(stops.points) <= limits.MAX_STOPS:
        raise InputError(
            f"{file} has {len(stops.points):,} stops, but service.stops takes 1 to "
            f"{limits.MAX_STOPS:,}. Give those of the service, or unset the key."
        )
    return stops


def _from_table(file: Path, reading: Reading) -> StopTable:
    table = read_table(file, _COLUMNS, reading, limits.MAX_DEMAND_BYTES)
    reading.took(file, table.columns)
    table = without_total_row(table, reading)
    # Other tables may have types of their own.
    if "location_type" in table.rows and "stopid" in map(plain_name, table.header):
        table = table.where(_are_stops(texts(table, "location_type"), file, reading))
    points, geographic = read_points(table, reading)
    names = texts(table, "name").tolist() if "name" in table.rows else [""] * len(points)
    return StopTable(names, points, geographic)


def _from_features(features: Features, reading: Reading) -> StopTable:
    """Each point is a stop, and so is the middle of each polygon."""
    table, shapes = features.properties, features.areas
    found = {role: table.columns[k] for role, k in _COLUMNS.find(list(table)).items()}
    label = _name_property(features, found.get("name"))
    features.tell_of("name", label, False, reading)
    if "location_type" in found:
        kept = _are_stops(table[found["location_type"]], features.file, reading)
        table, shapes = table[kept], shapes[kept]
    parts, rows = single_parts(shapes)
    no_line = shapely.get_dimensions(parts) != 1  # mending a polygon can leave stray lines
    points = shapely.get_coordinates(shapely.centroid(parts[no_line]))
    names = table[label].iloc[rows[no_line]].tolist() if label else [""] * len(points)
    return StopTable(names, points, features.geographic)


def _name_property(features: Features, as_in_a_table: str | None) -> str | None:
    """The property that a table would use, unless that is a mere id and another has names. One
    that is the same for every stop, such as stop = "yes", names none."""
    table = features.properties
    is_id = plain_name(as_in_a_table or "") in ("id", "stopid")
    likeliest = (
        [name_property(features), as_in_a_table]
        if is_id
        else [as_in_a_table, name_property(features)]
    )
    numbers = [label_property(features), *(name for name in table if plain_name(name) == "id")]
    least = min(len(table), 2)
    return next(
        (name for name in likeliest + numbers if name and table[name].nunique() >= least), None
    )


def _are_stops(location_types: pd.Series, file: Path, reading: Reading) -> np.ndarray:
    inside = ids(location_types).isin(_INSIDE_A_STATION).to_numpy()
    if inside.any():
        reading.note(
            f"{inside.sum():,} rows of {file.name} are left out: by their location_type they are "
            "entrances, nodes or boarding areas, and not stops."
        )
    return ~inside
