"""Eq. 3, the cost of a tour, and the rules that every tour keeps."""

from typing import NamedTuple

from bimodal.agents.support.compiling import inline_kernel


class Rules(NamedTuple):
    gamma: float
    beta: float
    boarding_min: float
    capacity: int  # of the largest vehicle
    rebuild: bool  # TSPPD, as against insertion
    stop_min: float = 0.0
    no_show_min: float = 0.0

    @property
    def dwell_min(self) -> float:
        """Another name for `boarding_min`, which users' policies may read."""
        return self.boarding_min


@inline_kernel
def eq3(rules: Rules, tour_min: float, riders_min: float) -> float:
    """Eq. 3, from T, the time left in the tour, and the sum of Y, the passengers' times."""
    return rules.gamma * tour_min + (1 - rules.gamma) * (
        rules.beta * tour_min * tour_min + riders_min
    )
