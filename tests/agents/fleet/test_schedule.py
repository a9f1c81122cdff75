"""The search among tours with pick-ups put off, against every insertion timed by Bellman-Ford."""

import itertools
import math

import numpy as np
import pytest
from combinations import AHEAD, WHEELCHAIRS
from helpers import scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from bimodal.agents.fleet.stops import STOP, stops_of
from bimodal.model import simulate


def earliest_times(stops, start):
    """The least times that keep every limit, and the minutes between stops; or None. Each limit is
    a difference between two times, so they are longest paths in a graph of the stops."""
    points = [start[:2], *((stop["x"], stop["y"]) for stop in stops)]
    drives = [math.dist(a, b) * 60 / 36 for a, b in itertools.pairwise(points)]
    gaps = drives + np.append(0, stops["duration"][:-1])
    times = np.append(start[2], stops["ready"])
    arcs = [(k, k + 1, gap) for k, gap in enumerate(gaps)]
    for (a, first), (b, second) in itertools.combinations(enumerate(stops, 1), 2):
        if first["leg"] == second["leg"]:
            arcs.append((b, a, -second["max_ride"]))
    for _ in times:
        before = times.copy()
        for a, b, minutes in arcs:
            times[b] = max(times[b], times[a] + minutes)
        if (times[1:] > stops["latest"] + 1e-9).any():
            return None
        if np.allclose(before, times, rtol=0, atol=1e-10):
            return times[1:], gaps
    return None


def cost(stops, vehicle, fleet):
    if not len(stops):
        return 0
    totals, shift = fleet.arrays().totals[vehicle], fleet.shifts[vehicle]
    people = totals["load"] + np.cumsum(stops["seats"])
    chairs = totals["wheelchairs"] + np.cumsum(stops["wheelchairs"])
    if chairs.max() > shift.wheelchairs or (people - chairs).max() > shift.seats:
        return math.inf
    start = (*fleet.place(vehicle).xy, fleet.free_min(vehicle))
    if (found := earliest_times(stops, start)) is None:
        return math.inf
    (times, gaps), (gamma, beta, *_), now = found, fleet.rules, fleet.now_min
    tour_min, riders_min = start[2] - now + gaps.sum(), (times - now)[stops["seats"] < 0].sum()
    return gamma * tour_min + (1 - gamma) * (beta * tour_min**2 + riders_min)


def checked(leg, fleet):
    new, costs = np.frombuffer(stops_of(leg, -1, fleet.rules), STOP), []
    fleet.arrays()
    for vehicle in range(fleet.size):
        tour = fleet.stops(vehicle).copy()
        places = itertools.combinations_with_replacement(range(len(tour) + 1), 2)
        least = min(cost(np.insert(tour, [i, j], new), vehicle, fleet) for i, j in places)
        costs.append(least - cost(tour, vehicle, fleet))
        quote = fleet.quote(vehicle, leg)
        assert (quote.cost if quote else math.inf) == pytest.approx(costs[-1], abs=1e-6)
    plan = fleet.cheapest(leg)
    assert (plan.cost if plan else math.inf) == pytest.approx(min(costs), abs=1e-6)
    return plan


@settings(max_examples=10)
@given(
    st.fixed_dictionaries(
        {
            "seed": st.integers(0, 10**6),
            "fleet.boarding_min": st.sampled_from([2, 0]),
            "dispatch.gamma": st.sampled_from([1, 0.5, 0.9]),
            "dispatch.max_wait_min": st.sampled_from([25, 12, None]),
            "dispatch.max_ride_extra_min": st.sampled_from([6, 15, None]),
            "service.booked_spread_min": st.sampled_from([40, 300]),
        }
    )
)
def test_every_decision_is_the_cheapest_insertion_that_can_be_timed(values):
    small = {"region.bounds": [0, 0, 8, 8], "demand.minutes": 60, "demand.per_hour": 14}
    fleet = {"fleet.size": 3, "fleet.capacity": 2, "fleet.wheelchairs": 1, "transit.enabled": False}
    keys = scenario(AHEAD | WHEELCHAIRS | small | fleet | values | {"relocation.policy": "waiting"})
    assert simulate(keys, dispatch=checked).summary["served"]
