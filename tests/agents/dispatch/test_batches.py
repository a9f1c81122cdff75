import itertools
import math

import pytest
from helpers import TINY, by_hand, scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from bimodal.agents import PolicyError
from bimodal.agents.dispatch.batches import policies
from bimodal.model import BimodalModel, InputError, simulate

pytestmark = pytest.mark.lowest

BATCHES = {"dispatch.batch_s": 60, "dispatch.beta": 0}


def test_the_wait_for_the_batch_counts_towards_the_limit():
    trips = [(0.25, 2, 0, 5, 0)]
    late = by_hand(trips, BATCHES | {"dispatch.max_wait_min": 2.7}).passengers
    assert late.reason.tolist() == ["no vehicle in time"]
    row = by_hand(trips, BATCHES | {"dispatch.max_wait_min": 2.8}).passengers.iloc[0]
    assert (row.wait_min, row.arrival_min) == pytest.approx((2.75, 6))


def test_so_it_does_for_someone_who_sets_out_on_foot():
    keys = BATCHES | {"transit.enabled": True, "service.walk_station_km": 1}
    row = by_hand([(0.25, -8, 0.5, 8, 0)], keys | {"service.walk_speed_kmh": 6}).passengers.iloc[0]
    assert (row["mode"], row.wait_min, row.walk_min) == ("train", 0.75, pytest.approx(5))


def test_a_batch_takes_two_where_the_first_caller_would_have_taken_the_only_vehicle():
    trips = [(0.1, -2, 0, -8, 0), (0.2, 2, 0, 8, 0), (0.3, 2, 0, 7, 0)]
    limits = {"dispatch.max_wait_min": 3}
    served = [
        by_hand(trips, limits | more).passengers.status.eq("served").tolist()
        for more in ({}, BATCHES)
    ]
    assert served == [[True, False, False], [False, True, True]]


def test_someone_is_moved_to_another_vehicle_to_make_room():
    shifts = [{"size": 1, "seats": 1, "depot": depot} for depot in ([0, 0], [7, 0])]
    keys = BATCHES | {"fleet.shifts": shifts, "fleet.size": 2, "dispatch.max_wait_min": 6}
    people = by_hand([(0.5, 3, 0, 3, 9), (1.5, -3, 0, -9, 0)], keys).passengers
    assert people.vehicle_id.tolist() == [1, 0]
    assert people.pickup_min.tolist() == pytest.approx([6, 6])


def test_the_assignment_sends_by_train_the_one_for_whom_no_seat_is_left():
    keys = BATCHES | {"transit.enabled": True, "fleet.capacity": 1, "transit.speed_kmh": 20}
    keys |= {"service.walk_station_km": 0.1, "dispatch.max_wait_min": 2}
    along_the_line, away_from_it = (0.1, 0, 0, 6, 0), (0.2, 0.5, 0.5, 5, 5)
    assert by_hand([along_the_line], keys).passengers["mode"].tolist() == ["direct"]
    both = by_hand([along_the_line, away_from_it], keys).passengers
    assert both["mode"].tolist() == ["train", "direct"]


def least_eq3(start, now, stops, load, keys):
    """Over every order. A stop is its point, seats, passenger, latest time and longest ride."""
    gamma, beta, least = keys.dispatch.gamma, keys.dispatch.beta, math.inf

    def go(at, time, load, left, boarded, riders):
        nonlocal least
        if not left:
            tour = time - now - keys.fleet.boarding_min if stops else 0
            least = min(least, gamma * tour + (1 - gamma) * (beta * tour**2 + riders))
        for stop in left:
            point, seats, who, latest, longest = stop
            if seats < 0 and any(other[1] > 0 and other[2] == who for other in left):
                continue
            there = time + math.dist(at, point) * 60 / keys.fleet.speed_kmh
            latest = min(latest, boarded.get(who, math.inf) + longest)
            if there <= latest + 1e-9 and load + seats <= keys.fleet.capacity:
                rest, leaves = (
                    [each for each in left if each != stop],
                    there + keys.fleet.boarding_min,
                )
                spent = riders + (there - now) * (seats < 0)
                go(point, leaves, load + seats, rest, boarded | {who: there}, spent)

    go(start, now, load, stops, {}, 0)
    return least


POINT = st.tuples(st.floats(-6, 6), st.floats(-6, 6))


@settings(max_examples=40)
@given(
    trips=st.lists(
        st.tuples(st.sampled_from([0.3, 0.8, 1.4]), POINT, POINT), min_size=1, max_size=4
    ),
    values=st.fixed_dictionaries(
        {
            "seed": st.integers(0, 99),
            "fleet.size": st.integers(1, 3),
            "fleet.capacity": st.integers(1, 3),
            "fleet.boarding_min": st.sampled_from([0, 0.5]),
            "dispatch.gamma": st.sampled_from([0.5, 0.1, 1]),
            "dispatch.beta": st.sampled_from([0, 0.02]),
            "dispatch.max_wait_min": st.sampled_from([15, 8, 60]),
            "dispatch.max_ride_factor": st.sampled_from([1.5, 3]),
        }
    ),
)
def test_a_batch_equals_brute_force(trips, values):
    extra = [(time, *origin, *dest) for time, origin, dest in trips]
    fixed = {"demand.per_hour": 0, "transit.enabled": False, "fleet.start": "random"}
    keys = scenario(BATCHES | fixed | values | {"demand.extra": extra, "fleet.speed_kmh": 60})
    selective, checked = policies.Selective(), []

    def watched(batch):
        chosen, fleet = selective(batch), batch.fleet
        if fleet.loads.any() or fleet.now_min > 3:
            return chosen
        legs, vehicles = batch.legs, range(fleet.size)
        worths = [1000 + math.dist(leg.origin.xy, leg.dest.xy) for leg in legs]

        def cost(vehicle, own):
            stops = []
            for k in own:
                stops.append((legs[k].origin.xy, 1, k, legs[k].latest_pickup_min, math.inf))
                stops.append((legs[k].dest.xy, -1, k, math.inf, legs[k].max_ride_min))
            return least_eq3(fleet.place(vehicle).xy, fleet.now_min, stops, 0, keys)

        def total(owners):
            groups = ([k for k, owner in enumerate(owners) if owner == v] for v in vehicles)
            left_out = sum(worths[k] for k, owner in enumerate(owners) if owner is None)
            return left_out + sum(map(cost, vehicles, groups))

        if any(fleet.free_min(vehicle) > fleet.now_min for vehicle in vehicles):
            return chosen
        choices = [[*vehicles, *([] if k in batch.promised else [None])] for k in range(len(legs))]
        final = {g.vehicle: g for g in batch.groups if g.order is None} | {
            g.vehicle: g for g in chosen
        }
        ours = [next((v for v in final if k in final[v].legs), None) for k in range(len(legs))]
        assert total(ours) == pytest.approx(min(map(total, itertools.product(*choices))), abs=1e-5)
        for vehicle, group in final.items():
            tour, now = fleet.tour(vehicle), fleet.now_min
            tour_min = tour[-1].time_min - now if tour else 0
            riders_min = sum(stop.time_min - now for stop in tour if stop.seats < 0)
            gamma, beta = keys.dispatch.gamma, keys.dispatch.beta
            present = gamma * tour_min + (1 - gamma) * (beta * tour_min**2 + riders_min)
            assert present + group.cost == pytest.approx(cost(vehicle, group.legs), abs=1e-5)
        checked.append(fleet.now_min)
        return chosen

    simulate(keys, batch=watched)
    assert checked


def test_selective_differs_only_when_the_fleet_is_short():
    def run(policy, size):
        keys = {"dispatch.batch_policy": policy, "dispatch.max_wait_min": 8, "fleet.size": size}
        keys |= {"demand.minutes": 40, "fleet.start": "random", "transit.enabled": False}
        return simulate(scenario(BATCHES | keys | {"demand.per_hour": 150})).passengers

    assert run("selective", 60).equals(run("inclusive", 60))
    assert not run("selective", 12).equals(run("inclusive", 12))


def of_one_vehicle(batch):
    return batch.groups[:2]


def everyone_twice(batch):
    return list({g.vehicle: g for g in batch.groups if g.legs == (len(batch.legs) - 1,)}.values())


def dropping(batch):
    if not batch.promised:
        return policies.inclusive(batch)
    return [group for group in batch.groups if not group.legs and group.order is not None]


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (lambda batch: None, "Return a list"),
        (lambda batch: [batch.groups[0]._replace(cost=1)], "some of batch.groups"),
        (of_one_vehicle, "two groups"),
        (everyone_twice, "with 6 vehicles"),
        (dropping, "with 0 vehicles"),
    ],
)
def test_a_policy_cannot_break_a_promise(policy, message):
    with pytest.raises(PolicyError, match=message):
        simulate(scenario(TINY | BATCHES), batch=policy)


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(InputError, match=r"Set dispatch\.batch_s"):
        BimodalModel(batch=policies.inclusive)
    with pytest.raises(InputError, match="Shorten the first"):
        BimodalModel(scenario(BATCHES | {"dispatch.max_wait_min": 1}))


def test_with_no_limit_on_waits_those_left_out_go_the_way_that_they_would_without_batches():
    left_out = simulate(scenario(TINY | BATCHES), batch=lambda batch: []).passengers
    assert left_out["mode"].equals(simulate(scenario(TINY)).passengers["mode"])
