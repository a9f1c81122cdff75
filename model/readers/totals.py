"""Recognises the totals that a spreadsheet has below or beside a table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bimodal.model.readers.columns import plain_name
from bimodal.model.readers.numbers import numbers, texts
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

_TOTALS = (
    "total totals totale totaal totalt sum summe somme soma suma gesamt insgesamt all grandtotal"
)


def means_total(label: str) -> bool:
    return plain_name(label) in _TOTALS.split()


def without_total_row(table: Chunk, reading: Reading, counts: Sequence[str] = ()) -> Chunk:
    """A table of points, without a last row that only adds up the others.

    Such a row has no position of its own: its coordinates are blank, or are sums too. So a real
    stop that is called Total is kept. `counts` are the roles whose sum also marks the row.
    """
    if len(table.rows) < 3:
        return table
    axes = ("lon", "lat") if "lon" in table.rows else ("x", "y")
    blank = [np.isnan(numbers(table, axis, reading)[-1]) for axis in axes]
    if not all(gap or _ends_in_sum(table, a, reading) for a, gap in zip(axes, blank, strict=True)):
        return table
    labelled = any(means_total(texts(table, role).iloc[-1]) for role in table.rows)
    # On a small grid in km, a real point may be the sum of the others by chance.
    by_chance = "x" in axes and not any(blank)
    adds_up = bool(counts) and all(_ends_in_sum(table, role, reading) for role in counts)
    if not labelled and (by_chance or not adds_up):
        return table
    last = table.rows.index[-1]
    reading.note(f"Row {last} of {Path(table.name).name} holds totals, and is left out.")
    return table.where(table.rows.index != last)


def _ends_in_sum(table: Chunk, role: str, reading: Reading) -> bool:
    values = numbers(table, role, reading)
    # A spreadsheet may round the sum as it saves it.
    return bool(np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-3))
