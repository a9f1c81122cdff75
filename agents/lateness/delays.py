"""When trains really come. Plans are made by the timetable, and know nothing of this."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.transit import Ride, TransitNetwork

HELD_MIN = 0.5  # a train waits this long for someone who was to take it, and then makes the time up
_LONGEST = 6  # no delay is over this many times the mean
_CLOSEST = 0.05  # a train that follows another by less than this share of the mean is passed over


@dataclass
class Delays:
    """Each train has one delay, for all of its run and for everyone aboard."""

    mean_min: float  # of an exponential distribution
    transit: TransitNetwork
    rng_of: Callable[[str], np.random.Generator]  # by the train's name
    _drawn: dict[str, float] = field(default_factory=dict)

    def has_left(self, ride: Ride, time_min: float) -> bool:
        return bool(ride.train) and self.real(ride).board_min + HELD_MIN < time_min

    def first_to_come(self, planned: Ride, from_min: float, passenger: int) -> Ride:
        """With its real times: the planned train, or another that gets to the same station sooner.
        That may be an earlier one, or the next one if this one is late."""
        if not planned.train:  # a line with no headway has a train for each passenger
            late_min = from_min - planned.board_min
            delay_min = self._delay_min(f"{planned.line} for {passenger}")
            return planned.later_by(delay_min + (late_min if abs(late_min) > EPS else 0.0))
        best, ends = self.real(planned), (planned.stations[0], planned.stations[-1])
        due_min = from_min - _LONGEST * self.mean_min
        while rides := self.transit.journey(*ends, due_min):
            if rides[0].board_min > best.board_min:
                break
            real = self.real(rides[0])
            sooner = len(rides) == 1 and real.alight_min < best.alight_min
            if sooner and real.board_min >= from_min - EPS:
                best = real
            due_min = rides[0].board_min + max(_CLOSEST * self.mean_min, 1e-3)
        if best.board_min < from_min - EPS:  # it is held
            return best._replace(times_min=tuple(max(time, from_min) for time in best.times_min))
        return best

    def real(self, ride: Ride) -> Ride:
        """With its train's delay."""
        return ride.later_by(self._delay_min(ride.train))

    def _delay_min(self, train: str) -> float:
        if self.mean_min and train not in self._drawn:
            self._drawn[train] = self.mean_min * min(self.rng_of(train).exponential(), _LONGEST)
        return self._drawn.get(train, 0.0)
