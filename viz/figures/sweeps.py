"""Figures of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bimodal.experiments.statistics import summarise, varied_keys
from bimodal.viz.figures.lettering import add_fonts
from bimodal.viz.figures.style import COLOURS, LABELS, MARKERS, or_new, plain


def plot_sweep(
    runs: pd.DataFrame,
    metric: str = "mean_journey_min",
    x: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A metric's mean and 95% interval against one varied key, with a series for each setting of
    the others. The default `x` is the first key."""
    ax, table, keys = (
        or_new(ax),
        summarise(runs, [metric]).replace(np.inf, np.nan),
        varied_keys(runs),
    )
    x = x or next(iter(keys), "metric")
    others = [key for key in keys if key != x and table[key].nunique() > 1]
    numeric = table[x].dtype.kind in "if"
    groups: Any = table.groupby(others, sort=False) if others else [((), table)]
    places = {value: k for k, value in enumerate(table[x].unique())}
    for k, (setting, rows) in enumerate(groups):
        label = ", ".join(f"{key} = {plain(v)}" for key, v in zip(others, setting, strict=True))
        rows = rows.sort_values(x) if numeric else rows
        aside = 0.5 * ((k + 0.5) / len(groups) - 0.5)
        draw_series(
            ax, rows[x] if numeric else rows[x].map(places) + aside, rows, k, label, numeric
        )
    if not numeric:
        ax.set_xticks(range(len(places)), map(plain, places))
        ax.set_xlim(-0.5, len(places) - 0.5)
    ax.set(xlabel=x, ylabel=LABELS.get(metric, metric))
    if others:
        ax.legend(frameon=False, fontsize="small", loc="lower left", bbox_to_anchor=(0, 1))
    add_fonts(ax.figure)
    return ax


def draw_series(
    ax: Axes, x: Any, rows: pd.DataFrame, k: int, label: str = "", joined: bool = True
) -> None:
    ax.errorbar(
        x,
        rows["mean"],
        (rows.high - rows["mean"]).fillna(0),
        color=COLOURS[k % len(COLOURS)],
        marker=MARKERS[(k + k // len(COLOURS)) % len(MARKERS)],
        markersize=4,
        linestyle="-" if joined else "",
        linewidth=1.2,
        elinewidth=0.8,
        capsize=2,
        label=label,
    )
