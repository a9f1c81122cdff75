"""Colours, labels and axes that all figures share."""

import re
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bimodal.model.results.fields import FIELDS
from bimodal.viz.figures.folders import folders_end

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vPX"
LABELS = {
    name: field.label + (f" ({field.unit})" if field.unit in ("min", "km", "kg") else "")
    for name, field in FIELDS.items()
} | {"cost_min": "Cost per passenger (min)"}


def short(value: Any) -> str:
    """A setting as a label: of a path, only its last folder and its name. Other text stays."""
    text = str(value)
    end = folders_end(text)
    folders = re.findall(r"[^\\/]+", text[:end])
    return f"{folders[-1]}/{text[end:]}" if folders else text


def plain(text: Any) -> str:
    """A user's text, which matplotlib is not to read as mathematics."""
    return short(text).replace("$", r"\$")


def new_axes(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4), **shared: Any
) -> Any:
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **shared)
    for ax in grid.flat:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="#E6E6E6", linewidth=0.6)
        ax.set_axisbelow(True)
    return grid


def or_new(ax: Axes | None) -> Axes:
    return new_axes()[0, 0] if ax is None else ax
