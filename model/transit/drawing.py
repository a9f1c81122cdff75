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
from bimodal.model.space.bends import Bends
from bimodal.model.space.projection import Projection
from bimodal.model.transit.bus_ways import along_streets
from bimodal.model.transit.colours import colour_in_name, line_colours

_SAME_TRACK_KM, _UNSEEN_KM = 0.15, 0.01


class DrawnLine(NamedTuple):
    name: str
    colour: str
    rail: bool
    paths: list[Floats]  # km


def drawn_lines(
    transit: TransitNetwork,
    keys: TransitKeys,
    projection: Projection | None,
    encoding: str | None,
    bends: Bends | None,
) -> list[DrawnLine]:
    """Rail comes last, to be drawn on top."""
    looks: dict[str, Look] = {}
    for feed in keys.feeds:
        looks |= _with_telling_colours(read_looks(Path(feed), keys.modes, Reading(encoding)))
    lines, outlines = [], sorted(transit.outlines(), key=lambda outline: outline[0])
    for name, own in itertools.groupby(outlines, lambda outline: outline[0]):
        colour, rail, shapes, bus = looks.get(name, Look(None, True, []))
        paths = [points for _, points in own]
        if shapes and projection:
            paths = list(_distinct([projection.to_km(shape) for shape in shapes]))
        elif bus and bends:
            paths = along_streets(paths, bends)
        lines.append(DrawnLine(name, colour or colour_in_name(name), rail, paths))
    lines.sort(key=lambda line: not line.rail)  # rail has the first choice of colours
    given = [line.colour for line in lines if line.colour]
    spare = iter(line_colours(len(lines) - len(given), set(given)))
    lines = [line._replace(colour=line.colour or next(spare)) for line in lines]
    return sorted(lines, key=lambda line: line.rail)


def _with_telling_colours(looks: dict[str, Look]) -> dict[str, Look]:
    """One feed's lines, without any colour that would not show or that all of them share."""
    all_alike = len(looks) > 1 and len({str(look.colour).upper() for look in looks.values()}) == 1
    return {
        name: look._replace(colour=None) if all_alike or _is_white(look.colour) else look
        for name, look in looks.items()
    }


def _is_white(colour: str | None) -> bool:
    return colour is not None and min(bytes.fromhex(colour[1:])) > 230


def _distinct(shapes: list[Floats]) -> Iterator[Floats]:
    """Those that go somewhere new, and not the same way back or a short working."""
    drawn = shapely.Polygon()
    for points in shapes:
        line = shapely.simplify(shapely.linestrings(points), _UNSEEN_KM)
        if np.isfinite(points).all() and line.difference(drawn).length > _SAME_TRACK_KM:
            drawn = drawn.union(line.buffer(_SAME_TRACK_KM))
            yield shapely.get_coordinates(line)
