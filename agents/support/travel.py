"""Driving times, as compiled kernels look them up."""

import math
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.hierarchy import Hierarchy, least_ms, ms_from_node

MS_PER_MIN = 60_000.0
LEAST_MIN_PER_MS = (1 - 1e-12) / MS_PER_MIN  # so that rounding cannot lift a bound above the time


class Metric(NamedTuple):
    min_per_km: float  # on the plane
    roads: Hierarchy | None
    # Where speeds change, their factor for each hour from `first_min` on: see pace.py.
    factors: Floats = np.zeros(0)
    first_min: float = 0.0
    # For bounds over the next hours. A drive takes at least this share of its plain time; and of a
    # delay, at least this share is left at the end of the tour, since speeds may rise meanwhile.
    least_share: float = 1.0
    carried_share: float = 1.0


@inline_kernel
def crow_km(east: float, north: float) -> float:
    return math.sqrt(east * east + north * north)


@inline_kernel
def travel(metric: Metric, a: Any, b: Any) -> float:
    """Minutes between two stops or anchors. Where speeds change, it is a lower bound."""
    return _with_dwell(a, _travel(metric.min_per_km, metric.roads, a, b) * metric.least_share)


@inline_kernel
def _with_dwell(start: Any, drive_min: float) -> float:
    """The stop time counts as part of the drive away. So all who get in or out at one place share
    it, and times still obey the triangle inequality."""
    return drive_min + start.dwell if drive_min > 0 else drive_min


@inline_kernel
def arrival(metric: Metric, leaves: float, a: Any, b: Any) -> float:
    """When a drive from a to b ends."""
    plain_min = _travel(metric.min_per_km, metric.roads, a, b)
    if plain_min > 0:
        leaves += a.dwell
    if len(metric.factors):
        return _arrival_by_hour(metric.factors, metric.first_min, leaves, plain_min)
    return leaves + plain_min


@inner_kernel
def _arrival_by_hour(factors: Floats, first_min: float, time: float, plain_min: float) -> float:
    hour = min(int((time - first_min) // 60), len(factors) - 1)
    while hour < len(factors) - 1:
        hour_end = first_min + 60 * (hour + 1)
        if plain_min <= (hour_end - time) * factors[hour]:
            break
        plain_min -= (hour_end - time) * factors[hour]
        time, hour = hour_end, hour + 1
    return time + plain_min / factors[hour]


@inline_kernel
def saved_by_standing(metric: Metric, until: float, now: float) -> float:
    """The most by which standing for a passenger could shorten later drives, as speeds rise."""
    return (1 - metric.carried_share) * max(until - now, 0.0)


@inline_kernel
def least_travel(metric: Metric, a: Any, b: Any) -> tuple[float, float]:
    """No more than `travel` from a to b, and back. On roads it is many times quicker."""
    there, back = _least_travel(metric.min_per_km, metric.roads, a, b)
    return _with_dwell(a, there * metric.least_share), _with_dwell(b, back * metric.least_share)


# Numba compiles these apart for an argument that is None, so the plane carries no code for roads.


@inline_kernel
def _travel(min_per_km: float, roads: Hierarchy | None, a: Any, b: Any) -> float:
    if roads is None:
        return crow_km(b.x - a.x, b.y - a.y) * min_per_km
    return ms_from_node(roads, a.node, b.node) / MS_PER_MIN


@inline_kernel
def _least_travel(
    min_per_km: float, roads: Hierarchy | None, a: Any, b: Any
) -> tuple[float, float]:
    if roads is None:
        minutes = crow_km(b.x - a.x, b.y - a.y) * min_per_km
        return minutes, minutes
    there, back = least_ms(roads, a.node, b.node)
    return there * LEAST_MIN_PER_MS, back * LEAST_MIN_PER_MS
