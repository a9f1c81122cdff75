"""Which promises were kept on one journey, for its explanation.

model/results/tables/promises.py counts the same for a whole run, and a test holds the two together.
"""

import math

from bimodal.agents.support.arrays import UNSEEN_MIN
from bimodal.agents.support.record import Journey
from bimodal.model import Scenario
from bimodal.model.results.counting import ON_TIME_MIN


def first_pickup_min(row: Journey) -> float:
    """For someone who sets out on foot, it is at the exit station."""
    return row.pickup_min if row.vehicle_id >= 0 else row.second_pickup_min


def first_wait_min(row: Journey, keys: Scenario) -> float:
    """The wait that a quote is for. NaN until the passenger is in a vehicle."""
    return row.pickup_min - row.ready_min if row.vehicle_id >= 0 else _station_wait_min(row, keys)


def _station_wait_min(row: Journey, keys: Scenario) -> float:
    ready_min = row.alight_min + keys.transit.station_min if row.rides else row.entry_min
    return row.second_pickup_min - ready_min


def late_min(row: Journey, keys: Scenario) -> float:
    return first_wait_min(row, keys) - row.quoted_wait_min


def is_on_time(row: Journey, keys: Scenario) -> bool:
    """By the quote. It is for someone whose pick-up has no window with an end."""
    return late_min(row, keys) <= ON_TIME_MIN + UNSEEN_MIN


def broken_promises(row: Journey, keys: Scenario) -> list[str]:
    """In words, for someone who was served."""

    def over(minutes: float, limit_min: float | None) -> bool:
        return limit_min is not None and minutes > limit_min + UNSEEN_MIN

    limits, broken = keys.dispatch, []
    if any(over(wait_min, limits.max_wait_min) for wait_min in _limited_waits_min(row, keys)):
        broken.append(f"a wait was over the limit of {limits.max_wait_min:g} min")
    if over(late_min(row, keys), limits.max_late_min):
        broken.append(f"the pick-up was over {limits.max_late_min:g} min later than quoted")
    if row.over_ride_limit:
        broken.append("a ride was over its limit")
    if over(first_pickup_min(row), row.window_end_min):
        broken.append("the pick-up was after its window")
    if over(row.arrival_min, row.latest_arrival_min):
        broken.append("they arrived later than they had asked")
    return broken


def _limited_waits_min(row: Journey, keys: Scenario) -> list[float]:
    """For the first vehicle, a request's own window takes the place of the limit on waits."""
    has_own = not math.isnan(row.latest_pickup_min)
    waits_min = [] if has_own else [first_wait_min(row, keys)]
    return [*waits_min, _station_wait_min(row, keys)] if row.vehicle_id >= 0 else waits_min
