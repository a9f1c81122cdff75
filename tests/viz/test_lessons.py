"""The figures in docs/lessons.md are what the page's buttons and settings give."""

import pytest
from helpers import ROOT, scenario

from bimodal.model import simulate
from bimodal.viz.dashboard.controls import PRESETS

ROWS = {
    "No transit": PRESETS["1. No transit"],
    "Transit": PRESETS["2. Transit"],
    "Transit, headway 10": PRESETS["2. Transit"] | {"transit.headway_min": 10},
    "Busiest zone": PRESETS["3. Busiest zone"],
    "Myopic": PRESETS["4. Myopic"],
    "Non-myopic": PRESETS["5. Non-myopic"],
    "Anticipatory": PRESETS["Anticipatory"],
} | {
    f"Gamma {gamma}, beta {beta}": PRESETS["2. Transit"]
    | {"dispatch.gamma": gamma, "dispatch.beta": beta}
    for gamma in (0.5, 0.9)
    for beta in (0, 0.1)
}


@pytest.mark.parametrize("name", ROWS)
def test_the_lessons_say_what_happens(name):
    row = "| {name} | {mean_journey_min:.1f} | {vehicle_min:.1f} | {transit_share:.0%} |"
    row = row.format(name=name, **simulate(scenario(ROWS[name])).summary)
    assert row in (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
