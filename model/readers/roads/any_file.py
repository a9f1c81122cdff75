"""Picks the reader for a file of roads."""

from pathlib import Path

from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.roads.edge_lists import read_edge_lists
from bimodal.model.readers.roads.osm import read_osm
from bimodal.model.readers.roads.osm_file import osm_format
from bimodal.model.readers.roads.table import RoadTable
from bimodal.model.readers.text import Reading

_edge_lists, _osm = remembered(read_edge_lists), remembered(read_osm)


def read_roads(path: Path, bounds: tuple[float, ...] | None, reading: Reading) -> RoadTable:
    """An OpenStreetMap extract is cut to the bounds. Other files are used whole."""
    if path.is_file() and (kind := osm_format(path)):
        return _osm(path, kind, bounds, reading)
    return _edge_lists(path, reading)
