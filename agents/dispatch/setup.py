"""The policies and options with which the dispatcher works."""

import functools
from dataclasses import dataclass

from bimodal.agents.dispatch.assignment import DispatchPolicy
from bimodal.agents.dispatch.limits import Limits
from bimodal.agents.dispatch.mode_choice import ModeChoice
from bimodal.agents.dispatch.territory import Territory
from bimodal.agents.dispatch.train_options import TrainOptions
from bimodal.agents.dispatch.walking import Walking


@dataclass(frozen=True)
class DispatchSetup:
    choose_mode: ModeChoice
    choose_plan: DispatchPolicy
    train_options: TrainOptions | None
    limits: Limits
    walking: Walking
    book_exit: bool
    rechoose_exit: bool
    reassign: bool
    territory: Territory | None  # None where vehicles go from any door to any other
    in_shifts: bool

    @functools.cached_property
    def can_refuse(self) -> bool:
        """Whether a leg may find no vehicle. In the paper, it always does."""
        return self.limits.any or self.in_shifts

    @property
    def trains(self) -> TrainOptions:
        """`train_options`, for where a trip by train shows that there are any."""
        assert self.train_options is not None
        return self.train_options
