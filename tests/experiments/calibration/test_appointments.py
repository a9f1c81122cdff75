"""Records in which some trips were booked ahead, to arrive by a time."""

import numpy as np
import pandas as pd
import pytest

from bimodal.experiments.calibration import enough, measures, vehicles
from bimodal.experiments.calibration.requests import place_records
from bimodal.experiments.calibration.trials import Bench
from bimodal.experiments.running.engines import Pool
from bimodal.model import InputError, Scenario, simulate
from bimodal.model.world import build_world

SERVICE = {"transit.enabled": False, "relocation.policy": "waiting", "dispatch.max_wait_min": 15}


@pytest.fixture(scope="module")
def placed(tmp_path_factory):
    """Three vans take turns from 08:00. Until 11:00 all trips are appointments, booked in no order
    on the day before. The later calls wait 6 minutes."""
    rng, rows = np.random.default_rng(1), []
    for day in range(4):
        for turn, minute in enumerate(range(480, 840, 10)):
            time_min, is_appointment = 1440 * day + minute, minute < 660
            pickup_min = time_min - 20 if is_appointment else time_min + 6
            minutes = {
                "Request Creation Time": time_min - is_appointment * rng.integers(800, 1400),
                "Requested Dropoff Time": time_min if is_appointment else np.nan,
                "Actual Pickup Time": pickup_min,
                "Actual Dropoff Time": pickup_min + 12,
            }
            start = pd.Timestamp("2026-03-02")
            row = {name: start + pd.Timedelta(minutes=1) * each for name, each in minutes.items()}
            ends = ("origin_x", "origin_y", "dest_x", "dest_y")
            row |= {name: rng.uniform(0, 6) for name in ends}
            rows.append(row | {"Request Status": "Completed", "Vehicle ID": f"van {turn % 3}"})
    pd.DataFrame(rows).to_csv(file := tmp_path_factory.mktemp("records") / "r.csv", index=False)
    return place_records(Scenario().with_values(SERVICE), file)


def test_a_vehicle_that_takes_people_to_appointments_is_in_service(placed):
    shifts = vehicles.shifts_from_ids(placed.rows, placed)
    assert sum(shift["size"] for shift in shifts if shift["start"] <= "08:00") == 3


def test_the_search_runs_each_day_as_a_user_would_and_compares_the_same_people(placed, tmp_path):
    shifts = [{"size": 2, "start": "07:00", "end": "17:00", "depot": [3, 3]}]
    scenario = placed.scenario.with_values({"fleet.shifts": shifts, "fleet.size": 2})
    starts = [str(placed.days.start_of(date)) for date in placed.days.dates]
    days = [simulate(scenario.with_values({"demand.start": start})) for start in starts]
    carried = pd.concat(day.passengers for day in days).query("outcome == 'carried'")
    assert measures.observed_days(placed.rows).wait_min.tolist() == [6] * 4

    world = build_world(scenario)
    (match,) = Bench(placed.rows, placed, world, tmp_path, Pool(1), lambda: None).match([scenario])
    assert 1 + match.errors["trips"] == pytest.approx(len(carried) / len(placed.rows))
    assert 12 * (1 + match.errors["ride_min"]) == pytest.approx(carried.ride_min.mean(), rel=1e-3)
    calls = carried[~carried.arrives_by]
    assert 6 * (1 + match.errors["wait_min"]) == pytest.approx(calls.wait_min.mean(), rel=0.01)


def test_records_of_nothing_but_appointments_have_no_waits_to_match(placed):
    with pytest.raises(InputError, match="to arrive by a time, so there are no waits"):
        enough.check_columns(placed.rows[placed.rows.arrives_by], "r.csv")
