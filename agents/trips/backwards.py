"""Trips that must end by a time. One that names no other time is planned back from it: by the last
trains that arrive in time, and from those to the door."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import EPS
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.territory import Territory
from bimodal.agents.trips.train_options import TrainOptions, timed_trip
from bimodal.agents.trips.trip import Trip

_EARLIER_MIN = (0, 15, 30, 60, 120, 240)  # the steps by which trains are looked for, back in time
_OPTIONS_TIMED = 6
_NEAR_ENOUGH_MIN = 0.25  # of two trains that leave closer together, either may be taken as the last
_JUST_MIN = 1e-7  # so that rounding cannot lose a train


@dataclass(frozen=True)
class Backwards:
    trains: TrainOptions | None
    territory: Territory | None
    rules: Rules

    def trip(self, whole: Leg, direct_min: float) -> Trip:
        """`timed_trip`, with only those ways by train that arrive in time."""
        needs = whole.needs
        trip = timed_trip(whole, direct_min, self.trains, self.territory)
        options = _in_time(trip)
        if not (needs.arrives_by and self.trains):
            return trip._replace(by_train=options)
        start_min = whole.ready_min
        for earlier_min in _EARLIER_MIN[1:]:
            if options or start_min == needs.earliest_pickup_min:
                break
            start_min = max(whole.ready_min - earlier_min, needs.earliest_pickup_min)
            sooner = whole._replace(ready_min=start_min)
            options = _in_time(timed_trip(sooner, direct_min, self.trains, self.territory))
        latest = (self.latest(whole, option, spare_min=0.0) for option in options[:_OPTIONS_TIMED])
        return trip._replace(by_train=sorted(filter(None, latest), key=_rank))

    def timings(self, whole: Leg, option: Option, early_min: float) -> Iterator[Option]:
        """The option as it is; or, if it is planned backwards, by each of the trains to try: the
        last that arrive in time, and then the last that arrive so much earlier."""
        if not (option.by_train and whole.needs.arrives_by):
            yield option
            return
        for spare_min in (0.0, early_min):
            if latest := self.latest(whole, option, spare_min):
                yield latest

    def latest(self, whole: Leg, option: Option, spare_min: float) -> Option | None:
        """The option by its last trains that leave so much time to spare, or None. Its total is
        from setting out until the deadline, so a train that arrives too early counts against it."""
        assert self.trains is not None
        needs, onward_min = whole.needs, option.egress_min
        if not option.walks_last:
            onward_min += self.trains.exit_wait_min + self.rules.own_stop_min(needs)
        by_min = needs.latest_arrival_min - onward_min - spare_min
        soonest_min = needs.earliest_pickup_min + option.access_min
        if (found := self._last_trains(option, soonest_min, by_min)) is None:
            return None
        entry_min, exit_min = found
        # A vehicle's leg has the passenger's limit on the pick-up, but a walk has no limits.
        last_entry_min = needs.latest_pickup_min + option.access_min
        if option.walks_first and entry_min > last_entry_min:
            found = self._trains_from(option, last_entry_min, by_min)
            if found is None or last_entry_min < soonest_min:
                return None
            entry_min, exit_min = last_entry_min, found[1]
        if option.walks_last and not needs.allows(exit_min + option.egress_min):
            return None  # it is too early, and only a vehicle can be timed to make up for that
        return option._replace(
            total_min=needs.latest_arrival_min - (entry_min - option.access_min),
            train_min=exit_min - entry_min,
            exit_wait_min=needs.latest_arrival_min - option.egress_min - exit_min,
        )

    def start_for_earliest_arrival(self, whole: Leg, option: Option, spare_min: float) -> float:
        """When to set out for the option's first trains that do not arrive too early. Someone who
        needs a vehicle to reach them has so much time to spare, if the trains before allow."""
        assert self.trains is not None
        exit_min = whole.needs.earliest_arrival_min - option.egress_min
        too_soon_min, entry_min = whole.ready_min + option.access_min, exit_min
        while entry_min - too_soon_min > _NEAR_ENOUGH_MIN:
            tried_min = (too_soon_min + entry_min) / 2
            if self._trains_from(option, tried_min, exit_min - 2 * EPS):
                too_soon_min = tried_min
            else:
                entry_min = tried_min
        if found := self._trains_from(option, entry_min, math.inf):
            entry_min = max(found[0] - (0.0 if option.walks_first else spare_min), entry_min)
        return max(entry_min - option.access_min, whole.ready_min)

    def _last_trains(
        self, option: Option, soonest_min: float, by_min: float
    ) -> tuple[float, float] | None:
        """The latest time at the entry's kerb that reaches the exit's kerb by then, and when it
        does. Setting out later never arrives sooner, so it can be found by halving."""
        best, guess_min = None, by_min - option.train_min
        for earlier_min in _EARLIER_MIN:
            if best := self._trains_from(option, max(guess_min - earlier_min, soonest_min), by_min):
                break
        if best is None:
            return None
        # That is mostly the last already, so the first try is just after it.
        too_late_min, tried_min = by_min, best[0] + _NEAR_ENOUGH_MIN
        while too_late_min - best[0] > _NEAR_ENOUGH_MIN + EPS:
            if later := self._trains_from(option, tried_min, by_min):
                best = later
            else:
                too_late_min = tried_min
            tried_min = (best[0] + too_late_min) / 2
        return best

    def _trains_from(
        self, option: Option, entry_min: float, by_min: float
    ) -> tuple[float, float] | None:
        """The same two times for the next trains, unless they arrive too late."""
        assert self.trains is not None
        trains, walks = self.trains, option.walks_first
        rides = trains.safe_rides(option.entry, option.exit, entry_min, walks)
        if not rides or (exit_min := rides[-1].alight_min + trains.station_min) > by_min + EPS:
            return None
        ahead_min = trains.station_min + (0.0 if walks else trains.margin_min) + _JUST_MIN
        return max(rides[0].board_min - ahead_min, entry_min), exit_min


def _rank(option: Option) -> tuple[float, float]:
    """The one that leaves last. Of those by the same first train, the one that arrives first."""
    return round(option.total_min, 6), -option.exit_wait_min


def _in_time(trip: Trip) -> list[Option]:
    start_min, needs = trip.door_to_door.ready_min, trip.door_to_door.needs
    most_min = needs.latest_arrival_min - start_min + EPS
    options = [option for option in trip.by_train if option.total_min <= most_min]
    if needs.arrives_by:  # whose start is not yet settled
        return options
    if start_min > needs.latest_pickup_min:
        return []
    return [
        option
        for option in options
        if not option.walks_last or needs.allows(start_min + option.total_min)
    ]
