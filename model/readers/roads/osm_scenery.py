"""Reads what else an OpenStreetMap extract has for a map: water, parks and the names of places.

No result depends on it, so what cannot be read is passed over.
"""

import functools
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.roads.osm_file import drawn_nodes, is_far, node_locations
from bimodal.model.readers.roads.osm_source import Extract
from bimodal.model.readers.roads.osm_tags import name_of
from bimodal.model.readers.roads.osm_versions import NOWHERE, Point, point_of
from bimodal.model.readers.roads.osm_xml import XmlMarks
from bimodal.model.readers.text import Reading

# The most important first.
_PLACE_RANKS = {
    "city": 0,
    "town": 0,
    "borough": 1,
    "suburb": 1,
    "village": 1,
    "quarter": 2,
    "neighbourhood": 2,
    "hamlet": 2,
}
# The tags of each layer. A way that fits several is in the first.
_AREAS = {
    "water": {"natural": "water", "waterway": "riverbank dock", "landuse": "reservoir"},
    "parks": {
        "leisure": "park garden golf_course common recreation_ground",
        "landuse": "forest recreation_ground village_green cemetery allotments",
        "natural": "wood heath",
    },
}
_LINES = {
    "coast": {"natural": "coastline"},
    "streams": {"waterway": "river canal"},
    "motorways": {"highway": "motorway motorway_link trunk trunk_link"},
}

Layers = dict[str, dict[str, str]]
Degrees = tuple[float, float, float, float]  # west, south, east, north


class OsmPlace(NamedTuple):
    name: str
    lon: float
    lat: float
    rank: int


class Outline(NamedTuple):
    """The ways around one area, and around its holes. Any of them may be missing or cut short."""

    outer: list[Floats]
    inner: list[Floats]


class Scenery(NamedTuple):
    """Each way is rows of longitude and latitude, with NaN for a node that the file lacks."""

    coast: list[Floats]  # with the land on the left
    streams: list[Floats]
    motorways: list[Floats]  # with trunk roads
    crossings: list[Floats]  # roads on bridges and in tunnels
    water: list[Outline]
    parks: list[Outline]


def read_places(extract: Extract, box: Degrees) -> list[OsmPlace]:
    """Those in the box, the most important first."""
    try:
        return _remembered_places(extract, box, Reading())
    except Exception as error:  # osmium has several kinds, with no common base
        _tell_of("names of places", extract.file, error)
        return []


def read_scenery(extract: Extract, box: Degrees) -> Scenery:
    """Ways far from the box are passed over."""
    try:
        return _remembered_scenery(extract, box, Reading())
    except Exception as error:
        _tell_of("water and parks", extract.file, error)
        return Scenery([], [], [], [], [], [])


def _tell_of(what: str, file: Path, error: Exception) -> None:
    logging.getLogger(__name__).warning("Cannot read the %s in %s: %s", what, file.name, error)


def _places(extract: Extract, box: Degrees, _: Reading) -> list[OsmPlace]:
    import osmium

    west, south, east, north = box
    kinds, deleted = list(_PLACE_RANKS), XmlMarks(extract).deleted["node"]
    wanted = osmium.filter.TagFilter(*(("place", kind) for kind in kinds))
    found = {}  # by id, so that a later version replaces an earlier one
    for node in extract.objects(osmium.osm.NODE, wanted):
        (lon, lat), name, kind = point_of(node), name_of(node.tags), node.tags["place"]
        if name and west <= lon <= east and south <= lat <= north and node.id not in deleted:
            population = node.tags.get("population", "")
            importance = (kinds.index(kind), -float(population) if population.isdecimal() else 0)
            found[node.id] = importance, OsmPlace(name, lon, lat, _PLACE_RANKS[kind])
    return [place for _importance, place in sorted(found.values())]


def _scenery(extract: Extract, box: Degrees, _: Reading) -> Scenery:
    import osmium

    ways, scenery = _Ways(extract, box), Scenery([], [], [], [], [], [])
    for way in ways.in_the_box(_tag_filter(_LINES | _AREAS)):
        if way.layer in _LINES:
            getattr(scenery, way.layer).append(way.points)
        elif way.layer and way.closed:
            getattr(scenery, way.layer).append(Outline([way.points], []))

    has_key = osmium.filter.KeyFilter
    crossings = ways.in_the_box(has_key("highway"), has_key("bridge", "tunnel"))
    scenery.crossings.extend(way.points for way in crossings)

    # Osmium's own assembler drops an area unless it is whole, and at an extract's edge few are.
    relations = _multipolygons(extract)
    ids = [way_id for _layer, roles in relations for way_id in roles if way_id > 0]
    members = ways.read(osmium.filter.IdFilter(ids)) if ids else {}
    for layer, roles in relations:
        outline = Outline([], [])
        for way_id, role in roles.items():
            if way_id in members:
                (outline.inner if role == "inner" else outline.outer).append(members[way_id].points)
        if outline.outer:
            getattr(scenery, layer).append(outline)
    return scenery


_remembered_places, _remembered_scenery = remembered(_places), remembered(_scenery)


class _Way(NamedTuple):
    layer: str | None
    closed: bool
    points: Floats


class _Ways:
    """Reads ways near a box, with their points."""

    def __init__(self, extract: Extract, box: Degrees) -> None:
        import osmium

        self._extract, self._corners = extract, np.reshape(box, (2, 2))
        self._locations, self._deleted = node_locations(extract), XmlMarks(extract).deleted["way"]
        self._factory = osmium.geom.WKBFactory()

    def read(self, *filters: Any) -> dict[int, _Way]:
        import osmium

        found = {}  # by id, so that a later version replaces an earlier one
        for way in self._extract.objects(osmium.osm.WAY, *filters, self._locations):
            if len(way.nodes) < 2 or way.id in self._deleted or is_far(way, self._corners):
                continue
            layer = _layer_of(way.tags, _LINES | _AREAS)
            found[way.id] = _Way(layer, way.is_closed(), self._points(way))
        return found

    def in_the_box(self, *filters: Any) -> Iterator[_Way]:
        """Without those that are wholly to one side of it."""
        low, high = self._corners
        for way in self.read(*filters).values():
            if not ((way.points < low).all(axis=0) | (way.points > high).all(axis=0)).any():
                yield way

    def _points(self, way: Any) -> Floats:
        try:  # far quicker than a loop, but only for a way that has all its nodes
            return shapely.get_coordinates(shapely.from_wkb(self._factory.create_linestring(way)))
        except Exception:
            return np.array([self._point(node) for node in way.nodes])

    def _point(self, node: Any) -> Point:
        return point_of(node) if node.ref > 0 else self._drawn.get(node.ref, NOWHERE)

    @functools.cached_property
    def _drawn(self) -> dict[int, Point]:
        return drawn_nodes(self._extract)


def _multipolygons(extract: Extract) -> list[tuple[str, dict[int, str]]]:
    """The layer of each, and the role of each of its ways."""
    import osmium

    found = {}
    for relation in extract.objects(osmium.osm.RELATION, _tag_filter(_AREAS)):
        layer = _layer_of(relation.tags, _AREAS)
        if layer and relation.tags.get("type") == "multipolygon":
            roles = {each.ref: each.role for each in relation.members if each.type == "w"}
            found[relation.id] = layer, roles
    return list(found.values())


def _tag_filter(layers: Layers) -> Any:
    import osmium

    pairs = (pair for tags in layers.values() for pair in tags.items())
    return osmium.filter.TagFilter(*((key, each) for key, text in pairs for each in text.split()))


def _layer_of(tags: Any, layers: Layers) -> str | None:
    if (
        tags.get("tunnel", "no") != "no" and "highway" not in tags
    ):  # a river under the streets is not seen
        return None
    for layer, wanted in layers.items():
        if any(tags.get(key) in text.split() for key, text in wanted.items()):
            return layer
    return None
