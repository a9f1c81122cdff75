"""`init` on an operator's export. The exports are made here, by simulating a known service."""

import numpy as np
import pandas as pd
import pytest
from helpers import scenario
from invariants import check_run

from bimodal.cli.main import main
from bimodal.model import InputError, Scenario, init_scenario, simulate
from bimodal.model.starter.real_fleet import fewest_to_visit, vehicles_seen
from bimodal.model.world import build_world

VANS, KMH = 5, 24
SERVICE = {
    **{"region.bounds": [0, 0, 6, 6], "transit.enabled": False, "demand.minutes": 360},
    **{"fleet.size": VANS, "fleet.speed_kmh": KMH, "fleet.start": "random"},
    **{"dispatch.tour": "insertion", "dispatch.max_wait_min": 20, "relocation.policy": "waiting"},
    **{"dispatch.max_ride_factor": 2, "dispatch.max_ride_extra_min": 5},
}
ENDS = ["Origin Lng", "Origin Lat", "Destination Lng", "Destination Lat"]
KM_PER_DEGREE = 111.2  # the made-up town is near the equator


def night(date, per_hour, seed, vans=VANS):
    values = {"demand.per_hour": per_hour, "seed": seed, "fleet.size": vans}
    calls = simulate(scenario(SERVICE | values)).passengers

    def clock(minutes):
        return (pd.Timestamp(f"{date} 20:00") + pd.to_timedelta(minutes, "min")).dt.floor("s")

    table = pd.DataFrame(
        {
            "Created At": clock(calls.request_min),
            "Ride Status": np.where(calls.status == "served", "Completed", "No Drivers Available"),
            "Actual Pickup Time": clock(calls.pickup_min),
            "Actual Dropoff Time": clock(calls.dropoff_min),
            "Direct Duration": calls.direct_min,
            "Vehicle ID": calls.vehicle_id,
            "Riders": 1 + (calls.index % 10 == 0),
        }
    )
    km = calls[["origin_x", "origin_y", "dest_x", "dest_y"]].to_numpy()
    table[ENDS] = km / KM_PER_DEGREE + [30, 1, 30, 1]
    return table


@pytest.fixture(scope="module")
def nights():
    return [night(f"2025-03-0{k + 3}", rate, k) for k, rate in enumerate([15, 45, 30])]


def started(tmp_path, table, values=None):
    table.to_csv(file := tmp_path / "export.csv", index=False)
    return init_scenario(tmp_path / "service.toml", trips=file, values=values, overwrite=True)


def test_init_gives_a_typical_whole_night_that_runs(tmp_path, nights, capsys):
    table = pd.concat(nights, ignore_index=True)
    table.loc[0, "Origin Lat"] = 3.5  # a fault
    table.loc[1, "Origin Lat"] = 1.07  # a real trip from the edge of town, on another night
    table.loc[2, "Created At"] = pd.Timestamp("2024-01-01 11:00")
    table.to_csv(file := tmp_path / "export.csv", index=False)
    out = tmp_path / "s.toml"
    assert main(["init", "--trips", str(file), "--out", str(out)]) == 0
    assert f"bimodal calibrate {out} --records {file}" in capsys.readouterr().out

    keys = Scenario.load(out)
    assert (keys.demand.start, keys.demand.minutes) == ("2025-03-05 20:00:00", 360)
    assert (keys.fleet.size, keys.dispatch.max_wait_min) == (VANS, 20)
    assert keys.relocation.policy == "waiting"
    west, south, east, north = keys.region.bounds
    assert 29.99 < west < 30 < 30.054 < east < 30.06
    assert 0.99 < south < 1 < 1.07 < north < 1.08
    result = simulate(keys)
    check_run(result)
    assert result.passengers.party.tolist() == nights[2].Riders.tolist()
    completed = (nights[2]["Ride Status"] == "Completed").sum()
    assert (result.passengers.status == "served").sum() == pytest.approx(completed, rel=0.15)


@pytest.mark.parametrize(
    ("without", "measure"),
    [
        ([], "its column Direct Duration"),
        (["Direct Duration"], "no other stop"),
        (["Direct Duration", "Vehicle ID"], "quickest 25%"),
    ],
)
def test_speeds_are_those_of_drives_and_not_of_pooled_rides(tmp_path, nights, without, measure):
    table = pd.concat(nights)
    rides = table["Actual Dropoff Time"] - table["Actual Pickup Time"]
    assert (rides.dt.total_seconds() / 60 / table["Direct Duration"]).mean() > 1.2
    world = build_world(started(tmp_path, table.drop(columns=without)))
    assert world.space.speed_kmh == pytest.approx(KMH, rel=0.05)
    assert any(measure in note for note in world.notes)
    assert world.scenario.fleet.size == pytest.approx(VANS, abs=1)


def test_the_time_from_request_to_dropoff_is_not_taken_for_a_drive(tmp_path, nights):
    table = nights[0].drop(columns=["Direct Duration", "Actual Pickup Time"])
    keys = started(tmp_path, table.rename(columns={"Actual Dropoff Time": "dropoff_time"}))
    assert keys.region.observed_trips is None


@pytest.mark.parametrize(("vans", "per_hour"), [(1, 6), (20, 200)])
def test_with_no_ids_the_fleet_is_near_the_real_one(tmp_path, vans, per_hour):
    table = night("2025-03-03", per_hour, 0, vans).drop(columns="Vehicle ID")
    assert started(tmp_path, table).fleet.size == pytest.approx(vans, rel=0.25)


def test_an_export_with_no_demand_says_why(tmp_path, nights):
    with pytest.raises(InputError, match=r'no request.*left out: "Invalid"'):
        started(tmp_path, nights[0].assign(**{"Ride Status": "Invalid"}))


def test_what_the_user_sets_stands(tmp_path, nights):
    given = {"demand.start": "2025-03-03 20:00", "fleet.size": 9}
    world = build_world(started(tmp_path, pd.concat(nights), given))
    assert (len(world.requests), world.scenario.fleet.size) == (len(nights[0]), 9)


def test_a_van_that_takes_over_from_another_is_not_counted_twice():
    times = pd.to_datetime([f"2025-03-03 {hour}:00" for hour in (8, 11, 12, 15, 9, 14)])
    trips = pd.DataFrame(
        {"time": times, "vehicle": list("aabbcc"), "pickup_after_min": 5, "ride_min": 9}
    )
    assert vehicles_seen(trips) == 2


def test_the_fewest_vehicles_for_stops_along_a_line():
    """Both first stops can reach the third, but only the one at km 0 can reach the fourth."""
    time_min, points = np.array([0, 0, 10, 11]), np.array([[0, 0], [10, 0], [4, 0], [-8, 0]])
    assert [fewest_to_visit(time_min, points, pace) for pace in (0.01, 1, 10)] == [1, 2, 4]


@pytest.mark.slow
def test_the_made_up_services_four_vans_are_found(data, tmp_path):
    keys = init_scenario(tmp_path / "s.toml", trips=data / "made_up_service/records.csv")
    assert (keys.fleet.size, keys.dispatch.max_wait_min, keys.demand.minutes) == (4, 30, 480)
    assert build_world(keys).skipped['with the status "Other Error"'] == 883
