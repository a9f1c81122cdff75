"""A table of settings against a baseline, as text."""

from typing import Any

import numpy as np
import pandas as pd

from bimodal.viz.figures.style import LABELS, short

_NO_KEYS = ("joint_low", "joint_high", "clearly_behind")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A table from `compare` as text, with a row for each setting."""
    keys = [
        *table.columns[: table.columns.get_loc("metric")],
        *(
            key
            for key in table.columns[table.columns.get_loc("percent") + 1 :]
            if key not in _NO_KEYS
        ),
    ]
    text = table[table.metric == table.metric.iloc[0]][keys].reset_index(drop=True)
    text = text.map(lambda value: f"{value:g}" if isinstance(value, float) else short(value))
    for metric, rows in table.groupby("metric", sort=False):
        largest = rows["mean"][np.isfinite(rows["mean"])].abs().max()
        form = "z,.0f" if largest >= 300 else "z.2f"
        text[LABELS.get(str(metric), metric)] = [_mean(row, form) for row in rows.itertuples()]
        differences = [_difference(row, f"+{form}") for row in rows.itertuples()]
        text.insert(len(text.columns), "Difference", differences, allow_duplicates=True)
    return text


def _mean(row: Any, form: str) -> str:
    if row.mean == np.inf:
        return f"never, on {row.missing} of {row.seeds} seeds"
    text = _bracketed(row.mean, row.low, row.high, form)
    if row.missing and row.seeds:
        text += f", on only {row.seeds} of {row.seeds + row.missing} seeds"
    return text


def _difference(row: Any, form: str) -> str:
    if row.difference == 0 and not row.joint_low < 0:
        return "0"
    return _bracketed(row.difference, row.joint_low, row.joint_high, form)


def _bracketed(value: float, low: float, high: float, form: str) -> str:
    text = f"{value:{form}}" if pd.notna(value) else "-"
    return text + (f" [{low:{form}}, {high:{form}}]" if pd.notna(low) else "")
