"""Reads transit lines from a table of their stations."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.numbers import required_numbers, texts
from bimodal.model.readers.tables import Chunk, read_table
from bimodal.model.readers.text import Reading
from bimodal.model.readers.totals import without_total_row

POINT_ALIASES = {
    "lon": "longitude lng long stop_lon",
    "lat": "latitude stop_lat",
    "x": "x_km",
    "y": "y_km",
}
_COLUMNS = Columns(
    {
        "line": "route line_name line_id route_id",
        "station": "stop station_name stop_name name",
        "order": "sequence seq stop_sequence",
        **POINT_ALIASES,
    },
    [["line"], ["station"], ["lon lat", "x y"]],
)
_SAME_STATION_KM = 1.0


@dataclass(frozen=True)
class LineTable:
    names: list[str]
    points: Floats
    geographic: bool
    lines: dict[str, list[int]]


def read_points(table: Chunk, reading: Reading) -> tuple[Floats, bool]:
    """A table's coordinates, and whether they are degrees."""
    roles = ("lon", "lat") if "lon" in table.rows else ("x", "y")
    return np.column_stack([required_numbers(table, r, reading) for r in roles]), "lon" in roles


def tell_of_rivals(table: Chunk, columns: Columns, reading: Reading) -> None:
    """Name the columns that were not read, though their names fit a role."""
    unread = [name for name in table.header if name not in table.columns.values()]
    if rivals := [f"{name} (as {role})" for name, role in columns.roles_by_name(unread).items()]:
        reading.guess(
            f"Not read from {Path(table.name).name}, since other columns come first: "
            f"{', '.join(rivals)}."
        )


def read_lines(file: Path, reading: Reading) -> LineTable:
    """Lines meet where they have a station of the same name."""
    table = without_total_row(read_table(file, _COLUMNS, reading), reading)
    reading.took(file, table.columns)
    tell_of_rivals(table, _COLUMNS, reading)
    points, geographic = read_points(table, reading)
    line_names, station_names = (_one_spelling(texts(table, role)) for role in ("line", "station"))
    table.fail(line_names == "", "line", "a name")
    table.fail(station_names == "", "station", "a name")
    order = np.arange(len(points))
    if "order" in table.rows:
        order = np.argsort(required_numbers(table, "order", reading), kind="stable")
    first_row: dict[str, int] = {}
    index: dict[str, int] = {}
    lines: dict[str, list[int]] = {}
    for k in order.tolist():
        name = station_names.iloc[k]
        first = first_row.setdefault(name, k)
        if np.hypot(*(points[k] - points[first])) * (100 if geographic else 1) > _SAME_STATION_KM:
            raise InputError(
                f"{file}, row {table.rows.index[k]}: station {name} is far from the station of "
                f"that name in row {table.rows.index[first]}. Give them different names."
            )
        stops = lines.setdefault(line_names.iloc[k], [])
        if stops[-1:] != [index.setdefault(name, len(index))]:
            stops.append(index[name])
    for line, stops in lines.items():
        if len(stops) < 2:
            raise InputError(f"{file}: line {line} has one station. Add another, or remove it.")
    if not lines:
        raise InputError(f"{file} has no rows. List some stations, or set transit.enabled = false.")
    return LineTable(list(index), points[list(first_row.values())], geographic, lines)


def _one_spelling(names: pd.Series) -> pd.Series:
    """Names that differ only in case, spacing or the coding of accents become the first such."""
    plain = names.str.normalize("NFKC").str.casefold().str.split().str.join(" ")
    return names.groupby(plain).transform("first")
