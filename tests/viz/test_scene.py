"""What the map is sent: trains, people's waits, the ways of trips, and the live means."""

import base64
import math
import re
import shutil
from itertools import pairwise

import numpy as np
import pytest
import shapely
from combinations import any_service
from helpers import ROOT, scenario
from hypothesis import given, settings

from bimodal.model import simulate
from bimodal.model.transit.lines import paper_lines
from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.lessons import LESSONS
from bimodal.viz.dashboard.samples.recording import Recording, watched

WAITING, ON_TRAIN, WALKING, ON_PLATFORM = range(4)


def numbers(text):
    return np.frombuffer(base64.b64decode(text), "<u2").astype(int)


def line_of(text, scenery):
    """The points of one packed polyline, in km."""
    *corner, km = scenery["lattice"]
    return corner + km * (numbers(text)[2:].reshape(-1, 2).cumsum(axis=0) % 2**16)


def played(keys, tick_min=0.5):
    run = Recording(watched(keys), tick_min)
    samples = [run.next_sample()]
    while run.model.running:
        samples.append(run.next_sample())
    return run, samples


def test_trains_leave_each_end_at_every_headway():
    """A line is 20 km long, which takes 15 minutes at 80 km/h."""
    trains = paper_lines(80, 10).trains(until_min=25)
    assert len(trains) == 16
    assert {(ride.board_min, ride.alight_min) for ride in trains} == {
        (-10, 5),
        (0, 15),
        (10, 25),
        (20, 35),
    }
    assert paper_lines(80, 0).trains(25) == []


@pytest.mark.parametrize(
    ("base", "values"),
    [
        ("paper", {"transit.headway_min": 4}),
        ("paper", {"transit.headway_min": 4, "transit.delay_min": 2}),
        pytest.param("town", {}, marks=pytest.mark.road_kernels),
    ],
)
def test_a_passenger_is_drawn_on_their_own_train(base, values):
    """The train that the page puts them on is at their stations when they get on and off."""
    run, samples = played(scenario(values | {"demand.minutes": 40}, base))
    scenery, checked = run.scenery(), set()
    timetable = scenery["timetable"]
    for tick, sample in enumerate(samples):
        for _, _, state, _, number, _, line, train in numbers(sample["people"]).reshape(-1, 8):
            if state != ON_TRAIN or (number, train) in checked:
                continue
            checked.add((number, train))
            assert train > 0
            timing, leaves_min = timetable["trains"][train - 1]
            course, minutes = timetable["timings"][timing]
            course = timetable["courses"][course]
            stations = line_of(course["points"], scenery)[course["stations"]]
            ride = [each for each in run.history.done[number].rides if each.board_min <= tick / 2][
                -1
            ]
            assert scenery["lines"][line]["name"] == ride.line
            for k in (0, -1):
                at = [
                    np.interp(ride.times_min[k] - leaves_min, minutes, axis) for axis in stations.T
                ]
                # A late train may be held for half a minute, in which it would have gone 0.7 km.
                within_km = 0.7 if k == 0 and "transit.delay_min" in values else 0.02
                assert math.dist(at, run.model.stations[ride.stations[k]].site.xy) < within_km
    assert len(checked) > 10


def test_a_persons_ring_counts_from_when_they_began_to_wait():
    keys = scenario({"demand.minutes": 30, "transit.headway_min": 5, "transit.station_min": 1})
    run, samples = played(keys)
    people, kinds = run.model.result().passengers.set_index("passenger_id"), set()
    for tick, sample in enumerate(samples):
        for _, _, state, _, number, since, *_ in numbers(sample["people"]).reshape(-1, 8):
            person, now_min = people.loc[number], 0.5 * tick
            if state == WAITING and now_min <= person.pickup_min:
                kind, began_min = "at the door", person.pickup_min - person.wait_min
            elif state == WAITING:
                kind, began_min = "at the exit", person.second_pickup_min - person.exit_wait_min
            elif state == ON_PLATFORM and now_min <= person.board_min:
                kind, began_min = "on the platform", person.entry_min + 1
            else:
                continue
            assert since / 10 == pytest.approx(began_min, abs=0.051), kind
            kinds.add(kind)
    assert len(kinds) == 3


def check_ways(run, on_streets=False):
    """Each way runs from door to door with no break, through the stations that the table names."""
    scenery, result = run.scenery(), run.model.result()
    for person in result.passengers.query("status == 'served'").itertuples():
        told = explain(run.history, "passenger", person.passenger_id)
        trips = [*([told["planned"]["trip"]] if "planned" in told else []), told["trip"]]
        for way, trip in zip(told["ways"], trips, strict=True):
            legs = [line_of(leg["points"], scenery) for leg in way["legs"]]
            points = np.reshape(trip, (-1, 2))
            for before, after in pairwise([points[:1], *legs, points[-1:]]):
                assert math.dist(before[-1], after[0]) < 0.03
            if legs:
                whole = shapely.multilinestrings([shapely.linestrings(leg) for leg in legs])
                off_km = shapely.distance(whole, shapely.points(points)).max()
                assert off_km < (0.3 if on_streets else 0.03)  # a station may be beside its line
        kinds = [leg["kind"] for leg in told["ways"][-1]["legs"]]
        assert kinds.count("train") == (result.trains.passenger_id == person.passenger_id).sum()


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_every_way_of_a_lesson_is_drawn_as_it_is_told(name):
    for keys in LESSONS[name].scenarios():
        check_ways(played(keys, 5)[0], on_streets=bool(keys.region.roads))


@settings(max_examples=8)
@given(values=any_service("paper"))
def test_every_way_of_any_service_is_drawn_as_it_is_told(values):
    check_ways(played(scenario(values), 5)[0])


@pytest.mark.road_kernels
def test_rides_and_vehicles_keep_to_the_streets():
    run, samples = played(scenario({"demand.minutes": 20}, "town"))
    scenery, result = run.scenery(), run.model.result()
    streets = shapely.multilinestrings(run.model.world.space.outlines())
    *corner, km = scenery["lattice"]
    steps = np.vstack([numbers(sample["vehicles"]).reshape(-1, 3)[:, :2] for sample in samples])
    assert shapely.distance(streets, shapely.points(corner + km * steps)).max() < 0.001
    near_streets = streets.buffer(0.01)
    for person in result.passengers.query("mode == 'direct' and ride_min > 0").itertuples():
        (leg,) = explain(run.history, "passenger", person.passenger_id)["ways"][0]["legs"]
        drawn = shapely.linestrings(line_of(leg["points"], scenery))
        stops = result.waypoints[result.waypoints.vehicle_id == person.vehicle_id]
        moves = stops[(stops.time_min >= person.pickup_min) & (stops.time_min < person.dropoff_min)]
        assert shapely.distance(drawn, shapely.points(moves[["x", "y"]])).max() < 0.01
        assert near_streets.contains(drawn)


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_where_a_lesson_pauses_its_means_favour_the_side_that_wins(name):
    lesson, live, final = LESSONS[name], [], []
    for keys in lesson.scenarios():
        run, samples = played(keys, 0.2)
        by_tick = [figures for sample in samples for figures in sample["callers"]]
        assert len(by_tick) == len(samples)
        until_the_stop = by_tick[: round(5 * lesson.stop.minute) + 1]
        live.append([figures for figures in until_the_stop if figures][-1])
        people = simulate(keys).passengers
        callers = people[people.request_min.between(keys.demand.warm_up_min, lesson.stop.minute)]
        assert live[-1]["journey"] == pytest.approx(callers.journey_min.mean(), abs=1e-3)
        final.append(run.callers.figures())
    for figure in ("journey", "wait", "revenue"):
        gaps = [np.sign(b[figure] - a[figure]) for a, b in (live, final)]
        assert gaps[0] == gaps[1], figure


def test_someone_held_for_a_batch_is_seen_to_wait_and_counts_in_their_zones_wait():
    values = {
        "demand.per_hour": 0,
        "demand.extra": [[0.5, -9, -9, -9, -6]],
        "dispatch.batch_s": 300,
    }
    _, samples = played(scenario(values | {"demand.minutes": 10}), tick_min=1)
    assert [sample["metrics"]["queue"] for sample in samples[:7]] == [0, 1, 1, 1, 1, 1, 1]
    assert len(numbers(samples[2]["people"])) == 8
    assert samples[2]["zones"]["queue"][0] == 1
    assert samples[8]["zones"]["wait"][0] == 7.5


@pytest.mark.road_kernels
def test_a_trip_that_goes_nowhere_is_no_train(tmp_path):
    feed = shutil.copytree(ROOT / "model" / "builtin" / "town" / "gtfs", tmp_path / "gtfs")
    header, first, *_ = (feed / "trips.txt").read_text().splitlines()
    trip = dict(zip(header.split(","), first.split(","), strict=True)) | {"trip_id": "X"}
    with (feed / "trips.txt").open("a") as trips, (feed / "stop_times.txt").open("a") as times:
        trips.write(",".join(trip.values()) + "\n")
        times.write("X,07:10:00,07:10:00,CE-Red,1\nX,07:10:00,07:10:00,CE-Blue,2\n")
    usual, odd = (
        Recording(watched(scenario(values, "town")), 1).scenery()["timetable"]
        for values in ({}, {"transit.gtfs": str(feed)})
    )
    assert odd == usual


def test_people_outside_the_area_are_not_among_the_rejected():
    run, samples = played(scenario({"demand.minutes": 30, "service.area": [-10, -10, 0, 10]}))
    outside = run.model.result().passengers.reason.eq("outside the service area").sum()
    assert samples[-1]["metrics"]["outside"] == outside > 10
    assert samples[-1]["metrics"]["rejected"] == sum(samples[-1]["zones"]["rejected"]) == 0
    assert not re.search("reject", str([sample["news"] for sample in samples]))
