"""Reads counts of trips between origins and destinations: a row for each pair, or a matrix."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns, MissingColumn
from bimodal.model.readers.demand.matrix import matrix_as_rows
from bimodal.model.readers.demand.trip_columns import ALIASES, END_ROLES, arrival_columns
from bimodal.model.readers.numbers import amounts, ids, numbers, texts
from bimodal.model.readers.tables import read_chunks, read_table
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

_MORE_NAMES = {
    "origin_zone": "origin origin_id orig from from_id o source home residence geo_code1 h_geocode",
    "dest_zone": "destination destination_id dest dest_id to to_id d target work workplace "
    "geo_code2 w_geocode",
    "count": "all total flow flows volume demand commuters workers n value weight s000",
}
_ARRIVALS = {"latest_arrival", "latest_arrival_min"}
_ROLES = [*(role for roles in END_ROLES.values() for role in roles), "count"]


@dataclass(frozen=True)
class Pairs:
    """A row for each pair that has any trips."""

    kind: str  # one of END_ROLES
    ends: pd.DataFrame  # with that kind's roles
    count: Floats

    def zones_named(self) -> Counter[str]:
        return Counter(self.ends.stack().value_counts().to_dict())


def read_pairs(
    file: Path,
    chosen: Mapping[str, str],
    zoned: bool,
    reading: Reading,
    known_ids: Callable[[], list[set[str]]] = list,
) -> Pairs:
    """`chosen` are the user's column names. If `zoned`, zone ids are preferred to points.

    `known_ids` gives the values of each property of the zones, by which a matrix is recognised.
    """
    try:
        table = read_table(file, _columns(chosen, zoned), reading, limits.MAX_DEMAND_BYTES)
    except MissingColumn:
        if chosen or (matrix := matrix_as_rows(file, known_ids(), reading)) is None:
            raise
        table = matrix
    else:
        reading.took(file, table.columns, chosen)
        if unread := [name for name in table.header if name not in ("", *table.columns.values())]:
            reading.guess(
                f"Not read from {file.name}: {', '.join(unread):.200}. To count the trips of one, "
                "name it in demand.columns.count."
            )
    count = amounts(table, "count", reading)
    if not count.any():
        raise InputError(
            f"{file} has no trips: {table.column('count')} is never above 0. If another column "
            "holds them, name it in demand.columns.count."
        )
    table, count = table.where(count > 0), count[count > 0]
    kind = next(kind for kind, roles in END_ROLES.items() if roles[0] in table.rows)
    if kind == "zones":
        ends = {role: ids(texts(table, role)).to_numpy() for role in END_ROLES[kind]}
    else:
        ends = {role: numbers(table, role, reading) for role in END_ROLES[kind]}
    return Pairs(kind, pd.DataFrame(ends), count)


def has_counts_but_no_times(file: Path, chosen: Mapping[str, str], reading: Reading) -> bool:
    """Whether a file that was given as trips is a table of pairs."""
    timed = Columns(ALIASES, [["time_min", "time_s", "time"]], chosen=chosen)
    try:
        header = next(read_chunks(file, _columns(chosen, False), reading.blank())).header
    except InputError:
        return False
    # A column that is named for a time in some other way must not be passed over in silence.
    timelike = any(word in name.lower() for name in header for word in ("time", "hour", "date"))
    timelike |= bool(arrival_columns({}, False).find(header).keys() & _ARRIVALS)
    timelike |= bool(chosen.keys() & _ARRIVALS)
    return bool(timed.missing(timed.find(header))) and not timelike and "time" not in chosen


def _columns(chosen: Mapping[str, str], zoned: bool) -> Columns:
    kinds = sorted(END_ROLES, key=lambda kind: not (kind == "zones" and zoned))
    return Columns(
        {role: f"{ALIASES[role]} {_MORE_NAMES.get(role, '')}" for role in _ROLES},
        [[" ".join(END_ROLES[kind]) for kind in kinds], ["count"]],
        'Name yours in demand.columns, as in {origin_zone = "home", dest_zone = "work", count = '
        '"people"}; or give a matrix, with the zones along its first row and its first column.',
        {role: name for role, name in chosen.items() if role in _ROLES},
    )
