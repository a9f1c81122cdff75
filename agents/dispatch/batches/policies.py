"""The built-in batch policies. They differ in what a request is worth."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bimodal.agents.dispatch.batches.batch import Batch, Group, Request
from bimodal.agents.dispatch.batches.programme import cheapest_groups
from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.space import Place, xy_of

AT_ANY_COST = 1000.0  # minutes of Eq. 3

_MEMORY_MIN = 15.0
# The fleet is wholly short once so many calls are left out, and so many vehicles busy.
_FEW_CALLS, _SHORT_SHARE = 5, 0.05
_BUSY_SHARES = (0.4, 0.65)  # from not short at all, to wholly
# What a request is then worth, as multiples of the mean trip's minutes and of its own.
_FOR_ANYONE, _FOR_ITS_LENGTH, _FOR_ITS_DIRECTION = 1.8, 1.55, 1.7
_NEARBY = 0.25  # of the mean trip's km


def inclusive(batch: Batch) -> list[Group]:
    """Serves as many as it can now, at the least Eq. 3."""
    return cheapest_groups(batch, [AT_ANY_COST + _minutes(each) for each in batch.requests])


def _minutes(request: Request) -> float:
    """Of the quickest way. A longer trip is worth more, since it also costs more."""
    return min((way.option.total_min for way in request.ways), default=0.0)


class _Call(NamedTuple):
    """A request, and how it fared in its first batch."""

    time_min: float
    origin: Place
    km: float
    minutes: float
    left_out: bool


class Selective:
    """`inclusive`, until the fleet is short. Then it turns down a request whose seat and driving
    would serve others better. It needs a limit on waits, since no one is turned down otherwise."""

    def __init__(self) -> None:
        self._calls: deque[_Call] = deque()
        self._heard: set[int] = set()

    def __call__(self, batch: Batch) -> list[Group]:
        while self._calls and self._calls[0].time_min < batch.fleet.now_min - _MEMORY_MIN:
            self._calls.popleft()
        if batch.requests and (shortage := self._shortage(batch)):
            chosen = cheapest_groups(batch, self._worths(batch, shortage).tolist(), shortage)
        else:
            chosen = inclusive(batch)
        self._remember(batch, chosen)
        return chosen

    def _shortage(self, batch: Batch) -> float:
        """From 0 to 1."""
        fleet, missed = batch.fleet, sum(call.left_out for call in self._calls)
        if missed <= _FEW_CALLS:
            return 0.0
        busy = 1 - len(fleet.idle()) / max(fleet.on_duty().sum(), 1)
        by_calls = min((missed - _FEW_CALLS) / (_SHORT_SHARE * len(self._calls)), 1)
        return by_calls * float(np.interp(busy, _BUSY_SHARES, (0, 1)))

    def _worths(self, batch: Batch, shortage: float) -> Floats:
        trips = [request.trip.door_to_door for request in batch.requests]
        minutes = np.array([_minutes(request) for request in batch.requests])
        # A trip to where calls are left out brings a vehicle there.
        wanted_at_start = self._left_out_near([trip.origin for trip in trips])
        direction = self._left_out_near([trip.dest for trip in trips]) - wanted_at_start
        mean_min = float(np.mean([call.minutes for call in self._calls]))
        worths = mean_min * (_FOR_ANYONE + _FOR_ITS_DIRECTION * direction)
        worths += _FOR_ITS_LENGTH * minutes
        # The part of a trip that comes after the last call takes nothing from anyone.
        open_share = (batch.last_call_min - batch.fleet.now_min) / (minutes + mean_min / 4 + 1e-9)
        at_stake = shortage * open_share.clip(1e-9, 1)
        return np.minimum(worths / at_stake, AT_ANY_COST + minutes)

    def _left_out_near(self, places: list[Place]) -> Floats:
        """The share of the recent calls near each; little, where there were few."""
        origins = xy_of([call.origin for call in self._calls])
        radius_km = _NEARBY * np.mean([call.km for call in self._calls])
        every, left_out = (
            KDTree(points).query_ball_point(xy_of(places), radius_km, return_length=True)
            for points in (origins, origins[[call.left_out for call in self._calls]])
        )
        return left_out / (every + 10)

    def _remember(self, batch: Batch, chosen: list[Group]) -> None:
        taken = {leg for group in chosen for leg in group.legs}
        for request in batch.requests:
            trip, ways = request.trip.door_to_door, request.ways
            limited = any(batch.legs[k].latest_pickup_min < np.inf for w in ways for k in w.legs)
            if limited and trip.passenger not in self._heard:
                call = _Call(
                    time_min=batch.fleet.now_min,
                    origin=trip.origin,
                    km=float(np.hypot(*np.subtract(trip.dest.xy, trip.origin.xy))),
                    minutes=_minutes(request),
                    left_out=not any(taken.issuperset(way.legs) for way in ways),
                )
                self._calls.append(call)
        self._heard = {request.trip.door_to_door.passenger for request in batch.requests}
