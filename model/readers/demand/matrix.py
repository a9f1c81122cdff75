"""Reads a matrix of trips, with the origins down its first column and the destinations on top."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns, plain_name
from bimodal.model.readers.numbers import ids
from bimodal.model.readers.tables import Chunk, read_table
from bimodal.model.readers.text import Reading
from bimodal.model.readers.totals import means_total
from bimodal.model.support import limits

_ORIGIN_HEADINGS = ("origin", "originzone", "originid", "from", "zone", "zoneid")


class _Layout(NamedTuple):
    """One way to read a table as a matrix."""

    corner: str  # the heading of the origins
    dests: pd.Series
    origins: pd.Series  # by the number of the row
    counts: np.ndarray  # as text

    @classmethod
    def of(cls, header: Sequence[str], rows: pd.DataFrame) -> "_Layout":
        headings = ids(pd.Series(header, dtype=str))
        origins = ids(rows.iloc[:, 0].fillna(""))
        return cls(headings[0], headings[1:], origins, rows.iloc[:, 1:].to_numpy())

    def is_square(self) -> bool:
        """Whether the first row and the first column name mostly the same zones."""
        shared = set(self.origins) & set(self.dests)
        return len(shared) > min(self.origins.nunique(), len(self.dests)) / 2

    def names_zones_of(self, known: Collection[str]) -> bool:
        """Whether the first row and the first column each hold mostly the ids given."""
        if self.corner in known:
            return False  # then the first row is more likely a pair, in a table with no headings
        for side in (self.origins, self.dests):
            zones = [zone for zone in side if not means_total(zone)]
            if sum(zone in known for zone in zones) <= len(zones) / 2:
                return False
        return True


class _EveryColumn(Columns):
    """Each column's role is its position. The header is the first of the longest rows."""

    def find(self, header: Sequence[Any]) -> dict[str, int]:
        last = max((k for k, name in enumerate(header) if str(name).strip()), default=0)
        return {str(k): k for k in range(last + 1)}

    def missing(self, found: Mapping[str, int]) -> list[str]:
        return ["a longer row"]

    def settle(self, header: Sequence[Any], name: str) -> dict[str, int]:
        return self.find(header)


def matrix_as_rows(
    file: Path, known_ids: Sequence[Collection[str]], reading: Reading
) -> Chunk | None:
    """A row for each pair, or None if the table is no matrix.

    `known_ids` are the values of each property of the zones, one of which holds their ids.
    """
    table = read_table(file, _EveryColumn({}, []), reading, limits.MAX_DEMAND_BYTES)
    for layout in _layouts(table):
        if layout.is_square() or any(map(layout.names_zones_of, known_ids)):
            rows = _pairs(layout, file)
            reading.guess(f"{file.name} was read as a matrix, with a row for each origin.")
            return replace(table, rows=rows, columns={"count": "a count"})
    return None


def _layouts(table: Chunk) -> Iterator[_Layout]:
    """The ways in which the table could be a matrix, in the order in which to try them."""
    header, rows = list(table.columns.values()), table.rows
    layouts = [_Layout.of(header, rows)]
    if len(header) > 2 and not header[0] and plain_name(header[1]) in _ORIGIN_HEADINGS:
        # R and pandas number the rows, in a first column with no heading.
        layouts = [_Layout.of(header[1:], rows.iloc[:, 1:])]
    elif len(table.above) == len(header) - 1 and all(table.above):
        # R may leave out the corner cell. The true headings were then taken for a title.
        first = pd.DataFrame([header], [table.header_row], rows.columns)
        layouts.insert(0, _Layout.of(["", *table.above], pd.concat([first, rows])))
    for layout in layouts:
        yield layout
        # R puts an X before a heading that begins with a digit.
        bare = [re.sub(r"^X(?=\d)", "", zone) for zone in layout.dests]
        yield layout._replace(dests=ids(pd.Series(bare, dtype=str)))


def _pairs(layout: _Layout, file: Path) -> pd.DataFrame:
    origins, dests = layout.origins, layout.dests
    for row in origins.index[origins.duplicated()]:
        raise InputError(f"{file}, row {row}: zone {origins[row]} has a row already. Remove one.")
    for zone in dests[dests.duplicated()]:
        raise InputError(f"{file} has two columns for zone {zone}. Remove one.")
    rows = pd.DataFrame(
        {
            "origin_zone": np.repeat(origins.to_numpy(), len(dests)),
            "dest_zone": np.tile(dests.to_numpy(), len(origins)),
            "count": layout.counts.ravel(),
        },
        index=np.repeat(origins.index, len(dests)),
    )
    named = [zone for zone in {*origins, *dests} if means_total(zone)]
    totals = rows.origin_zone.isin(named) | rows.dest_zone.isin(named)
    return rows[~totals.to_numpy()]
