"""A run's minutes as times on the city's clock, with no need of the city's files."""

import contextlib
import datetime as dt
from collections.abc import Mapping
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.city_clock import parse_start
from bimodal.model.scenario import Scenario
from bimodal.model.world import World

_ANY_DAY = dt.date(2026, 1, 5)


def clock_of(world: World) -> dict[str, str | None]:
    """For the summary, since the date and the time zone may have come from a timetable."""
    if world.start is None:
        return {}
    return {"start": world.start.isoformat(), "time_zone": getattr(world.start.tzinfo, "key", None)}


def minute_zero(scenario: Scenario, summary: Mapping[str, Any]) -> dt.datetime | None:
    """None if the run has no clock. A summary of an earlier version leaves it to the scenario."""
    if not scenario.demand.start:
        return None
    clock = summary.get("clock", {})
    start = (
        dt.datetime.fromisoformat(clock["start"]) if clock else parse_start(scenario.demand.start)
    )
    if isinstance(start, dt.time):
        return dt.datetime.combine(_ANY_DAY, start, dt.UTC)
    if name := clock.get("time_zone") or scenario.region.timezone:
        with contextlib.suppress(ZoneInfoNotFoundError):  # it may be another machine's run
            zone = ZoneInfo(name)
            return start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
    return start if start.tzinfo else start.replace(tzinfo=dt.UTC)


def clock_texts(zero: dt.datetime, times_min: Floats) -> np.ndarray:
    """As in "08:15", and None for NaN. A day has few minutes, so each is written only once."""
    known = np.isfinite(times_min)
    seconds = np.rint(zero.timestamp() + 60 * times_min[known])
    minutes, which = np.unique(seconds // 60, return_inverse=True)
    written = [f"{dt.datetime.fromtimestamp(60 * each, zero.tzinfo):%H:%M}" for each in minutes]
    texts = np.full(len(times_min), None, object)
    texts[known] = np.array(written, object)[which]
    return texts
