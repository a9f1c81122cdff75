"""From OpenStreetMap's ways to a network: each way is cut where it meets another."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.crs import KM_PER_DEGREE, axes_of
from bimodal.model.readers.roads.osm_file import CROP, Ways, read_ways
from bimodal.model.readers.roads.osm_source import Extract
from bimodal.model.readers.roads.osm_tags import CLASS_KMH, NO_STOPPING, limit_kmh
from bimodal.model.readers.roads.speed_limits import read_limit, unknown_limits_note
from bimodal.model.readers.roads.table import RoadSource, RoadTable
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

MARGIN_KM = 1.0  # kept around the bounds, since the quickest way may leave them


class NoRoads(InputError):
    """An extract has none for cars, or none in the bounds."""


def read_osm(
    file: Path, kind: str, bounds: tuple[float, ...] | None, reading: Reading
) -> RoadTable:
    box = _with_margin(bounds) if bounds else None
    ways = read_ways(file, kind, box, reading)
    way_of = np.repeat(np.arange(len(ways.table)), ways.table.length.to_numpy(np.int64))
    firsts, lasts = _stretches(way_of, ways.node_ids, _kept_points(ways, box, file, reading))
    if not len(firsts):
        cure = "Download an extract with its ways and their nodes."
        if bounds:
            cure = "Check that region.bounds is [west, south, east, north], in degrees, within it."
        raise NoRoads(f"{file} has no road for cars{' in the region' * bool(bounds)}. {cure}")

    # Nodes are in order of id, so that the order of the file does not matter.
    ends = np.column_stack([firsts, lasts]).ravel()
    _, places, nodes = np.unique(ways.node_ids[ends], return_index=True, return_inverse=True)
    if len(places) > limits.MAX_NODES:
        raise InputError(f"{file} has over {limits.MAX_NODES:,} junctions. {CROP}")
    nodes, streets = nodes.reshape(-1, 2), ways.table.iloc[way_of[firsts]]
    kerbs = np.zeros(len(places), bool)
    kerbs[nodes[~streets.highway.isin(NO_STOPPING)]] = True

    along, against = np.flatnonzero(streets.along), np.flatnonzero(streets.against)
    street_of = np.concatenate([along, against])
    signs = pd.concat([streets.along_limit.iloc[along], streets.against_limit.iloc[against]])
    signed, unlimited = _limits_kmh(signs, file, reading)
    usual = streets.highway.map(CLASS_KMH).to_numpy(float)[street_of]
    km, shapes = _measured(ways.points, firsts, lasts)
    reading.guess(
        f"In {file.name}, {np.average(unlimited, weights=km[street_of] + 1e-9):.0%} of the "
        f"roads' length has no speed limit, and takes that of its class. {ways.closed:,} private "
        "or closed ways are left out. Turn bans, barriers and rules for some hours are not applied."
    )
    classes, class_names = pd.factorize(streets.highway, sort=True)
    return RoadTable(
        points=ways.points[ends[places]],
        geographic=True,
        kerbs=kerbs,
        edges=np.concatenate([nodes[along], nodes[against, ::-1]]),
        minutes=np.full(len(street_of), np.nan),
        km=km[street_of],
        speed_kmh=np.where(np.isnan(signed), usual, signed),
        classes=classes[street_of],
        shapes=shapes[street_of],
        at_limits=True,
        source=RoadSource(tuple(class_names), True, Extract(file.absolute(), kind)),
        names=streets["name"].to_numpy(object)[street_of],
    )


def _limits_kmh(signs: pd.Series, file: Path, reading: Reading) -> tuple[Floats, np.ndarray]:
    """Each edge's limit or NaN, and whether it has none. One that is not known is still a limit."""
    texts = signs.unique()
    kmh = signs.map({text: limit_kmh(text) for text in texts}).to_numpy(float)
    if unknown := [text for text in texts if not read_limit(text).known]:
        reading.note(unknown_limits_note(file.name, unknown, "the speed of the road's class"))
    return kmh, np.isnan(kmh) & ~signs.isin(unknown).to_numpy()


def _with_margin(bounds: tuple[float, ...]) -> Floats:
    box = np.reshape(bounds, (2, 2))
    narrowing = max(np.cos(np.radians(box[:, 1].mean())), 0.01)
    margin = MARGIN_KM / KM_PER_DEGREE / np.array([narrowing, 1])
    return np.array([box[0] - margin, box[1] + margin])


def _kept_points(ways: Ways, box: Floats | None, file: Path, reading: Reading) -> np.ndarray:
    kept = np.isfinite(ways.points.sum(axis=1))
    if not kept.all():
        reading.note(
            f"{(~kept).sum():,} points of roads are missing from {file.name}, as at the edge of an "
            "extract. Those roads are cut there."
        )
    if box is not None:
        kept &= ((ways.points >= box[0]) & (ways.points <= box[1])).all(axis=1)
    return kept


def _stretches(way_of: Ints, node_ids: Ints, kept: np.ndarray) -> tuple[Ints, Ints]:
    """The first and the last point of each stretch of a way between two junctions or ends."""
    goes_on = np.zeros(len(kept), bool)
    goes_on[:-1] = (way_of[:-1] == way_of[1:]) & kept[:-1] & kept[1:]
    came = np.roll(goes_on, 1)
    shared = pd.Series(node_ids).duplicated(keep=False).to_numpy()
    return np.flatnonzero(goes_on & (shared | ~came)), np.flatnonzero(came & (shared | ~goes_on))


def _measured(points: Floats, firsts: Ints, lasts: Ints) -> tuple[Floats, np.ndarray]:
    """Each stretch's km along its bends, and its shape."""
    counts = lasts - firsts + 1
    stretch_of = np.repeat(np.arange(len(counts)), counts)
    path = points[np.arange(counts.sum()) + (firsts - (counts.cumsum() - counts))[stretch_of]]
    steps_m = np.array(pyproj.Geod(ellps="WGS84").line_lengths(*axes_of(path)))
    within = stretch_of[:-1] == stretch_of[1:]
    km = np.bincount(stretch_of[1:][within], steps_m[within]) / 1000
    return km, np.asarray(shapely.linestrings(path, indices=stretch_of))
