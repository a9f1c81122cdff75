"""Reads zones from GeoJSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from bimodal.agents.errors import InputError
from bimodal.model import limits
from bimodal.model.projection import lonlat_from
from bimodal.model.readers.columns import plain_name
from bimodal.model.readers.numbers import ids
from bimodal.model.readers.text import Reading, read_text

_ID_NAMES = "locationid zoneid areanumbe areanum1 geoid geoid10 id zone name objectid"


def read_shapes(file: Path, reading: Reading, id_name: str | None = None) -> dict[str, Any]:
    """Each zone's polygons, by id. Features that share an id are one zone.

    `id_name` is the property that holds the id; "" lets zones go by number if none is found.
    """
    try:
        document = json.loads(read_text(file, limits.MAX_DOCUMENT_BYTES, reading))
        features = document["features"] if document["type"] != "Feature" else [document]
        properties = [
            {"id": each.get("id")}
            | {plain_name(k): v for k, v in (each.get("properties") or {}).items()}
            for each in features
        ]
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{file} is not a GeoJSON FeatureCollection ({error}). Export it as GeoJSON."
        ) from None
    names = [plain_name(id_name)] if id_name else _ID_NAMES.split()
    name = next((n for n in names if all(each.get(n) is not None for each in properties)), None)
    if name is None and id_name != "":
        raise InputError(
            f"{file} has no property that gives each zone's id. Set demand.zone_id to one of: "
            f"{', '.join(key for key in properties[0] if key != 'id'):.300}."
        )
    labels = [str(each[name] if name else k) for k, each in enumerate(properties)]
    zones: dict[str, Any] = {}
    for number, (label, feature) in enumerate(
        zip(ids(pd.Series(labels)), features, strict=True), 1
    ):
        try:
            area = shapely.make_valid(shapely.force_2d(shape(feature["geometry"])))
        except (ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError):
            area = shapely.Polygon()
        if not area.area > 0:
            raise InputError(f"{file}, feature {number} is not a polygon. Mend or remove it.")
        if crs:
            area = shapely.transform(area, lonlat_from(crs, str(file)))
        zones[label] = zones[label].union(area) if label in zones else area
    if not zones:
        raise InputError(f"{file} has no features. Give a file with a polygon for each zone.")
    return zones


def points_inside(areas: list[Any], which: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each entry of `which`, a point drawn uniformly from that area."""
    draws = rng.random((len(which), 3))
    points = np.zeros((len(which), 2))
    for k in np.unique(which):
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(areas[k]))
        shares = np.cumsum(shapely.area(triangles))
        pick, u, v = draws[which == k].T
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
        a, b, c, _ = corners[np.searchsorted(shares, pick * shares[-1])].transpose(1, 0, 2)
        u, v = np.where(u + v > 1, [1 - u, 1 - v], [u, v])
        points[which == k] = a + u[:, None] * (b - a) + v[:, None] * (c - a)
    return points
