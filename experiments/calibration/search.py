"""Searches, by simulation, for the fleet and the values that the records do not state.

Each stage makes a fixed number of trials at most, so the same seed always gives the same answer.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.experiments.calibration.local_model import Lines, best_positions, fit_lines, misfits
from bimodal.experiments.calibration.settings import Knob
from bimodal.experiments.calibration.trials import Bench, Match
from bimodal.model import Scenario

_SCAN_TRIALS = 8
_TRIALS_FOR_A_SIZE, _MOST_SIZES = 3, 6
_SIZES_APART = 0.07  # of a large fleet; closer sizes cannot be told apart
_TOO_FEW_MISFIT = 6  # strong evidence, but no proof: drivers may record their stops late
_POLISHING_TRIALS, _POLISHING_STRICTNESS = 4, 2.5
_LONGEST_MOVE = 2.0  # steps of a knob, from one trial to the next
_RIVAL_MOVE = 1.5  # steps from the answer, at which other good matches are looked for


class Trial(NamedTuple):
    size: int
    positions: Floats
    values: dict[str, Any]  # of the knobs, by key
    match: Match
    too_few: bool  # whether the records' stops seem to need more vehicles

    @property
    def misfit(self) -> float:
        squares = misfits(self.match.gaps, self.positions) ** 2
        return float(squares.sum()) + _TOO_FEW_MISFIT * self.too_few

    @property
    def worst_error(self) -> float:
        return float(np.nan_to_num(np.abs(list(self.match.errors.values())), nan=1).max())


class Search:
    """`scenario_with` makes the scenario for a number of vehicles and the knobs' values.
    `fewest` is the number of vehicles that the records' stops seem to need."""

    def __init__(
        self,
        bench: Bench,
        knobs: Sequence[Knob],
        scenario_with: Callable[[int, dict[str, Any]], Scenario],
        fewest: int,
        tell: Callable[[str], None],
    ) -> None:
        self.trials: list[Trial] = []
        self._bench, self._knobs, self._scenario_with = bench, knobs, scenario_with
        self._fewest, self._tell = fewest, tell
        self._start = np.zeros(len(knobs))
        self._lowest = np.array([knob.position_of(knob.lowest) for knob in knobs])
        self._highest = np.array([knob.position_of(knob.highest) for knob in knobs])
        self._slopes: Floats | None = None

    def best(self, size: int, size_is_known: bool) -> Trial:
        """A size that is not known is searched too, starting from the one given."""
        if not size_is_known:
            self._tell("Looking for the number of vehicles. If you know it, give --vehicles.")
            size = self._scan_sizes(size)
        if not self._knobs:
            return self._try([(size, self._start)])[0]
        self._tell("Measuring what each setting does.")
        self._probe(size)
        if size_is_known:
            self._improve(size, _TRIALS_FOR_A_SIZE)
        else:
            size = self._compare_sizes(size)
        self._tell("Matching trips, waits and rides closely.")
        return self._improve(size, _POLISHING_TRIALS, _POLISHING_STRICTNESS)

    def look_for_rivals(self, answer: Trial) -> None:
        """Move each knob well away from the answer, and let the others make up for it."""
        self._tell("Looking for other settings that match as well.")
        lines, tried = self._lines(answer.size, answer.positions), []
        for knob in range(len(self._knobs)):
            for move in (-_RIVAL_MOVE, _RIVAL_MOVE):
                lowest, highest = self._bounds(answer.positions)
                moved = np.clip(answer.positions[knob] + move, lowest[knob], highest[knob])
                lowest[knob] = highest[knob] = moved
                positions = best_positions(lines, lowest, highest, _POLISHING_STRICTNESS)
                tried.append((answer.size, positions))
        self._try(tried)

    def best_of_size(self, size: int) -> Trial:
        return min(self._of_size(size), key=lambda trial: trial.misfit)

    def _scan_sizes(self, size: int) -> int:
        """With the knobs where the records put them: the size that serves about as well."""
        too_few, too_many = 0, None
        for _ in range(_SCAN_TRIALS):
            if _better_than_real(self._try([(size, self._start)])[0]) > 0:
                too_many = size
            else:
                too_few = size
            if too_many is None:
                size = max(size + 1, round(1.3 * size))
            elif too_many - too_few > 1:
                size = max((too_few + too_many) // 2, min(round(too_many / 1.3), too_many - 1))
            else:
                break
        return min(self.trials, key=lambda trial: abs(_better_than_real(trial))).size

    def _probe(self, size: int) -> None:
        steps = np.eye(len(self._knobs))
        self._try([(size, each) for each in (self._start, *steps, *-steps)])
        self._slopes = self._lines(size, self._start).slopes

    def _compare_sizes(self, size: int) -> int:
        """Fit the knobs for a size and its neighbours, until the best has been between two."""
        apart, fitted = max(round(_SIZES_APART * size), 1), set[int]()
        while len(fitted) < _MOST_SIZES:
            near = {size, max(size - apart, 1), size + apart} - fitted
            if not near:
                break
            for each in sorted(near):
                self._tell(f"Fitting with {each:,} vehicle{'s' * (each > 1)}.")
                self._improve(each, _TRIALS_FOR_A_SIZE)
            fitted |= near
            size = min(sorted(fitted), key=lambda each: self.best_of_size(each).misfit)
        return size

    def _improve(self, size: int, trials: int, strictness: float = 1) -> Trial:
        """The last trial, which is where the lines through all the others point. The one that
        happened to match best would owe more to chance."""
        if not self._of_size(size):
            self._try([(size, self._start)])
        latest = self.best_of_size(size)
        for _ in range(trials):
            lines = self._lines(size, latest.positions)
            positions = best_positions(lines, *self._bounds(latest.positions), strictness)
            latest = self._try([(size, positions)])[0]
        closest = min(self._of_size(size), key=lambda trial: trial.worst_error)
        return closest if latest.worst_error > 2 * closest.worst_error + 0.02 else latest

    def _bounds(self, around: Floats) -> tuple[Floats, Floats]:
        return (
            np.maximum(self._lowest, around - _LONGEST_MOVE),
            np.minimum(self._highest, around + _LONGEST_MOVE),
        )

    def _lines(self, size: int, at: Floats) -> Lines:
        trials = self._of_size(size)
        gaps = [trial.match.gaps for trial in trials]
        return fit_lines(at, [trial.positions for trial in trials], gaps, self._slopes)

    def _of_size(self, size: int) -> list[Trial]:
        return [trial for trial in self.trials if trial.size == size]

    def _try(self, wanted: Sequence[tuple[int, Floats]]) -> list[Trial]:
        """Simulate each pair of a size and positions, unless that has been done."""
        asked = [
            (size, {k.key: k.value_at(p) for k, p in zip(self._knobs, positions, strict=True)})
            for size, positions in wanted
        ]
        done = [(trial.size, trial.values) for trial in self.trials]
        new = [each for k, each in enumerate(asked) if each not in done + asked[:k]]
        matches = self._bench.match([self._scenario_with(*each) for each in new])
        for (size, values), match in zip(new, matches, strict=True):
            positions = np.array([knob.position_of(values[knob.key]) for knob in self._knobs])
            self.trials.append(Trial(size, positions, values, match, size < self._fewest))
        return [self.trials[(done + new).index(each)] for each in asked]


def _better_than_real(trial: Trial) -> float:
    """Above 0 if the simulated fleet carries more, and sooner, than the real one did."""
    errors = trial.match.errors
    return errors["trips"] - 0.5 * float(np.nan_to_num(errors["wait_min"]))
