"""Requests that are added while a model runs, and the scenario that has them too."""

from collections.abc import Sequence

from bimodal.agents.support.errors import InputError
from bimodal.model.scenario import Scenario

Row = Sequence[float]  # of `demand.extra`
_MOST_IN_A_ROW = 1_000  # requests, each of which is added as soon as the last is answered


class AddedRequests:
    def __init__(self, scenario: Scenario) -> None:
        self.first_scenario = scenario
        self.by_hand: list[Row] = []  # in a new model, agents would make their own requests again
        self._rows: list[Row] = []
        self._joined = scenario, 0  # the latest scenario, and how many of the rows it has
        self._last_min, self._in_a_row = -1.0, 0

    def keep(self, row: Row, by_hand: bool) -> None:
        self._rows.append(row)
        if by_hand:
            self.by_hand.append(row)

    def scenario(self) -> Scenario:
        """The rows join it only now, since each new scenario checks all of its requests."""
        scenario, joined = self._joined
        if new := self._rows[joined:]:
            scenario = scenario.with_values({"demand.extra": (*scenario.demand.extra, *new)})
            # In one assignment, as a notebook's map asks from another thread.
            self._joined = scenario, joined + len(new)
        return scenario

    def check_for_a_loop(self, now_min: float) -> None:
        """Call it for each request that an agent adds."""
        gap_min, self._last_min = now_min - self._last_min, now_min
        if gap_min > 0:
            self._in_a_row = self._in_a_row + 1 if gap_min < 1e-5 else 0
        if self._in_a_row > _MOST_IN_A_ROW:
            raise InputError(
                f"At minute {now_min:.1f} your agents added {_MOST_IN_A_ROW:,} requests in a "
                "row, each as soon as the last was answered. Call add_request in step instead."
            )
