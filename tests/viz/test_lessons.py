"""What the lessons say is what happens."""

import functools
import re

import pytest
from helpers import ROOT
from stories import check_stories, check_zones, played, shown_at, words_of

from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.lesson_keys import check_worlds
from bimodal.viz.dashboard.lessons import LESSONS, manual_page


@functools.cache
def sides(name):
    """The history and the results of each."""
    histories = [played(each) for each in LESSONS[name].scenarios()]
    return [(history, history.model.result()) for history in histories]


def test_the_manual_has_the_pages_lessons():
    assert (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8") == manual_page()


@pytest.mark.parametrize(
    ("name", "field", "least", "most"),
    [
        ("transit", "mean_journey_min", 0.9, 1),
        ("look-ahead", "mean_journey_min", 0.5, 0.85),
        ("relocation", "vehicle_min", 4 / 3, 2),
        ("both", "mean_journey_min", 0.5, 0.97),
        ("both", "vehicle_min", 0.5, 0.97),
        ("fares", "revenue", 1.7, 2.3),
    ],
)
def test_the_right_guess_is_right(name, field, least, most):
    a, b = (result.summary[field] for _, result in sides(name))
    assert least < b / a < most


@pytest.mark.parametrize(
    ("name", "seen"),
    [
        ("transit", r"arrived after 50\.3.*25\.8.*25\.6.*less than the next"),
        ("look-ahead", r"Vehicle 8 was chosen.*Look-ahead.* 8 12\.16 1\.83 .* 10 5\.60 5\.62"),
        ("relocation", r"after the plan, m 5 .*Enough vehicles.*64\.0\u226464\.7"),
        (
            "both",
            r"arrived after.*get off at N10 than at N8.*More time: 8\.1 waiting for the vehicle\.",
        ),
        ("fares", r"chose transit on foot.*Base fare 8\.00.*50% off.* -4\.52.*Total 6\.02"),
    ],
)
def test_each_stops_at_what_it_speaks_of(name, seen):
    check_worlds(LESSONS[name])
    stop = LESSONS[name].stop
    blocks = explain(sides(name)[stop.side][0], stop.kind, stop.number)["blocks"]
    assert re.search(seen, words_of(shown_at(blocks, stop.minute)))


def test_what_the_lessons_say_of_the_other_side():
    def person(name, side, number):
        return sides(name)[side][1].passengers.set_index("passenger_id").loc[number]

    assert person("both", 0, 22).exit_wait_min > 6
    in_a = person("both", 0, 22)
    assert in_a.board_min < LESSONS["both"].stop.minute < in_a.alight_min
    assert person("both", 1, 22).exit_wait_min == 0
    assert person("fares", 0, 51).status == "served"
    a, b = (result.summary for _, result in sides("both"))
    for wait in ("mean_start_wait_min", "mean_exit_wait_min"):
        assert b[wait] < a[wait]
    assert b["relocation_km"] < a["relocation_km"] / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_every_explanation_adds_up_and_agrees_with_the_map_and_the_results(name):
    for history, result in sides(name):
        check_stories(history, result)
        check_zones(history)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_is_for_a_newcomer_and_only_its_last_text_asks_for_settings(name):
    lesson = LESSONS[name]
    texts = [lesson.title, lesson.question, *lesson.guesses, lesson.look, lesson.answer]
    words = " ".join([*texts, *(side.name for side in lesson.sides)])
    assert not re.search(r"(?i)gamma|beta|paper|myopic|\bP[12]\b|setting|\b(set|try)\b", words)
    assert re.search("Settings|Start", lesson.more)  # it names the tab
