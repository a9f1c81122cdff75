"""Reads counts of trips between origins and destinations: a row for each pair, or a matrix."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns, MissingColumn, plain_name
from bimodal.model.readers.numbers import amounts, ids, numbers, texts
from bimodal.model.readers.tables import Chunk, read_chunks, read_table
from bimodal.model.readers.text import Reading
from bimodal.model.readers.trip_columns import ALIASES, END_ROLES
from bimodal.model.support import limits

_MORE_NAMES = {
    "origin_zone": "origin origin_id orig from from_id o source home residence geo_code1 h_geocode",
    "dest_zone": "destination destination_id dest dest_id to to_id d target work workplace "
    "geo_code2 w_geocode",
    "count": "all total flow flows volume demand commuters workers n value weight s000",
}
_ROLES = [*(role for roles in END_ROLES.values() for role in roles), "count"]
# A spreadsheet's last row and column.
_TOTALS = (
    "total totals totale totaal totalt sum summe somme soma suma gesamt insgesamt all grandtotal"
)


@dataclass(frozen=True)
class Pairs:
    """A row for each pair that has any trips."""

    kind: str  # one of END_ROLES
    ends: pd.DataFrame  # with that kind's roles
    count: Floats

    def zones_named(self) -> Counter[str]:
        return Counter(self.ends.stack().value_counts().to_dict())


def read_pairs(file: Path, chosen: Mapping[str, str], zoned: bool, reading: Reading) -> Pairs:
    """`chosen` are the user's column names. If `zoned`, zone ids are preferred to points."""
    try:
        table = read_table(file, _columns(chosen, zoned), reading, limits.MAX_DEMAND_BYTES)
    except MissingColumn:
        if chosen or (matrix := _matrix_as_rows(file, reading)) is None:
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


class _EveryColumn(Columns):
    """Each column's role is its position. The header is the first of the longest rows."""

    def find(self, header: Sequence[Any]) -> dict[str, int]:
        last = max((k for k, name in enumerate(header) if str(name).strip()), default=0)
        return {str(k): k for k in range(last + 1)}

    def missing(self, found: Mapping[str, int]) -> list[str]:
        return ["a longer row"]

    def settle(self, header: Sequence[Any], name: str) -> dict[str, int]:
        return self.find(header)


def _matrix_as_rows(file: Path, reading: Reading) -> Chunk | None:
    """None unless the first row and the first column name mostly the same zones."""
    table = read_table(file, _EveryColumn({}, []), reading, limits.MAX_DEMAND_BYTES)
    origins = ids(texts(table, "0"))
    dests = ids(pd.Series(list(table.columns.values())[1:], dtype=str))
    if len(set(origins) & set(dests)) <= min(origins.nunique(), len(dests)) / 2:
        return None
    for row in origins.index[origins.duplicated()]:
        raise InputError(f"{file}, row {row}: zone {origins[row]} has a row already. Remove one.")
    for zone in dests[dests.duplicated()]:
        raise InputError(f"{file} has two columns for zone {zone}. Remove one.")
    reading.guess(f"{file.name} was read as a matrix, with a row for each origin.")
    rows = pd.DataFrame(
        {
            "origin_zone": np.repeat(origins.to_numpy(), len(dests)),
            "dest_zone": np.tile(dests.to_numpy(), len(origins)),
            "count": table.rows.iloc[:, 1:].to_numpy().ravel(),
        },
        index=np.repeat(origins.index, len(dests)),
    )
    named = [zone for zone in {*origins, *dests} if plain_name(zone) in _TOTALS.split()]
    totals = rows.origin_zone.isin(named) | rows.dest_zone.isin(named)
    return replace(table, rows=rows[~totals.to_numpy()], columns={"count": "a count"})
