"""The keys that describe the city: its region, its demand and its trains."""

import os
from dataclasses import dataclass
from typing import Any, ClassVar

from bimodal.model.limits import MAX_MINUTES, MAX_REQUESTS, MAX_ZONES
from bimodal.model.scenario.checks import Number, Section, flag, key, listed, path

PAPER_BOUNDS = (-10.0, -10.0, 10.0, 10.0)
PAPER_MINUTES = 120.0


def _bounds(value: Any) -> tuple[float, ...]:
    expected = "[west, south, east, north], with west below east and south below north."
    west, south, east, north = listed(value, Number(), expected, 4)
    if west >= east or south >= north:
        raise ValueError(expected)
    return west, south, east, north


def grid_or_path(value: Any) -> tuple[int, ...] | str:
    if isinstance(value, str | os.PathLike):
        return path(value)
    expected = f"[columns, rows] making at most {MAX_ZONES:,} zones, or a GeoJSON file."
    columns, rows = listed(value, Number(1, MAX_ZONES, whole=True), expected, 2)
    if columns * rows > MAX_ZONES:
        raise ValueError(expected)
    return columns, rows


def _extra(value: Any) -> tuple[tuple[float, ...], ...]:
    expected = "a list of [time_min, origin_x, origin_y, dest_x, dest_y], in minutes and km."
    rows = listed(value, lambda row: listed(row, Number(), expected, 5), expected)
    if any(not 0 <= row[0] <= MAX_MINUTES for row in rows):
        raise ValueError(f"{expected} Times run from 0 to {MAX_MINUTES:,}.")
    return rows


@dataclass(frozen=True)
class RegionKeys(Section):
    prefix: ClassVar[str] = "region."

    bounds: tuple[float, float, float, float] | None = key(
        None,
        _bounds,
        "West, south, east, north: km, or degrees for a city in lon/lat. "
        "Unset: the paper's 20 km square, or the extent of the files.",
    )
    zones: tuple[int, int] | str = key(
        (4, 4), grid_or_path, "Zones for relocation: [columns, rows], or a GeoJSON file."
    )
    roads: str | None = key(
        None, path, "A GraphML file, or a folder with nodes.csv and edges.csv. Unset: the plane."
    )


@dataclass(frozen=True)
class DemandKeys(Section):
    prefix: ClassVar[str] = "demand."

    per_hour: float = key(100.0, Number(0, MAX_REQUESTS), "Requests an hour, as a Poisson stream.")
    minutes: float | None = key(
        None,
        Number(0, MAX_MINUTES),
        "How long requests arrive for. Unset: 120, or as long as the file lasts.",
    )
    file: str | None = key(None, path, "A file of trips, in place of the Poisson stream.")
    extra: tuple[tuple[float, ...], ...] = key(
        (), _extra, "Requests added by hand: [time_min, origin_x, origin_y, dest_x, dest_y]."
    )


@dataclass(frozen=True)
class TransitKeys(Section):
    prefix: ClassVar[str] = "transit."

    enabled: bool = key(True, flag, "Whether passengers may be sent by train.")
    speed_kmh: float = key(80.0, Number(1, 1000), "Speed of the trains on lines.")
    headway_min: float = key(
        0.0, Number(0, 1440), "Minutes between trains on lines. 0: no wait for a train."
    )
    nearest: int = key(
        4, Number(1, 100, whole=True), "k: how many stations are tried at each end of a trip."
    )
    lines: str | None = key(
        None, path, "A table of line, station, x, y (or lon, lat), in order along each line."
    )
    gtfs: str | None = key(None, path, "A GTFS timetable, as a zip or a folder.")
