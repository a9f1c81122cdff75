"""Reads GeoJSON."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.text import Reading, read_text
from bimodal.model.support import limits


class Contents(NamedTuple):
    """What a file of features holds, in its own coordinates."""

    geometries: np.ndarray  # None where a feature has none
    properties: pd.DataFrame
    crs: str | None
    own_id: bool = False  # whether the property `id` is the features' own, and not the table's
    row_key: str | None = None  # a GeoPackage's key, if its name says that it only numbers the rows


def read_geojson(file: Path, reading: Reading) -> Contents:
    try:
        document = json.loads(read_text(file, limits.MAX_DOCUMENT_BYTES, reading))
        features = _features_of(document)
        rows = [dict(each.get("properties") or {}) for each in features]
        crs = _declared_crs(document.get("crs"))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{file} is not GeoJSON ({error}). Export it as GeoJSON, a shapefile or a GeoPackage."
        ) from None
    own_id = not any("id" in row for row in rows)
    if own_id:
        rows = [row | {"id": each.get("id")} for row, each in zip(rows, features, strict=True)]
    geometries = np.array([_geometry(each) for each in features], dtype=object)
    return Contents(geometries, pd.DataFrame(rows, dtype=object), crs, own_id)


def _features_of(document: Any) -> list[dict[str, Any]]:
    """GeoJSON is a collection of features, one feature, or a geometry with nothing around it."""
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Feature":
        return [document]
    if kind == "GeometryCollection":
        return [{"geometry": each} for each in document["geometries"]]
    if kind and "coordinates" in document:
        return [{"geometry": document}]
    if kind and "features" in document:
        return document["features"]
    raise ValueError("it is no FeatureCollection, Feature or geometry")


def _declared_crs(member: Any) -> str | None:
    """GeoJSON has had no `crs` since 2016, but files still come with each of its old forms."""
    if not member or isinstance(member, str):
        return member or None
    details = member.get("properties") or {}
    if "code" in details:
        return f"{member.get('type', 'EPSG')}:{details['code']}"
    return details.get("name") or details.get("urn")  # a link to another file names none


def _geometry(feature: dict[str, Any]) -> Any:
    try:
        return shape(feature["geometry"])
    except (ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError):
        return None
