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
from bimodal.model.readers.text import DAMAGE, check_size
from bimodal.model.support import limits

CROP = "Set region.bounds around the city, or crop the extract, as `osmium extract` does."
_UNITS_PER_DEGREE = 1e7  # osmium's coordinates are whole numbers
_FAR_DEGREES = 0.25  # a way with both ends this far outside a box does not cross it


class _Way(NamedTuple):
    osm_id: int
    highway: str
    along: bool
    against: bool
    along_kmh: float
    against_kmh: float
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


def read_ways(file: Path, kind: str, box: Floats | None) -> Ways:
    """`box` is two corners in degrees. Ways far from it are passed over."""
    most_bytes = limits.MAX_DOCUMENT_BYTES if kind == "osm" else limits.MAX_PACKED_OSM_BYTES
    check_size(str(file), file.stat().st_size, most_bytes)
    try:
        return _read(file, kind, box)
    except InputError:
        raise
    except Exception as error:  # osmium has several kinds, with no common base
        raise InputError(
            f"Cannot read {file} as OpenStreetMap data: {error}. Download it again, as .osm.pbf."
        ) from None


def _read(file: Path, kind: str, box: Floats | None) -> Ways:
    rows, closed = [], 0
    nodes = array.array("q")  # the id, x and y of each
    for way in _located_ways(file, kind):
        if len(way.nodes) < 2 or (box is not None and _is_far(way, box)):
            continue
        tags = dict(way.tags)
        along, against = osm_tags.directions(tags)
        if not (osm_tags.is_for_cars(tags) and (along or against)):
            closed += 1
            continue
        for node in way.nodes:
            nodes.extend((node.ref, node.x, node.y))
        if len(nodes) > 3 * limits.MAX_STREET_POINTS:
            raise InputError(f"{file} has over {limits.MAX_STREET_POINTS:,} road points. {CROP}")
        along_kmh, against_kmh = osm_tags.limits_kmh(tags)
        rows.append(
            _Way(way.id, tags["highway"], along, against, along_kmh, against_kmh, len(way.nodes))
        )
    columns = np.array(nodes, np.int64).reshape(-1, 3)
    node_ids, points = columns[:, 0], columns[:, 1:] / _UNITS_PER_DEGREE
    points[(np.abs(points) > [180, 90]).any(axis=1)] = np.nan  # osmium's mark for "unknown"
    if (drawn := node_ids < 0).any():
        known = _drawn_nodes(file, kind)
        points[drawn] = [known.get(each, (np.nan, np.nan)) for each in node_ids[drawn].tolist()]
    return Ways(pd.DataFrame(rows, columns=_Way._fields), node_ids, points, closed)


def _located_ways(file: Path, kind: str) -> Iterator[Any]:
    """The nodes have a pass of their own, since Overpass writes them after the ways."""
    import osmium

    # A map, unlike osmium's usual index, takes ids in any order.
    index = osmium.index.create_map("flex_mem" if kind == "pbf" else "sparse_mem_map")
    locations = osmium.NodeLocationsForWays(index)
    locations.ignore_errors()
    with osmium.io.Reader(_source(file, kind), osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    roads = osmium.filter.TagFilter(*(("highway", name) for name in osm_tags.CLASS_KMH))
    ways = osmium.FileProcessor(_source(file, kind), osmium.osm.WAY)
    yield from ways.with_filter(roads).with_filter(locations)


def _drawn_nodes(file: Path, kind: str) -> dict[int, tuple[float, float]]:
    """An editor gives new nodes negative ids, which osmium's index does not hold."""
    import osmium

    nodes: Any = osmium.FileProcessor(_source(file, kind), osmium.osm.NODE)
    return {node.id: (node.lon, node.lat) for node in nodes if node.id < 0}


def _source(file: Path, kind: str) -> Any:
    import osmium

    return osmium.io.File(str(file.absolute()), kind)  # absolute, or it might be taken for a URL


def _is_far(way: Any, box: Floats) -> bool:
    (west, south), (east, north) = box.tolist()
    for node in (way.nodes[0], way.nodes[len(way.nodes) - 1]):
        if not node.location.valid():
            return False
        if max(west - node.lon, node.lon - east, south - node.lat, node.lat - north) < _FAR_DEGREES:
            return False
    return True
