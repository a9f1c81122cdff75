"""OpenStreetMap extracts. The nodes of `street` are on the equator, 1 km apart."""

import bz2
import gzip
import json

import numpy as np
import osmium
import pytest
from helpers import REFERENCE, scenario

from bimodal.agents import Place
from bimodal.model import InputError
from bimodal.model.readers.roads.any_file import read_roads
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

KM = 1 / 111.319491  # in degrees along the equator
MADE_UP = REFERENCE / "osmnx" / "made_up.osm"


def extract(*ways, nodes=None):
    """Each way is its nodes and its tags, as in ("1 2", "highway=primary")."""
    nodes = nodes or {k: (k * KM, 0) for k in range(1, 6)}
    text = "".join(f'<node id="{k}" lon="{x:.7f}" lat="{y:.7f}"/>' for k, (x, y) in nodes.items())
    for number, (refs, tags) in enumerate(ways, 1):
        pairs = (tag.split("=") for tag in tags.split(","))
        text += f'<way id="{number}">' + "".join(f'<nd ref="{k}"/>' for k in refs.split())
        text += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in pairs) + "</way>"
    return f'<?xml version="1.0"?><osm version="0.6">{text}</osm>'


def speeds(file, bounds=None):
    """The km/h of each edge, by the numbers of its ends."""
    table = read_roads(file, bounds, Reading())
    ends = (table.points[table.edges, 0] / KM).round().astype(int).tolist()
    return dict(zip(map(tuple, ends), table.speed_kmh.round(1).tolist(), strict=True))


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ("highway=residential", 30, 30),
        ("highway=primary,maxspeed=25 mph", 40.2, 40.2),
        ("highway=primary,maxspeed=60,maxspeed:backward=20", 60, 20),
        ("highway=trunk,maxspeed=DE:urban", 50, 50),
        ("highway=tertiary,maxspeed=signals", 40, 40),
        ("highway=tertiary,maxspeed=0", 40, 40),
        ("highway=road,oneway=yes", 30, None),
        ("highway=road,oneway=-1", None, 30),
        ("highway=road,oneway=reversible", None, None),
        ("highway=road,oneway=alternating", 30, 30),
        ("highway=road,junction=roundabout", 30, None),
        ("highway=motorway", 100, None),
        ("highway=motorway,oneway=no", 100, 100),
        ("highway=footway", None, None),
        ("highway=road,access=private", None, None),
        ("highway=road,access=no,motor_vehicle=destination", 30, 30),
        ("highway=road,access=yes,motorcar=no", None, None),
        ("highway=service,service=parking_aisle", None, None),
        ("highway=service,area=yes", None, None),
    ],
)
def test_tags(write, tags, along, against):
    found = speeds(write("map", extract(("1 2", tags), ("2 3", "highway=road"))))
    assert (found.get((1, 2)), found.get((2, 1))) == (along, against)


def test_ways_are_cut_at_junctions_and_keep_their_bends(write):
    nodes = {1: (0, 0), 2: (3 * KM, 4 / 110.574), 3: (6 * KM, 0), 4: (7 * KM, 0), 5: (6 * KM, -KM)}
    text = extract(("1 2 3 4", "highway=road"), ("3 5", "highway=road"), nodes=nodes)
    world = build_world(scenario({"region.roads": write("map.osm", text)}))
    assert (len(world.space.xy), len(world.streets())) == (4, 4)
    first, last = (Place(*world.space.xy[k]) for k in (0, 2))
    assert world.space.minutes(first, last) == pytest.approx(2 * (5 + 5 + 1), rel=1e-4)
    assert "favours driving" in " ".join(world.notes)


@pytest.mark.road_kernels
def test_times_are_those_of_osmnx():
    expected = json.loads(MADE_UP.with_name("times.json").read_text())
    world = build_world(scenario({"region.roads": MADE_UP}))
    points = [Place(*xy) for xy in world.projection.to_km(np.array(expected["lonlat"]))]
    # OSMnx measures on a sphere, which at this latitude is up to 0.32% short.
    assert 60 * world.space.matrix(points, points) == pytest.approx(
        np.array(expected["seconds"]), 0.004
    )


def test_every_packing_and_order_gives_the_same_network(write, tmp_path):
    lines = MADE_UP.read_text().splitlines()
    with osmium.SimpleWriter(str(tmp_path / "a.osm.pbf")) as writer:
        for each in osmium.FileProcessor(str(MADE_UP)):
            writer.add(each)
    files = [
        tmp_path / "a.osm.pbf",
        write("a.osm.gz", gzip.compress(MADE_UP.read_bytes())),
        write("a.osm.bz2", bz2.compress(MADE_UP.read_bytes())),
        write("overpass.xml", "\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]])),
    ]
    usual = build_world(scenario({"region.roads": MADE_UP})).space
    for file in files:
        roads = build_world(scenario({"region.roads": file})).space
        assert (roads.edges.tolist(), roads.ms.tolist()) == (
            usual.edges.tolist(),
            usual.ms.tolist(),
        )


def test_a_road_is_cut_at_the_bounds_and_at_a_missing_node(write):
    file = write("map.osm", extract(("1 2 3 4 5", "highway=road,oneway=yes")))
    assert list(speeds(file, (0, -KM, 2.5 * KM, KM))) == [(1, 3)]  # with a km to spare
    file = write("map.osm", extract(("1 2 99 4 5", "highway=road,oneway=yes")))
    assert list(speeds(file)) == [(1, 2), (4, 5)]


def test_a_road_drawn_in_an_editor_is_driven(write):
    text = extract(("1 -7", "highway=road,oneway=yes"), nodes={1: (KM, 0), -7: (2 * KM, 0)})
    assert speeds(write("map.osm", text)) == {(1, 2): 30}


def test_no_one_is_fetched_from_a_motorway(write):
    ways = [("1 2", "highway=road"), ("2 3", "highway=motorway"), ("3 1", "highway=motorway")]
    roads = build_world(scenario({"region.roads": write("map.osm", extract(*ways))})).space
    assert roads.snap(roads.xy)[1].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.osm.pbf", "<html>Not found</html>", "Download it again"),
        ("a.osm", MADE_UP.read_text()[:900], "Download it again"),
        ("a.osm", extract(("1 2", "highway=path")), "no road for cars"),
    ],
    ids=["a page", "cut short", "paths"],
)
def test_a_file_that_gives_no_roads(write, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        speeds(write(name, content))


@pytest.mark.parametrize("limit", ["MAX_DOCUMENT_BYTES", "MAX_STREET_POINTS", "MAX_NODES"])
def test_limits(write, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match=r"big\.osm (has|holds) over"):
        speeds(write("big.osm", MADE_UP.read_text()))
