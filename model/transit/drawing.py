"""The transit lines as maps show them: with the feed's shapes and colours, where it has any."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.transit import TransitNetwork
from bimodal.model.readers.gtfs.shapes import Look, read_looks
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import TransitKeys
from bimodal.model.space.projection import Projection

USUAL_COLOUR = "#009E73"
_SAME_TRACK_KM, _UNSEEN_KM = 0.15, 0.01


class DrawnLine(NamedTuple):
    name: str
    colour: str
    rail: bool
    paths: list[Floats]  # km


def drawn_lines(
    transit: TransitNetwork, keys: TransitKeys, projection: Projection | None, encoding: str | None
) -> list[DrawnLine]:
    """Rail comes last, to be drawn on top."""
    looks: dict[str, Look] = {}
    for feed in keys.feeds:
        looks |= read_looks(Path(feed), keys.modes, Reading(encoding))
    lines, outlines = [], sorted(transit.outlines(), key=lambda outline: outline[0])
    for name, own in itertools.groupby(outlines, lambda outline: outline[0]):
        colour, rail, shapes = looks.get(name, Look(None, True, []))
        paths = [points for _, points in own]
        if shapes and projection:
            paths = list(_distinct([projection.to_km(shape) for shape in shapes]))
        if colour is None or min(bytes.fromhex(colour[1:])) > 230:  # white would not show
            colour = USUAL_COLOUR
        lines.append(DrawnLine(name, colour, rail, paths))
    return sorted(lines, key=lambda line: line.rail)


def _distinct(shapes: list[Floats]) -> Iterator[Floats]:
    """Those that go somewhere new, and not the same way back or a short working."""
    drawn = shapely.Polygon()
    for points in shapes:
        line = shapely.simplify(shapely.linestrings(points), _UNSEEN_KM)
        if np.isfinite(points).all() and line.difference(drawn).length > _SAME_TRACK_KM:
            drawn = drawn.union(line.buffer(_SAME_TRACK_KM))
            yield shapely.get_coordinates(line)
