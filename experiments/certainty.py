"""How much a set of runs can prove: what its seeds vary, and how many things are compared."""

import functools
import math

import numpy as np
import pandas as pd
from scipy import stats

from bimodal.model import Scenario

RISK = 0.05  # of finding a difference where there is none
_LEAST_SPREAD_OF_COUNTS = 0.5


def is_one_day(runs: pd.DataFrame) -> bool:
    """Whether the runs of one setting are a single run, or the same run again and again."""
    figures = runs.iloc[:, runs.columns.get_loc("seed") + 1 :].select_dtypes("number")
    values = figures.drop(columns="simulation_s", errors="ignore").to_numpy(float)
    return bool(np.array_equal(values, np.broadcast_to(values[:1], values.shape), equal_nan=True))


def replays_trips(scenario: Scenario) -> bool:
    """Whether every seed takes the same day's trips or counts, and draws no demand of its own."""
    return bool(scenario.demand.file or not scenario.demand.per_hour)


def widening(seeds: pd.Series, comparisons: pd.Series) -> np.ndarray:
    """By how much each 95% interval must grow for several to hold together (Bonferroni)."""
    together = stats.t.ppf(1 - RISK / 2 / np.maximum(comparisons, 1), seeds - 1)
    return together / stats.t.ppf(1 - RISK / 2, seeds - 1)


def is_clear_gap(gaps: pd.Series, settings: int = 2, questions: int = 1) -> bool:
    """Whether two settings really differ, given their difference on each seed.

    The two may have been picked from among several `settings` for being far apart, and the widest
    of many gaps is wide by chance alone. Tukey's studentised range allows for that. The risk is
    shared among the `questions` that one report asks.
    """
    if len(gaps) < 2 or not np.isfinite(gaps).all():
        return False
    # Small counts are often equal on a few seeds by luck, which would look like no noise at all.
    spread = max(gaps.std(), _LEAST_SPREAD_OF_COUNTS if (gaps % 1 == 0).all() else 0)
    error = spread / math.sqrt(len(gaps))
    return bool(abs(gaps.mean()) > _errors_by_chance(len(gaps), settings, questions) * error)


@functools.cache
def _errors_by_chance(seeds: int, settings: int, questions: int) -> float:
    """How many standard errors a gap may be by chance. SciPy is slow to work it out."""
    return stats.studentized_range.ppf(1 - RISK / questions, settings, seeds - 1) / math.sqrt(2)
