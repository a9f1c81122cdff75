"""The checks of the service's keys that take shifts, areas, stops or shares."""

import datetime as dt
import itertools
import os
import re
from collections.abc import Mapping
from typing import Any

from bimodal.model.scenario.checks import Check, Number, listed, path, suggestion
from bimodal.model.scenario.world_checks import bounds
from bimodal.model.support.limits import MAX_MINUTES, MAX_VEHICLES


def _point(value: Any) -> tuple[float, ...]:
    return listed(value, Number(), "a point, as [x, y] or [lon, lat].", 2)


def _moment(value: Any) -> str | float:
    """A time of day, or else minutes from the start of the run."""
    text = value.strftime("%H:%M") if isinstance(value, dt.time) else value
    if not isinstance(text, str):
        return Number(0, MAX_MINUTES)(value)
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", text.strip())
    if not found or 60 * int(found[1]) + int(found[2]) > 1440:
        raise ValueError(
            'a time from "00:00" to "24:00", or a number of minutes from demand.start.'
        )
    return f"{int(found[1]):02}:{found[2]}"


_SHIFT: dict[str, Check] = {
    "size": Number(1, MAX_VEHICLES, whole=True),
    "seats": Number(1, 1000, whole=True),
    "depot": _point,
    "start": _moment,
    "end": _moment,
    "wheelchairs": Number(0, 1000, whole=True),
}


def shifts(value: Any) -> tuple[dict[str, Any], ...] | None:
    expected = 'a list of tables such as {size = 6, seats = 8, start = "06:30", end = "10:00"}.'
    groups = [value] if isinstance(value, Mapping) else value
    if not isinstance(groups, list | tuple) or not all(isinstance(g, Mapping) for g in groups):
        raise ValueError(expected)
    checked = []
    for number, group in enumerate(groups, 1):
        for name in group.keys() - _SHIFT.keys():
            raise ValueError(
                f"keyed by {', '.join(_SHIFT)}: shift {number} has {name}."
                + suggestion(str(name), _SHIFT)
            )
        if "size" not in group:
            raise ValueError(f"{expected} Give shift {number} a size.")
        shift = {}
        for name in (name for name in _SHIFT if name in group):
            try:
                shift[name] = _SHIFT[name](group[name])
            except ValueError as error:
                raise ValueError(f"changed: the {name} of shift {number} must be {error}") from None
        checked.append(shift)
    return tuple(checked) or None


def shares_by_wait(value: Any) -> tuple[tuple[float, float], ...] | None:
    expected = "rows of [quoted wait in minutes, share from 0 to 1], as in [[5, 0.1], [30, 0.25]]."
    rows = listed(value, lambda row: listed(row, Number(0, MAX_MINUTES), expected, 2), expected)
    if any(share > 1 for _, share in rows):
        raise ValueError(f"{expected} For 25%, write 0.25.")
    if any(first[0] >= second[0] for first, second in itertools.pairwise(rows)):
        raise ValueError(f"{expected} Put the shortest wait first, and give each wait once.")
    return rows or None


def area(value: Any) -> str | tuple[tuple[float, ...], ...]:
    if isinstance(value, str | os.PathLike):
        return path(value)
    expected = "a file of polygons, a box [west, south, east, north], or a list of boxes."
    try:
        return (bounds(value),)
    except ValueError:
        if boxes := listed(value, bounds, expected):
            return boxes
    raise ValueError(expected)


def stops(value: Any) -> str | float | tuple[tuple[float, ...], ...]:
    if isinstance(value, str | os.PathLike):
        return path(value)
    expected = "a file of points, a list of two or more [x, y], or a spacing from 0.05 to 50 km."
    try:
        return Number(0.05, 50)(value)
    except ValueError:
        if len(points := listed(value, _point, expected)) > 1:
            return points
    raise ValueError(expected)
