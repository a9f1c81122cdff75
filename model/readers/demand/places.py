"""Reads where people live and work: a table of points, or a file of points or areas."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.features import holds_features, read_features, single_parts
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.lines import POINT_ALIASES, read_points
from bimodal.model.readers.numbers import amounts
from bimodal.model.readers.tables import Chunk, read_table
from bimodal.model.readers.text import Reading, check_file
from bimodal.model.readers.totals import without_total_row
from bimodal.model.support import limits

_PEOPLE_ALIASES = {
    "residents": "population pop total_population tot_pop pop_total inhabitants people persons",
    "jobs": "employment employees total_jobs workplaces emp",
}
PLACE_ALIASES = _PEOPLE_ALIASES | POINT_ALIASES
_CURE = 'Name yours in demand.columns, as in {residents = "pop2020", jobs = "workers"}.'
_TABLE_CURE = (
    'Name yours in demand.columns, as in {residents = "pop", lon = "east", lat = "north"}.'
)


@dataclass(frozen=True)
class Places:
    sites: np.ndarray  # points or polygons
    geographic: bool
    residents: Floats
    jobs: Floats  # the residents again, for a file with no jobs


def read_places(
    file: Path, chosen: Mapping[str, str], geographic: bool | None, reading: Reading
) -> Places:
    """`geographic` is whether the city's other files are in degrees, if it has any."""
    check_file(file, limits.MAX_DEMAND_BYTES)
    has_shapes = holds_features(file)
    aliases = dict(_PEOPLE_ALIASES if has_shapes else PLACE_ALIASES)
    if chosen.get("jobs", "jobs").lower() in ("", "none"):
        del aliases["jobs"]
    chosen = {role: name for role, name in chosen.items() if role in aliases}
    if has_shapes:
        features = read_features(file, reading, geographic, points_too=True)
        sites, geographic = features.areas, features.geographic
        table = features.table(Columns(aliases, [["residents"]], _CURE, chosen))
    else:
        needs = [["residents"], ["lon lat", "x y"]]
        columns = Columns(aliases, needs, _TABLE_CURE, chosen)
        table = read_table(file, columns, reading, limits.MAX_DEMAND_BYTES)
        table = without_total_row(table, reading, ["residents"])
        points, geographic = read_points(table, reading)
        if geographic and (unplaced := ~points.any(axis=1)).any():
            reading.note(f"{unplaced.sum():,} rows of {file.name} are at (0, 0), and are left out.")
            table, points = table.where(~unplaced), points[~unplaced]
        sites = np.asarray(shapely.points(points))
    if len(sites) > limits.MAX_PLACES:
        raise InputError(f"{file} has over {limits.MAX_PLACES:,} places. Crop it to the city.")
    reading.took(file, table.columns, chosen)

    residents = jobs = _people(table, "residents", reading)
    if "jobs" in table.rows:
        jobs = _people(table, "jobs", reading)
    elif "jobs" in aliases:
        reading.note(f"{file.name} has no column of jobs, so trips end where people live. {_CURE}")
    if has_shapes:
        sites, rows, shares = _points_apart(sites, file, reading)
        residents, jobs = residents[rows] * shares, jobs[rows] * shares
    # In order of position, so that the order of the rows does not matter.
    order = np.lexsort([jobs, residents, *shapely.bounds(sites).T])
    return Places(sites[order], geographic, residents[order], jobs[order])


def _points_apart(
    sites: np.ndarray, file: Path, reading: Reading
) -> tuple[np.ndarray, Ints, Floats]:
    """The sites with each MultiPoint split up; each one's old row; and its share of that row."""
    is_point = shapely.get_dimensions(sites) == 0
    points, owners = single_parts(sites[is_point])
    rows = np.append(np.flatnonzero(~is_point), np.flatnonzero(is_point)[owners])
    if len(rows) > len(sites):
        reading.note(f"Where a feature of {file.name} has several points, they share its people.")
    return np.append(sites[~is_point], points), rows, 1 / np.bincount(rows)[rows]


def _people(table: Chunk, role: str, reading: Reading) -> Floats:
    people = amounts(table, role, reading)
    if not people.any():
        raise InputError(f"In {table.name}, {table.column(role)} is never above 0. {_CURE}")
    return people
