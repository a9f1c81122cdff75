"""Speeds that change with the hour, by one factor for the whole city.

A drive's *plain* time is what it takes at a factor of 1. The *drive clock* runs as much faster
than the real one as the hour's factor says, so on it every drive takes its plain time. Hence the
quickest route never changes, and leaving later never arrives sooner.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bimodal.agents.clock import Clock
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.space import Place, Route, Space
from bimodal.agents.support.travel import Metric

HOURS_AHEAD = 2  # the search's bounds allow for the speeds of this hour and of so many more
_FOREVER_MIN = 1e7  # for which the last hour's factor holds


class Pace:
    def __init__(self, factors: Floats, first_min: float) -> None:
        """`factors` are for each hour from `first_min` on, which is 0 or before."""
        self.factors, self.first_min = np.array(factors, float), float(first_min)
        lengths = np.append(np.full(len(factors) - 1, 60.0), _FOREVER_MIN)
        self._real = first_min + np.append(0, np.cumsum(lengths))
        self._driven = first_min * factors[0] + np.append(0, np.cumsum(lengths * factors))

    def to_drive_clock(self, time_min: Any) -> Any:
        return np.interp(time_min, self._real, self._driven)

    def to_real(self, drive_clock_min: Any) -> Any:
        return np.interp(drive_clock_min, self._driven, self._real)

    def minutes(self, plain_min: Any, leaving_min: Any) -> Any:
        """How long drives take. Either may be an array."""
        arrival = self.to_real(self.to_drive_clock(leaving_min) + plain_min)
        return np.maximum(arrival - leaving_min, 0) * (plain_min > 0)

    def hour(self, time_min: float) -> int:
        return min(int((time_min - self.first_min) // 60), len(self.factors) - 1)

    def applied(self, metric: Metric, hour: int, hours_ahead: int = HOURS_AHEAD) -> Metric:
        ahead = self.factors[hour : hour + hours_ahead + 1]
        return metric._replace(
            factors=self.factors,
            first_min=self.first_min,
            least_share=float(1 / ahead.max()),
            carried_share=float(np.minimum(ahead[:-1] / ahead[1:], 1).prod()),
        )


class PacedSpace:
    """A space whose times are for leaving now, unless another time is given."""

    steady = False

    def __init__(self, plain: Space, pace: Pace, clock: Clock, all_day: bool = False) -> None:
        """If tours may be planned for `all_day`, the search's bounds allow for every later hour."""
        self.on_roads = plain.on_roads
        self._hours_ahead = len(pace.factors) if all_day else HOURS_AHEAD
        self._plain, self._pace, self._clock = plain, pace, clock
        self._hour, self._metric = 0, pace.applied(plain.metric, 0, self._hours_ahead)

    @property
    def metric(self) -> Metric:
        if (hour := self._pace.hour(self._clock.now)) != self._hour:
            self._hour, self._metric = (
                hour,
                self._pace.applied(self._metric, hour, self._hours_ahead),
            )
        return self._metric

    def snap(self, xy: Floats) -> tuple[Floats, Ints]:
        return self._plain.snap(xy)

    def checked(self, place: Sequence[float]) -> Place:
        return self._plain.checked(place)

    def minutes(self, a: Place, b: Place, leaving_min: float | None = None) -> float:
        leaving_min = self._clock.now if leaving_min is None else leaving_min
        return float(self._pace.minutes(self._plain.minutes(a, b), leaving_min))

    def leaving_min(self, a: Place, b: Place, arriving_min: float) -> float:
        arriving = self._pace.to_drive_clock(arriving_min)
        return float(self._pace.to_real(arriving - self._plain.minutes(a, b)))

    def km_between(self, a: Place, b: Place) -> float:
        return self._plain.km_between(a, b)

    def matrix(self, origins: Sequence[Place], targets: Sequence[Place]) -> Floats:
        return self._pace.minutes(self._plain.matrix(origins, targets), self._clock.now)

    def route(self, a: Place, b: Place) -> Route:
        route = self._plain.route(a, b)
        return route._replace(minutes=self._pace.minutes(route.minutes, self._clock.now))
