"""Ruin and recreate: by hand, against brute force, and on the reference days and instances."""

import importlib
import itertools
import math

import numpy as np
import pandas as pd
import pytest
from combinations import AHEAD
from helpers import BY_HAND, REFERENCE, ROOT, assert_same, scenario
from invariants import check_run

from bimodal.model import BimodalModel, simulate

ON = {"dispatch.replan": True}
DAY = {
    "region.bounds": [0, 0, 10, 10],
    "transit.enabled": False,
    "fleet.speed_kmh": 25,
    "fleet.size": 10,
    "fleet.capacity": 8,
    "fleet.start": "random",
    "fleet.boarding_min": 1,
    "dispatch.gamma": 0.9,
    "dispatch.max_wait_min": 20,
    "dispatch.max_ride_factor": 1.5,
    "dispatch.max_ride_extra_min": 8,
    "relocation.policy": "waiting",
}
# Vehicle 0 is the nearer to the first call, but only it can reach the second in time.
TWO_DEPOTS = BY_HAND | {
    "fleet.size": 2,
    "fleet.shifts": [{"size": 1, "depot": [0, 0]}, {"size": 1, "depot": [9, 0]}],
    "dispatch.max_wait_min": 6,
    "demand.extra": [(0, 4, 0, 4, 5), (0.5, -4, 0, -4, 5)],
}


def test_it_makes_room_for_a_request_that_insertion_rejects():
    assert simulate(scenario(TWO_DEPOTS)).passengers.status.tolist() == ["served", "rejected"]
    check_run(result := simulate(scenario(TWO_DEPOTS | ON)))
    assert result.passengers.vehicle_id.tolist() == [1, 0]
    assert result.passengers.pickup_min.tolist() == pytest.approx([5.5, 5])


def test_room_is_made_by_moving_a_chain_of_trips_that_lasts_for_hours(write):
    # Each of 16 trips overlaps the next, so two vehicles must take turns. The last booking needs
    # the two seats of vehicle 0 at the time of the first trip. All 16 must then change vehicle.
    header = "booked_min,time_min,latest_pickup_min,party,origin_x,origin_y,dest_x,dest_y\n"
    rows = ""
    for k in range(16):
        time_min, x, y = 20 + 15 * k, (-10, -10, 10, 10)[k % 4], (1, -1)[k % 2]
        rows += f"{k - 60},{time_min},{time_min},1,{x},{y},{-x},{y}\n"
    shifts = [
        {"size": 1, "seats": 2, "depot": [-10, 1]},
        {"size": 1, "seats": 1, "depot": [-10, -1]},
    ]
    values = TWO_DEPOTS | {"fleet.shifts": shifts, "demand.extra": [], "demand.party_sizes": True}
    values |= {"region.bounds": [-10, -10, 10, 10], "dispatch.max_ride_min": 20}
    values |= {"demand.file": write("trips.csv", header + rows + "-1,19,19,2,-10,1,-10,-1\n")}
    assert simulate(scenario(values)).passengers.vehicle_id.fillna(-1).tolist() == [-1] + [0, 1] * 8
    assert simulate(scenario(values | ON)).passengers.vehicle_id.tolist() == [0] + [1, 0] * 8


def test_but_not_by_breaking_a_quote():
    people = simulate(scenario(TWO_DEPOTS | ON | {"dispatch.max_late_min": 1})).passengers
    assert (people.status.tolist(), people.pickup_min[0]) == (["served", "rejected"], 4)


def test_after_a_cancellation_a_passenger_goes_back_to_the_better_vehicle():
    calls = [(0, -6, 0, -6, 5), (0, 2.5, 0, 2.5, 5)]
    values = {"dispatch.max_wait_min": 7, "demand.extra": calls, "dispatch.beta": 0}
    model = BimodalModel(scenario(TWO_DEPOTS | ON | values | {"dispatch.gamma": 0}))
    model.advance_to(0.5)
    assert [stop.passenger for stop in model.vehicles[1].tour] == [1, 1]
    model.passengers[0].cancel()
    model.run_model()
    assert model.result().passengers.vehicle_id[1] == 0


def test_one_seed_repeats_and_everyone_who_is_accepted_is_served():
    keys = scenario(DAY | AHEAD | ON | {"demand.per_hour": 70, "dispatch.replan_rounds": 20})
    check_run(result := simulate(keys))
    assert_same(result, simulate(keys, step_min=7, explain=True))
    people = result.passengers
    assert (people.status == "rejected").any()
    assert people.quoted_wait_min.notna().equals(people.status == "served")


@pytest.mark.slow
def test_ten_vehicles_serve_far_more_of_a_booked_day():
    days = [DAY | {"demand.file": str(REFERENCE / f"booked_day_{k}.csv")} for k in range(3)]
    inserted = [simulate(scenario(day)).summary["served"] for day in days]
    results = [simulate(scenario(day | ON)) for day in days]
    check_run(results[0])
    assert np.mean(inserted) == pytest.approx(288, abs=10)
    assert np.mean([each.summary["served"] for each in results]) >= 345


@pytest.mark.slow
def test_bookings_do_not_crowd_calls_out_of_their_batches(write):
    day = pd.read_csv(REFERENCE / "booked_day_0.csv")
    day["booked_min"] = day.booked_min.where(day.index % 3 > 0, day.time_min)
    keys = DAY | ON | {"demand.file": write("day.csv", day.to_csv(index=False)), "fleet.size": 15}
    at_once, batched = (simulate(scenario(keys | {"dispatch.batch_s": s})) for s in (None, 30))
    check_run(batched)
    assert batched.summary["served"] == at_once.summary["served"] == 400


@pytest.fixture
def cordeau(monkeypatch):
    """The benchmark's reader and checker, which share no code with bimodal."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("cordeau")


def solved(cordeau, instance, folder, values=None):
    keys = scenario(cordeau.scenario_for(instance, folder) | (values or {}))
    simulate(keys).waypoints.to_csv(folder / "waypoints.csv")
    return cordeau.checked_distance(instance, folder / "waypoints.csv")


def made_up_instance(cordeau, seed):
    """Five trips and two vehicles. Every second trip has its window at the drop-off."""
    rng, trips = np.random.default_rng(seed), []
    for k in range(5):
        opens, load = rng.uniform(40, 130), int(rng.integers(1, 3))
        windows = [(opens, opens + 15), (0, 1440)][:: 1 if k % 2 else -1]
        ends = zip(rng.uniform(-8, 8, (2, 2)).tolist(), (load, -load), windows, strict=True)
        trips.append(tuple(cordeau.Node(*xy, 3, seats, *window) for xy, seats, window in ends))
    return cordeau.Instance(2, 240, 3, 30, cordeau.Node(0, 0, 0, 0, 0, 1440), trips)


def can_be_timed(instance, route):
    """A route is pairs of a trip and its end. Times are raised until no limit asks for more."""
    nodes = [instance.depot, *(instance.trips[trip][end] for trip, end in route)]
    times = [node.opens for node in nodes]
    for _ in nodes:
        before = [*times]
        for k, (a, b) in enumerate(itertools.pairwise(nodes), 1):
            times[k] = max(times[k], times[k - 1] + a.service + math.dist(a[:2], b[:2]))
        for k, (trip, end) in enumerate(route, 1):
            boarded = route.index((trip, 0)) + 1
            if end:
                ride = instance.longest_ride + nodes[boarded].service
                times[boarded] = max(times[boarded], times[k] - ride)
        if any(time > node.closes for time, node in zip(times, nodes, strict=True)):
            return False
        if np.allclose(before, times, rtol=0, atol=1e-9):
            return True
    return False


def shortest_routes(instance, route=(), found=None):
    """For each set of trips, the shortest of all routes that serve just those."""
    found = {} if found is None else found
    nodes = [instance.trips[trip][end] for trip, end in route]
    if sum(node.load for node in nodes) > instance.seats or not can_be_timed(instance, route):
        return found
    begun = frozenset(trip for trip, _ in route)
    if len(route) == 2 * len(begun):
        points = [node[:2] for node in (instance.depot, *nodes, instance.depot)]
        length = sum(itertools.starmap(math.dist, itertools.pairwise(points)))
        found[begun] = min(found.get(begun, math.inf), length)
    for trip in range(len(instance.trips)):
        if (trip, 1) not in route:
            shortest_routes(instance, (*route, (trip, int(trip in begun))), found)
    return found


@pytest.mark.checkout_only
@pytest.mark.parametrize("seed", range(1, 5))
def test_a_small_day_gets_the_routes_that_brute_force_finds(cordeau, tmp_path, seed):
    instance = made_up_instance(cordeau, seed)
    routes, everyone = shortest_routes(instance), frozenset(range(5))
    least = min(length + routes.get(everyone - some, math.inf) for some, length in routes.items())
    assert solved(cordeau, instance, tmp_path) == pytest.approx(least)


@pytest.mark.checkout_only
def test_the_checker_refuses_solutions_that_break_a_rule(cordeau, tmp_path):
    instance = made_up_instance(cordeau, 1)
    solved(cordeau, instance, tmp_path)
    late = [(a._replace(closes=a.opens - 1), b) for a, b in instance.trips]
    slow = [(a._replace(service=50), b) for a, b in instance.trips]
    for rule, change in {
        "ride times": {"longest_ride": 1},
        "seats": {"seats": 0},
        "length of a route": {"longest_route": 50},
        "windows": {"trips": late},
        "driving times": {"trips": slow},
        "each trip once": {"trips": [*instance.trips, instance.trips[0]]},
    }.items():
        with pytest.raises(ValueError, match=rule):
            cordeau.checked_distance(instance._replace(**change), tmp_path / "waypoints.csv")


@pytest.mark.slow
@pytest.mark.checkout_only
@pytest.mark.parametrize("name", ["a2-20", "a4-40"])
def test_cordeaus_instances_are_solved_to_within_one_percent(cordeau, data, tmp_path, name):
    folder = data / "cordeau"
    optimum = pd.read_csv(folder / "optimum.csv", index_col="name").optimum[name]
    distance = solved(cordeau, cordeau.read_instance(folder / f"{name}.txt"), tmp_path)
    assert optimum - 0.01 <= distance <= 1.01 * optimum
