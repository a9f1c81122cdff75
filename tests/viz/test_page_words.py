"""The page speaks of its own fields and limits, and in the words of its town."""

import re
import shutil

import pytest
import shapely
from helpers import ROOT, TINY, scenario

from bimodal.model import simulate
from bimodal.viz import replay
from bimodal.viz.dashboard import controls, launch
from bimodal.viz.dashboard.samples.recording import watched
from bimodal.viz.dashboard.samples.summary import end_summary
from bimodal.viz.dashboard.session import Session

A_KEY = re.compile(r"\b[a-z]+[._][a-z_]+\b|\bP[12]\b")


def opened(keys, monkeypatch):
    monkeypatch.setattr(launch, "scenario", keys)
    sent = []
    session = Session(lambda message, buffers=(): sent.append(message))
    session._do_hello()
    return session, sent


def texts(value):
    """Those that are shown."""
    if isinstance(value, dict):
        value = [each for name, each in value.items() if name != "key"]
    if isinstance(value, list | tuple):
        return [text for each in value for text in texts(each)]
    return [value] if isinstance(value, str) else []


def test_no_label_or_help_line_names_a_key(monkeypatch):
    _, (form, *_) = opened(scenario(TINY), monkeypatch)
    assert len(texts(form["form"])) > 100
    assert [text for text in texts(form["form"]) if A_KEY.search(text)] == []


@pytest.mark.parametrize("typed", ["-1e12", "x", "[1, 2, 3]"])
def test_a_mistake_in_any_field_is_told_by_its_label_and_offers_no_file(typed, monkeypatch):
    session, sent = opened(scenario(TINY), monkeypatch)
    fields = [field for group in sent[0]["form"] for field in group["fields"]]
    for field in (each for each in fields if not each["choices"]):
        sent.clear()
        session.receive({"do": "set", "side": 0, "key": field["key"], "value": typed})
        session._turn()
        assert sent[0]["tone"] == "error"
        assert sent[0]["text"].startswith(f"\u201c{field['label']}\u201d")
        assert not A_KEY.search(sent[0]["text"])
        assert "a file of" not in sent[0]["text"]


def test_a_side_is_named_by_what_differs_alone():
    def names(values):
        a = scenario()
        return controls.label_of(a, b := a.with_values(values)), controls.label_of(b, a)

    assert names({}) == ("", "")
    assert names({"fleet.size": 9}) == ("Vans 40", "Vans 9")
    assert names({"costs.per_km": 2}) == ("costs.per_km 0", "costs.per_km 2")
    assert names(controls.PRESETS["1. No transit"] | {"fleet.size": 9}) == (
        "5. Non-myopic, Vans 40",
        "1. No transit, Vans 9",
    )


def test_the_summary_has_the_cost_where_there_are_rates():
    models = [watched(scenario(TINY | {"costs.per_km": rate})) for rate in (0, 1)]
    for model in models:
        model.run_model()
    km = models[1].result().summary["vehicle_km"]
    assert "Cost" not in [label for label, _ in end_summary(models[:1])["rows"]]
    (cost,) = [row for row in end_summary(models)["rows"] if row[0] == "Cost"]
    assert cost == ["Cost", "\u2013", f"{km:.2f}", "\u2013"]


def test_the_summary_does_not_reward_turning_people_away():
    limits = [{}, {"dispatch.max_wait_min": 6, "demand.per_hour": 150}]
    models = [watched(scenario({"demand.minutes": 30, "fleet.size": 8} | each)) for each in limits]
    for model in models:
        model.run_model()
    rows = {label: cells for label, *cells in end_summary(models)["rows"]}
    of_those_carried = rows["95% of those carried wait at most"]
    assert rows["95% of all who want a van get one within"] == [
        of_those_carried[0],
        "never",
        "\u2013",
    ]
    assert rows["Requests"][:2] == [str(model.arrivals.total) for model in models]


@pytest.mark.slow
@pytest.mark.road_kernels
@pytest.mark.xdist_group("browser")
def test_a_town_with_buses_reads_of_no_train_and_its_buses_keep_to_the_streets(
    open_tab, tmp_path, monkeypatch
):
    feed = shutil.copytree(ROOT / "model" / "builtin" / "town" / "gtfs", tmp_path / "gtfs")
    (feed / "routes.txt").write_text("route_id,route_type\nRed,3\nBlue,3\n")
    keys = scenario({"transit.gtfs": str(feed), "transit.modes": "bus"}, "feeder")
    session, sent = opened(keys.with_values({"demand.minutes": 40}), monkeypatch)
    world = session.runs[0].model.world
    streets = shapely.multilinestrings(world.space.outlines()).buffer(0.01)
    lines = shapely.multilinestrings(
        [path for line in world.lines for path in map(shapely.linestrings, line.paths)]
    )
    assert lines.intersection(streets).length > 0.8 * lines.length

    read = texts([sent[0]["form"], sent[0]["sliders"]])
    replay(world.scenario, file := tmp_path / "buses.html")
    tab = open_tab(file.as_uri())
    tab.go(35)
    by_bus = simulate(world.scenario).trains.passenger_id.min()
    for act in (
        "Start",
        "Charts",
        "Decisions",
        lambda: tab.find("passenger", by_bus),
        tab.play_to_the_end,
    ):
        act() if callable(act) else tab.press(act)
        tab.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        read.append(tab.page.locator(".bimodal").text_content())
    text = " ".join(read)
    assert re.findall(r"(?i).{0,30}(?:train|platform|railway|station).{0,30}", text) == []
    for words in ("to and from a bus", "on a bus", "Time between buses", "Bus"):
        assert words in text
