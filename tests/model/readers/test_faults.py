"""Small inputs that invite a silent wrong answer, each with the right one, worked out by hand."""

import shutil

import pytest
from helpers import REFERENCE, scenario

from bimodal.model import InputError, simulate

pytestmark = pytest.mark.lowest


def run(name, values=None):
    return simulate(scenario(values, REFERENCE / "faults" / name / "scenario.toml"))


CASES = [
    ("clock_change_autumn", "request_min", [0, 20], ""),
    ("clock_change_autumn", "origin_lon", [11, 11.1], ""),
    ("clock_change_spring", "request_min", [0, 20], ""),
    ("date_1900", "request_min", [5], ""),
    ("epoch_microseconds", "request_min", [5, 10], "in microseconds"),
    ("offset_shifted_twice", "request_min", [5, 10], ""),
    ("zoned_parquet_shifted_twice", "request_min", [5, 10], "time = pickup_datetime"),
    ("next_day_train", "journey_min", [17], ""),
    ("night_of_a_day_without_service", "journey_min", [16], "no service on 2026-03-14"),
    ("timetable_on_clock_change", "journey_min", [20], ""),
    ("block_through_running", "journey_min", [16], ""),
    ("gtfs_decimal_comma_key", "alight_min", [10], ""),
    ("gtfs_flex_stop_window", "train_min", [0], "on-demand"),
    ("gtfs_inseat_no_dropoff", "journey_min", [15], ""),
    ("gtfs_no_transfers", "train_min", [4], "B and E are 56 m apart"),
    ("gtfs_pathways", "journey_min", [30], ""),
    ("gtfs_trip_min_transfer", "journey_min", [30], ""),
    ("gtfs_type5", "journey_min", [15], ""),
    ("unused_bad_stop", "journey_min", [15], "stops.txt, row 5"),
    ("od_counts_ignored", "request_min", [0] * 12 + [10] * 4, "its column trips"),
    ("osmnx_all_oneway", "direct_min", [2.232], "all_oneway"),
    ("osmnx_speed_list", "direct_min", [2.232, 5.355], "speed_kmh = speed_kph"),
    ("osmnx_steps_driven", "direct_min", [6.186], "cars cannot use them: steps"),
    ("ride_factor_boarding", "ride_min", [3], ""),  # within 1.2 x 2 + 1
]


@pytest.mark.parametrize(
    ("name", "column", "values", "note"),
    [
        pytest.param(*case, marks=pytest.mark.road_kernels)
        if any((REFERENCE / "faults" / case[0]).glob("*.graphml"))
        else case
        for case in CASES
    ],
    ids=[case[0] for case in CASES],
)
def test_the_right_answer(name, column, values, note):
    result = run(name)
    assert result.passengers[column].tolist() == pytest.approx(values, abs=1e-3)
    assert note in " ".join(result.summary["notes"])
    assert simulate(result.scenario).passengers.equals(result.passengers)


@pytest.mark.parametrize(
    ("name", "column", "low", "high", "note"),
    [
        ("zone_id_guessed", "origin_lon", -73.9, -73.89, "taken as taz"),
        ("zone_ids_repeat", "dest_lon", -73.98, -73.97, "Those of 200 are 25 km apart"),
        ("zones_in_km", "direct_min", 8, 12, "read as km"),
        ("zones_null_geometry", "dest_lon", -73.9, -73.85, "number 5"),
        ("zones_old_crs_member", "origin_lon", -74, -73.95, ""),
        ("stray_stop_sets_region", "origin_lon", 11, 11.2, "stop D (Dogwood)"),
    ],
)
def test_points_fall_where_they_should(name, column, low, high, note):
    result = run(name)
    assert len(result.passengers)
    assert result.passengers[column].between(low, high).all()
    assert note in " ".join(result.summary["notes"])


@pytest.mark.parametrize(
    ("file", "text", "values"),
    [
        ("agency.txt", None, {"transit.transfer_km": 0.3}),
        ("transfers.txt", "from_stop_id,to_stop_id,transfer_type\nB1,E,0\n", {}),
        ("pathways.txt", "from_stop_id,to_stop_id,is_bidirectional\nB1,E,1\n", {}),
    ],
)
def test_walks_between_stations_are_at_the_walking_speed(tmp_path, file, text, values):
    folder = shutil.copytree(REFERENCE / "faults" / "gtfs_no_transfers", tmp_path / "city")
    if text:
        (folder / "gtfs" / file).write_text(text)
    # One minute is left to change, and the 56 m take that long at 3.4 km/h.
    times = folder / "gtfs" / "stop_times.txt"
    times.write_text(times.read_text().replace("08:10:00", "08:05:00"))
    for speed_kmh, trains in ((3.6, 2), (3.2, 1)):
        keys = scenario(values | {"service.walk_speed_kmh": speed_kmh}, folder / "scenario.toml")
        assert len(simulate(keys).trains) == trains


def test_the_file_at_fault_is_the_one_blamed():
    with pytest.raises(InputError, match=r"zones\.geojson has points such as \(984250.*crs"):
        run("zones_projected_wrong_file_blamed")


@pytest.mark.parametrize(
    ("name", "cure", "column", "values"),
    [
        ("gtfs_no_transfers", {"transit.transfer_km": 0.3}, "journey_min", [15]),
        ("od_counts_ignored", {"demand.columns.count": "none"}, "request_min", [0, 10]),
    ],
)
def test_the_advice_of_a_note_works(name, cure, column, values):
    assert next(iter(cure)) in " ".join(run(name).summary["notes"])
    assert run(name, cure).passengers[column].tolist() == pytest.approx(values)
