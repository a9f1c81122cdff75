"""The checks of the city's keys that take lists, times or names."""

import codecs
import datetime as dt
import os
import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bimodal.model.readers.demand.statuses import OUTCOMES, SKIP
from bimodal.model.readers.gtfs.service_days import MODES
from bimodal.model.scenario.checks import Choice, Number, listed, path, suggestion, text
from bimodal.model.support.limits import MAX_MINUTES, MAX_ZONES

SWAP_HELP = "True if the file's lon and lat are each other's. Unset: refused if they seem so."


def bounds(value: Any) -> tuple[float, ...]:
    expected = "[west, south, east, north], with west below east and south below north."
    west, south, east, north = listed(value, Number(), expected, 4)
    if west >= east or south >= north:
        raise ValueError(expected)
    return west, south, east, north


def grid_or_path(value: Any) -> tuple[int, ...] | str:
    if isinstance(value, str | os.PathLike):
        return path(value)
    expected = f"[columns, rows] making at most {MAX_ZONES:,} zones, or a file of polygons."
    columns, rows = listed(value, Number(1, MAX_ZONES, whole=True), expected, 2)
    if columns * rows > MAX_ZONES:
        raise ValueError(expected)
    return columns, rows


def extra_requests(value: Any) -> tuple[tuple[float, ...], ...]:
    expected = "a list of [time_min, origin_x, origin_y, dest_x, dest_y], in minutes and km."
    rows = listed(value, lambda row: listed(row, Number(), expected, 5), expected)
    if any(not 0 <= time_min <= MAX_MINUTES for time_min, *_ in rows):
        raise ValueError(f"{expected} Times run from 0 to {MAX_MINUTES:,}.")
    return rows


def hotspots(value: Any) -> tuple[tuple[float, ...], ...]:
    expected = (
        "a list of [x, y, radius_km, origin_share, dest_share], with radii above 0, and each kind "
        "of share adding up to 1 at most."
    )
    rows = listed(value, lambda row: listed(row, Number(), expected, 5), expected)
    _, _, radii, *shares = np.reshape(rows, (-1, 5)).T
    if (radii <= 0).any() or any((each < 0).any() or each.sum() > 1 + 1e-9 for each in shares):
        raise ValueError(expected)
    return rows


def profile(value: Any) -> tuple[float, ...]:
    expected = "a list of relative rates such as [1, 3, 1], none negative and not all 0."
    if not any(rates := listed(value, Number(0), expected)):
        raise ValueError(expected)
    return rates


def profile_by_hour(value: Any) -> tuple[float, ...]:
    expected = "a list of 24 relative rates from midnight on, none negative and not all 0."
    if not any(rates := listed(value, Number(0), expected, 24)):
        raise ValueError(expected)
    return rates


def speed_by_hour(value: Any) -> tuple[float, ...]:
    expected = "a list of 24 factors from midnight on, each from 0.05 to 20."
    return listed(value, Number(0.05, 20), expected, 24)


def start(value: Any) -> str:
    written = str(value).strip()
    for kind in (dt.datetime, dt.time):
        for spelling in (written, f"0{written}", written.replace(" ", " 0")):
            try:
                moment = kind.fromisoformat(spelling)
            except ValueError:
                continue
            if (":" in written or "-" in written) and 1 < getattr(moment, "year", 2) < 9999:
                return str(moment)
    raise ValueError('a date and time such as "2016-03-10 07:10", or a time such as "07:10".')


def date(value: Any) -> str:
    try:
        return str(dt.date.fromisoformat(str(value)))
    except ValueError:
        raise ValueError('a date such as "2018-07-12".') from None


def time_zone(value: Any) -> str:
    try:
        return zoneinfo.ZoneInfo(text(value)).key
    except (KeyError, ValueError, OSError):
        raise ValueError('a time zone such as "America/New_York".') from None


@dataclass(frozen=True)
class ColumnNames:
    roles: tuple[str, ...]

    def __call__(self, value: Any) -> dict[str, str]:
        if not isinstance(value, Mapping) or not all(isinstance(v, str) for v in value.values()):
            raise ValueError('a table of column names, such as {time = "when"}.')
        for role in value.keys() - set(self.roles):
            raise ValueError(
                f"keyed by {', '.join(self.roles)}.{suggestion(str(role), self.roles)}"
            )
        return dict(value)


def statuses(value: Any) -> dict[str, str]:
    meanings = (*OUTCOMES, SKIP)
    expected = (
        'a table such as {"No Driver" = "rejected"}, which gives each word one of '
        f"{', '.join(meanings)}."
    )
    if not isinstance(value, Mapping):
        raise ValueError(expected)
    for meaning in value.values():
        if meaning not in meanings:
            raise ValueError(f"{expected}{suggestion(str(meaning), meanings)}")
    return {str(word): meaning for word, meaning in value.items()}


def modes(value: Any) -> tuple[str | int, ...]:
    def mode(each: Any) -> str | float:
        return Choice(tuple(MODES))(each) if isinstance(each, str) else Number(0, 9999, True)(each)

    expected = f"a list of {', '.join(MODES)} or GTFS route types."
    return listed([value] if isinstance(value, str | int) else value, mode, expected)


def layers(value: Any) -> tuple[str, ...]:
    return listed([value] if isinstance(value, str) else value, text, "a list of names, in quotes.")


def encoding(value: Any) -> str:
    try:
        b"a ".decode(text(value), "ignore")
    except LookupError:
        raise ValueError('the name of an encoding, such as "cp1250".') from None
    return codecs.lookup(value).name
