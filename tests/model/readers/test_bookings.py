"""Trip files whose rows state their own booking times, windows, limits and wheelchairs."""

import json
from math import nan

import numpy as np
import pandas as pd
import pytest
from helpers import scenario
from shapely.geometry import box, mapping

from bimodal.model import InputError, simulate
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest


@pytest.fixture
def read(tmp_path):
    """The world of a file with these columns. Row k starts at x = k."""

    def read(columns, values=None, suffix="csv"):
        table = pd.DataFrame(columns)
        table = table.assign(origin_x=range(len(table)), origin_y=0, dest_x=1, dest_y=3)
        getattr(table, f"to_{suffix}")(file := tmp_path / f"trips.{suffix}", index=False)
        return build_world(scenario({"demand.file": file} | (values or {})))

    return read


def has(world, **expected):
    """Whether the requests, in the order of the file, have these values."""
    requests = world.requests
    order = requests.origin[:, 0].argsort(kind="stable")
    for name, values in expected.items():
        column = getattr(requests, name) if hasattr(requests, name) else requests.stated[name]
        np.testing.assert_allclose(column[order].astype(float), values, err_msg=name)
    return True


def told(world, text):
    return sum(text in note for note in world.notes) == 1


EVERYTHING = {
    "time_min": [30, "", 10, 20],
    "booked_min": [-2000, "", "", 25],
    "latest_pickup_min": [40, "", "", ""],
    "earliest_arrival_min": ["", 80, "", ""],
    "latest_arrival_min": [5, 90, "", ""],
    "max_ride_min": ["", 25, "", ""],
    "boarding_min": [0, "", 3, ""],
    "wheelchairs": ["", "Yes", 2, "false"],
}


def test_every_role_is_read(read):
    world = read(EVERYTHING)
    assert has(
        world,
        time_min=[30, 90, 10, 25],
        booked_min=[-2000, nan, 10, 25],
        arrives_by=[0, 1, 0, 0],
        latest_pickup_min=[40, nan, nan, nan],
        earliest_arrival_min=[nan, 80, nan, nan],
        latest_arrival_min=[5, 90, nan, nan],  # the first cannot be met, but is not skipped
        max_ride_min=[nan, 25, nan, nan],
        boarding_min=[0, nan, 3, nan],
        wheelchairs=[0, 1, 2, 0],
        party=[1, 1, 2, 1],
    )
    assert told(world, "booked after their time (1 in all)")
    assert world.facts.file_has_bookings


@pytest.mark.parametrize(
    "columns",
    [
        {"booked_min": [1, 2], "wheelchairs": 0, "latest_arrival_min": ""},
        {"dropoff_time": "08:30", "arrival_min": 9, "board_min": 3, "appointment": "dentist"},
        {"booked": "yes", "wheelchair": "manual"},
    ],
)
def test_a_file_that_states_nothing_runs_as_any_other(read, columns):
    world = read({"time_min": [1, 2], **columns})
    assert (len(world.requests), world.requests.stated) == (2, None)
    assert not world.facts.file_has_bookings
    assert told(world, "wheelchair is not read, since") == ("wheelchair" in columns)


def test_bad_cells_are_counted(read):
    world = read(
        {
            "time_min": [1, 2, 3, 4, 5, ""],
            "latest_pickup_min": [9, "soon", "", "", "", ""],
            "boarding_min": [1, "", -1, "", "", ""],
            "max_ride_min": [9, "", "", "long", "", ""],
            "wheelchairs": [1, 0, 0, 0, 0.5, 0],
        }
    )
    assert len(world.requests) == 1
    assert list(world.skipped.values()) == [1] * 5
    with pytest.raises(InputError, match="kind cannot be booked, since it holds no dates"):
        read({"time": ["08:00"], "kind": "phone"}, {"demand.columns": {"booked": "kind"}})


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_dates_and_an_agencys_names(read, suffix):
    columns = {
        "Pickup Time": ["2025-03-13 08:00", None],
        "Booking Time": ["2025-03-10 08:00", "2025-03-13 07:30"],
        "Appointment Time": [None, "2025-03-13 09:30"],
    }
    world = read({name: pd.to_datetime(each) for name, each in columns.items()}, suffix=suffix)
    assert world.scenario.demand.start == "2025-03-13 07:00:00"  # so that a vehicle can get there
    assert has(world, time_min=[60, 150], booked_min=[60 - 3 * 1440, 30], arrives_by=[0, 1])
    assert told(world, "Appointment Time as latest_arrival")


def test_a_file_with_no_column_of_times(read):
    world = read({"latest_arrival_min": [50, 70]})
    assert has(world, time_min=[50, 70], arrives_by=[1, 1])
    assert not told(world, "time_min = latest_arrival_min")
    world = read({"Arrive By": ["09:00", "09:20"], "trips": [2, 1]})
    assert world.scenario.demand.start == "07:00:00"  # or the first could not be in time
    assert has(world, latest_arrival_min=[120, 120, 140], arrives_by=[1, 1, 1])


@pytest.mark.parametrize("date", [{}, {"date": ["2025-03-13"] * 4 + ["2025-03-14"]}])
def test_times_of_day_find_their_day(read, date):
    columns = {
        "time": ["08:15", "23:50", "08:15", "08:00", ""],
        "booked": ["17:00", "09:00", "08:20", "", ""],
        "earliest_arrival": ["", "", "", "", "23:55"],
        "latest_arrival": ["08:00", "00:20", "", "24:00", "00:10"],
    }
    world = read(columns | date, {"demand.start": "08:00", "demand.minutes": 1000})
    assert has(
        world,
        time_min=[15, 950, 20, 0, 970],
        booked_min=[-900, 60, 20, 0, nan],
        earliest_arrival_min=[nan, nan, nan, nan, 955],
        latest_arrival_min=[0, 980, nan, 960, 970],
    )
    assert told(world, "on the day before")


def test_time_zones_and_a_change_of_the_clock(read):
    zone = {"region.timezone": "Europe/Zurich"}
    columns = {"time": ["2025-03-30 08:00"] * 2, "booked": ["29.03.2025 08:00", "05:00Z"]}
    assert has(read(columns, zone), time_min=[60, 60], booked_min=[60 - 23 * 60, 0])
    columns = {
        "time": [f"2025-10-26 {each}" for each in ("01:00", "02:50", "02:10", "03:30")],
        "latest_pickup": ["", "02:05", "02:20", ""],
    }
    assert has(read(columns, zone), latest_pickup_min=[nan, 125, 140, nan])


def test_the_run_lasts_for_the_windows_but_not_for_a_wide_one(read):
    columns = {"time_min": 0, "earliest_arrival_min": [400, 0], "latest_arrival_min": [415, 1e6]}
    assert read(columns).minutes == 415


def test_copies_keep_their_windows_and_a_spread_leaves_them_alone(read):
    columns = {"time_min": [60, 70], "booked_min": [-5, ""], "latest_pickup_min": [61, ""]}
    values = {"demand.sample": 9, "demand.spread_min": 15, "demand.minutes": 200}
    requests = read(columns, values).requests
    first, stated = requests.origin[:, 0] == 0, requests.stated
    assert len(set(requests.time_min)) == 18
    assert 60 in requests.time_min
    assert 70 not in requests.time_min
    assert (stated["latest_pickup_min"] - requests.time_min)[first] == pytest.approx([1] * 9)
    assert requests.time_min - stated["booked_min"] == pytest.approx(65 * first)


def test_a_runs_own_passengers_are_a_trip_file(read, tmp_path):
    values = {"service.booked_share": 0.5, "demand.minutes": 15, "fleet.size": 5}
    passengers = simulate(scenario(values)).passengers
    passengers.loc[0, ["arrives_by", "latest_arrival_min", "wheelchairs"]] = True, 50, 1
    passengers.to_csv(tmp_path / "passengers.csv", index=False)
    world = build_world(scenario({"demand.file": tmp_path / "passengers.csv"}))
    passengers.loc[0, "request_min"] = 50
    expected = passengers.sort_values("origin_x")
    names = ["booked_min", "arrives_by", "latest_arrival_min", "wheelchairs"]
    assert has(world, time_min=expected.request_min, **expected[names].astype(float))


EXPORT = {
    "Request Creation Time": ["2025-03-13 08:00", "2025-03-12 08:30", "2025-03-13 07:00"],
    "Request Status": ["Completed", "Completed", "Cancel"],
    "Requested Pickup Time": ["2025-03-13 08:02", "2025-03-13 08:30", ""],
    "Requested Dropoff Time": ["", "", "2025-03-13 10:00"],
    "Number of Required Wheelchairs": [1, 0, 0],
}


def test_an_exports_bookings_are_known_from_their_creation(read):
    assert has(
        read(EXPORT),
        time_min=[0, 30, 120],
        booked_min=[0, -1410, -60],
        arrives_by=[0, 0, 1],
        wheelchairs=[1, 0, 0],
    )
    assert has(read(EXPORT, {"demand.columns": {"booked": "none"}}), booked_min=[nan] * 3)


def test_a_split_party_keeps_its_wheelchairs(read):
    columns = {"time_min": [0], "party": 9, "wheelchairs": 5}
    assert has(read(columns, {"demand.party_sizes": True}), party=[4, 4, 1], wheelchairs=[4, 1, 0])
    # With spaces, only the other four need seats: in the shift that has the spaces.
    shifts = [{"size": 1, "seats": 9}, {"size": 1, "seats": 3, "wheelchairs": 3}]
    world = read(columns, {"demand.party_sizes": True, "fleet.shifts": shifts})
    assert has(world, party=[6, 3], wheelchairs=[3, 2])
    assert has(read(columns, {"demand.party_sizes": True, "fleet.wheelchairs": 5}), party=[9])


@pytest.mark.parametrize(
    ("values", "spaces"),
    [
        ({"fleet.size": 2}, [-1, -1]),
        ({"fleet.size": 2, "fleet.wheelchairs": 0}, [0, 0]),
        ({"fleet.shifts": [{"size": 1}, {"size": 1}]}, [-1, -1]),
        ({"fleet.shifts": [{"size": 1}, {"size": 1, "wheelchairs": 2}]}, [0, 2]),
        (
            {"fleet.shifts": [{"size": 1}, {"size": 1, "wheelchairs": 0}], "fleet.wheelchairs": 1},
            [1, 0],
        ),
    ],
)
def test_each_vehicles_wheelchair_spaces(read, values, spaces):
    world = read(EVERYTHING, values)
    assert world.roster.wheelchairs.tolist() == spaces
    if world.shifts:
        assert [each.wheelchairs for each in world.shifts] == [None if n < 0 else n for n in spaces]
    assert told(world, "set fleet.wheelchairs") == (spaces[0] < 0)


def test_a_wheelchair_takes_longer_unless_the_trip_says_otherwise(read):
    assert has(read(EVERYTHING, {"fleet.wheelchair_boarding_min": 5}), boarding_min=[0, 5, 3, nan])


def test_zone_ids_and_counts_carry_the_needs(write):
    zones = [
        {"type": "Feature", "properties": {"id": k}, "geometry": mapping(box(k, 0, k + 1, 1))}
        for k in (1, 2)
    ]
    shapes = write("zones.geojson", json.dumps({"type": "FeatureCollection", "features": zones}))
    file = write(
        "trips.csv", "latest_arrival_min,wheelchairs,o_zone,d_zone,trips\n9,1,1,2,2\n5,0,2,1,1"
    )
    values = {"demand.file": file, "demand.zone_shapes": shapes, "files.geojson_units": "km"}
    assert has(build_world(scenario(values)), latest_arrival_min=[9, 9, 5], wheelchairs=[1, 1, 0])
