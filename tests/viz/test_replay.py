"""The time line and the explanations, in the live page and in a replay opened from disk."""

import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from helpers import ROOT, TINY, bimodal, scenario
from playwright.sync_api import expect

from bimodal.model import InputError, simulate
from bimodal.viz import replay
from bimodal.viz.dashboard import replays

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    file = tmp_path_factory.mktemp("replay") / "paper.html"
    assert replay("paper", file) == []
    assert file.stat().st_size < 5e6
    return file


@pytest.fixture(params=[pytest.param("live", marks=pytest.mark.slow), "from disk"])
def address(request, server, saved):
    return server.address if request.param == "live" else saved.as_uri()


def test_the_time_line_goes_both_ways_and_anyone_can_be_found(open_tab, address):
    result, tab = simulate(), open_tab(address)
    person = result.passengers.iloc[59]
    tab.go(20)
    early = tab.page.locator(".map").screenshot()
    tab.play_to_the_end()
    expect(tab.page.locator(".tile", has_text="Mean journey")).to_contain_text(
        f"{result.summary['mean_journey_min']:.1f} min"
    )
    tab.find("passenger", 59)
    expect(tab.inspector).to_contain_text(f"arrived after {person.journey_min:.1f} min")
    expect(tab.inspector.locator(".bar").last).to_have_accessible_name(
        re.compile(f"^Journey: {person.wait_min:.1f} min waiting for the vehicle")
    )
    tab.press("Go to the call")
    expect(tab.inspector).not_to_contain_text("arrived after")
    assert tab.minute() == pytest.approx(person.request_min, abs=0.1)
    tab.find("vehicle", person.vehicle_id)
    expect(tab.inspector).to_contain_text("Pick up 59")
    tab.find("vehicle", 40)
    expect(tab.message).to_contain_text("from 0 to 39")
    tab.message.click()
    tab.press("Close")
    tab.go(20)
    assert tab.page.locator(".map").screenshot() == early

    # An earlier decision is opened from the list.
    tab.inspector.get_by_role("button", name=re.compile("^Relocation")).last.click()
    expect(tab.inspector).to_contain_text("As seen at minute")
    assert tab.minute() < 20

    tab.play_to_the_end()
    end = tab.minute()
    tab.press("Play")
    tab.press("Pause")
    tab.go(end)
    expect(tab.page.locator(".counts")).to_contain_text("Finished")


def test_the_keyboard_is_enough(open_tab, address):
    tab = open_tab(address)
    keys, focus = tab.page.keyboard, tab.page.locator(":focus")
    keys.press("Tab")
    expect(focus).to_have_text("Play")
    keys.press("Tab")
    keys.press("Enter")
    expect(tab.clock).to_have_text("1.0 min")
    for _ in range(4):
        keys.press("Tab")
    keys.press("ArrowRight")
    expect(tab.clock).to_have_text("2.0 min")
    tab.page.locator(".moving").focus()
    for key in ["ArrowDown"] * 8 + ["ArrowLeft"] * 8 + ["Enter"]:
        keys.press(key)
    expect(tab.inspector).to_contain_text("Zone 0")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "colours"),
    [((1280, 720), "light"), ((1024, 768), "dark"), ((768, 1024), "light"), ((390, 844), "dark")],
    ids=str,
)
def test_it_fits_and_is_accessible(open_tab, server, size, colours):
    tab = open_tab(server.address + "/#lesson=relocation", size=size, color_scheme=colours)
    tab.press("No more")
    expect(tab.inspector).to_contain_text("Eq. 17")
    for each in tab.page.locator(".map").all():
        assert min(each.bounding_box()[side] for side in ("width", "height")) > 300
    for name in ("Decisions", "Start", "Charts", "Settings", "Show the answer"):
        tab.press(name)
        expect(tab.page.locator(".summary")).to_be_visible(visible=name == "Show the answer")
        for part in ("html", ".bimodal", ".text", ".timeline", ".beside", ".summary"):
            fits = "node => node.scrollWidth <= node.clientWidth"
            assert tab.page.locator(part).evaluate(fits), (name, part)
        assert Axe().run(tab.page).response["violations"] == [], name


@pytest.mark.slow
def test_a_lesson_is_saved_as_a_replay_that_asks_stops_and_answers(tab, open_tab, tmp_path):
    tab.press("Does transit help?")
    expect(tab.page.locator(".tag")).to_have_text(["A: No transit", "B: Transit"])
    file = tab.download("Save replay", tmp_path)
    assert file.stat().st_size < 5e6
    replay("paper", again := tmp_path / "again.html", lesson="transit")
    assert again.read_bytes() == file.read_bytes()
    for each in (tab, open_tab(file.as_uri())):
        each.press("By about half")
        for words in ("Passenger 59 in B", "25.6", "after 50.3", "waiting for the second", "Eq. 3"):
            expect(each.inspector).to_contain_text(words)
        assert Axe().run(each.page).response["violations"] == []
        each.press("Show the answer")
        expect(each.page.locator(".lesson")).to_contain_text("By under a tenth")


@pytest.mark.slow
def test_a_citys_names_stay_text_and_its_lines_keep_their_colours(open_tab, tmp_path):
    shutil.copytree(ROOT / "model/builtin/town/gtfs", feed := tmp_path / "gtfs")
    name = "</script><img src=x>"
    (feed / "routes.txt").write_text(
        f"route_id,route_short_name,route_type,route_color\nRed,{name},1,FE0102\nBlue,Blue,1,\n"
    )
    file = tmp_path / "town.html"
    options = f"--set=transit.gtfs={feed}", "--set=demand.minutes=15", "--compare=fleet.size=9"
    done = bimodal("replay", "town", *options, "--out", file)
    assert done.returncode == 0, done.stderr
    tab = open_tab(file.as_uri())
    expect(tab.page.locator(".tag")).to_contain_text(["Vans 40", "Vans 9"])
    expect(tab.page.locator(".legend")).to_contain_text(name)
    assert tab.page.locator("img").count() == 0
    assert tab.pixels("#fe0102") > 200
    tab.go(15)
    tab.page.get_by_label("Zones show", exact=True).select_option("wait")
    expect(tab.page.locator(".legend")).to_contain_text("Mean wait so far in a zone")


def test_a_large_run_says_what_was_thinned(open_tab, tmp_path, monkeypatch):
    monkeypatch.setattr(replays, "MOST_MARKS", 1000)
    monkeypatch.setitem(replays.MOST_EXPLAINED, "passenger", 3)
    notes = replay(scenario(TINY), file := tmp_path / "r.html")
    assert "every 30 s" in notes[0]
    assert notes[1].startswith("The first 3 of")
    tab = open_tab(file.as_uri())
    expect(tab.page.locator(".notes li")).to_contain_text(notes)
    tab.find("passenger", 3)
    expect(tab.inspector).to_contain_text("left out")


def test_a_difference_that_rounds_to_nothing_has_no_sign(open_tab, tmp_path):
    replay(scenario(TINY), file := tmp_path / "r.html", compare={"fleet.speed_kmh": 36.001})
    tab = open_tab(file.as_uri())
    tab.play_to_the_end()
    cells = tab.page.locator(".differences tr").nth(1).locator("td")
    assert cells.all_text_contents()[3:] == ["0.0", "0%"]


def test_only_a_replay_is_written_over(write):
    with pytest.raises(InputError, match="is no replay"):
        replay(scenario(TINY), write("mine.html", "<p>My page"))
