"""Gives requests the needs that the scenario's keys describe, where their file states none.

Each draw has a random stream of its own, and is made for every request. So the same people are
drawn under every policy, and a larger share only adds to them.
"""

from dataclasses import replace

import numpy as np

from bimodal.agents.fleet.needs import EARLY_MIN
from bimodal.agents.support.arrays import Floats, Records
from bimodal.agents.support.pace import Pace
from bimodal.agents.support.space import Space, places
from bimodal.model.demand.requests import Requests
from bimodal.model.demand.stated import nothing_stated
from bimodal.model.scenario.conditions import Facts, draws_arrivals, draws_bookings
from bimodal.model.scenario.service_keys import ServiceKeys
from bimodal.model.support.streams import stream


def with_needs(requests: Requests, facts: Facts, space: Space, pace: Pace | None) -> Requests:
    scenario = facts.scenario
    count, share = len(requests), scenario.service.wheelchair_share
    draws_wheelchairs = share > 0 and not facts.file_has_wheelchairs
    if requests.stated is None and not (draws_wheelchairs or draws_bookings(facts)):
        return requests
    stated = nothing_stated(count) if requests.stated is None else requests.stated.copy()
    if draws_wheelchairs:
        stated["wheelchairs"] = stream(scenario.seed, "wheelchairs").random(count) < share
    if scenario.fleet.wheelchair_boarding_min is not None:
        is_slow = (stated["wheelchairs"] > 0) & np.isnan(stated["boarding_min"])
        stated["boarding_min"][is_slow] = scenario.fleet.wheelchair_boarding_min
    if draws_bookings(facts):
        _book(stated, requests.time_min, scenario.service, scenario.seed)
    if draws_arrivals(facts):
        drawn = stream(scenario.seed, "arrive by").random(count) < scenario.service.arrive_by_share
        stated["arrives_by"] = chosen = drawn & np.isfinite(stated["booked_min"])
        wait_min = scenario.dispatch.max_wait_min
        early_min = EARLY_MIN if wait_min is None else wait_min
        stated["latest_arrival_min"][chosen] = (
            _direct_arrival_min(requests, chosen, space, pace) + early_min
        )
    return replace(requests, stated=stated)


def drawn_as_booked(keys: ServiceKeys, seed: int, count: int) -> np.ndarray:
    """The same draw as that of `known_times`, so that a spread changes when, but not who."""
    return stream(seed, "booking").random(count) < keys.booked_share


def _book(stated: Records, time_min: Floats, keys: ServiceKeys, seed: int) -> None:
    count = len(time_min)
    booked = drawn_as_booked(keys, seed, count)
    booked &= ~stated["arrives_by"]  # a file's arrive-by trips are known from the start
    more_min = keys.booked_spread_min * stream(seed, "booking spread").random(count)
    stated["booked_min"][booked] = (time_min - keys.booked_ahead_min - more_min)[booked]


def _direct_arrival_min(
    requests: Requests, chosen: np.ndarray, space: Space, pace: Pace | None
) -> Floats:
    """When each of those chosen would arrive, if driven straight there at its time."""
    origins, dests = places(space, requests.origin[chosen]), places(space, requests.dest[chosen])
    drive_min = np.fromiter(map(space.minutes, origins, dests), float)
    time_min = requests.time_min[chosen]
    return time_min + (pace.minutes(drive_min, time_min) if pace else drive_min)
