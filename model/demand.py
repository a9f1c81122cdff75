"""The requests of a run."""

from dataclasses import dataclass

import numpy as np

from bimodal.agents.world import Floats, Ints


@dataclass(frozen=True)
class Requests:
    """A row for each request, in order of time. Points are km."""

    time_min: Floats
    origin: Floats
    dest: Floats
    party: Ints

    def __len__(self) -> int:
        return len(self.time_min)


def poisson_requests(
    per_hour: float,
    minutes: float,
    bounds: tuple[float, float, float, float],
    rng: np.random.Generator,
) -> Requests:
    count = rng.poisson(per_hour * minutes / 60)
    times = np.sort(rng.uniform(0, minutes, count))
    origin, dest = rng.uniform(bounds[:2], bounds[2:], (2, count, 2))
    return Requests(times, origin, dest, np.ones(count, np.int64))
