"""Offers, and how travellers choose among them."""

import math

import numpy as np
import pytest
from helpers import BY_HAND, assert_same, scenario
from hypothesis import given
from hypothesis import strategies as st
from invariants import check_run

from bimodal.agents import Offer, Place, PolicyError, Traveller
from bimodal.agents.trips.on_foot import OnFoot
from bimodal.agents.trips.walking import Walking
from bimodal.model import simulate
from bimodal.model.policies import make_policies
from bimodal.model.world import build_world

LOGIT = {"travellers.choice": "logit"}
# From 1 km north of W8 to 1 km north of E8, with two vehicles that wait at those stations.
ACROSS = BY_HAND | {
    "fleet.shifts": [{"size": 1, "depot": [-8, 0]}, {"size": 1, "depot": [8, 0]}],
    "fleet.size": 2,
    "transit.enabled": True,
    "transit.headway_min": 5,
    "transit.nearest": 1,
    "service.walk_speed_kmh": 6,
    "fares": {"base": 2, "per_km": 0.25, "transit": 1, "train_discount": 0.2},
    "travellers": {"car_share": 1, "car_per_km": 0.125, "car_parking": 3},
    "demand.extra": [(0, -8, 1, 8, 1)],
}
OFFERS = [
    Offer("direct", 17, wait_min=1, ride_min=16, price=6),
    Offer("bimodal", 15, wait_min=1 + 4, ride_min=1 + 8 + 1, changes=2, price=1 + 0.8 * 2.5),
    Offer("transit", 29, wait_min=1, ride_min=8, walk_min=20, price=1),
    Offer("car", 16, ride_min=16, price=5),
]


@pytest.mark.parametrize("taken", range(4))
def test_the_offers_are_real_and_only_the_one_taken_is_booked(taken):
    seen = []
    result = simulate(
        scenario(ACROSS), choice=lambda offers, who: seen.extend(offers) or offers[taken]
    )
    assert seen == [pytest.approx(offer) for offer in OFFERS]
    (person,) = result.passengers.itertuples()
    if taken < 2:
        assert (person.arrival_min, person.fare) == pytest.approx(
            (seen[taken].arrival_min, seen[taken].price)
        )
    else:
        assert person.reason == ("chose transit on foot", "chose their own car")[taken - 2]
        assert [result.summary[name] for name in ("declined", "rejected", "vehicle_km")] == [
            1,
            0,
            0,
        ]


def test_shares_match_the_logits_formula():
    # Each traveller meets those same offers, since the choices are only watched and none is booked.
    costs = np.array([16 + 2 + 36, 10 + 10 + 10 + 18, 8 + 2 + 40 + 6, 16 + 30])
    expected, count = np.exp(-0.06 * costs) / np.exp(-0.06 * costs).sum(), 1500
    logit, chosen = make_policies(scenario(LOGIT))["travellers.choice"], []

    def watch(offers, traveller):
        chosen.append(offers.index(logit(offers, traveller)))
        return offers[-1]

    trips = [(5 * k, -8, 1, 8, 1) for k in range(count)]
    simulate(scenario(ACROSS | {"demand.extra": trips}), choice=watch)
    errors = np.sqrt(expected * (1 - expected) / count)
    assert (np.abs(np.bincount(chosen) / count - expected) < 3 * errors).all()


@given(st.integers(0, 10**6), st.floats(0, 20), st.floats(0, 20))
def test_a_higher_fare_wins_no_one_over(seed, one, other):
    logit = make_policies(scenario(LOGIT))["travellers.choice"]

    def accepts(rise):
        offers = [each._replace(price=each.price + rise) for each in OFFERS[:2]] + OFFERS[2:]
        who = Traveller(0, Place(0, 0), Place(1, 1), 1, 0, np.random.default_rng(seed))
        return logit(offers, who).mode in ("direct", "bimodal")

    assert accepts(min(one, other)) >= accepts(max(one, other))


def test_the_feeder_loses_passengers_as_its_fare_rises():
    results = [simulate(scenario({"fares.base": base}, "feeder")) for base in (2, 8, 1000)]
    check_run(results[0])
    served = [result.summary["served"] for result in results]
    assert served[0] > served[1] > served[2] == 0


def test_travellers_have_the_same_draws_under_every_policy():
    def draws(values):
        found = {}

        def choose(offers, traveller):
            found[traveller.number] = (offers[-1].mode, traveller.rng.random())
            return offers[0]

        simulate(scenario(values | {"demand.minutes": 30}), choice=choose)
        return found

    every, some = draws({}), draws({"relocation.policy": "busiest", "dispatch.max_wait_min": 6})
    assert 0 < len(some) < len(every)
    assert some.items() <= every.items()
    assert {mode for mode, _ in every.values()} == {"car", "stay"}


def test_a_rule_of_ones_own_comes_in_by_name(write):
    file = write(
        "mine.py", "def cheap(offers, who):\n    return min(offers, key=lambda o: o.price)\n"
    )
    keys = scenario(ACROSS | {"travellers.choice": f"{file}:cheap"})
    result = simulate(keys)
    assert result.passengers.reason[0] == "chose transit on foot"
    assert_same(result, simulate(scenario(ACROSS), choice=lambda offers, who: offers[2]))
    with pytest.raises(PolicyError, match="one of the offers"):
        simulate(keys, choice=lambda offers, who: "car")


@pytest.mark.parametrize(("base", "values"), [("paper", {"transit.headway_min": 7}), ("town", {})])
def test_transit_on_foot_against_every_pair_of_stations(base, values):
    world, walking = build_world(scenario(values, base)), Walking(station_min=1.5)
    requests, transit = world.requests, world.transit
    found = [*OnFoot(transit, walking).trips(requests.origin, requests.dest, requests.time_min)]
    sites = [site.xy for site in transit.stations]
    for trip, origin, dest, time in zip(
        found[:60], requests.origin, requests.dest, requests.time_min, strict=False
    ):
        best = time + 12.5 * math.dist(origin, dest)
        for entry, site in enumerate(sites):
            arrivals = transit.arrivals(
                entry, time + 12.5 * math.dist(origin, site) + 1.5, range(len(sites))
            )
            best = min(
                best,
                *(
                    a + 1.5 + 12.5 * math.dist(b, dest)
                    for a, b in zip(arrivals, sites, strict=True)
                ),
            )
        assert trip.arrival_min == pytest.approx(best)
    assert {bool(trip.rides) for trip in found[:60]} == {True, False}


def test_those_who_need_no_vehicle_are_not_counted_as_turned_away():
    keys = scenario(
        {"service.walk_station_km": 3, "service.must_walk": True, "fleet.size": 60}, "feeder"
    )
    assert "no vehicle in time" not in simulate(keys).summary["unserved_by_reason"]
