"""From the roads of a file to a network on which every place can be reached from every other."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.roads.table import RoadTable
from bimodal.model.readers.text import Reading
from bimodal.model.space.roads import Details, Roads

_LONGEST_DRIVE_MIN = 15_000  # in milliseconds, twice this still fits 32 bits
_SHAPE_WITHIN_KM = 0.05
_ONE_WAY = "Each edge is one way: list two-way streets both ways, or give them oneway = false."


def build_roads(
    table: RoadTable,
    to_km: Callable[[Floats], Floats],
    speed_kmh: float,
    name: str,
    reading: Reading,
) -> Roads:
    edges, xy = table.edges, to_km(table.points)
    straight = np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T)
    km = np.where(np.isnan(table.km), straight, table.km)
    if straight.any() and not 0.1 < (ratio := km.sum() / straight.sum()) < 10:
        reading.note(
            f"The edges are {ratio:.3g} times as long as the lines between their nodes. Check the "
            "units: length and length_m are metres, length_km is km, and nodes' x and y are km."
        )
    speeds = np.where(np.isnan(table.speed_kmh), speed_kmh, table.speed_kmh)
    minutes = np.where(np.isnan(table.minutes), km / speeds * 60, table.minutes)
    if assumed := int((np.isnan(table.minutes) & np.isnan(table.speed_kmh)).sum()):
        reading.note(
            f"{assumed:,} of {len(km):,} edges have no travel_s, speed_kmh, speed_mph or "
            "maxspeed: fleet.speed_kmh applies."
        )

    # Of parallel edges, the quickest.
    order = np.lexsort((km, minutes))
    order = order[edges[order, 0] != edges[order, 1]]
    kept = order[np.unique(edges[order] @ [len(xy), 1], return_index=True)[1]]
    graph = coo_matrix((minutes[kept] + 1e-9, tuple(edges[kept].T)), (len(xy), len(xy))).tocsr()
    parts = connected_components(graph, connection="strong")[1]
    inside = parts == np.bincount(parts, minlength=1).argmax()
    if inside.sum() < 2:
        raise InputError(f"{name} has no two nodes that can be reached from each other. {_ONE_WAY}")
    if not inside.all():
        reading.note(
            f"{(~inside).sum():,} of {len(xy):,} road nodes are left out: they are not in the "
            "largest part where every node can be reached from every other."
            + (f" {_ONE_WAY}" if inside.mean() < 0.5 else "")
        )
    for each in (graph, graph.T):
        if dijkstra(each, indices=inside.argmax())[inside].max() > _LONGEST_DRIVE_MIN:
            raise InputError(f"{name} has drives of over ten days. Check the units of its columns.")
    kept = kept[inside[edges[kept]].all(axis=1)]
    details = Details(
        kerbs=table.kerbs[inside] | ~table.kerbs[inside].any(),  # or else there would be none
        classes=table.classes[kept],
        shapes=_matching(shapely.transform(table.shapes[kept], to_km), xy[edges[kept]]),
    )
    return Roads(xy[inside], (np.cumsum(inside) - 1)[edges[kept]], minutes[kept], km[kept], details)


def _matching(shapes: np.ndarray, ends: Floats) -> np.ndarray:
    """The shapes that pass their edges' ends. A file may have the two in different units."""
    given = np.flatnonzero(~shapely.is_missing(shapes))
    with np.errstate(invalid="ignore"):
        km = shapely.distance(shapes[given, None], shapely.points(ends[given]))
    shapes[given[~(km < _SHAPE_WITHIN_KM).all(axis=1)]] = None
    return shapes
