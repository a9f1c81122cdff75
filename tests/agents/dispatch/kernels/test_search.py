"""The compiled search against the plain one, at every decision of random runs."""

import numpy as np
import plain
import pytest
from helpers import RUSH, assert_same, scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from bimodal.agents.dispatch.kernels.christofides import short_path
from bimodal.model import simulate
from bimodal.model.space.routing import weighing

pytestmark = pytest.mark.slow

SHIFTS = [{"size": 2, "seats": 6, "end": 40}, {"size": 1, "start": 20}, {"size": 1, "seats": 2}]
SETTINGS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "fleet.size": st.integers(3, 12),
        "fleet.capacity": st.integers(1, 4),
        "fleet.start": st.sampled_from(["random", "depot"]),
        "fleet.boarding_min": st.sampled_from([0, 0.5]),
        "fleet.stop_min": st.sampled_from([0, 1.2]),
        "fleet.shifts": st.sampled_from([None, SHIFTS]),
        "service.stops": st.sampled_from([None, 3]),  # so that many get in and out at one place
        "service.walk_stop_km": st.just(2.5),
        "dispatch.gamma": st.sampled_from([1, 0.5, 0, 0.8]),
        "dispatch.beta": st.sampled_from([0.005, 0, 0.3]),
        "dispatch.max_wait_min": st.sampled_from([None, 12]),
        "dispatch.max_ride_factor": st.sampled_from([None, 1.6]),
        "dispatch.book_exit": st.booleans(),
        "dispatch.reassign": st.booleans(),
        "service.booked_share": st.sampled_from([0, 0.4]),
        "relocation.policy": st.sampled_from(["waiting", "myopic"]),
    }
).flatmap(lambda values: st.sampled_from([values, values | RUSH]).map(dict))


def checked_against_plain(leg, fleet):
    costs, plan = plain.costs(leg, fleet), fleet.cheapest(leg)
    quotes = [fleet.quote(vehicle, leg) for vehicle in range(fleet.size)]
    assert [each.cost if each else np.inf for each in quotes] == pytest.approx(costs, abs=1e-7)
    if plan is None:
        assert costs.min() == np.inf
    else:
        assert plan.vehicle == np.flatnonzero(costs < costs.min() + 1e-9)[0]
        assert fleet.terms(plan, leg).cost == pytest.approx(costs.min(), abs=1e-7)
    return plan


@pytest.mark.parametrize("tour", ["insertion", "tsppd"])
@pytest.mark.parametrize("base", ["paper", "town"])
@settings(max_examples=15)
@given(values=SETTINGS)
def test_every_decision_is_that_of_the_plain_dispatcher(base, tour, values):
    values |= {"dispatch.tour": tour, "demand.minutes": 25, "demand.per_hour": 45}
    values |= {"demand.sample": 0.35}  # of the town's trips
    simulate(scenario(values, base), dispatch=checked_against_plain)


@pytest.mark.parametrize("tour", ["insertion", "tsppd"])
@pytest.mark.parametrize("base", ["paper", "town"])
@settings(max_examples=6)
@given(values=SETTINGS)
def test_pruning_changes_nothing_in_a_large_fleet(base, tour, values):
    def every_vehicle(leg, fleet):
        plans = [plan for vehicle in range(fleet.size) if (plan := fleet.quote(vehicle, leg))]
        least = min((plan.cost for plan in plans), default=0)
        return next((plan for plan in plans if plan.cost < least + 1e-9), None)

    values |= {"dispatch.tour": tour, "fleet.size": 50, "demand.file": None}
    busy = scenario(values | {"demand.per_hour": 400, "demand.minutes": 20}, base)
    assert_same(simulate(busy), simulate(busy, dispatch=every_vehicle))


@given(st.integers(4, 14), st.integers(0, 10**6), st.sampled_from([0, 3]))
def test_christofides_and_two_opt_match_networkx(count, seed, one_way_min):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 20, count) + 1j * rng.uniform(0, 20, count)
    minutes = abs(points[:, None] - points) + rng.uniform(0, one_way_min, (count, count))
    np.fill_diagonal(minutes, 0)
    assert short_path(minutes, count).tolist() == plain.christofides(minutes)


def test_a_long_path_through_points_on_a_line_goes_straight():
    places = np.append(0, np.random.default_rng(0).permutation(60) + 1.0)
    assert places[short_path(abs(places[:, None] - places), 61)].tolist() == list(range(61))


@pytest.mark.parametrize("mode_choice", ["fastest", "marginal"])
def test_results_do_not_depend_on_how_many_labels_fit_in_memory(monkeypatch, mode_choice):
    values = {"demand.minutes": 30, "dispatch.mode_choice": mode_choice, "dispatch.reassign": True}
    roomy = simulate(scenario(values, "town"))
    monkeypatch.setattr(weighing, "LABEL_BYTES", 2_000)
    monkeypatch.setattr(weighing, "SLOTS", 3)
    assert_same(roomy, simulate(scenario(values, "town")))
