"""Reads the ways for cars from an OpenStreetMap extract, with pyosmium."""

import array
import bz2
import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.roads import osm_tags
from bimodal.model.readers.roads.osm_source import Extract
from bimodal.model.readers.roads.osm_versions import NOWHERE, Newest, Point, point_of
from bimodal.model.readers.text import DAMAGE, Reading, check_size
from bimodal.model.support import limits

CROP = "Set region.bounds around the city, or crop the extract, as `osmium extract` does."
_UNITS_PER_DEGREE = 1e7  # osmium's coordinates are whole numbers
_FAR_DEGREES = 0.25  # a way with both ends this far outside a box does not cross it


class _Way(NamedTuple):
    osm_id: int
    highway: str
    name: str
    along: bool
    against: bool
    along_limit: str  # as written, such as "25 mph"
    against_limit: str
    length: int  # in nodes


class Ways(NamedTuple):
    table: pd.DataFrame  # with the columns of `_Way`
    # The nodes of one way after another.
    node_ids: Ints
    points: Floats  # NaN for a node that the file lacks
    closed: int  # roads left out, since they are private or the like


def osm_format(file: Path) -> str | None:
    """The format as osmium names it, by the content: downloads often have no telling name."""
    try:
        with file.open("rb") as stream:
            start = stream.read(4096)
        if b"OSMHeader" in start[:32]:
            return "pbf"
        packing = ""
        for magic, suffix, library in ((b"\x1f\x8b", ".gz", gzip), (b"BZh", ".bz2", bz2)):
            if start.startswith(magic):
                with library.open(file) as unpacked:
                    start, packing = unpacked.read(4096), suffix
    except DAMAGE:
        start = b""
    if b"<osm" in start.replace(b"\0", b""):  # which UTF-16 has between the letters
        return f"osm{packing}"
    return {".pbf": "pbf", ".osm": "osm"}.get(file.suffix.lower())


def read_ways(file: Path, kind: str, box: Floats | None, reading: Reading) -> Ways:
    """`box` is two corners in degrees. Ways far from it are passed over."""
    most_bytes = limits.MAX_DOCUMENT_BYTES if kind == "osm" else limits.MAX_PACKED_OSM_BYTES
    check_size(str(file), file.stat().st_size, most_bytes)
    try:
        return _read(Extract(file, kind), box, reading)
    except InputError:
        raise
    except Exception as error:  # osmium has several kinds, with no common base
        raise InputError(
            f"Cannot read {file} as OpenStreetMap data: {error}. Download it again, as .osm.pbf."
        ) from None


def _read(extract: Extract, box: Floats | None, reading: Reading) -> Ways:
    newest = Newest(extract)
    if note := newest.note():
        reading.note(note)
    rows, closed = [], 0
    nodes = array.array("q")  # the id, x and y of each
    for way in _located_ways(extract):
        if len(way.nodes) < 2 or (box is not None and is_far(way, box)) or not newest.take(way):
            continue
        tags = dict(way.tags)
        along, against = osm_tags.directions(tags)
        if not (along or against):
            closed += 1
            continue
        for node in way.nodes:
            location = node.location
            nodes.extend((node.ref, location.x, location.y))
        if len(nodes) > 3 * limits.MAX_STREET_POINTS:
            raise InputError(
                f"{extract.file} has over {limits.MAX_STREET_POINTS:,} road points. {CROP}"
            )
        along_limit, against_limit = osm_tags.stated_limits(tags)
        highway, name, length = tags["highway"], osm_tags.name_of(tags), len(way.nodes)
        rows.append(_Way(way.id, highway, name, along, against, along_limit, against_limit, length))
    columns = np.array(nodes, np.int64).reshape(-1, 3)
    node_ids, points = columns[:, 0], columns[:, 1:] / _UNITS_PER_DEGREE
    points[(np.abs(points) > [180, 90]).any(axis=1)] = np.nan  # osmium's mark for "unknown"
    # osmium's index knows nothing of versions, and does not hold the nodes drawn in an editor.
    drawn = node_ids < 0
    true_points = (drawn_nodes(extract) if drawn.any() else {}) | newest.points(node_ids)
    for k in np.flatnonzero(drawn | np.isin(node_ids, list(true_points))):
        points[k] = true_points.get(node_ids[k], NOWHERE)
    return Ways(pd.DataFrame(rows, columns=_Way._fields), node_ids, points, closed)


def _located_ways(extract: Extract) -> Iterator[Any]:
    import osmium

    roads = osmium.filter.TagFilter(*(("highway", name) for name in osm_tags.CLASS_KMH))
    yield from extract.objects(osmium.osm.WAY, roads, node_locations(extract))


def node_locations(extract: Extract) -> Any:
    """A filter that gives ways their points. The nodes have a pass of their own, since Overpass
    writes them after the ways."""
    import osmium

    # A map, unlike osmium's usual index, takes ids in any order.
    index = osmium.index.create_map("flex_mem" if extract.kind == "pbf" else "sparse_mem_map")
    locations = osmium.NodeLocationsForWays(index)
    locations.ignore_errors()
    for source in extract.sources():
        with osmium.io.Reader(source, osmium.osm.NODE) as reader:
            osmium.apply(reader, locations)
    return locations


def drawn_nodes(extract: Extract) -> dict[int, Point]:
    """An editor gives new nodes negative ids."""
    import osmium

    return {node.id: point_of(node) for node in extract.objects(osmium.osm.NODE) if node.id < 0}


def is_far(way: Any, box: Floats) -> bool:
    (west, south), (east, north) = box.tolist()
    for node in (way.nodes[0], way.nodes[len(way.nodes) - 1]):
        if not node.location.valid():
            return False
        if max(west - node.lon, node.lon - east, south - node.lat, node.lat - north) < _FAR_DEGREES:
            return False
    return True
