"""What the reports' maps show of a made-up town by the sea."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
import shapely
from made_up_maps import Map
from matplotlib.backends.backend_agg import FigureCanvasAgg

from bimodal.viz.figures.ground import path_of
from bimodal.viz.figures.maps import Panel, zone_maps

pytestmark = [pytest.mark.lowest, pytest.mark.filterwarnings("error:Glyph")]


@pytest.fixture
def canvas(write):
    town = Map()
    town.way([(-9, -1), (9, -1)], natural="coastline")
    for k in range(30):
        town.node((-2.5 + k / 10, 0.1 + k % 3 / 10), place="suburb", name=f"Suburb {k}")
    town.node((-2, 0), place="town", name="<b>$x_{$</b>")  # just where a zone's value is
    town.node((2, 3), place="village", name="\U00016fe4\U00018b00")  # letters that no font has
    world = town.world(write, {"region.zones": [2, 1]})
    x, y = world.zones.middles.T
    table = pd.DataFrame({"x": x, "y": y, "value": [7.0, 9.0]})
    canvas = FigureCanvasAgg(zone_maps([Panel("", world, table)], "Wait", "Reds"))
    canvas.draw()
    return canvas


def test_names_keep_clear_of_each_other_and_of_the_values(canvas):
    texts = [text for text in canvas.figure.axes[0].texts if text.get_visible()]
    words = {text.get_text() for text in texts}
    assert {"7.0", "9.0", "© OpenStreetMap contributors"} < words
    assert any(r"\$x_{\$" in each for each in words)
    assert 1 < sum(each.startswith("Suburb") for each in words) < 30
    boxes = [text.get_window_extent() for text in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    canvas.figure.savefig(io.BytesIO(), format="svg")


def test_a_zone_with_no_land_can_be_drawn():
    assert len(path_of(shapely.MultiPolygon()).vertices) == 0


def test_only_the_land_is_shaded(canvas):
    pixels = np.asarray(canvas.buffer_rgba())[::-1].astype(int)

    def redness(x, y):
        column, row = canvas.figure.axes[0].transData.transform((x, y)).astype(int)
        return pixels[row, column, 0] - pixels[row, column, 2]

    assert redness(3.5, -0.5) > 30
    assert redness(3.5, -2) < -20
