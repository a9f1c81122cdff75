"""Eq. 3, the cost of a tour, and the rules that every tour keeps."""

from typing import NamedTuple

from bimodal.agents.fleet.needs import Needs
from bimodal.agents.support.compiling import inline_kernel


class Rules(NamedTuple):
    gamma: float
    beta: float
    boarding_min: float
    capacity: int  # of the largest vehicle
    rebuild: bool  # TSPPD, as against insertion
    stop_min: float = 0.0
    no_show_min: float = 0.0
    puts_off: bool = False  # whether pick-ups may be put off: see schedule.py
    has_spaces: bool = False  # if not, someone in a wheelchair takes a seat
    least_boarding_min: float = 0.0  # of any request, for the search's bounds

    def boarding_of(self, needs: Needs) -> float:
        """The minutes that a party takes to get in, and again to get out."""
        return self.boarding_min if needs.boarding_min is None else needs.boarding_min

    def own_stop_min(self, needs: Needs) -> float:
        """The least time between the start of a pick-up and driving off."""
        return self.boarding_of(needs) + self.stop_min

    def spaces_for(self, needs: Needs) -> int:
        """The wheelchair spaces that a party takes."""
        return needs.wheelchairs if self.has_spaces else 0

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
