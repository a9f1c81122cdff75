"""The records beside the fitted scenario's runs, on the days that were held out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from bimodal.viz.figures.style import COLOURS, new_axes

_STYLES: dict[str, dict[str, Any]] = {
    "observed": {"color": COLOURS[6], "marker": "o", "label": "Observed"},
    "simulated": {"color": COLOURS[1], "marker": "s", "label": "Simulated", "mfc": "white"},
}


def days_figure(
    observed: pd.DataFrame, simulated: pd.DataFrame, labels: Mapping[str, str]
) -> Figure:
    """A panel for each figure in `labels`. The tables have a row for each date."""
    grid = new_axes(len(labels), 1, (7.5, 5.6), sharex=True)
    places = np.arange(len(observed))
    for ax, (name, label) in zip(grid.flat, labels.items(), strict=True):
        ax.vlines(places, observed[name], simulated[name], color="#999", lw=1)
        for side, days in (("observed", observed), ("simulated", simulated)):
            ax.plot(places, days[name], ls="", ms=4.5, **_STYLES[side])
        ax.set_ylabel(label)
        _from_zero(ax)
    _label_some(grid[-1, 0], list(observed.index), most=6)
    return _with_legend(grid)


def distributions_figure(shapes: Mapping[str, Any]) -> Figure:
    grid = new_axes(1, 2, (7.5, 2.9))
    for ax, name, label in zip(grid.flat, ("wait_min", "ride_min"), ("Wait", "Ride"), strict=True):
        bins = shapes[name]
        ax.stairs(bins["observed"], bins["edges"], fill=True, color="#C8CDD4", label="Observed")
        ax.stairs(bins["simulated"], bins["edges"], color=COLOURS[1], lw=2, label="Simulated")
        ax.set_xlabel(f"{label} (min)")
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    grid[0, 0].set_ylabel("Share of trips")
    return _with_legend(grid)


def course_figure(course: Mapping[str, Any]) -> Figure:
    grid = new_axes(1, 2, (7.5, 3))
    counts, waits = grid.flat
    counts.plot(course["observed"]["requests"], color="#777", ls=":", label="Requests")
    for side, style in _STYLES.items():
        counts.plot(course[side]["trips"], ms=4, **style)
        waits.plot(np.array(course[side]["wait_min"], float), ms=4, **style)
    for ax, label in ((counts, "Requests and trips"), (waits, "Mean wait (min)")):
        ax.set(xlabel="Hour of the request", ylabel=label)
        _from_zero(ax)
        _label_some(ax, course["clock"], most=5)
    return _with_legend(grid)


def _from_zero(ax: Any) -> None:
    ax.set_ylim(0, 1.08 * ax.get_ylim()[1])


def _label_some(ax: Any, labels: list[str], most: int) -> None:
    every = -(-len(labels) // most)
    ax.set_xticks(range(0, len(labels), every), labels[::every])


def _with_legend(grid: Any) -> Figure:
    first = grid[0, 0]
    first.figure.legend(
        *first.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    return first.figure
