"""Observed drives, and how well some speeds match them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats


@dataclass(frozen=True)
class Drives:
    origin: Floats  # km
    dest: Floats
    minutes: Floats
    clock_min: Floats  # the minute of the day at which each began; NaN if it is not known
    held_out: np.ndarray  # those that the fit may not see
    skipped: dict[str, int]  # rows of the file, by reason


class Score(NamedTuple):
    bias: float  # the drives' total time over the observed, less 1
    median_error: float  # as a share of the observed time

    @classmethod
    def of(cls, simulated_min: Floats, observed_min: Floats) -> "Score":
        errors = np.abs(simulated_min - observed_min) / observed_min
        return cls(float(simulated_min.sum() / observed_min.sum() - 1), float(np.median(errors)))

    def __str__(self) -> str:
        return f"bias {round(self.bias, 3) + 0:+.1%}, median error {self.median_error:.1%}"


def scores(held_out: pd.DataFrame) -> tuple[Score, Score]:
    """Before the fit and after it, from a table like speed_fit.csv."""
    observed = held_out.observed_min.to_numpy()
    before, after = (held_out[name].to_numpy() for name in ("before_min", "after_min"))
    return Score.of(before, observed), Score.of(after, observed)
