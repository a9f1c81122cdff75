"""Promises and missed connections, worked by hand.

Vehicles start at (0, 0) and drive a km a minute. Trains run two, once an hour: eastwards they leave
W8 at minutes 1, 61 and 121, and reach E8 eight minutes later. People walk a km in ten minutes.
"""

import math

import pytest
from helpers import BY_HAND, by_hand, scenario

from bimodal.model import InputError, init_scenario, simulate

HOURLY = {
    "transit.enabled": True,
    "transit.headway_min": 60,
    "transit.nearest": 1,
    "service.walk_speed_kmh": 6,
    "service.walk_station_km": 0.5,
}
# A vehicle that came at once would catch the train of minute 61. The real one is 8 minutes away.
TIGHT = [(59, -8, 1, 8, 0.1)]
FETCH_MIN = math.hypot(8, 1)
WEST_ONLY = {"service.area": [-9, -1, 0, 3], "fleet.shifts": [{"size": 1, "depot": [0, 0]}]}
METHODS = [{}, {"dispatch.mode_choice": "marginal"}, {"dispatch.batch_s": 60}]


def person(requests, values):
    (row,) = by_hand(requests, HOURLY | values).passengers.itertuples()
    return row


@pytest.mark.parametrize("method", METHODS)
def test_someone_who_would_miss_the_train_is_driven_all_the_way(method):
    row = person(TIGHT, method | {"dispatch.max_wait_min": 30})
    assert (row.mode, row.journey_min) == ("direct", pytest.approx(FETCH_MIN + math.hypot(16, 0.9)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("longest_min", "status"), [(61, "served"), (60, "rejected")])
def test_the_limit_counts_the_real_wait_for_the_first_train(method, longest_min, status):
    # At the station at 68.06, and out of the next train at 129.
    row = person(TIGHT, WEST_ONLY | method | {"transit.longest_min": longest_min})
    assert row.status == status
    assert row.reason == "no vehicle in time" if status == "rejected" else row.alight_min == 129


def test_after_a_miss_another_station_is_tried(write):
    # Line B leaves its second station at minute 20 of each hour.
    lines = "line,station,x,y\nA,a0,-10,0\nA,a1,-8,0\nA,a2,8,0\nB,b0,-48,3\nB,b1,-8,3\nB,a2,8,0\n"
    values = {"transit.lines": write("lines.csv", lines), "transit.nearest": 3}
    row = person(TIGHT, WEST_ONLY | values)
    assert (row.entry_station, row.board_min) == ("b1", 80)


def test_no_one_is_promised_a_missed_train_that_they_could_catch_on_foot():
    # On foot they are at the station at 60, and by the vehicle at 63.
    row = person([(54, -8, 0.6, 8, 0.1)], WEST_ONLY)
    assert (row.reason, row.no_fleet_min) == ("no vehicle in time", pytest.approx(16))


@pytest.mark.parametrize(("time_min", "reason"), [(10, "no train helps"), (30, None)])
def test_a_train_that_is_much_slower_than_walking_is_no_help(time_min, reason):
    # The walk takes 22 minutes, and the train reaches W6 at minute 62.
    values = WEST_ONLY | {"service.area": [-9, -1, -7, 3], "fleet.shifts": [{"size": 1}]}
    row = person([(time_min, -8, 1, -6, 0.1)], values)
    assert row.reason == reason if reason else row.arrival_min == pytest.approx(63)


def test_with_no_promise_someone_over_the_limit_is_driven_on_from_the_station():
    row = person(TIGHT, {"transit.longest_min": 30})
    assert (row.entry_station, row.mode, row.platform_min) == ("W8", "direct", 0)


@pytest.mark.parametrize(("promise", "exit_wait_min"), [(True, 0), (False, 8)])
def test_the_key_chooses_when_the_second_vehicle_is_booked(promise, exit_wait_min):
    values = BY_HAND | HOURLY | {"dispatch.promise": promise, "dispatch.max_wait_min": 5}
    result = simulate(scenario(values | {"demand.extra": [(0, -8, 0.05, 8, 1)]}))
    # Booked late, it cannot keep the limit; but no one is left at a station.
    assert result.passengers.exit_wait_min.tolist() == [exit_wait_min]
    assert any("carried all the same" in note for note in result.summary["notes"]) != promise


def test_promises_cannot_be_turned_off_where_someone_could_be_stranded():
    with pytest.raises(InputError, match=r"with fleet\.shifts.*Set dispatch\.promise = true"):
        simulate(scenario(WEST_ONLY | {"dispatch.promise": False}))


def test_with_no_vehicle_free_no_one_is_sent_by_a_train_far_slower_than_walking():
    # The walk takes 20 minutes. The train, with a walk at each end, takes 53.
    values = {"dispatch.max_wait_min": 2, "dispatch.mode_choice": "marginal"}
    assert person([(10, -8, 0.1, -6, 0.1)], values).reason == "no vehicle in time"


@pytest.mark.slow
def test_no_one_is_stranded_in_newport(data, tmp_path):
    files = {"roads": data / "newport/newport.osm.pbf", "gtfs": data / "newport/gtfs_bus.zip"}
    town = init_scenario(tmp_path / "newport.toml", **files)
    for size in (30, 10):
        values = {"service.area": [-3.03, 51.56, -2.97, 51.59], "fleet.size": size}
        people = simulate(town.with_values(values)).passengers
        assert (people.alight_min - people.entry_min).max() <= 60
        assert people.gain_min[people["mode"] == "train"].min() >= -15
        by_van_and_bus = people[people["mode"] == "bimodal"]
        assert len(by_van_and_bus) >= 10
        assert by_van_and_bus.gain_min.mean() > (-5 if size == 30 else -15)
