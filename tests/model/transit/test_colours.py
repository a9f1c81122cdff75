import shutil

import pytest
from helpers import ROOT, scenario
from matplotlib.colors import to_rgb

from bimodal.model.transit.colours import line_colours
from bimodal.model.world import build_world

GREEN, VIOLET = "#009E73", "#9B4DFF"


def contrast(*colours):
    """As the Web Content Accessibility Guidelines define it."""
    light = []
    for colour in colours:
        r, g, b = (
            c / 12.92 if c < 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in to_rgb(colour)
        )
        light.append(0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05)
    return max(light) / min(light)


def test_many_lines_have_distinct_colours_that_show_on_white_and_on_near_black():
    colours = line_colours(300)
    assert len(set(colours)) == 300
    assert min(contrast(each, ground) for each in colours for ground in ("white", "#121212")) >= 3
    assert len(line_colours(5000)) == 5000


def test_the_papers_lines_are_green_and_violet():
    assert [line.colour for line in build_world(scenario()).lines] == [GREEN, VIOLET]


@pytest.mark.parametrize(
    ("given", "drawn"),
    [
        (("FE0102", "0000AA"), ["#FE0102", "#0000AA"]),
        (("0000aa", "0000AA"), [GREEN, VIOLET]),
        (("FFFFFF", "FE0102"), [GREEN, "#FE0102"]),
        (("", "019E74"), [VIOLET, "#019E74"]),  # green is as good as taken
    ],
)
def test_a_feeds_colours_are_kept_if_they_tell_its_lines_apart(tmp_path, given, drawn):
    shutil.copytree(ROOT / "model/builtin/town/gtfs", feed := tmp_path / "gtfs")
    routes = "route_id,route_short_name,route_type,route_color\nBlue,1,1,{}\nRed,2,1,{}\n".format(
        *given
    )
    (feed / "routes.txt").write_text(routes)
    world = build_world(scenario({"transit.gtfs": feed, "demand.start": "08:00"}))
    assert [line.colour for line in world.lines] == drawn


def test_a_line_that_is_named_after_a_colour_has_it():
    blue, red = (bytes.fromhex(line.colour[1:]) for line in build_world(scenario({}, "town")).lines)
    assert (blue.index(max(blue)), red.index(max(red))) == (2, 0)
