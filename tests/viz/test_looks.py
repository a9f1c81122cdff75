"""How the page looks: by night, on a projector, on a phone, and with reduced motion."""

import pytest
from helpers import TINY, scenario
from playwright.sync_api import expect

from bimodal.viz import replay

pytestmark = pytest.mark.xdist_group("browser")
LAND = {"light": "#f3f1ea", "dark": "#222932"}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    keys = scenario(TINY | {"transit.headway_min": 5, "demand.per_hour": 0})
    replay(
        keys.with_values({"demand.extra": [[0, -9, -9, 9, -8]]}),
        file := tmp_path_factory.mktemp("looks") / "r.html",
    )
    return file.as_uri()


def settled(tab):
    tab.page.evaluate(
        "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
    )
    return tab


def test_the_map_follows_the_systems_dark_mode_even_while_it_is_open(open_tab, address):
    tab = open_tab(address, color_scheme="dark")
    assert settled(tab).pixels(LAND["dark"]) > 200_000
    assert tab.pixels(LAND["light"]) < 100
    tab.page.emulate_media(color_scheme="light")
    assert settled(tab).pixels(LAND["light"]) > 200_000
    assert tab.pixels(LAND["dark"]) < 100


def test_reduced_motion_plays_slowly_and_leaves_no_trails(open_tab, address):
    bare = {}
    for motion, speed in (("no-preference", "2"), ("reduce", "0.5")):
        tab = open_tab(address, reduced_motion=motion)
        expect(tab.page.get_by_label("Speed")).to_have_value(speed)
        tab.page.get_by_label("Zones show").select_option("rejected")  # which shades nothing
        tab.go(10)
        bare[motion] = settled(tab).pixels(LAND["light"])
    assert bare["reduce"] > bare["no-preference"] + 100


def test_a_presentation_has_larger_letters_and_the_charts(open_tab, address):
    tab = open_tab(address)
    height = tab.clock.bounding_box()["height"]
    tab.press("Present")
    expect(tab.page.locator(".charts")).to_be_in_viewport(ratio=1)
    assert tab.clock.bounding_box()["height"] > 1.2 * height
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("button", name="Present")).to_be_visible()


@pytest.mark.slow
def test_on_a_phone_what_a_lesson_points_at_is_on_the_screen(open_tab, server):
    tab = open_tab(f"{server.address}/#lesson=transit", size=(375, 667))
    tab.page.locator(".lesson button").first.click()
    for part in (tab.page.locator(".lesson"), tab.inspector.locator(".bars")):
        expect(part).to_be_in_viewport(ratio=1)
