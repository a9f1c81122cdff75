"""Chooses the bounds and the zones of a first scenario."""

import math
from pathlib import Path

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.trip_file import Trips
from bimodal.model.inputs import read_inputs, reading_of
from bimodal.model.readers.roads.any_file import read_roads
from bimodal.model.readers.roads.osm import NoRoads
from bimodal.model.readers.roads.osm_file import osm_format
from bimodal.model.space.projection import Box
from bimodal.model.space.region import Layer, settle_region
from bimodal.model.starter.draft import Draft

ZONE_KM, MOST_ZONES = 1.5, 100
_STRAYS = 0.002  # of trips' ends or of junctions, on each side


def choose_bounds(draft: Draft, all_days: Floats | None = None) -> None:
    """Where there is both demand and road. The demand is read first, so that a large extract
    can be cut as it is read. `all_days` are the trips' ends in all of an operator's records."""
    if not draft.is_open("region.bounds"):
        return
    scenario, roads = draft.scenario, draft.scenario.region.roads
    extract = bool(roads and osm_format(Path(roads)))
    inputs = read_inputs(scenario.with_values({"region.roads": None} if extract else {}))
    layers = [layer for layer in inputs.layers if len(layer.points)]
    # This refuses files that are in different units, or the wrong way round.
    geographic = extract or bool(settle_region(None, layers, _unsaid).projection)
    demand = next((layer for layer in layers if layer.key.startswith("demand.")), None)
    box = _around(demand.points, isinstance(inputs.demand, Trips), geographic) if demand else None
    reason = "Around the demand."
    if all_days is not None:
        box = _around(_without_strays(all_days, geographic), False, geographic)
        reason = "Around the requests of all days."
    if roads:
        try:
            table = inputs.roads or read_roads(Path(roads), box, reading_of(scenario))
        except NoRoads:  # so the whole extract is read, to say where it lies
            table = read_roads(Path(roads), None, reading_of(scenario))
            settle_region(
                None, [Layer("region.roads", roads, table.points, True), *layers], _unsaid
            )
        streets = _around(table.points, all_days is None, geographic)
        reason = "Where there is both demand and road." if box else "Around the roads."
        box = _overlap(box, streets) if box else streets
    elif box is None and not layers:
        raise InputError(f"The files give no request. {' '.join(inputs.reading.notes)}")
    elif box is None:
        box, reason = (
            _around(layers[0].points, False, geographic),
            "Around the transit or the zones.",
        )
    draft.choose("region.bounds", box, f"West, south, east, north. {reason}")


def choose_grid(draft: Draft, box_km: Box) -> None:
    west, south, east, north = box_km
    side_km = max(ZONE_KM, math.sqrt((east - west) * (north - south) / MOST_ZONES))
    shape = [min(max(round(km / side_km), 1), MOST_ZONES) for km in (east - west, north - south)]
    draft.choose("region.zones", shape, f"Columns and rows of zones about {side_km:.1f} km wide.")


def _unsaid(note: str) -> None:
    """The finished scenario gives its own notes."""


def _without_strays(points: Floats, geographic: bool) -> Floats:
    """A stray is farther from the middle nine tenths of the points than those are wide."""
    low = np.quantile(points, 0.05, axis=0, method="higher")
    high = np.quantile(points, 0.95, axis=0, method="lower")
    width = max((high - low).max(), 0.02 if geographic else 2)
    kept = ((points >= low - width) & (points <= high + width)).all(axis=1)
    return points[kept] if kept.any() else points


def _around(points: Floats, has_strays: bool, geographic: bool) -> Box:
    """In steps of about 200 m, with at least one to spare."""
    share, steps = _STRAYS * has_strays, 500 if geographic else 5
    west, south = np.floor(np.quantile(points, share, axis=0, method="lower") * steps - 1) / steps
    east, north = (
        np.ceil(np.quantile(points, 1 - share, axis=0, method="higher") * steps + 1) / steps
    )
    return float(west), float(south), float(east), float(north)


def _overlap(demand: Box, streets: Box) -> Box:
    west, south = map(max, demand[:2], streets[:2])
    east, north = map(min, demand[2:], streets[2:])
    if west >= east or south >= north:
        raise InputError(
            f"The demand lies within {list(demand)}, and the roads within {list(streets)}. Give "
            "files of the same city."
        )
    return west, south, east, north
