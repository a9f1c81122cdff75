"""The requests of a run, and the Poisson stream that can make them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bimodal.agents.errors import InputError
from bimodal.agents.world import Floats, Ints
from bimodal.model import limits
from bimodal.model.frame import Frame
from bimodal.model.projection import inside
from bimodal.model.scenario.world_keys import DemandKeys

Reachable = Callable[[Floats], np.ndarray]


@dataclass(frozen=True)
class Requests:
    """A row for each request, in order of time. Points are km."""

    time_min: Floats
    origin: Floats
    dest: Floats
    party: Ints

    def __len__(self) -> int:
        return len(self.time_min)


def check_count(count: float, cure: str) -> None:
    if count > limits.MAX_REQUESTS:
        raise InputError(
            f"{count:,.0f} requests are over the limit of {limits.MAX_REQUESTS:,}. {cure}"
        )


def poisson_requests(
    keys: DemandKeys, minutes: float, frame: Frame, reachable: Reachable, rng: np.random.Generator
) -> Requests:
    expected = keys.per_hour * minutes / 60
    check_count(expected, "Lower demand.per_hour or demand.minutes.")
    count = rng.poisson(expected)
    # Uniform draws are stretched by the rate, so that busy parts of the time get more.
    shares = np.append(0, np.cumsum(keys.profile)) / sum(keys.profile)
    times = np.interp(np.sort(rng.random(count)), shares, np.linspace(0, minutes, len(shares)))
    spots = np.reshape(keys.hotspots, (-1, 5)).copy()
    for x, y in spots[~inside(spots[:, :2], frame.bounds), :2]:
        raise InputError(f"demand.hotspots: ({x:g}, {y:g}) must lie within {list(frame.bounds)}.")
    spots[:, :2] = frame.to_km(spots[:, :2])
    origin, dest = (_points(count, spots[:, [0, 1, 2, k]], frame, reachable, rng) for k in (3, 4))
    return Requests(times, origin, dest, np.ones(count, np.int64))


def _points(
    count: int, spots: Floats, frame: Frame, reachable: Reachable, rng: np.random.Generator
) -> Floats:
    """Uniform points, or normal ones around a hotspot. One that cannot be served is drawn again."""
    box, points, todo = frame.bounds_km, np.zeros((count, 2)), np.arange(count)
    spot_of = np.cumsum(spots[:, 3]).searchsorted(rng.random(count)) if len(spots) else todo * 0
    for _ in range(2000):
        points[todo] = rng.uniform(box[:2], box[2:], (len(todo), 2))
        hot = todo[spot_of[todo] < len(spots)]
        points[hot] = rng.normal(spots[spot_of[hot], :2], spots[spot_of[hot], 2:3])
        todo = todo[~(inside(points[todo], box) & reachable(points[todo]))]
        if not len(todo):
            return points
    raise InputError(
        "Too little of the region, or of a hotspot, is near a road. Raise region.snap_km, or "
        "change region.bounds or demand.hotspots."
    )
