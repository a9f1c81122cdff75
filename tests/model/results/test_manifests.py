"""Each vehicle's day, on runs that can be worked out by hand."""

import shutil

import numpy as np
import pandas as pd
import pytest
from combinations import PEOPLE
from helpers import BY_HAND, HEADER, REFERENCE, by_hand, scenario
from made_up_bookings import asking

from bimodal.cli.main import main
from bimodal.model import BimodalModel, Result, simulate

SHIFT = {"fleet.shifts": [{"size": 1, "start": 5, "end": 90, "depot": [0, 0]}]}


def cells(table, *columns):
    table = table[list(columns)].round(6).astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()


def test_a_day_by_hand(write):
    # Two bookings for minute 20, 3 km from the depot, that go 4 and 6 km. A stop takes a minute.
    values = BY_HAND | SHIFT | {"fleet.stop_min": 1, "demand.start": "07:50", "demand.minutes": 40}
    values |= {"service.booked_share": 1, "service.booked_ahead_min": 60}
    trips = write("trips.csv", HEADER + "20,3,0,7,0\n20,3,0,9,0\n")
    values |= {"dispatch.tour": "insertion", "demand.file": trips, "region.bounds": [0, 0, 9, 9]}
    first = {"wheelchairs": 1, "window_start_min": 20, "window_end_min": 30}
    asked = asking({0: first, 1: {"latest_arrival_min": 45}})
    day = simulate(scenario(values), passenger_class=asked).manifests
    timing = ("action", "time", "arrive", "arrive_min", "stand_min", "km", "load")
    assert cells(day, *timing) == [
        ["leave_depot", "07:55", "07:55", 5, 0, 0, 0],
        ["pickup", "08:10", "07:58", 8, 12, 3, 1],
        ["pickup", "08:10", "08:10", 20, 1, 0, 2],
        ["dropoff", "08:15", "08:15", 25, 1, 4, 1],
        ["dropoff", "08:18", "08:18", 28, 12, 2, 0],
        ["back_at_depot", "08:39", "08:39", 49, None, 9, 0],
    ]
    promises = ("action", "wheelchairs", "window_start", "window_end", "latest_arrival")
    assert cells(day[day.passenger_id == 0], *promises) == [
        ["pickup", 1, "08:10", "08:20", None],
        ["dropoff", 1, None, None, None],
    ]
    assert cells(day[day.passenger_id == 1], "latest_arrival") == [[None], ["08:35"]]
    assert day.wheelchairs_aboard.tolist()[2:] == [1, 0, 0, 0]


def test_a_last_drop_off_at_the_depot_ends_the_day():
    day = by_hand([(5, 1, 0, 0, 0)], SHIFT).manifests
    assert cells(day, "action", "time_min", "km") == [
        ["leave_depot", 5, 0],
        ["pickup", 6, 1],
        ["dropoff", 7, 1],
        ["back_at_depot", 7, 0],
    ]


def test_names_of_stations_and_stops_stay_text(write, tmp_path):
    lines = write("lines.csv", "line,station,x,y\nA,=1+1,-8,0\nA,007,8,0\n")
    stops = write("stops.csv", "name,x,y\n@home,-8,3\n+work,8,3\n")
    values = {"transit.enabled": True, "transit.lines": lines, "service.stops": stops}
    values |= {"fleet.size": 2, "service.feeder_only": True}
    result = by_hand([(0, -8, 3.1, 8, 3.1)], values)
    result.save(tmp_path / "run")
    saved = pd.read_csv(tmp_path / "run" / "manifests.csv", dtype={"place": str})
    saved = saved.dropna(subset="passenger_id").sort_values("time_min")
    assert saved.place.tolist() == ["'@home", "'=1+1", "007", "'+work"]
    again = Result.load(tmp_path / "run").manifests
    assert cells(again, *again.columns) == cells(result.manifests, *again.columns)


def test_the_clock_follows_its_change_with_no_input_files(tmp_path):
    values = {"demand.start": "2026-03-29 00:50", "region.timezone": "Europe/Lisbon"}
    by_hand([(0, 5, 0, 5, 9)], values).save(tmp_path / "run")
    assert Result.load(tmp_path / "run").manifests.time.tolist() == ["00:50", "00:55", "02:04"]


@pytest.mark.parametrize("until_min", [25, 500])
def test_it_agrees_with_the_passengers_and_the_driving(until_min):
    shifts = [{"size": 6, "end": 100}, {"size": 6, "start": 15}]
    values = PEOPLE | {"demand.minutes": 60, "fleet.size": 12, "fleet.shifts": shifts}
    model = BimodalModel(scenario(values | {"demand.per_hour": 40, "fleet.stop_min": 0.5}))
    model.advance_to(until_min)
    result = model.result()
    day, people = result.manifests, result.passengers
    rides = [
        ride
        for columns in (["vehicle_id", "pickup_min"], ["second_vehicle_id", "second_pickup_min"])
        for ride in cells(people.dropna(subset=columns), "passenger_id", *columns)
    ]
    pickups = cells(day[day.action == "pickup"], "passenger_id", "vehicle_id", "time_min")
    assert sorted(pickups) == sorted(rides)
    assert (day.action == "no_show").sum() == (people.status == "no_show").sum()
    assert day.km.sum() == pytest.approx(result.summary["vehicle_km"])
    assert (day.arrive_min <= day.time_min).all()
    assert {"relocate", "leave_depot", "dropoff"} <= set(day.action)
    # All the time that a vehicle does not stand, it drives.
    driving_min = day.arrive_min - (day.arrive_min + day.stand_min).groupby(day.vehicle_id).shift()
    later = driving_min.notna()
    assert np.allclose(driving_min[later], 60 * day.km[later] / result.scenario.fleet.speed_kmh)


def test_a_fleet_that_never_moves_has_no_rows():
    assert by_hand([], {"demand.start": "07:00"}).manifests.empty


def test_a_run_that_was_saved_without_manifests_gives_them(tmp_path):
    folder = shutil.copytree(REFERENCE / "run_format_1", tmp_path / "old")
    assert main(["export", str(folder)]) == 0
    day = pd.read_csv(folder / "manifests.csv")
    by_train = day[day.passenger_id == 0].sort_values("time_min")
    assert cells(by_train, "action", "vehicle_id", "place") == [
        ["pickup", 0, None],
        ["dropoff", 0, "W8"],
        ["pickup", 1, "E8"],
        ["dropoff", 1, None],
    ]


def test_a_vehicle_that_is_called_out_again_leaves_its_depot_twice():
    # Requests have ended, so it is home by minute 9. Code then adds one more, at minute 20.
    model = BimodalModel(
        scenario(BY_HAND | SHIFT | {"demand.extra": [(5, 1, 0, 2, 0)], "demand.minutes": 6})
    )
    model.advance_to(20)
    model.add_request((0, 3), (0, 4))
    model.run_model()
    trip = ["leave_depot", "pickup", "dropoff", "back_at_depot"]
    assert model.result().manifests.action.tolist() == trip * 2
