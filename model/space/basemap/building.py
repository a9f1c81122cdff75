"""Puts a city's basemap together, from the file that its roads came from."""

import logging
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.remembered import stamp_of
from bimodal.model.readers.roads.osm_scenery import Outline, Scenery, read_places, read_scenery
from bimodal.model.readers.roads.table import RoadSource
from bimodal.model.space.basemap.shapes import (
    ToKm,
    enclosed,
    lines_of,
    mended,
    polygons_in,
    whole_ring,
)
from bimodal.model.space.basemap.streets import MOTORWAY, long_lines, streets_by_tier
from bimodal.model.space.basemap.water import Shores
from bimodal.model.space.projection import Box, Projection, box_of, corners, inside
from bimodal.model.space.roads import Roads

CREDIT = "© OpenStreetMap contributors"
_MARGIN_SHARE, _LEAST_MARGIN_KM = 0.1, 1.0
# A smaller bend of an area is not drawn: a share of the map's width, and at least a few metres.
_UNSEEN_SHARE, _UNSEEN_KM = 1 / 4000, 0.003
_UNSEEN_LINE_KM = 0.005  # whatever the width, since vehicles must be seen to follow their street
_SPECK_BENDS = 8  # nor is an area that is narrower than so many of those bends
_ON_A_CROSSING_KM = 0.01


class PlaceName(NamedTuple):
    name: str
    x: float
    y: float
    rank: int  # 0 for a city or town, 1 for a suburb or village, 2 for a neighbourhood or hamlet


class Basemap(NamedTuple):
    """In km, over somewhat more than the region. A line is rows of x and y."""

    water: shapely.MultiPolygon  # with islands as holes
    streams: list[Floats]  # rivers and canals that are mapped as lines
    parks: shapely.MultiPolygon
    roads: list[list[Floats]]  # side streets, main roads, and motorways with trunk roads
    places: list[PlaceName]  # the most important first
    credit: str  # to be shown on every map


def empty_basemap() -> Basemap:
    return Basemap(shapely.MultiPolygon(), [], shapely.MultiPolygon(), [[], [], []], [], "")


_last_built: dict[Hashable, Basemap] = {}


def build_basemap(
    roads: Roads, source: RoadSource, region: Box, projection: Projection | None
) -> Basemap:
    """The last is kept, since the dashboard builds its city again after every change."""
    streets = tuple(hash(each.tobytes()) for each in (roads.xy, roads.edges, roads.km, roads.ms))
    stamp = stamp_of([source.extract.file] if source.extract else [])
    key = (source, region, stamp, streets, hash(roads.details.classes.tobytes()))
    if (basemap := _last_built.get(key)) is None:
        basemap = _build(roads, source, region, projection)
        _last_built.clear()
        _last_built[key] = basemap
    return basemap


def _build(roads: Roads, source: RoadSource, region: Box, projection: Projection | None) -> Basemap:
    canvas = _Canvas(region)
    basemap = empty_basemap()._replace(
        roads=[canvas.lines(each) for each in streets_by_tier(roads, source.class_names)],
        places=place_names(source, region, projection),
        credit=CREDIT if source.from_osm else "",
    )
    if source.extract is None or projection is None:
        return basemap
    scenery, to_km = read_scenery(source.extract, canvas.degrees(projection)), projection.to_km
    try:
        # A motorway whose next exit is beyond the extract leads nowhere, so the roads lack it.
        if scenery.motorways:
            basemap.roads[MOTORWAY] = canvas.lines(lines_of(scenery.motorways, to_km))
        shores = Shores(region, canvas.frame, _on_the_ground(roads.xy, scenery, to_km))
        water = canvas.areas(_water(scenery, shores, to_km))
        return basemap._replace(
            water=water,
            streams=canvas.lines(lines_of(scenery.streams, to_km)),
            parks=canvas.areas([_park(outline, to_km) for outline in scenery.parks], water),
        )
    except (shapely.errors.ShapelyError, ValueError) as error:
        logging.getLogger(__name__).warning("Cannot draw the water and parks: %s", error)
        return basemap


def place_names(source: RoadSource, region: Box, projection: Projection | None) -> list[PlaceName]:
    """Those in and around the region. They take far less time than the rest of the basemap."""
    if source.extract is None or projection is None:
        return []
    canvas = _Canvas(region)
    places = read_places(source.extract, canvas.degrees(projection))
    if not places:
        return []
    xy = projection.to_km(np.array([(place.lon, place.lat) for place in places]))
    return [
        PlaceName(place.name, x, y, place.rank)
        for place, (x, y), shown in zip(places, xy.tolist(), inside(xy, canvas.frame), strict=True)
        if shown
    ]


class _Canvas:
    """Cuts shapes to the frame, and leaves out what is too small to see."""

    def __init__(self, region: Box) -> None:
        low, high = corners(region)
        width_km = (high - low).max()
        margin_km = max(_MARGIN_SHARE * width_km, _LEAST_MARGIN_KM)
        self.frame = box_of(np.array([low - margin_km, high + margin_km]))
        self._unseen_km = max(_UNSEEN_SHARE * width_km, _UNSEEN_KM)

    def degrees(self, projection: Projection) -> Box:
        return box_of(projection.to_lonlat(shapely.get_coordinates(shapely.box(*self.frame))))

    def lines(self, lines: np.ndarray) -> list[Floats]:
        parts = shapely.get_parts(shapely.clip_by_rect(lines, *self.frame))
        chains = long_lines(parts[shapely.length(parts) > 0])
        chains = shapely.simplify(chains, _UNSEEN_LINE_KM, preserve_topology=False)
        points, line = shapely.get_coordinates(chains, return_index=True)
        return np.split(points, np.flatnonzero(np.diff(line)) + 1) if len(points) else []

    def areas(self, shapes: Sequence[Any], without: Any = None) -> shapely.MultiPolygon:
        speck_km2 = (_SPECK_BENDS * self._unseen_km) ** 2
        parts = polygons_in(np.array(shapes, object))
        parts = parts[shapely.area(parts) > speck_km2]
        whole = shapely.union_all(
            polygons_in(shapely.intersection(parts, shapely.box(*self.frame)))
        )
        whole = shapely.make_valid(shapely.simplify(whole, self._unseen_km))
        if without is not None:
            whole = shapely.difference(shapely.multipolygons(polygons_in(whole)), without)
        parts = polygons_in(whole)
        return shapely.MultiPolygon(list(parts[shapely.area(parts) > speck_km2]))


def _on_the_ground(junctions: Floats, scenery: Scenery, to_km: ToKm) -> Floats:
    """The junctions that are not on a bridge or in a tunnel, and so show where the land is."""
    crossings = shapely.STRtree(lines_of(scenery.crossings, to_km))
    near, _ = crossings.query(shapely.points(junctions), "dwithin", _ON_A_CROSSING_KM)
    return np.delete(junctions, near, axis=0)


def _water(scenery: Scenery, shores: Shores, to_km: ToKm) -> list[Any]:
    water = shores.sea(lines_of(scenery.coast, to_km))
    for outline in scenery.water:
        if ring := whole_ring(outline, to_km):
            water.append(ring)
        else:
            water += shores.lake(lines_of(outline.outer, to_km), lines_of(outline.inner, to_km))
    return water


def _park(outline: Outline, to_km: ToKm) -> Any:
    """Where an extract lacks some nodes, a straight line takes their place."""
    if ring := whole_ring(outline, to_km):
        return ring
    outer, inner = (enclosed(mended(lines_of(map(_without_gaps, ways), to_km))) for ways in outline)
    return shapely.difference(outer, inner)


def _without_gaps(way: Floats) -> Floats:
    known = way[~np.isnan(way[:, 0])]
    # A ring that has lost its first node has lost its last too.
    return np.concatenate([known, known[:1]]) if np.isnan(way[[0, -1]]).all() else known
