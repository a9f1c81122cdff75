"""What the lessons say is what happens."""

import re

import pytest
from helpers import ROOT

from bimodal.model import simulate
from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.lessons import LESSONS, manual_page
from bimodal.viz.dashboard.samples.recording import Recording, watched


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
    a, b = (simulate(each).summary[field] for each in LESSONS[name].scenarios())
    assert least < b / a < most


@pytest.mark.parametrize(
    ("name", "seen"),
    [
        ("transit", r"arrived after 50\.3.*25\.8.*25\.6.*less than the next"),
        ("look-ahead", r"Vehicle 8 was chosen.*'12\.16', '1\.83'.*'5\.60', '5\.62'"),
        ("relocation", r"after the plan, m', '5'.*'64\.0'.*\u2264"),
        ("both", "arrived after"),
        ("fares", "declined the offer: they chose transit on foot"),
    ],
)
def test_each_stops_at_what_it_speaks_of(name, seen):
    stop = LESSONS[name].stop
    run = Recording(watched(LESSONS[name].scenarios()[stop["side"]]), 0.1)
    while run.model.now_min < stop["minute"]:
        run.next_sample()
    blocks = explain(run.history, stop["kind"], stop["number"])["blocks"]
    shown = [each for each in blocks if stop["minute"] < each.get("until", 1e9)]
    assert re.search(seen, str(shown))
