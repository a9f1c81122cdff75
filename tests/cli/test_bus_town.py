"""A town with buses only reads of no train, platform, railway or station."""

import ast
import base64
import html
import re
import shutil
from pathlib import Path

import pytest
from helpers import ROOT
from matplotlib.text import Text
from other_operator import Service, records

import bimodal.model
from bimodal.cli.main import main
from bimodal.model import Result, Scenario
from bimodal.model.world import build_world
from bimodal.viz import plot_map, plot_waits

# Not within the name of a key, a column or a file.
RAIL_WORD = re.compile(r"(?<![\w.])(train|platform|railway|station|metro)s?(?!\w|\.\w)", re.I)
OWN_NAME = "Railway Station"
FEATURES = {
    "region.roads": None,
    "demand.minutes": 60,
    "demand.per_hour": 120,
    "region.speed_noise": 0.4,
    "transit.delay_min": 3,
    "transit.margin_min": 0.1,
    "travellers.car_share": 0.2,
    "travellers.no_show_by_wait": [[0, 0.1]],
    "service.area": [[-30.04, 40.012, -29.96, 40.042], [-29.97, 39.98, -29.92, 40.005]],
    "service.walk_station_km": 0.2,
    "fleet.shifts": None,
    "fleet.size": 10,
    "costs.per_vehicle_hour": 40,
}


def rail_lines(text):
    return [line for line in text.replace(OWN_NAME, "").splitlines() if RAIL_WORD.search(line)]


def report_text(folder):
    """What the page and its figures say. Matplotlib puts each text of an SVG in a comment."""
    page = (folder / "report.html").read_text("utf-8")
    figures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]*)', page)]
    page = re.sub(r"<style>.*?</style>", "", page, flags=re.S)
    texts = re.findall(r">([^<]+)<", page) + re.findall(r'alt="([^"]*)"', page)
    texts += [text for svg in figures for text in re.findall(r"<!-- (.*?) -->", svg)]
    return html.unescape("\n".join(texts))


@pytest.fixture
def feed(tmp_path):
    """The built-in town's, with buses. One stop has a name that must not be reworded."""
    feed = shutil.copytree(ROOT / "model" / "builtin" / "town" / "gtfs", tmp_path / "gtfs")
    (feed / "routes.txt").write_text("route_id,route_type\nRed,3\nBlue,3\n")
    stops = (feed / "stops.txt").read_text()
    (feed / "stops.txt").write_text(stops.replace("Hospital", OWN_NAME))
    return feed


@pytest.fixture
def town(feed, tmp_path):
    values = FEATURES | {"transit.gtfs": str(feed), "transit.modes": "bus"}
    (file := tmp_path / "buses.toml").write_text(
        Scenario.load("feeder").with_values(values).to_toml()
    )
    return file


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        code, text = main(list(map(str, arguments))), "".join(capsys.readouterr())
        assert code == 0, text
        return text

    return call


def assert_for_buses(texts, expected):
    """`expected` shows that the texts have come to the sentences that matter."""
    text = "\n".join(texts)
    assert rail_lines(text) == []
    assert [words for words in expected if words not in text] == []


def test_commands_and_a_result_speak_of_buses(call, town, feed):
    texts = [call("init", "--gtfs", feed, "--out=first.toml"), Path("first.toml").read_text()]
    texts += [call("check", town), call("run", town, "--out=run")]
    result = Result.load("run")
    axes = plot_map(result, build_world(result.scenario)), plot_waits(result)
    texts += [text.get_text() for ax in axes for text in ax.figure.findobj(Text)]
    assert_for_buses(
        [*texts, result._repr_html_()],
        ["a trip's buses", "11 bus stops", "no bus helps", "reached a bus stop", "the exit stop"],
    )
    assert "no train helps" in result.summary["unserved_by_reason"]


@pytest.mark.slow
def test_a_report_speaks_of_buses_even_when_the_feed_has_gone(call, town, feed):
    call("run", town, "--out=run")
    shutil.rmtree(feed)
    assert_for_buses(
        [call("report", "run"), report_text(Path("run"))],
        ["Served by bus", "Busiest bus stops", "is missed by", "transit operator", OWN_NAME],
    )


@pytest.mark.slow
@pytest.mark.parametrize("modes", ["bus", "all"])
def test_studies_and_their_reports_speak_of_no_trains(call, town, modes):
    few = [f"--set=transit.modes={modes}", "--seeds=2", "--workers=1"]
    metrics = ["mean_platform_min", "mean_train_min", "transit_revenue"]
    texts = [
        call("size", town, *few, "--target=missed_connection_share<=0.9", "--out=size"),
        call("sweep", town, *few, "--vary=dispatch.gamma=0.3,0.5", "--out=sweep"),
        call("report", "sweep", *(f"--metric={name}" for name in metrics)),
        call("run", town, few[0], "--out=run"),
        call("export", "run"),
        call("report", "size", "--baseline=run"),
        *map(report_text, map(Path, ["size", "sweep"])),
    ]
    assert_for_buses(texts, ["missing a connection", "Mean time at transit stops"])


@pytest.mark.slow
def test_a_calibration_speaks_of_no_trains(call, feed):
    service = Service(shifts=((0, 999),), requests=(30, 40), days=6, opens="07:00", minutes=120)
    records(service).to_csv("records.csv", index=False)
    texts = [
        call("init", "--trips=records.csv", "--gtfs", feed, "--out=first.toml"),
        call("calibrate", "first.toml", "--records=records.csv", "--out=fit", "--workers=1"),
        call("what-if", "fit", "--vary=transit.delay_min=5", "--days=2", "--workers=1"),
        Path("fit", "scenario.toml").read_text(),
        report_text(Path("fit")),
    ]
    assert_for_buses(texts, ["The scenario has transit"])


def test_no_sentence_of_the_source_speaks_of_trains_whatever_the_town():
    """Most notes and errors come up too seldom to be met in a run."""
    top = Path(bimodal.model.__file__).parent.parent
    # The paper and transit.lines are always about railways.
    apart = ("experiments/paper.py", "model/readers/lines.py", "model/transit/words.py")
    # These are reworded where they are shown, or are shown only beside a railway.
    allowed = {"no train helps", "on platforms", "on trains", "Coloured lines are railways."}
    columns = "line, station, x, y"
    found = [
        f"{name}: {text}"
        for package in ("agents", "model", "experiments", "viz", "cli")
        for file in (top / package).rglob("*.py")
        if not (name := file.relative_to(top).as_posix()).startswith((*apart, "viz/dashboard/"))
        for text in fixed_texts(ast.parse(file.read_text("utf-8")))
        if " " in text and text not in allowed and RAIL_WORD.search(text.replace(columns, ""))
    ]
    assert found == []


def fixed_texts(node):
    """The strings under a node, but for docstrings and those that are put in a town's words."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and re.search(r"\bwords(_of\(\w+\))?$", ast.unparse(node.func)):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from fixed_texts(child)
