"""The ground under a map, and the names of zones, from made-up extracts and from Newport's."""

import json

import numpy as np
import osmium
import pytest
import shapely
from helpers import scenario
from made_up_maps import DEGREES, MISSING, Map, square

from bimodal.model.readers.roads import osm_source
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

COAST = [(-9, -1), (-2, -1), (-1, -1), (9, -1)]  # eastwards, so the sea is to the south
REGION = shapely.box(-4, -4, 4, 4)


def km2(shape):
    return pytest.approx(shape.intersection(REGION).area, abs=0.03)


def by_the_sea(*coast):
    town = Map()
    for way in coast or [COAST]:
        town.way(way, natural="coastline")
    return town


@pytest.mark.parametrize(
    ("coast", "sea"),
    [
        ([COAST], (-4, -4, 4, -1)),
        ([COAST[2:], COAST[:2], COAST[1:3]], (-4, -4, 4, -1)),
        ([COAST[:2], COAST[2:0:-1], COAST[2:]], (-4, -4, 4, -1)),  # one way is backwards
        ([COAST[:2], [(-1.9, -1), (9, -1)]], (-4, -4, 4, -1)),  # a small gap
        ([[(-4.2, -1), (4.3, -1)]], (-4, -4, 4, -1)),  # it ends just beyond the region
        ([[MISSING, (-3.5, -1), (3, -1), MISSING]], (-3.5, -4, 3, -1)),  # cut within it
        ([[(-9, -1), (2, -1), (2, -9)]], (-4, -4, 2, -1)),
        ([COAST, [(9, -2), (-9, -2)]], (-4, -2, 4, -1)),  # no roads on the far shore
        ([COAST[::-1]], None),  # backwards, so the town would be at sea
        ([[(-9, 2.5), (9, 2.5)]], None),  # likewise most of it
        ([square(0, -2, 0.5)], None),  # an island, with the mainland's coast missing
    ],
)
def test_the_sea_reaches_as_far_as_its_coast_is_known(write, coast, sea):
    water = by_the_sea(*coast).world(write).basemap.water
    expected = shapely.box(*sea) if sea else shapely.Polygon()
    assert isinstance(water, shapely.MultiPolygon)
    assert km2(water.symmetric_difference(expected)) == 0


@pytest.mark.parametrize("way_round", [1, -1])
def test_an_island_is_a_hole(write, way_round):
    water = by_the_sea(COAST, square(0, -2.5, 0.5)[::way_round]).world(write).basemap.water
    assert (km2(water), len(water.geoms[0].interiors)) == (23, 1)


def test_a_town_on_an_island_has_sea_all_around(write):
    assert km2(by_the_sea(square(0, 0, 3.5)).world(write).basemap.water) == 64 - 49


@pytest.mark.parametrize(
    ("tags", "sea_km2"), [({"bridge": "yes"}, 24), ({"tunnel": "yes"}, 24), ({}, 0)]
)
def test_only_bridges_and_tunnels_may_cross_the_sea(write, tags, sea_km2):
    town = by_the_sea()
    for y in range(1, -4, -1):
        town.way([(0, y), (0, y - 1)], highway="primary", **tags)
    assert km2(town.world(write).basemap.water) == sea_km2


def test_lakes_rivers_and_parks(write):
    town, ring = Map(), square(-2, -2, 1)
    town.multipolygon([ring[:3], ring[:1:-1]], [square(-2, -2, 0.5)], natural="water")
    town.way(square(2, -2, 0.25), waterway="dock")
    town.way(square(2, -2, 1), leisure="park")
    town.way([MISSING, (0, -3), (0.5, -3), (0.5, -2), (0, -2), MISSING], natural="wood")
    town.way([(0, 0), (1, 0), (1, 0.5)], natural="water")  # it encloses nothing
    town.way([(-30, 0), (2, 0)], waterway="river")
    town.way([(2, 0), (3, 0)], waterway="river", tunnel="culvert")
    town.way([(0, 0), (0, 1)], waterway="ditch")
    basemap = town.world(write).basemap
    assert (km2(basemap.water), km2(basemap.parks)) == (4 - 1 + 0.25, 4 - 0.25 + 0.5)
    assert not shapely.contains_xy(basemap.water, -2, -2)
    [river] = basemap.streams
    assert sorted(river[:, 0]) == pytest.approx([-5, 2], abs=0.01)


@pytest.mark.parametrize(
    ("shores", "wet"),
    [
        ([COAST[::-1], None], (-4, -4, 4, -1)),
        ([COAST, None, [(-9, -2), (9, -2)]], (-4, -2, 4, -1)),  # a river, with fields beyond
        ([[(-9, 1.5), (9, 1.5)], None], (0, 0, 0, 0)),  # roads on both sides
    ],
)
def test_water_whose_outline_is_not_all_in_the_extract(write, shores, wet):
    town = Map()
    town.multipolygon(shores, natural="water")
    water = town.world(write).basemap.water
    assert km2(water) == shapely.box(*wet).area == km2(water.intersection(shapely.box(*wet)))


def test_each_street_is_drawn_once_in_its_class_and_as_one_line(write):
    town = Map()
    town.way([(0, 1), (0, 0), (0, -2)], highway="secondary")
    town.way([(-4, -3), (4, -3)], highway="motorway")  # with no exit in the extract
    basemap = town.world(write).basemap
    km = [sum(shapely.LineString(line).length for line in tier) for tier in basemap.roads]
    assert km == pytest.approx([3 * 6 + 7 * 2, 3, 8], abs=0.01)
    assert [len(tier) for tier in basemap.roads] == [1 + 1 + 5, 1, 1]  # the outline is a ring
    assert basemap.credit == "© OpenStreetMap contributors"


@pytest.mark.parametrize(
    ("column", "values", "counts", "credit"),
    [
        ("highway", ["residential", "\"['tertiary', 'service']\"", "trunk_link"], [1, 1, 1], True),
        ("speed_kmh", [30, 30, 60], [1, 1, 0], False),
    ],
)
def test_tables_of_roads_go_by_class_or_else_by_speed(write, column, values, counts, credit):
    write("roads/nodes.csv", "id,x,y\n0,0,0\n1,1,0\n2,2,0\n3,3,1\n")
    rows = "".join(f"{k},{k + 1},no,{value}\n" for k, value in enumerate(values))
    edges = write("roads/edges.csv", f"u,v,oneway,{column}\n{rows}")
    basemap = build_world(scenario({"region.roads": edges.parent, "demand.per_hour": 0})).basemap
    assert ([len(tier) for tier in basemap.roads], bool(basemap.credit)) == (counts, credit)


def test_the_plane_is_bare():
    world = build_world(scenario())
    water, streams, parks, *rest = world.basemap
    assert (water.is_empty, streams, parks.is_empty, *rest) == (
        True,
        [],
        True,
        [[], [], []],
        [],
        "",
    )
    assert shapely.equals(world.zone_land, world.zones.shapes()).all()
    assert np.array_equal(world.zone_label_points, world.zones.middles)


def test_the_same_from_pbf_and_from_its_bytes(write, tmp_path, monkeypatch):
    town = by_the_sea()
    town.multipolygon([square(0, 0, 0.5)], natural="water")
    town.node((1, 1.5), place="village", name="Nash")
    with osmium.SimpleWriter(str(file := tmp_path / "map.osm.pbf")) as writer:
        for each in osmium.FileProcessor(str(write("plain.osm", town.text()))):
            writer.add(each)
    monkeypatch.setattr(osm_source, "_ONLY_ASCII_PATHS", True)
    for name in ("a.osm.pbf", "José.osm.pbf"):
        basemap = town.world(write, {"region.roads": write(name, file.read_bytes())}).basemap
        assert (km2(basemap.water), basemap.places[0].name) == (25, "Nash")


def test_a_file_that_cannot_be_read_again_leaves_the_roads(write, caplog):
    world = by_the_sea().world(write)
    assert "basemap" not in vars(world)
    write("map.osm", "<osm")
    assert world.basemap.water.is_empty
    assert world.basemap.roads[0]
    assert "Cannot read the water and parks in map.osm" in caplog.text


def test_zones_lose_the_sea_but_not_a_pond(write):
    town = by_the_sea([(-9, 0.9), (9, 0.9)])
    town.way(square(2.5, 2.5, 0.1), natural="water")
    world = town.world(write, {"region.zones": [2, 1]})
    assert shapely.area(world.zone_land) == pytest.approx([4 * 3.1] * 2, abs=0.02)
    assert world.zones.middles[:, 1] == pytest.approx(0, abs=0.01)  # at sea
    assert world.zone_label_points[:, 1] == pytest.approx(2.45, abs=0.05)


def test_a_zone_may_be_all_sea(write):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": [(square(0, y, 1) * DEGREES).tolist()]},
        }
        for name, y in (("Nash", -3), ("2", 2))
    ]
    file = write("zones.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    town = by_the_sea()
    town.node((0, 1.5), place="village", name="Nash")
    world = town.world(write, {"region.zones": file})
    at_sea = world.zones.names.index("Nash")
    assert shapely.is_empty(world.zone_land).tolist() == [zone == at_sea for zone in range(2)]
    assert world.zone_label_points[at_sea] == pytest.approx([0, -3], abs=0.01)
    assert sorted(world.zone_facts.labels) == ["Nash", "North of Nash"]  # the user's name stays


def test_zones_take_the_names_of_districts_and_then_of_streets(write):
    town, markup = Map(), "<b>Tŷ & $x$</b>"
    town.node((-3, 2.1), place="hamlet", name="Small")  # nearer to the middle, but it ranks lower
    town.node((-3.5, 3.5), place="suburb", name=f" {markup}\n")
    town.node((-2.1, 3.5), place="town", name="Port", population="many")
    town.node((1, 2.2), place="farm", name="Not a district")
    town.node((1, 2.3), place="village")
    town.node((30, 2), place="city", name="Far away")
    town.way([(1, 1), (1.5, 1.5), (1, 2)], highway="primary", name="High Street")
    town.way([(1, 2), (1.5, 3.9), (1, 3)], highway="residential", name="Long Lane")
    world = town.world(write, {"region.zones": [4, 1]})
    assert [(place.name, place.rank) for place in world.basemap.places] == [
        ("Port", 0),
        (markup, 1),
        ("Small", 2),
    ]
    assert world.basemap.places[0][1:3] == pytest.approx((-2.1, 3.5), abs=0.01)
    labels = ["Port centre", "South of Port", "Around High Street", "East"]
    assert world.zone_facts.labels == labels


def test_newport(data):
    keys = {
        "region.roads": data / "newport" / "newport.osm.pbf",
        "region.bounds": [-3.082, 51.524, -2.922, 51.598],
        "region.zones": [7, 5],
        "demand.per_hour": 0,
        "transit.enabled": False,
    }
    world = build_world(scenario(keys))
    basemap, labels = world.basemap, world.zone_facts.labels

    def wet(lon, lat):
        return shapely.contains_xy(
            basemap.water, *world.projection.to_km(np.array([[lon, lat]]))[0]
        )

    assert wet(-2.97, 51.528)  # the Severn Estuary
    assert wet(-2.9857, 51.5706)  # the Usk, at the Transporter Bridge
    assert wet(-2.986, 51.557)  # the South Dock
    assert not any(shapely.contains_xy(basemap.water, place.x, place.y) for place in basemap.places)
    assert shapely.contains_xy(basemap.water, *world.space.xy.T).mean() < 0.002  # on bridges
    assert shapely.contains_xy(world.zone_land, *world.zone_label_points.T).all()
    assert basemap.places[0].name == "Newport"
    assert {"Newport centre", "Pillgwenlly", "Nash", "Bassaleg"} < set(labels)
    assert not any("(" in label for label in labels)
