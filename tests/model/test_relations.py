"""What must hold between runs, over random combinations of the features."""

import pandas as pd
import pytest
from combinations import OPTIONS, POLICIES, any_service
from helpers import scenario
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from invariants import check_run

from bimodal.experiments import size_fleet, sweep
from bimodal.model import simulate

BASES = ["paper", "town"]
TOWN_IS_SLOW = ["paper", pytest.param("town", marks=pytest.mark.slow)]
NEVER_BINDING = {
    "dispatch.max_wait_min": 10_000,
    "dispatch.max_ride_min": 10_000,
    "dispatch.max_ride_factor": 1000,
    "transit.longest_min": 1440,
}


def assert_same_trips(first, second):
    """A limit on waits is also the end of the window that a booking is told."""
    people = (each.passengers.drop(columns="window_end_min") for each in (first, second))
    pd.testing.assert_frame_equal(*people)
    pd.testing.assert_frame_equal(first.waypoints, second.waypoints)


@pytest.mark.parametrize("base", TOWN_IS_SLOW)
@settings(max_examples=12)
@given(data=st.data())
def test_a_limit_that_never_binds_changes_nothing_but_the_promise(base, data):
    values = data.draw(any_service(base)) | dict.fromkeys(NEVER_BINDING)
    limits = data.draw(st.sets(st.sampled_from(list(NEVER_BINDING)), min_size=1))
    if values["dispatch.batch_s"]:  # where a limit on waits also lets a request be held over
        limits.discard("dispatch.max_wait_min")
    values["service.arrive_by_share"] = 0  # the limits also say how early such a trip may be
    values["dispatch.max_ride_extra_min"] = 500  # or a ride of no length would have no slack
    limited = values | {key: NEVER_BINDING[key] for key in limits} | {"dispatch.promise": None}
    free = values | {"dispatch.max_ride_extra_min": None, "dispatch.promise": True}
    assert_same_trips(simulate(scenario(free, base)), simulate(scenario(limited, base)))


@pytest.mark.parametrize("base", BASES)
@settings(max_examples=8)
@given(values=OPTIONS, policy=st.sampled_from(POLICIES))
def test_and_with_promises_off_it_changes_nothing(base, values, policy):
    values |= dict.fromkeys(NEVER_BINDING) | {"dispatch.promise": None, "relocation.policy": policy}
    limited = (
        values | NEVER_BINDING | {"dispatch.promise": False, "dispatch.max_ride_extra_min": 500}
    )
    assert_same_trips(simulate(scenario(values, base)), simulate(scenario(limited, base)))


@pytest.mark.slow
@pytest.mark.parametrize("base", TOWN_IS_SLOW)
@settings(max_examples=12)
@given(data=st.data())
def test_the_counts_add_up_and_who_is_eligible_does_not_depend_on_the_fleet(base, data):
    keys = scenario(data.draw(any_service(base)) | {"demand.per_hour": 120}, base)
    check_run(usual := simulate(keys))
    ineligible = usual.passengers.outcome == "ineligible"
    for size in (1, 40):
        outcome = simulate(keys.with_values({"fleet.size": size})).passengers.outcome
        assert (outcome == "ineligible").equals(ineligible)


def steady(values):
    """A combination as a service that could go on all day, in the paper's square."""
    shifts = values["fleet.shifts"] and [{"size": 20, "seats": 6}, {"size": 15, "seats": 2}]
    values = values | {"fleet.shifts": shifts, "fleet.size": 35, "demand.per_hour": 60}
    # With no weight on passengers' time, or with no relocation, a fleet takes hours to settle.
    values |= {"dispatch.gamma": 0.5, "relocation.policy": "coverage", "fleet.start": "random"}
    values["transit.margin_min"] = 0  # which makes these long runs slow
    return scenario(values | {"region.speed_by_hour": None, "dispatch.batch_s": None})


@pytest.mark.slow
@settings(max_examples=6)
@given(values=any_service("paper"))
def test_a_short_run_with_a_warm_up_has_a_long_runs_ratios(values):
    keys = steady(values).with_values({"demand.warm_up_min": 120, "costs.per_vehicle_hour": 30})
    assume(simulate(keys.with_values({"demand.minutes": 180})).summary["carried"] > 10)
    # Work for a booking starts early, so the results ask for four hours where there are bookings.
    hours = 4 if values["service.booked_share"] else 1
    short, long = (
        sweep(keys, {"demand.minutes": [120 + minutes]}, seeds, workers=1, progress=False)
        for minutes, seeds in ((60 * hours, 30 // hours), (900, 3))
    )
    for ratio, weight in (("km_over_solo", "solo_km"), ("cost_per_trip", "trips_in_period")):
        part, day = ((r[ratio] * r[weight]).sum() / r[weight].sum() for r in (short, long))
        chance = 2 * (short[ratio].sem() + short[ratio].std() * (hours / 45) ** 0.5)
        assert part == pytest.approx(day, abs=max(0.05 * day, chance))


@pytest.mark.slow
@settings(max_examples=6)
@given(values=any_service("paper"))
def test_a_sizings_answer_meets_its_target_on_other_seeds(values):
    # With shifts that end early, no fleet would do, and most examples would be drawn in vain.
    shifts = values["fleet.shifts"] and [{"size": 3, "seats": 6}, {"size": 4, "start": 5}]
    if values.get("fleet.wheelchairs") == 0:  # nor would any with no wheelchair spaces
        values = values | {"fleet.wheelchairs": 1}
    keys = scenario(
        values | {"demand.per_hour": 80, "dispatch.batch_s": None, "fleet.shifts": shifts}
    )
    sizing = size_fleet(keys, "rejected_share<=0.25", 8, workers=1, max_size=60, progress=False)
    assume(sizing.high)
    others = range(keys.seed + 100, keys.seed + 116)
    sizes = {"fleet.size": {sizing.fleet_size, sizing.high}}
    shares = (
        sweep(keys, sizes, others, workers=1, progress=False).groupby("fleet.size").rejected_share
    )
    assert shares.mean()[sizing.high] <= 0.25
    # The answer itself is as likely to be just too small as just too large.
    chance = 3 * shares.std()[sizing.fleet_size] * (1 / 8 + 1 / 16) ** 0.5
    assert shares.mean()[sizing.fleet_size] <= 0.25 + chance
