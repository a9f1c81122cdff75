"""Small OpenStreetMap files, drawn in km around the point where the equator meets longitude 0."""

from xml.sax.saxutils import quoteattr

import numpy as np
from helpers import scenario

from bimodal.model.world import build_world

DEGREES = np.array([1 / 111.319491, 1 / 110.574276])  # in a km east, and in a km north
MISSING = None  # in place of a point: a node that the file lacks


def square(x, y, half):
    """Anticlockwise."""
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [(x + half * east, y + half * north) for east, north in corners]


class Map:
    """The region is 8 km square. A grid of streets fills the part from (-3, 1) to (3, 3)."""

    def __init__(self):
        self.ids, self.nodes, self.ways, self.relations = {}, [], [], []
        for y in (1, 2, 3):
            self.way([(x, y) for x in range(-3, 4)], highway="residential")
        for x in range(-3, 4):
            self.way([(x, y) for y in (1, 2, 3)], highway="residential")

    def node(self, point, **tags):
        if point is MISSING:
            return 999_999
        if point not in self.ids or tags:
            self.ids[point] = number = len(self.nodes) + 1
            lon, lat = point * DEGREES
            self.nodes.append(
                f'<node id="{number}" lon="{lon:.7f}" lat="{lat:.7f}">{_tags(tags)}</node>'
            )
        return self.ids[point]

    def way(self, points, **tags):
        refs = "".join(f'<nd ref="{self.node(point)}"/>' for point in points)
        self.ways.append(f'<way id="{len(self.ways) + 1}">{refs}{_tags(tags)}</way>')
        return len(self.ways)

    def multipolygon(self, outer, inner=(), **tags):
        members = "".join(
            f'<member type="way" role="{role}" ref="{self.way(way) if way else 999_999}"/>'
            for role, ways in (("outer", outer), ("inner", inner))
            for way in ways
        )
        tags = _tags({"type": "multipolygon", **tags})
        self.relations.append(
            f'<relation id="{len(self.relations) + 1}">{members}{tags}</relation>'
        )

    def text(self):
        body = "".join(self.nodes + self.ways + self.relations)
        return f'<?xml version="1.0"?><osm version="0.6">{body}</osm>'

    def world(self, write, values=None):
        keys = {
            "region.roads": write("map.osm", self.text()),
            "region.bounds": [*(-4 * DEGREES).tolist(), *(4 * DEGREES).tolist()],
            "transit.enabled": False,
            "demand.per_hour": 0,
            "fleet.start": "random",
        }
        return build_world(scenario(keys | (values or {})))


def _tags(tags):
    return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())
