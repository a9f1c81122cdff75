"""Straight-line estimates of how the gaps to the records change with the knobs.

Simulations are slow and noisy. So the search fits lines through those that it has made, and asks
the lines where to go next. This is the Gauss-Newton method, with the noise averaged out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from bimodal.agents.support.arrays import Floats
from bimodal.experiments.calibration.measures import MAIN

_REACH = 1.5  # steps: a trial farther away than this counts for little
_TRUST_IN_SLOPES = 0.3  # as against one trial that is a step away


class Lines(NamedTuple):
    at: Floats  # the knobs' positions
    gaps: Floats  # expected there
    slopes: Floats  # a row for each knob, and a column for each gap

    def gaps_at(self, positions: Floats) -> Floats:
        return self.gaps + (positions - self.at) @ self.slopes


def fit_lines(
    at: Floats, positions: Sequence[Floats], gaps: Sequence[Floats], slopes: Floats | None
) -> Lines:
    """`slopes` are those known so far. They stand in the directions that no trial has explored."""
    away = np.array(positions) - at
    weights = 1 / (1 + (away**2).sum(axis=1, keepdims=True) / _REACH**2)
    trust = 1e-3 if slopes is None else _TRUST_IN_SLOPES
    known = np.zeros((len(at), len(gaps[0]))) if slopes is None else slopes
    weights /= weights.max()
    terms = np.vstack(
        [weights * np.column_stack([np.ones(len(away)), away]), trust * np.eye(len(at) + 1)[1:]]
    )
    fitted = np.linalg.lstsq(terms, np.vstack([weights * gaps, trust * known]), rcond=None)[0]
    return Lines(at, fitted[0], fitted[1:])


def misfits(gaps: Floats, positions: Floats, strictness: float = 1) -> Floats:
    """The terms whose squares the search makes small: the gaps, and how far each knob is from
    what the records suggest.

    Our dispatcher may be unable to close one of the lesser gaps. Such a gap must not pull trips,
    waits and rides away, so its square grows only slowly once it is large.
    """
    main, lesser = gaps[: len(MAIN)], gaps[len(MAIN) :]
    softened = np.sign(lesser) * np.sqrt(4 * np.log1p(lesser**2 / 4))
    return np.concatenate([strictness * main, softened, positions])


def best_positions(lines: Lines, lowest: Floats, highest: Floats, strictness: float) -> Floats:
    """Where the lines expect the best match, within some bounds."""
    highest = np.maximum(highest, lowest + 1e-6)
    found = least_squares(
        lambda positions: misfits(lines.gaps_at(positions), positions, strictness),
        lines.at.clip(lowest, highest),
        bounds=(lowest, highest),
    )
    return found.x
