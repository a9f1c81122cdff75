"""What calibration reads from records without simulating them."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from other_operator import Service, records

from bimodal.experiments.calibration import driving, headcount, vehicles
from bimodal.experiments.calibration.days import share_out_days
from bimodal.experiments.calibration.local_model import best_positions, fit_lines
from bimodal.experiments.calibration.people import read_people
from bimodal.experiments.calibration.requests import place_records
from bimodal.experiments.calibration.settings import values_of
from bimodal.model import Scenario

MONDAY = dt.date(2025, 9, 1)


def placed(table, folder):
    table.to_csv(file := folder / "records.csv", index=False)
    return place_records(Scenario().with_values({"transit.enabled": False}), file)


@pytest.mark.parametrize("days_a_week", [2, 5, 6, 7])
def test_both_sides_have_each_weekday_and_the_trend(days_a_week):
    dates = [MONDAY + dt.timedelta(k) for k in range(56) if k % 7 < days_a_week]
    requests = pd.Series([50 + 3 * k + 40 * (d.weekday() == 4) for k, d in enumerate(dates)], dates)
    rows = pd.DataFrame({"date": requests.index.repeat(requests), "outcome": "completed"})
    held = share_out_days(rows).use == "held_out"
    assert held.groupby([date.weekday() for date in dates]).sum().between(3, 5).all()
    assert requests[held].sum() == pytest.approx(requests[~held].sum(), rel=0.06)


def test_odd_days_are_left_out_and_named():
    dates = pd.Index([MONDAY + dt.timedelta(k) for k in range(8)])
    rows = pd.DataFrame({"date": dates.repeat([100, 100, 7, 100, 100, 100, 100, 100])})
    rows["outcome"] = np.where(rows.date == dates[5], "rejected", "completed")
    days = share_out_days(rows)
    assert days.why[days.use == "left_out"].to_dict() == {
        dates[2]: "very few requests",
        dates[5]: "little or no service",
    }


def test_shares_follow_the_quote_even_if_some_outcomes_lose_their_quotes():
    rng = np.random.default_rng(0)
    quotes, draws = rng.uniform(0, 30, 30_000), rng.random(30_000)
    outcome = np.select([draws < quotes / 100, draws > 0.9], ["declined", "cancelled"], "completed")
    after_min = (
        rng.exponential(4 / np.log(2), 30_000) % quotes
    )  # the same, given that it is in time
    blank = (outcome == "declined") & (rng.random(30_000) < 0.5)
    rows = pd.DataFrame({"outcome": outcome, "booked_ahead": False, "no_show_after_min": np.nan})
    rows["quoted_wait_min"] = np.where(blank, np.nan, quotes)
    rows["cancel_after_min"] = np.where(outcome == "cancelled", after_min, np.nan)
    found = values_of(read_people(rows))
    waits, shares = np.transpose(found["travellers.decline_by_wait"])
    assert shares == pytest.approx(waits / 100, abs=0.025)
    assert np.transpose(found["travellers.cancel_by_wait"])[1] == pytest.approx(0.1, abs=0.02)
    assert found["travellers.no_show_by_wait"] is None
    assert found["travellers.cancel_after_min"] == pytest.approx(4, rel=0.1)


@pytest.fixture(scope="module")
def daytime(tmp_path_factory):
    shifts = ((0, 999), (0, 120), (240, 999), (240, 999))
    service = Service(shifts, (130, 130), 6, "07:00", max_wait_min=15, seats=5)
    return placed(records(service), tmp_path_factory.mktemp("daytime"))


def test_shifts_come_from_the_vehicle_ids(daytime):
    shifts = vehicles.shifts_from_ids(daytime.rows, daytime)
    for time, count in (("08:15", 2), ("10:15", 1), ("11:15", 3), ("12:15", 3)):
        assert sum(each["size"] for each in shifts if each["start"] < time < each["end"]) == count
    assert max(each["end"] for each in shifts) > "14:00"  # so that the last callers are served


def test_the_stops_show_how_many_vehicles_there_were_at_least(daytime):
    rows = daytime.rows.assign(vehicle="")
    assert headcount.fewest_vehicles(rows, driving.read_drives(rows), daytime) == 3


def test_seats_are_raised_to_the_most_seen_aboard(daytime):
    def seats(capacity):
        fleet = daytime.scenario.with_values({"fleet.capacity": capacity}).fleet
        return vehicles.read_seats(daytime.rows, fleet, 4).value

    assert seats(2) >= 5
    assert (seats(5), seats(14)) == (5, 14)


@pytest.mark.parametrize("unknown", [{}, {"vehicle": ""}, {"vehicle": "", "direct_min": np.nan}])
def test_each_kind_of_evidence_gives_the_speed(daytime, unknown):
    drives = driving.read_drives(daytime.rows.assign(**unknown))
    # A way along a grid is on average 4 / pi times as long as the straight line.
    assert drives.speed_up * daytime.scenario.fleet.speed_kmh == pytest.approx(
        18 * np.pi / 4, rel=2 * drives.doubt
    )


def test_a_slow_hour_is_found(daytime):
    rows = pd.concat([daytime.rows.assign(vehicle="")] * 2, ignore_index=True)
    assert not driving.speeds_by_hour(rows, driving.read_drives(rows), daytime.world)
    rows.loc[rows.time.dt.hour == 8, "direct_min"] *= 2
    factors = driving.speeds_by_hour(rows, driving.read_drives(rows), daytime.world)[0].value
    assert factors[10] / factors[8] == pytest.approx(2, rel=0.05)


def test_hours_in_which_people_ask_in_vain_are_outside_the_shift(daytime, tmp_path):
    assert vehicles.opening_hours(daytime.rows, daytime) is None
    night = placed(records(Service(((120, 300),) * 3, (100, 100), 4, max_wait_min=15)), tmp_path)
    shift = vehicles.opening_hours(night.rows, night)
    assert shift["start"] == "21:00"
    assert shift["end"] in ("00:00", "00:30")


def test_the_search_closes_the_main_gaps_though_a_lesser_one_cannot_be_closed():
    slopes = np.array([[5, 0, 0, 1], [0, 5, 1, 0], [1, 0, 5, 0]], float)
    right = np.array([1, -1, 0.5])
    tried = [np.zeros(3), *np.eye(3), *-np.eye(3)]
    gaps = [(each - right) @ slopes + [0, 0, 0, 50] for each in tried]
    lines = fit_lines(np.zeros(3), tried, gaps, None)
    found = best_positions(lines, np.full(3, -2), np.full(3, 2), strictness=2.5)
    assert found == pytest.approx(right, abs=0.02)
