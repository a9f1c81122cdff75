"""The page in Chromium. Each test fails on a script error or a request to another host."""

import re
import zipfile

import pytest
from axe_playwright_python.sync_playwright import Axe
from browser import served
from helpers import COMMAND, HEADER, assert_same, scenario, wait_for
from playwright.sync_api import expect

from bimodal.model import BimodalModel, Result, Scenario, simulate
from bimodal.model.scenario.scenario import KEYS
from bimodal.viz.dashboard.controls import LABELS
from bimodal.viz.dashboard.lessons import LESSONS

pytestmark = pytest.mark.xdist_group("browser")


@pytest.mark.lowest
def test_play_step_change_and_reset(tab):
    for part in (".about", ".map", ".legend", ".lessons", ".sliders", ".clock", ".notes"):
        expect(tab.page.locator(part)).to_be_in_viewport(ratio=1)
    expect(tab.page.locator(".notes")).to_have_text(re.compile("^The demand is made up"))
    key = ["Idle van", "Line South-North", "Line West-East", "Station"]
    expect(tab.page.locator(".legend > span")).to_have_text(key)
    picture = tab.page.locator(".map").screenshot()
    tab.press("Step")
    expect(tab.clock).to_have_text("1.0 min")
    tab.play_past(6)
    assert tab.page.locator(".map").screenshot() != picture
    expect(tab.page.locator(".legend")).to_contain_text("Fetching")
    tab.set("fleet.size", 0)
    expect(tab.message).to_contain_text(
        "\u201cVans\u201d is 0, but must be a whole number from 1 to 20,000"
    )
    expect(tab.clock).not_to_have_text("0.0 min")
    tab.set("demand.minutes", 15)
    expect(tab.message).to_contain_text("restarted")
    expect(tab.clock).to_have_text("0.0 min")
    tab.play_to_the_end()
    summary = simulate(scenario({"demand.minutes": 15})).summary
    shown = [
        f"{summary[name]:.1f}" for name in ("mean_wait_min", "mean_journey_min", "vehicle_min")
    ]
    expect(tab.page.locator(".tile b")).to_have_text(["0", *shown])
    card = tab.page.locator(".summary")
    expect(card).to_contain_text(
        f"95% of those carried wait at most{summary['p95_wait_min']:.1f} min"
    )
    expect(card).not_to_contain_text("Cost")
    tab.press("Reset")
    expect(tab.clock).to_have_text("0.0 min")
    expect(card).to_be_hidden()
    west = tab.view()[0]
    tab.press("Zoom in")
    assert tab.view()[0] == pytest.approx(west / 1.5)


@pytest.mark.slow
def test_a_few_settings_are_sliders_and_one_click_shows_the_rest(tab):
    def shown():
        fields = tab.page.locator("[name]:visible")
        return fields.evaluate_all("nodes => nodes.map((node) => node.name)")

    assert shown() == []
    tab.page.get_by_role("slider", name="Vans").press("ArrowRight")
    expect(tab.page.locator('[name="fleet.size"]')).to_have_value("41")
    assert tab.page.url.endswith("#fleet.size=41")
    tab.press("All settings")
    everyday = [key for key in LABELS if KEYS[key].metadata["mark"].is_everyday]
    assert shown() == everyday + [key for key in LABELS if key not in everyday]
    tab.page.keyboard.press("Tab")
    expect(tab.page.locator(":focus")).to_have_text("1. No transit")
    assert Axe().run(tab.page, ".settings").response["violations"] == []
    tab.press("1. No transit")
    tab.press("Start")
    expect(tab.page.get_by_role("slider", name="Time between trains")).to_be_hidden()


def test_decisions_are_explained_with_the_agents_numbers(tab):
    model = BimodalModel(explain=True)
    model.advance_to(6)
    tab.press("Next request")
    expect(tab.inspector).to_contain_text(f"{model.dispatcher.trips[0].direct.total_min:.1f}")
    best = model.dispatcher.assignments[0][0].rivals[0]
    expect(tab.inspector.locator(".chosen").last).to_contain_text(f"{best.cost:.2f}")
    expect(tab.inspector.locator(".formula").first).to_contain_text(f"{best.tour_after_min:.2f}")
    assert tab.inspector.locator("math msup").first.evaluate(
        "node => node instanceof MathMLElement"
    )
    tab.go(6)
    tab.click_map(*model.fleet.place(best.vehicle)[:2])
    expect(tab.inspector).to_contain_text(f"Vehicle {best.vehicle}")
    expect(tab.inspector).to_contain_text(f"{model.fleet.tour(best.vehicle)[-1].time_min:.1f}")
    tab.click_map(9.6, -9.6)
    mu = model.relocation_manager.last_epoch.service_per_hour[3]
    for words in ("Zone 3", f"{mu:.1f}"):
        expect(tab.inspector).to_contain_text(words)
    plan = model.relocation_manager.last_solution
    tab.find("zone", zone := plan.vehicles.argmax())
    capacity = plan.problem.capacity_per_hour(plan.vehicles)[zone]
    expect(tab.inspector.locator(".formula").first).to_contain_text(f"\u2248{capacity:.1f}")


@pytest.mark.slow
def test_add_request_is_disarmed_by_escape_and_by_a_restart(tab):
    tab.press("All settings")
    for cancel in (lambda: tab.page.keyboard.press("Escape"), lambda: tab.press("4. Myopic")):
        tab.press("Add request")
        tab.click_map(-8, 1)
        button = tab.page.get_by_role("button", name="Add request")
        expect(button).to_have_attribute("aria-pressed", "true")
        cancel()
        expect(button).to_have_attribute("aria-pressed", "false")


@pytest.mark.slow
def test_the_address_brings_back_both_sides_and_both_are_saved(open_tab, server, tmp_path):
    tab = open_tab(server.address + "/#fleet.size=12&sides=2&b.fleet.size=12")
    tab.set("dispatch.beta", 0.02)
    for _ in ("as set", "reloaded"):
        expect(tab.page.locator(".tag")).to_contain_text(["beta 0.005", "beta 0.02"])
        expect(tab.page.locator('[name="fleet.size"]')).to_have_value("12")
        tab.page.reload()
    zipfile.ZipFile(tab.download("Save scenario", tmp_path)).extractall(tmp_path)
    assert [Scenario.load(tmp_path / f"{side}.toml").dispatch.beta for side in "AB"] == [
        0.005,
        0.02,
    ]
    tab.page.goto(server.address + "/#demand.file=secret.csv")
    expect(tab.message).to_contain_text("The address was not followed")


@pytest.mark.slow
def test_compare(tab):
    tab.set("demand.minutes", 15)
    tab.press("Compare")
    expect(tab.page.locator(".map")).to_have_count(2)
    expect(tab.page.locator(".tag")).to_have_text(["A", "B"])
    tab.set("dispatch.tour", "insertion")
    expect(tab.page.locator(".tag")).to_have_text(["A: Tour tsppd", "B: Tour insertion"])
    expect(tab.page.locator(".differs")).to_have_count(1)
    tab.set("dispatch.tour", "tsppd")
    tab.press("Anticipatory")
    expect(tab.page.locator(".tag").last).to_have_text("B: Anticipatory")
    tab.play_to_the_end()
    a, b = (
        simulate(scenario({"demand.minutes": 15}, base)).summary["vehicle_min"]
        for base in ("paper", "anticipatory")
    )
    cells = tab.page.locator(".differences tr", has_text="Driving").locator("td")
    expect(cells).to_contain_text([f"{a:.1f}", f"{b:.1f}", f"{round(b, 1) - round(a, 1):+.1f}"])


def test_a_request_added_by_hand_is_served_and_the_downloads_repeat_it(tab, tmp_path):
    tab.set("demand.per_hour", 0)
    expect(tab.message).to_contain_text("restarted")
    tab.go(3)
    tab.press("Add request")
    tab.click_map(-8, 1)
    tab.click_map(8, 1)
    expect(tab.inspector).to_contain_text("Called at minute 3.0")
    expect(tab.page.locator(".play")).to_have_text("Play")
    assert tab.minute() == 3
    tab.play_to_the_end()
    expect(tab.page.locator(".counts")).to_contain_text("1 of 1 arrived")
    expect(tab.inspector).to_contain_text("Train W8 to E8")
    zipfile.ZipFile(tab.download("Save results", tmp_path)).extractall(tmp_path / "run")
    assert_same(Result.load(tmp_path / "run"), simulate(tab.download("Save scenario", tmp_path)))


@pytest.mark.slow
def test_uploads(tab, tmp_path, write):
    tab.press("Step")
    secret = write("secret.csv", HEADER + "1,2,3,4,5\n")
    for name, content, message in [
        ("<img src=x>.csv", "a,b\n1,2\n", "<img src=x>.csv has no column"),
        ("s.toml", f"[demand]\nfile = '{secret}'", "may not read files"),
        ("s.toml", "[relocation]\npolicy = 'os:getcwd'", "names code"),
        ("big.csv", "x" * 10_000_001, "over 10 MB"),
    ]:
        tab.upload(name, content)
        expect(tab.message).to_contain_text(message)
        expect(tab.clock).to_have_text("1.0 min")
    tab.upload("s.toml", "[fleet]\nsize = 7")
    expect(tab.page.locator('[name="fleet.size"]')).to_have_value("7")
    tab.upload("trips.csv", HEADER + "1,-8,1,8,1\n2,2,2,5,5\nx,1,1,1,1\n")
    expect(tab.message).to_contain_text("2 requests. Skipped 1")
    zipfile.ZipFile(tab.download("Save results", tmp_path)).extractall(tmp_path / "run")
    assert_same(Result.load(tmp_path / "run"), simulate(tmp_path / "run" / "scenario.toml"))


@pytest.mark.slow
def test_each_tab_has_its_own_model_until_it_closes(open_tab, server):
    first, second = open_tab(server.address), open_tab(server.address)
    first.play_past(3)
    second.press("Step")
    expect(second.clock).to_have_text("1.0 min")
    wait_for(lambda: server.tabs() == 2)
    first.page.close()
    wait_for(lambda: server.tabs() == 1)
    second.press("Step")
    expect(second.clock).to_have_text("2.0 min")


@pytest.mark.slow
def test_the_command_serves_a_city_and_a_users_policy_and_answers_while_it_thinks(
    open_tab, write, tmp_path
):
    gate = write("gate", "")
    slow = f"import os, time\ndef slow(epoch):\n    open({str(gate)!r} + '-held', 'w').close()\n"
    slow += f"    while os.path.exists({str(gate)!r}):\n        time.sleep(0.05)\n    return {{}}\n"
    offer = f"--policy=relocation.policy={write('mine.py', slow)}:slow"
    with served([*COMMAND, "dashboard", "town", offer], tmp_path) as server:
        tab = open_tab(server.address)
        tab.press("Compare")
        expect(tab.page.locator(".map")).to_have_count(2)
        tab.set("relocation.policy", "mine.py:slow")
        expect(tab.page.locator(".tag").last).to_contain_text("mine.py:slow")
        tab.press("Play")
        wait_for(lambda: tab.page.wait_for_timeout(1) or (tmp_path / "gate-held").exists())
        tab.press("Pause")
        expect(tab.page.locator(".play")).to_have_text("Play")
        gate.unlink()
        tab.go(6)
        expect(tab.clock).to_contain_text("07:06")
        tab.page.close()


@pytest.mark.slow
def test_a_service_is_set_in_the_page_and_explained(tab):
    shifts = "[{size = 3, seats = 8, end = 90}]"
    for key, typed in [
        ("fleet.shifts", shifts),
        ("service.stops", "1.5"),
        ("service.walk_stop_km", "2"),
        ("fares.base", "100"),
        ("travellers.choice", "logit"),
    ]:
        tab.set(key, typed)
        expect(tab.message).to_contain_text("restarted")
    expect(tab.page.locator('[name="fleet.size"]')).to_have_value("3")
    expect(tab.page.locator('[name="fleet.shifts"]')).to_have_value(shifts)
    tab.press("Next request")
    for words in ("declined the offer", "Chance", "100.00"):
        expect(tab.inspector).to_contain_text(words)
    tab.set("service.area", "/etc/zones.geojson")
    expect(tab.message).to_contain_text("cannot name a file")


@pytest.mark.slow
def test_at_a_lessons_pause_the_table_follows_its_callers_to_the_end(tab):
    lesson = LESSONS["look-ahead"]
    tab.press(lesson.title)
    expect(tab.page.locator(".lesson")).to_be_focused()
    tab.press(lesson.guesses[0])
    sides = [simulate(keys).passengers for keys in lesson.scenarios()]
    means = [each.journey_min[each.request_min <= lesson.stop.minute].mean() for each in sides]
    cells = tab.page.locator(".differences tr", has_text="Mean journey").locator("td")
    expect(cells).to_contain_text([f"{mean:.1f}" for mean in means])
    expect(tab.page.locator(".differences")).not_to_contain_text("Driving")
