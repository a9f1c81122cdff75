"""Maps of a run: a value for each zone, or the use of each station, on the city's own streets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from bimodal.model.world import World
from bimodal.viz.figures.ground import draw_ground, path_of, shortened
from bimodal.viz.figures.style import new_axes, plain

_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
_MOST_NUMBERED, _MOST_NAMED = 64, 7  # zones with their value written in; stations with their name


class Panel(NamedTuple):
    """One map of a figure. With no world, only the table's own x and y are known."""

    title: str
    world: World | None
    table: pd.DataFrame  # zones with a `value`, or stations


def draw_city(ax: Axes, world: World) -> None:
    """The ground, the transit lines, and the service's area."""
    draw_ground(ax, world.basemap, world.bounds_km)
    has_rail = any(line.rail for line in world.lines)
    for line in world.lines:
        style: dict[str, Any] = {"colors": line.colour, "linewidths": 1.5, "zorder": 3}
        if not line.rail:  # grey where there are railways, so that those stand out
            colour = "#6b7686" if has_rail else line.colour
            style = {"colors": colour, "linewidths": 0.5, "zorder": 2.5, "rasterized": True}
        ax.add_collection(LineCollection(line.paths, **style))
    if areas := world.service.areas:
        ax.add_collection(
            LineCollection(areas.outlines(), colors="#5b4b9a", linestyles="--", zorder=3)
        )
    ax.set(xlim=world.bounds_km[::2], ylim=world.bounds_km[1::2], aspect="equal")


def zone_maps(panels: Sequence[Panel], label: str, colours: str, share: bool = False) -> Figure:
    """On one scale. If any value is negative, the scale runs both ways from white."""
    axes = _map_axes(panels)
    values = pd.concat([panel.table.value for panel in panels]).dropna().to_numpy(float)
    top = max(np.abs(values).max(initial=0), 0.05 if share else 1)
    both_ways = values.min(initial=0) < -0.1 * top
    scale = ScalarMappable(Normalize(-top * both_ways, top), "PRGn" if both_ways else colours)
    for ax, (_, world, table) in zip(axes, panels, strict=True):
        fills = np.reshape(scale.to_rgba(table.value.to_numpy(float), alpha=0.7), (-1, 4))
        fills[table.value.isna()] = (0.9, 0.9, 0.9, 0.7)
        if world is None:
            ax.scatter(table.x, table.y, 500, fills, marker="s")
        else:
            paths = [path_of(land) for land in shapely.simplify(world.zone_land, 0.01)]
            ax.add_collection(PathCollection(paths, facecolors=fills, edgecolors="white", lw=0.8))
            table = table.assign(x=world.zone_label_points[:, 0], y=world.zone_label_points[:, 1])
        shown = table[table.value.notna() & ((table.value > 0) | (not share))]
        for x, y, value in (
            shown[["x", "y", "value"]].to_numpy() if len(shown) <= _MOST_NUMBERED else ()
        ):
            text = (
                f"{value:.0%}" if share else f"{round(value, int(top < 20)) + 0:.{int(top < 20)}f}"
            )
            ax.text(
                x,
                y,
                text,
                ha="center",
                va="center",
                size=8,
                weight="bold",
                path_effects=_HALO,
                zorder=5,
                clip_on=True,
            )
    ticks = PercentFormatter(1, 0) if share else None
    bar = axes[0].figure.colorbar(
        scale, ax=axes, shrink=0.75, aspect=30, pad=0.02, alpha=0.7, format=ticks
    )
    bar.set_label(label)
    bar.locator = MaxNLocator(5)
    bar.outline.set_visible(False)
    return axes[0].figure


def station_maps(panels: Sequence[Panel]) -> Figure:
    """A circle's area stands for the station's entries and exits."""
    axes = _map_axes(panels)
    most = max((panel.table.entries + panel.table.exits).max() for panel in panels)
    for ax, (_, _, table) in zip(axes, panels, strict=True):
        table = table.assign(trips=table.entries + table.exits).query("trips > 0")
        table = table.sort_values("trips", ascending=False, kind="stable")
        ax.scatter(
            table.x,
            table.y,
            420 * table.trips / most,
            "#1c2430",
            alpha=0.65,
            ec="white",
            lw=0.6,
            zorder=4,
        )
        (west, east), (south, north) = ax.get_xlim(), ax.get_ylim()
        named: list[Any] = []
        for row in table.itertuples():
            at = np.array([(row.x - west) / (east - west), (row.y - south) / (north - south)])
            clear = all(
                abs(at[1] - other[1]) > 0.05 or abs(at[0] - other[0]) > 0.45 for other in named
            )
            if clear and len(named) < _MOST_NAMED and at.min() > 0 and at.max() < 1:
                named.append(at)
                leftwards, gap = at[0] > 0.6, 3 + np.sqrt(420 * row.trips / most) / 2
                ax.annotate(
                    f"{plain(shortened(row.name))} {row.trips:,}",
                    (row.x, row.y),
                    (-gap if leftwards else gap, 0),
                    textcoords="offset points",
                    ha="right" if leftwards else "left",
                    va="center",
                    size=8,
                    path_effects=_HALO,
                    zorder=5,
                ).set_in_layout(False)
    return axes[0].figure


def _map_axes(panels: Sequence[Panel]) -> list[Any]:
    world, width_in = panels[0].world, 3.4 if len(panels) > 1 else 3.1
    west, south, east, north = world.bounds_km if world else (0, 0, 1, 1)
    height_in = np.clip(width_in * (north - south) / (east - west), 2.2, 4.6)
    size = (width_in * len(panels) + 0.9, height_in + 0.15 + 0.25 * bool(panels[0].title))
    axes = list(new_axes(1, len(panels), size)[0])
    for ax, (title, world, table) in zip(axes, panels, strict=True):
        ax.set_axis_off()
        ax.set_title(plain(title), size="medium")
        if world is None:
            ax.update_datalim(table[["x", "y"]].to_numpy(float))
            ax.set(aspect="equal", xmargin=0.15, ymargin=0.15)
            ax.autoscale_view()
        else:
            draw_city(ax, world)
        _scale_bar(ax)
    return axes


def _scale_bar(ax: Axes) -> None:
    (west, east), (south, north) = ax.get_xlim(), ax.get_ylim()
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, east - west)
    km, x, y = ticks[1] - ticks[0], west + 0.02 * (east - west), south + 0.015 * (north - south)
    ax.plot([x, x + km], [y, y], color="#1c2430", lw=2, zorder=6, scalex=False, scaley=False)
    ax.text(x + 1.08 * km, y, f"{km:g} km", size=7, va="center", path_effects=_HALO, zorder=6)
