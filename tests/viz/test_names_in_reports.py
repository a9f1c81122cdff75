"""Users' names and titles appear as they were given, and their folders do not appear at all."""

import html
from pathlib import Path

import pandas as pd
import pytest
from helpers import TINY, scenario
from matplotlib.text import Text

from bimodal.model import simulate
from bimodal.viz import plot_sweep, report
from bimodal.viz.figures import lettering
from bimodal.viz.figures.folders import FolderRemover
from bimodal.viz.figures.style import new_axes, short
from bimodal.viz.reports.page import Page

pytestmark = pytest.mark.filterwarnings("error:Glyph")


@pytest.fixture
def one_more_font(monkeypatch):
    """Whatever this machine has. This one comes with matplotlib, and has circled letters."""
    monkeypatch.setattr(lettering, "_installed_families", lambda: ["STIXGeneral"])


def texts_of(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def sweep_figure(key, values):
    runs = pd.DataFrame({key: values, "seed": 1, "mean_journey_min": 1.0})
    return plot_sweep(runs).figure


@pytest.mark.parametrize(
    "name",
    [
        "Fares (EUR)/trip/day",
        "Cost in EUR /trip/day",
        "Cost /run/day",
        "Halle (Saale)/Süd/Ost",
        "อนุสาวรีย์/ราชวิถี/พญาไท",
        "Nord / Süd / Ost",
        "/Nord/Süd/Ost",
        "Main St./5th/Park",
        "Plan (B)\\east\\west",
        "See https://example.org/fares/2026.html",
    ],
)
def test_slashes_alone_do_not_make_a_path(name):
    assert FolderRemover([Path("/Süd/lines.csv")])(name) == short(name) == name


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Cannot read /work9/ann/trips.csv: no such file", "Cannot read trips.csv: no such file"),
        ("/work9/Ann Lee/my data/my trips.csv has no km/h", "my trips.csv has no km/h"),
        ("/work9/ann/a.csv and /work9/bo/b.csv differ", "a.csv and b.csv differ"),
        ("['/Users/ann/feeds/bus', '/Users/ann/rail.zip']", "['bus', 'rail.zip']"),
        (r"(C:\Users\Ann Lee\trips.csv)", "(trips.csv)"),
        (r"No file 'C:\\Users\\ann\\trips.csv'", "No file 'trips.csv'"),
        (r"In \\server\ann\trips.csv", "In trips.csv"),
        ('{ table = "~/study/costs.csv" }', '{ table = "costs.csv" }'),
        ("policy=/work9/ann/mine.py:move", "policy=mine.py:move"),
        ("file:///home/ann/trips.csv", "trips.csv"),
        ("/work9/Lee, Ann/feed has no km/h in stops.txt", "feed has no km/h in stops.txt"),
        ("/work9/Lee, Ann/feed/stops.txt is empty", "stops.txt is empty"),
        ("/work9/Lee, Ann/private/log", "log"),
    ],
)
def test_real_paths_lose_their_folders(text, shown):
    assert FolderRemover([Path("/work9/Lee, Ann/feed")])(text) == shown


def test_a_folder_of_this_machine_is_found_whatever_its_name(tmp_path):
    (folder := tmp_path / "Lee, Ann" / "my data").mkdir(parents=True)
    assert FolderRemover()(f"Cannot open {folder / 'feed'}.") == "Cannot open feed."


def test_a_sweeps_labels_have_a_folder_only_to_tell_two_files_apart(tmp_path):
    files = [tmp_path / name for name in ("ann/grid.csv", "east/lines.csv", "west/lines.csv")]
    figure = sweep_figure("transit.lines", [str(file) for file in files])
    page = Page(tmp_path, ", ".join(map(short, files)), files)
    page.figure("sweep", figure, "")
    labels = [label.get_text() for label in figure.axes[0].get_xticklabels()]
    assert labels == ["grid.csv", "east/lines.csv", "west/lines.csv"]
    assert f"<h1>{', '.join(labels)}</h1>" in page.write().read_text("utf-8")


def test_a_runs_report_has_its_names_as_given(write, tmp_path, one_more_font, caplog):
    names = ["Halle (Saale)/Süd/Ost", "新宿三丁目", "อนุสาวรีย์/ราชวิถี/พญาไท"]
    rows = [f"A,{name},{x},{x}" for name, x in zip(names, (-7, 0, 7), strict=True)]
    lines = write("lines.csv", "\n".join(["line,station,x,y", *rows]))
    trips = [(0, -7, -7, 7, 7), (0, 0, 0, 7, 7)] * 2
    values = {"transit.lines": lines, "demand.extra": trips, "relocation.policy": "waiting"}
    simulate(scenario(TINY | values)).save(tmp_path / "run")
    page = html.unescape(report(tmp_path / "run", title="Fares (EUR)/trip/day").read_text("utf-8"))
    assert "<h1>Fares (EUR)/trip/day</h1>" in page
    assert [name for name in names if f"<td>{name}</td>" not in page] == []
    assert f">[1] {names[2]}; [2] {names[1]}</figcaption>" in page
    assert caplog.text.count("cannot draw the letters") == 1


def test_a_name_keeps_its_number_in_ticks_titles_and_legends(tmp_path, one_more_font):
    page, ticks = Page(tmp_path, ""), sweep_figure("params.city", ["서울 역", "Köln", "東京"])
    ax = new_axes()[0, 0]
    ax.plot([], label="city = 東京")
    ax.set(title="서울 역", xlabel="Cost (円)")
    ax.legend()
    page.figure("ticks", ticks, "")
    page.figure("others", ax.figure, "")
    assert [label.get_text() for label in ticks.axes[0].get_xticklabels()] == ["[1]", "Köln", "[2]"]
    assert texts_of(ax.figure) >= {"city = [2]", "[1]", "Cost ([3])"}
    assert ">[1] 서울 역; [2] 東京; [3] 円<" in page.write().read_text("utf-8")


def test_an_installed_font_that_has_the_letters_is_used(tmp_path, one_more_font, caplog):
    page, figure = Page(tmp_path, ""), sweep_figure("params.line", ["Line Ⓐ", "Line Ⓑ"])
    page.figure("lines", figure, "")
    assert "figcaption" not in page.write().read_text("utf-8")
    assert ("STIXGeneral" in (tmp_path / "lines.svg").read_text("utf-8"), caplog.text) == (True, "")


def test_no_font_is_trusted_with_a_letter_that_does_not_exist():
    ax = new_axes()[0, 0]
    ax.set_title("\u0378")  # Unicode leaves it unused, but a font of boxes claims it
    assert lettering.make_readable(ax.figure, {}) == ["\u0378"]


def test_a_matplotlib_that_would_garble_arabic_is_given_a_number(monkeypatch):
    monkeypatch.setattr(lettering, "_JOINS_LETTERS", False)
    ax = new_axes()[0, 0]
    ax.set_title("محطة مصر 12")
    assert (lettering.make_readable(ax.figure, {}), ax.get_title()) == (["محطة مصر"], "[1] 12")
    assert "matplotlib 3.11" in lettering.cure_for(["محطة مصر"])
