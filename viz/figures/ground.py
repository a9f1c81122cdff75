"""The ground of a map: water, parks, roads, the names of districts, and whose data they are."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Annotation

from bimodal.agents.support.arrays import Floats
from bimodal.model.space.basemap.building import Basemap, PlaceName
from bimodal.model.space.projection import Box
from bimodal.viz.figures.lettering import add_fonts, make_readable
from bimodal.viz.figures.style import plain

_WATER, _SHORE, _PARK, _INK = "#c9e2f2", "#7fb0d3", "#d3e5c8", "#1c2430"
# The colour and width of side streets, main roads and motorways.
_ROADS = (("#55606e55", 0.22), ("#55606eaa", 0.5), ("#39424ecc", 1.0))
_DENSE_STREETS = 8_000  # with more than this, all roads are drawn thinner
_MOST_NAMES, _LONGEST_NAME = 60, 24  # those tried; in letters
_NAME_SIZES = (7, 5.5, 5)  # by rank
_HAMLETS_UP_TO_KM = 20  # a wider map names no hamlets or neighbourhoods
_NUDGES = (0, 4, -4, 8, -8)  # upwards, in points
# A halo would be saved as the outline of every letter, and double the size of a report.
_BACKING = {"boxstyle": "round,pad=0.1", "fc": "white", "alpha": 0.6, "lw": 0}


def draw_ground(ax: Axes, basemap: Basemap, bounds: Box) -> None:
    """Zones, at zorder 1, are shaded over the parks and under the water and the roads."""
    _fill(ax, basemap.parks, facecolors=_PARK, lw=0, zorder=0.8)
    _fill(ax, basemap.water, facecolors=_WATER, edgecolors=_SHORE, lw=0.3, zorder=1.6)
    _plot(ax, basemap.streams, color=_SHORE, lw=0.6, zorder=1.5)
    thinner = 0.55 if len(basemap.roads[0]) > _DENSE_STREETS else 1
    for lines, (colour, width) in zip(basemap.roads, _ROADS, strict=True):
        _plot(ax, lines, color=colour, lw=width * thinner, zorder=2)
    if basemap.credit:
        credit = ax.annotate(basemap.credit, (1, 0), (-1, 1), "axes fraction", "offset points")
        credit.set(ha="right", va="bottom", size=5, color=_INK, zorder=6, in_layout=False)
        credit.set_bbox({"fc": "white", "alpha": 0.8, "lw": 0, "pad": 1})
    west, south, east, north = bounds
    shown = [each for each in basemap.places if west < each.x < east and south < each.y < north]
    if max(east - west, north - south) > _HAMLETS_UP_TO_KM:
        shown = [each for each in shown if each.rank < 2]
    if shown:
        ax.add_artist(_Names(ax, _legible(shown[:_MOST_NAMES])))
        add_fonts(ax.figure)


def path_of(shape: Any) -> Path:
    """A polygon, or several, with any holes."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return Path.make_compound_path(
        *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )


def shortened(name: str) -> str:
    """A long name would cover the map. Dots show that it goes on."""
    return name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME].rstrip() + "\u2026"


def _fill(ax: Axes, area: shapely.MultiPolygon, **style: Any) -> None:
    if not area.is_empty:
        ax.add_collection(PathCollection([path_of(area)], rasterized=True, **style))


def _plot(ax: Axes, lines: Sequence[Floats], **style: Any) -> None:
    """As one path with gaps, which draws far sooner."""
    if lines:
        gap = np.full((1, 2), np.nan)
        x, y = np.concatenate([part for line in lines for part in (line, gap)]).T
        ax.plot(x, y, rasterized=True, **style)


def _legible(places: Sequence[PlaceName]) -> list[PlaceName]:
    """Those whose letters some font has. A number in place of a district's name would not help."""
    trial = Figure()
    texts = [trial.text(0, 0, place.name) for place in places]
    make_readable(trial, {})
    return [
        place for place, text in zip(places, texts, strict=True) if text.get_text() == place.name
    ]


class _Names(Artist):
    """Shows the names that have room, the most important first.

    The room is known only when the figure is drawn, so this takes its turn just before the names.
    """

    zorder = 4.4

    def __init__(self, ax: Axes, places: Sequence[PlaceName]) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ax, self._names = ax, [self._write(ax, place) for place in places]

    def draw(self, renderer: Any) -> None:
        others = [text for text in self._ax.texts if text not in self._names]
        taken = [text.get_window_extent(renderer) for text in others]
        frame, point = self._ax.bbox, renderer.points_to_pixels(1)
        for name in self._names:
            name.set_visible(True)
            name.xyann = (0, 0)
            unmoved = name.get_window_extent(renderer).padded(0.8 * point)
            for nudge in _NUDGES:
                box = unmoved.translated(0, nudge * point)
                fits = frame.contains(*box.min) and frame.contains(*box.max)
                if fits and not box.count_overlaps(taken):
                    name.xyann = (0, nudge)
                    taken.append(box)
                    break
            else:
                name.set_visible(False)

    @staticmethod
    def _write(ax: Axes, place: PlaceName) -> Annotation:
        return ax.annotate(
            plain(shortened(place.name)),
            (place.x, place.y),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            size=_NAME_SIZES[place.rank],
            style="italic" if place.rank else "normal",
            color=_INK,
            bbox=_BACKING,
            zorder=4.5,
            in_layout=False,
        )
