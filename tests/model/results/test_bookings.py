"""Windows, deadlines and wheelchair users in the summary."""

import numpy as np
import pytest
from helpers import BY_HAND, HEADER, TINY, scenario
from made_up_bookings import asking

from bimodal.model import simulate
from bimodal.model.results.fields import FIELDS

# The vehicle comes at minute 8, and arrives at minute 12.
ONE_TRIP = BY_HAND | {"demand.extra": [(0, 8, 0, 8, 4)]}


def run(values, fields):
    return simulate(scenario(values), passenger_class=asking(fields))


@pytest.mark.parametrize(
    ("fields", "on_time", "over"),
    [
        ({"quoted_wait_min": 1}, 0, 0),
        ({"quoted_wait_min": 1, "window_start_min": 0}, 0, 0),
        ({"quoted_wait_min": 1, "window_end_min": 8}, 1, 0),
        ({"window_end_min": 3}, 1, 1),
        ({"window_end_min": 2.9}, 0, 1),
    ],
)
def test_a_window_takes_the_place_of_the_quote(fields, on_time, over):
    summary = run(ONE_TRIP, {0: fields}).summary
    found = [summary[name] for name in ("on_time_share", "over_window", "broken_promises")]
    assert found == [on_time, over, over]


@pytest.mark.parametrize(
    ("fields", "over"),
    [
        ({}, True),
        ({"latest_pickup_min": 30}, False),
        ({"earliest_arrival_min": 10}, True),
        ({"latest_pickup_min": 30, "second_pickup_min": 11, "entry_min": 0.5}, True),
    ],
)
def test_who_is_under_the_wait_limit(fields, over):
    # As if they had been ready for 28 minutes. The last also waits 10.5 for a second vehicle.
    result = run(ONE_TRIP | {"dispatch.max_wait_min": 10}, {0: {"ready_min": -20} | fields})
    assert result.passengers.over_wait_limit.tolist() == [over]


def test_a_deadline_counts_for_someone_who_takes_no_vehicle():
    on_foot = (0, -8, 0, 8, 0)
    values = {"transit.enabled": True, "service.walk_station_km": 0.5}
    values |= {"demand.extra": [(0, 1, 1, 2, 1), on_foot, on_foot]}
    fields = {0: {"arrives_by": True, "latest_arrival_min": 10, "booked_min": -60}}
    result = run(BY_HAND | values, fields | {1: {"latest_arrival_min": 1}})
    assert result.passengers.outcome.tolist() == ["carried", *["no_vehicle_needed"] * 2]
    assert result.passengers.over_deadline.tolist() == [False, True, False]
    expected = {"promised": 2, "broken_promises": 1, "broken_promise_share": 0.5}
    expected |= {"with_deadline": 2, "booked_ahead": 1, "arriving_by": 1}
    expected |= {"mean_early_min": 10 - (2**0.5 + 1)}
    assert {name: result.summary[name] for name in expected} == pytest.approx(expected)
    assert "1: 50.0% of those carried or served with a deadline" in repr(result)


def test_waits_are_also_given_without_those_who_arrive_by_a_time():
    # The van waits at (0, 0) for a call from 4 km away, and later takes an appointment.
    values = {"demand.extra": [(0, 4, 0, 5, 0), (30, 5, 0, 6, 0)]}
    result = run(BY_HAND | values, {1: {"arrives_by": True}})
    expected = {"mean_wait_min": 2, "mean_leave_wait_min": 4, "p90_leave_wait_min": 4}
    assert {name: result.summary[name] for name in expected} == pytest.approx(expected)


def test_wheelchair_users_are_counted_as_everyone_is():
    values = {"demand.minutes": 60, "demand.warm_up_min": 15, "fleet.size": 15}
    values |= {"dispatch.max_wait_min": 12, "relocation.policy": "waiting"}
    result = run(values, lambda number: {"wheelchairs": 2 * (number % 3 == 0)})
    users = result.passengers.query("passenger_id % 3 == 0 and request_min >= 15")
    served = users[users.status == "served"]
    waits = served.pickup_min - served.request_min
    assert 0 < len(served) < 0.9 * len(users)
    expected = {
        "requests": len(users),
        "served_share": len(served) / len(users),
        "mean_wait_min": waits.mean(),
        "p90_wait_min": np.percentile(waits, 90),
        "p95_wait_all_min": None,
        "mean_journey_min": (served.arrival_min - served.request_min).mean(),
    }
    found = {name: result.summary[f"wheelchair_{name}"] for name in expected}
    assert found == pytest.approx(expected)
    assert f"Wheelchair users       {len(users)} of the requests" in repr(result)


def test_with_no_wheelchair_users_their_fields_are_blank():
    result = simulate(scenario(TINY))
    assert {result.summary[name] for name in FIELDS if name.startswith("wheelchair")} == {None}
    assert "heelchair" not in repr(result)


@pytest.mark.parametrize(
    ("warm_up_min", "minutes", "booked_share", "warned"),
    [(60, 120, 0.5, True), (60, 300, 0.5, False), (60, 120, 0, False), (0, 120, 0.5, False)],
)
def test_a_short_period_with_bookings_says_what_it_misses(
    warm_up_min, minutes, booked_share, warned
):
    values = {"demand.warm_up_min": warm_up_min, "demand.minutes": minutes, "demand.per_hour": 15}
    values |= {"service.booked_share": booked_share, "relocation.policy": "waiting"}
    notes = " ".join(simulate(scenario(values)).summary["notes"])
    assert ("later bookings" in notes) == warned
    assert ("Set demand.minutes to 300 or more." in notes) == warned


@pytest.mark.parametrize(
    ("time_min", "values", "warned"),
    [
        (90, {}, True),
        (30, {}, False),
        (90, {"demand.warm_up_min": 60}, False),
        (90, {"fleet.shifts": [{"size": 2, "start": 80}]}, False),
    ],
)
def test_hours_that_are_paid_before_the_first_booking_are_told(write, time_min, values, warned):
    file = write("trips.csv", f"booked_min,{HEADER}-60,{time_min},1,0,2,0\n")
    day = {"demand.file": file, "region.bounds": [0, 0, 9, 9], "fleet.size": 2}
    notes = " ".join(simulate(scenario(BY_HAND | day | values)).summary["notes"])
    assert ("No one is picked up" in notes) == warned
    assert ("That is 3.0 of the vehicle hours" in notes) == warned


def test_a_mistyped_earliest_arrival_does_not_keep_the_run_going_for_years(write):
    rows = "1e7,,5,0,0,1,0\n1e7,50,6,0,0,1,0\n20,,7,0,0,1,0\n"
    file = write("trips.csv", f"earliest_arrival_min,latest_arrival_min,{HEADER}{rows}")
    day = {"demand.file": file, "region.bounds": [0, 0, 9, 9], "demand.minutes": 60}
    summary = simulate(scenario(BY_HAND | day)).summary
    skipped = {"with an earliest arrival over a month after its time": 1}
    assert summary["skipped_by_reason"] == skipped
    assert summary["unserved_by_reason"] == {"its times cannot be met": 1}
    assert summary["vehicle_hours"] == pytest.approx(1)
