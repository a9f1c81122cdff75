"""A saved run as a GeoPackage for QGIS, and as tracks for kepler.gl."""

import json
import os
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.crs import KM_PER_DEGREE
from bimodal.model.results import derived, storage
from bimodal.model.results.geopackage import check_closed
from bimodal.model.results.result import Result
from bimodal.model.results.saved import run_folder, world_of
from bimodal.model.results.tables.places import clock_text, station_table
from bimodal.model.results.traffic import street_traffic
from bimodal.model.world import World


def export_run(folder: str | os.PathLike[str]) -> tuple[Path, Path]:
    """Write run.gpkg and tracks.geojson into a run's folder, as `bimodal export` does.

    Returns the two files. The run's input files must still be where they were, and no other
    program may have run.gpkg open. A run that was saved with no manifests.csv gets that too.
    """
    result = Result.load(run_folder(folder))
    world, files = world_of(result), (Path(folder, "run.gpkg"), Path(folder, "tracks.geojson"))
    try:
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
            drafts = [Path(scratch, file.name) for file in files]
            for name, kind, table, shapes in _layers(result, world):
                _write_layer(drafts[0], name, kind, table, shapes, world)
            with drafts[1].open("w", encoding="utf-8") as stream:
                stream.write('{"type": "FeatureCollection", "features": [\n')
                for k, track in enumerate(_tracks(result, world)):
                    stream.write(",\n" * bool(k) + json.dumps(track, separators=(",", ":")))
                stream.write("\n]}\n")
            check_closed(files[0])
            for draft, file in zip(drafts, files, strict=True):
                draft.replace(file)
        derived.record(files)
        if not (manifests := run_folder(folder) / "manifests.csv").exists():
            storage.write_csv(result.manifests, manifests)
            derived.record([manifests])
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. If QGIS has run.gpkg open, close it."
        ) from None
    return files


def _layers(result: Result, world: World) -> Iterator[tuple[str, str, pd.DataFrame, Any]]:
    """Each layer's name, kind of shape, table, and shapes in km."""
    yield "zones", "MultiPolygon", result.zones, world.zones.shapes()
    stations = (
        station_table(result.passengers, world) if result.stations is None else result.stations
    )
    yield "stations", "Point", stations, shapely.points(stations[["x", "y"]].to_numpy(float))
    trips = result.passengers
    ends = trips[["origin_x", "origin_y", "dest_x", "dest_y"]].to_numpy(float).reshape(-1, 2, 2)
    if world.scenario.demand.start:
        trips = trips.assign(
            request_time=[clock_text(world.zero, each) for each in trips.request_min]
        )
    yield "trips", "LineString", trips, shapely.linestrings(ends)
    yield "streets", "LineString", *street_traffic(result, world)


def _write_layer(
    file: Path, name: str, kind: str, table: pd.DataFrame, shapes: Any, world: World
) -> None:
    import pyogrio.raw

    if world.projection:
        shapes = shapely.transform(shapes, world.projection.to_lonlat)
    columns = []
    for _, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            columns.append(column.to_numpy(object, na_value=None))
        elif pd.api.types.is_integer_dtype(column):
            columns.append(column.to_numpy(np.int64, na_value=0))
        else:
            columns.append(column.to_numpy())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # a city in km has none
        pyogrio.raw.write(
            str(file),
            shapely.to_wkb(shapes),
            columns,
            list(table.columns),
            field_mask=[column.isna().to_numpy() for _, column in table.items()],
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            promote_to_multi=kind.startswith("Multi"),
            crs="EPSG:4326" if world.projection else None,
            dataset_options={
                "VERSION": "1.2"
            },  # which older versions of QGIS open without a warning
        )


def _tracks(result: Result, world: World) -> Iterator[dict[str, Any]]:
    """For each vehicle, a line of longitude, latitude, height and Unix time in seconds.

    A city in km has no place on the earth, and is put where the equator meets Greenwich.
    """
    rows = result.waypoints
    xy = rows[["x", "y"]].to_numpy(float)
    lonlat = (world.projection.to_lonlat(xy) if world.projection else xy / KM_PER_DEGREE).round(6)
    seconds = np.rint(world.zero.timestamp() + 60 * rows.time_min.to_numpy()).astype(np.int64)
    for vehicle, own in rows.groupby("vehicle_id").indices.items():
        own = own.repeat(2) if len(own) == 1 else own  # a line needs two points
        points = [
            [*at, 0, time]
            for at, time in zip(lonlat[own].tolist(), seconds[own].tolist(), strict=True)
        ]
        about = {
            "vehicle_id": int(vehicle),
            "km": round(float(rows.km.iloc[own].sum()), 3),
            "pickups": int((rows.event.iloc[own] == "pickup").sum()),
            "no_shows": int((rows.event.iloc[own] == "no_show").sum()),
        }
        yield {
            "type": "Feature",
            "properties": about,
            "geometry": {"type": "LineString", "coordinates": points},
        }
