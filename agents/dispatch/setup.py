"""The policies and options with which the dispatcher works."""

from collections.abc import Sequence
from dataclasses import dataclass

from bimodal.agents.dispatch.assignment import DispatchPolicy
from bimodal.agents.dispatch.limits import Limits
from bimodal.agents.dispatch.mode_choice import ModeChoice
from bimodal.agents.dispatch.territory import Territory
from bimodal.agents.dispatch.train_options import TrainOptions
from bimodal.agents.dispatch.walking import Walking
from bimodal.agents.fleet.shifts import Shift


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
    # A row for each of the scenario's shifts, even one that a small fleet leaves with no vehicle.
    # Its depot is None where each vehicle has its own.
    shifts: Sequence[Shift]
    promises: bool  # whether a trip by train is booked whole when it is requested

    @property
    def trains(self) -> TrainOptions:
        """`train_options`, for where a trip by train shows that there are any."""
        assert self.train_options is not None
        return self.train_options
