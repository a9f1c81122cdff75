"""Explanations of ways that change, of trips outside the service, and of towns with buses."""

import re
import shutil

import pytest
from combinations import PEOPLE
from helpers import BY_HAND, ROOT, scenario
from stories import check_stories, played, shown_at, tables, words_of

from bimodal.agents import Passenger
from bimodal.agents.dispatch.refusals import INELIGIBLE
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain import counts, explain
from bimodal.viz.dashboard.explain.passengers import _WHY_OUTSIDE
from bimodal.viz.dashboard.samples.recording import Recording

HOUR = {"demand.minutes": 40, "relocation.policy": "waiting"}
LATE = {"transit.delay_min": 6, "transit.headway_min": 20, "region.speed_noise": 0.5}
RAIL_WORDS = r"(?i)\b(trains?|platforms?|stations?|railways?)\b"


def stories_of(keys):
    history = played(keys)
    check_stories(history, result := history.model.result())
    people = list(result.passengers.itertuples())
    return [(each, explain(history, "passenger", each.passenger_id)) for each in people]


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"dispatch.rechoose_exit": True}, "it was better to get off at {exit_station} than"),
        (
            {"transit.headway_min": 10, "transit.longest_min": 14},
            "soon enough. Goes on from {entry_station} in a vehicle",
        ),
        (LATE | {"dispatch.promise": True}, "Missed a connection. Gets off at {exit_station} in"),
        (
            LATE | {"dispatch.rechoose_exit": True, "demand.minutes": 90},
            "Gets off at {exit_station} in place of",
        ),
    ],
)
def test_a_change_of_way_is_told_from_when_it_was_made(values, why):
    told = 0
    for person, story in stories_of(scenario(HOUR | values)):
        for block in story["blocks"]:
            if why.format(**person._asdict()) in block.get("text", ""):
                when_min = person.alight_min if "Gets off" in why else person.entry_min
                assert block["from"] == story["planned"]["until"] == pytest.approx(when_min)
                assert story["planned"]["trip"] != story["trip"]
                told += 1
    assert told


def test_the_wait_for_a_batch_comes_before_the_walk_to_a_stop():
    values = {"dispatch.batch_s": 120, "service.stops": 1, "service.walk_stop_km": 0.9}
    keys = scenario(BY_HAND | values | {"demand.extra": [(0.5, 3.3, 4.2, 3.1, -4.3)]})
    ((person, story),) = stories_of(keys)
    at_stop_min = 2 + person.ready_min - person.request_min
    assert "is waiting for the batch" in words_of(shown_at(story["blocks"], 1.99))
    assert not tables(shown_at(story["blocks"], 1.99), "Estimate")
    for time_min in (2, at_stop_min - 0.01):
        assert "is walking to the stop" in words_of(shown_at(story["blocks"], time_min))
    assert "More time: 1.5 waiting for the batch" in words_of(story["blocks"])


class RetiresWhenBooked(Passenger):
    def on_answer(self):
        (booking,) = self.model.dispatcher.booked.values()
        self.model.vehicles[booking.vehicle].retire()


def test_the_vehicle_that_is_named_is_the_last_of_those_chosen_at_one_time():
    values = {"dispatch.batch_s": 60, "fleet.size": 2, "demand.extra": [(0.5, 3, 4, 3, -4)]}
    keys = scenario(BY_HAND | values)
    run = Recording(BimodalModel(keys, explain=True, passenger_class=RetiresWhenBooked), 1)
    while run.model.running:
        run.next_sample()
    check_stories(run.history, run.model.result())
    assert "in place of vehicle" in words_of(explain(run.history, "passenger", 0)["blocks"])


def test_a_fare_is_taken_apart():
    """Half a km to one end of the line and from the other, at a km a minute."""
    fares = {"base": 3, "per_km": 0.5, "per_min": 0.2, "transit": 1.5, "train_discount": 0.4}
    values = {"fares": fares, "transit.enabled": True, "demand.extra": [(0, -10, 0.5, 10, 0.5)]}
    ((person, story),) = stories_of(scenario(BY_HAND | values))
    assert tables(story["blocks"], "Fare")[0]["rows"] == [
        ["Base fare", "3.00"],
        ["Distance: 1.00 km at 0.5", "0.50"],
        ["Time: 1.00 min at 0.2", "0.20"],
        ["40% off, for going by train", "-1.48"],
        ["Train fare", "1.50"],
        ["Total", f"{person.fare:.2f}"],
    ]


def test_someone_outside_the_area_is_not_turned_down():
    values = {"service.area": [-5, -5, 5, 5], "demand.extra": [(0, 8, 8, 9, -9)]}
    ((_, story),) = stories_of(scenario(BY_HAND | values))
    assert words_of(shown_at(story["blocks"], 0)) == (
        "Called at minute 0.0. The trip is outside the service: it starts or ends outside the "
        "service area."
    )
    assert set(_WHY_OUTSIDE) == set(INELIGIBLE)


def town_with(tmp_path, red_type):
    """Its Blue line is a bus, and one of that line's stops has a name that must stay as it is."""
    feed = shutil.copytree(ROOT / "model" / "builtin" / "town" / "gtfs", tmp_path / "gtfs")
    routes = f"route_id,route_short_name,route_type\nRed,Red,{red_type}\nBlue,Blue,3\n"
    (feed / "routes.txt").write_text(routes)
    stops = (feed / "stops.txt").read_text()
    (feed / "stops.txt").write_text(stops.replace("Hospital", "Railway Station"))
    return {"transit.gtfs": feed, "transit.modes": ["bus", "rail"], "demand.minutes": 60}


@pytest.mark.parametrize("choice", ["accept", "logit"])
def test_a_town_with_buses_only_never_reads_of_trains(tmp_path, choice):
    values = PEOPLE | {"transit.delay_min": 4, "travellers.choice": choice}
    history = played(scenario(town_with(tmp_path, 3) | values, "feeder"))
    check_stories(history, history.model.result())
    words = " ".join(
        words_of(explain(history, kind, number)["blocks"])
        for kind, count in counts(history).items()
        for number in range(count)
    )
    assert "on the bus" in words
    assert "Railway Station" in words or choice == "logit"  # whose offers name no stop
    assert not re.findall(RAIL_WORDS, words.replace("Railway Station", ""))


def test_in_a_town_with_both_each_ride_is_called_what_it_is(tmp_path):
    history = played(scenario(town_with(tmp_path, 1) | {"travellers.choice": "accept"}, "feeder"))
    check_stories(history, result := history.model.result())
    assert set(result.trains.line) == {"Red", "Blue"}
    for ride in result.trains.itertuples():
        blocks = explain(history, "passenger", ride.passenger_id)["blocks"]
        vehicle = {"Red": "train", "Blue": "bus"}[ride.line]
        assert f"and is on the {vehicle}." in words_of(shown_at(blocks, ride.board_min))
