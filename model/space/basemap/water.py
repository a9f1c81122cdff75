"""Finds the water beside a shore that does not close: the sea, or a lake that an extract cuts.

The shore cuts a box into pieces, and each piece is either water or land. A map with no sea is
better than a flooded town, so a piece in doubt is land.
"""

from typing import Any

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.model.space.basemap.shapes import enclosed, faces, loose_ends, mended
from bimodal.model.space.projection import Box, inside

_HAIR_KM = 1e-5
_SEAWARD_SHARE = 0.75  # of the coast around a piece must say that it is sea
# Piers and causeways have roads too, so a few junctions, or ones near the shore, prove nothing.
_OFFSHORE_KM, _FEW_JUNCTIONS, _FEW_SHARE = 0.1, 5, 0.02


class Shores:
    """`frame` is all that is drawn. `junctions` are those of the roads that run on the ground."""

    def __init__(self, region: Box, frame: Box, junctions: Floats) -> None:
        self._region, self._frame, self._junctions = shapely.box(*region), frame, junctions

    def sea(self, coast: np.ndarray) -> list[Any]:
        """OpenStreetMap draws a coastline with the sea on its right."""
        chains = mended(coast)
        is_island = shapely.is_closed(chains)  # whichever way round it was drawn
        islands = enclosed(chains[is_island])
        pieces = self._pieces(chains[~is_island])
        if len(pieces) > 1:
            mainland = coast[
                ~shapely.covered_by(coast, shapely.multilinestrings(chains[is_island]))
            ]
            pieces = pieces[_on_the_right(mainland, pieces)]
        elif not self._is_on(islands):
            return []
        return [piece for piece in shapely.difference(pieces, islands) if not self.has_roads(piece)]

    def lake(self, outer: np.ndarray, inner: np.ndarray) -> list[Any]:
        """A lake's shore may run either way, so the water is the side that has no roads."""
        chains, islands = mended(outer), enclosed(mended(inner))
        if not len(loose_ends(chains)):
            return [shapely.difference(enclosed(chains), islands)]
        is_ring = shapely.is_closed(chains)
        pieces = shapely.difference(self._pieces(chains[~is_ring]), islands)
        dry = np.array([self.has_roads(piece) for piece in pieces], bool)
        # Beyond a river there may be land with no roads. It does not touch the land that has some.
        wet = ~dry & shapely.intersects(pieces, shapely.union_all(pieces[dry]))
        return [*pieces[wet], shapely.difference(enclosed(chains[is_ring]), islands)]

    def has_roads(self, piece: Any) -> bool:
        offshore = shapely.buffer(shapely.simplify(piece, _OFFSHORE_KM / 5), -_OFFSHORE_KM)
        count = shapely.contains_xy(offshore, *self._junctions.T).sum()
        return bool(count > min(_FEW_JUNCTIONS, _FEW_SHARE * len(self._junctions)))

    def _is_on(self, islands: Any) -> bool:
        """Whether the town is on islands, and so has sea all around."""
        on_them = shapely.intersects_xy(islands, *self._junctions.T)
        return bool(on_them.sum() > len(on_them) / 2)

    def _pieces(self, shore: np.ndarray) -> np.ndarray:
        box = shapely.box(*self._known_box(shore))
        pieces = faces([box.exterior, *shore[shapely.intersects(shore, box)]])
        return pieces[shapely.contains(box, shapely.point_on_surface(pieces))]

    def _known_box(self, shore: np.ndarray) -> Box:
        """The frame, with its sides moved in until the shore has no loose end inside it."""
        box, whole = self._frame, shapely.multilinestrings(shore)

        def worth(box: Box) -> tuple[float, float]:
            kept = shapely.box(*box)
            shown = kept.intersection(self._region)
            share = shown.area / self._region.area + shown.intersection(whole).length / shore_km
            return round(share, 6), kept.area

        shore_km = self._region.intersection(whole).length + _HAIR_KM
        for x, y in loose_ends(shore).tolist():
            if inside(np.array([[x, y]]), box)[0]:
                west, south, east, north = box
                smaller = [
                    (x + _HAIR_KM, south, east, north),
                    (west, y + _HAIR_KM, east, north),
                    (west, south, x - _HAIR_KM, north),
                    (west, south, east, y - _HAIR_KM),
                ]
                box = max(smaller, key=worth)
        return box


def _on_the_right(lines: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Which pieces lie to the right of the lines. One way drawn backwards is outvoted."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, 0.1), return_index=True)
    steps = np.diff(points, axis=0)
    km = np.hypot(*steps.T)
    real = (line[:-1] == line[1:]) & (km > 0)
    middles, steps, km = (points[:-1] + steps / 2)[real], steps[real], km[real]
    rightwards = steps[:, ::-1] * [1, -1] / km[:, None] * _HAIR_KM
    verdicts = []
    for piece in pieces:
        right = km[shapely.contains_xy(piece, *(middles + rightwards).T)].sum()
        left = km[shapely.contains_xy(piece, *(middles - rightwards).T)].sum()
        verdicts.append(right > _SEAWARD_SHARE * (right + left))
    return np.array(verdicts, bool)
