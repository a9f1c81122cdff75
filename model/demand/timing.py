"""When made-up requests come."""

from dataclasses import dataclass

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import Hours
from bimodal.model.scenario.world_keys import PAPER_PER_HOUR, DemandKeys


@dataclass(frozen=True)
class Profile:
    """The share of the run's requests that have come by each of some minutes."""

    minutes: Floats
    shares: Floats
    share_of_day: float = 1.0  # with a profile by hour, how much of a day's demand the run holds

    @classmethod
    def of(cls, keys: DemandKeys, minutes: float, hours: Hours) -> "Profile":
        if keys.profile_by_hour is None:
            shares = np.append(0, np.cumsum(keys.profile)) / sum(keys.profile)
            return cls(np.linspace(0, minutes, len(shares)), shares)
        edges = np.clip(hours.first_min + 60 * np.arange(len(hours.of_day) + 1), 0, minutes)
        amounts = np.array(keys.profile_by_hour)[hours.of_day] * np.diff(edges) / 60
        if minutes and not amounts.any():
            raise InputError(
                "demand.profile_by_hour is 0 in every hour of the run. Change it, or demand.start."
            )
        shares = np.append(0, np.cumsum(amounts)) / (amounts.sum() or 1)
        return cls(edges, shares, amounts.sum() / sum(keys.profile_by_hour))

    def times(self, count: int, rng: np.random.Generator) -> Floats:
        """In order. Uniform draws are stretched by the rate, so that busy times get more."""
        return np.interp(np.sort(rng.random(count)), self.shares, self.minutes)

    def expected(self, per_hour: float | None) -> float:
        return (PAPER_PER_HOUR if per_hour is None else per_hour) * float(self.minutes[-1]) / 60


def whole_numbers(amounts: Floats, rng: np.random.Generator) -> np.ndarray:
    """Each amount rounded up or down at random, with no bias, so that any run of them also adds
    up to within one of its sum."""
    sums = np.round(np.cumsum(amounts), 6)  # so that whole sums are not missed by a rounding error
    return np.diff(np.floor(sums + rng.random()), prepend=0).astype(np.int64)
