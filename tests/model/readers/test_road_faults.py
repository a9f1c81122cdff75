"""Road files that invite a silent wrong answer: rules for one direction, limits that are not in
km/h, old and deleted versions, and downloads that failed."""

import bz2
import gzip

import networkx as nx
import osmium
import pytest
from helpers import REFERENCE, scenario

from bimodal.model import InputError, simulate
from bimodal.model.readers.roads import osm_source, osm_xml
from bimodal.model.readers.roads.any_file import read_roads
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

pytestmark = pytest.mark.lowest

MADE_UP = REFERENCE / "osmnx" / "made_up.osm"


def node(number, marks="", lon=None):
    """Node 3 lies on the equator at longitude 0.03, unless it is moved."""
    return f'<node id="{number}" {marks} lat="0" lon="{lon or number / 100}"/>'


def way(number, refs, tags="highway=road", marks=""):
    nodes = "".join(f'<nd ref="{ref}"/>' for ref in refs.split())
    pairs = (tag.split("=") for tag in tags.split(",") if tag)
    tagged = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs)
    return f'<way id="{number}" {marks}>{nodes}{tagged}</way>'


def extract(*parts):
    """With nodes 1 to 4, and a road from 3 to 4."""
    nodes = "".join(node(number, 'version="2"') for number in range(1, 5))
    return f'<osm version="0.6">{nodes}{"".join(parts)}{way(99, "3 4")}</osm>'


def as_pbf(file, name="map.osm.pbf"):
    with osmium.SimpleWriter(str(file.with_name(name))) as writer:
        for each in osmium.FileProcessor(str(file)):
            writer.add(each)
    return file.with_name(name)


def read(file):
    """The km/h of each edge by its ends, without the road from 3 to 4; and all that was told."""
    table = read_roads(file, None, reading := Reading())
    ends = (table.points[table.edges, 0] * 100).round().astype(int).tolist()
    edges = zip(map(tuple, ends), table.speed_kmh.round(1).tolist(), strict=True)
    speeds = {pair: kmh for pair, kmh in edges if set(pair) != {3, 4}}
    return speeds, " ".join(reading.notes + reading.guesses)


@pytest.mark.road_kernels
@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("osm_closed_in_one_direction", "direct_km", [3.716, 1.493]),
        ("osm_deleted_ways_are_driven", "direct_min", [4.69, 4.69]),
        ("osm_limit_as_country_code", "direct_min", [0.896]),
        ("osm_old_version_driven", "direct_km", [3.716]),
    ],
)
def test_a_whole_run_on_an_extract(name, column, values):
    result = simulate(scenario(None, REFERENCE / "faults" / name / "scenario.toml"))
    assert result.passengers[column].tolist() == pytest.approx(values, abs=2e-3)


@pytest.mark.parametrize(
    ("tags", "open_edges"),
    [
        ("motor_vehicle:forward=no", {(2, 1)}),
        ("motorcar:backward=private", {(1, 2)}),
        ("vehicle:backward=no", {(1, 2)}),
        ("access:forward=no,access:backward=no", set()),
        ("access=no,motor_vehicle:forward=yes", {(1, 2)}),
        ("motor_vehicle=no,motor_vehicle:backward=destination", {(2, 1)}),
        ("vehicle:forward=no,motorcar=yes", {(1, 2), (2, 1)}),
        ("oneway=yes,motor_vehicle:forward=no", set()),
        ("oneway=-1,motor_vehicle:forward=no", {(2, 1)}),
        ("oneway:vehicle=yes", {(1, 2)}),
        ("bus:forward=no", {(1, 2), (2, 1)}),
    ],
)
def test_a_street_closed_in_one_direction(write, tags, open_edges):
    speeds, told = read(write("map.osm", extract(way(1, "1 2", f"highway=road,{tags}"))))
    assert set(speeds) == open_edges
    assert f"{0 if open_edges else 1} private or closed ways" in told


def test_a_table_says_that_its_rule_for_one_direction_is_not_applied(write):
    write("roads/nodes.csv", "node_id,x,y\n1,0.01,0\n2,0.02,0\n")
    edges = write("roads/edges.csv", "u,v,oneway,motor_vehicle:forward\n1,2,no,no\n")
    assert "motor_vehicle:forward is not applied" in read(edges.parent)[1]


@pytest.fixture(params=["extract", "graphml", "tables"])
def road_with_limit(request, write):
    """Reads a road from 1 to 2 with this maxspeed, from each kind of file."""

    def road(text):
        if request.param == "extract":
            return read(write("map.osm", extract(way(1, "1 2", f"highway=road,maxspeed={text}"))))
        if request.param == "tables":
            write("roads/nodes.csv", "node_id,x,y\n1,0.01,0\n2,0.02,0\n")
            return read(write("roads/edges.csv", f'u,v,maxspeed\n1,2,"{text}"\n').parent)
        graph = nx.DiGraph([(1, 2, {"maxspeed": text})])
        graph.add_nodes_from((number, {"x": number / 100, "y": 0.0}) for number in (1, 2))
        return read(write("map.graphml", "".join(nx.generate_graphml(graph))))

    return road


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("10 knots", 18.5),
        ("50 km/h", 50),
        ("DE:rural", 100),
        ("RO:rural", 90),
        ("FR:rural", 80),
        ("RU:urban", 60),
        ("GB:nsl_single", 96.6),
        ("UK:nsl_dual", 112.7),
        ("BE-BRU:urban", 30),
        ("BE-VLG:motorway", 120),
        ("DE:zone:30", 30),
        ("GB:zone20", 32.2),
        ("walk", 7),
        ("DE:rural;60", 80),
    ],
)
def test_a_limit_in_another_unit_or_as_a_code(road_with_limit, text, kmh):
    speeds, told = road_with_limit(text)
    assert speeds[1, 2] == kmh
    assert "not known" not in told


@pytest.mark.parametrize(
    ("text", "kmh"), [("['RU:urban', '25 mph']", 50.1), ("48,3", 48.3), ("30,50", 40)]
)
def test_a_comma_in_a_limit(write, text, kmh):
    write("roads/nodes.csv", "node_id,x,y\n1,0.01,0\n2,0.02,0\n")
    edges = write("roads/edges.csv", f"u;v;maxspeed\n1;2;{text}\n")
    assert read(edges.parent)[0] == {(1, 2): kmh}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("XX:rural", "'XX:rural' takes "),
        ("XX:urban", "'XX:urban' takes 50 km/h"),
        ("60 km/u", "'60 km/u' takes 60 km/h"),
        ("9 m/s", "'9 m/s' takes "),
    ],
)
def test_a_limit_that_is_not_known_is_named(road_with_limit, text, note):
    speeds, told = road_with_limit(text)
    assert note in told
    assert speeds[1, 2] != 9


def test_a_zones_limit_does_not_speed_up_a_living_street(write):
    street = way(1, "1 2", "highway=living_street,zone:traffic=DE:urban")
    assert read(write("map.osm", extract(street)))[0][1, 2] == 10


@pytest.mark.parametrize(
    ("tags", "kmh", "share_without"),
    [
        ("maxspeed=XX:rural", 30, "50%"),  # the other half is the road from 3 to 4
        ("maxspeed=none", 30, "100%"),
        ("maxspeed:type=GB:nsl_single", 96.6, "50%"),
        ("maxspeed=70,source:maxspeed=DE:rural", 70, "50%"),
        ("source:maxspeed=survey:2019-05", 30, "100%"),
        ("source:maxspeed=survey:2019,zone:traffic=DE:urban", 50, "50%"),
    ],
)
def test_which_roads_have_a_limit(write, tags, kmh, share_without):
    speeds, told = read(write("map.osm", extract(way(1, "1 2", f"highway=road,{tags}"))))
    assert speeds[1, 2] == kmh
    assert f" {share_without} of the roads' length has no speed limit" in told


OLD = way(1, "1 2", marks='version="1"')
BOTH_WAYS = {(1, 2): 30, (2, 1): 30}


@pytest.mark.parametrize("form", ["xml", "xml, newest first", "pbf"])
@pytest.mark.parametrize(
    ("newer", "expected"),
    [
        (way(1, "1 2", "highway=road,motor_vehicle=no", 'version="2"'), {}),
        (way(1, "1 2", "highway=footway", 'version="2"'), {}),
        (way(1, "1 2", "highway=road,oneway=yes,maxspeed=20", 'version="2"'), {(1, 2): 20}),
        (way(1, "1 3", marks='version="2"'), {(1, 3): 30, (3, 1): 30}),
        (way(1, "", "", 'version="2" visible="false"'), {}),
        (way(1, "1 2", "", 'version="1"'), BOTH_WAYS),  # as from Overpass's `out skel`
        (way(1, "2 3", marks='version="1"'), BOTH_WAYS | {(2, 3): 30, (3, 2): 30}),
    ],
    ids=["closed", "footway", "slower", "redrawn", "deleted", "no tags", "its other half"],
)
def test_only_the_newest_version_of_a_way_counts(write, form, newer, expected):
    file = write("map.osm", extract(newer, OLD) if "first" in form else extract(OLD, newer))
    speeds, told = read(as_pbf(file, "map.osh.pbf") if form == "pbf" else file)
    assert speeds == expected
    assert "1 ways and 0 nodes are deleted or are listed more than once" in told


def test_a_way_listed_twice_alike_is_one_street(write):
    file = write("map.osm", extract(way(1, "1 2 3"), way(1, "1 2 3")))
    assert len(read_roads(file, None, Reading()).edges) == 4


@pytest.mark.parametrize("mark", ['visible="false"', 'action="delete"', "action='delete'"])
def test_what_is_marked_as_deleted_is_not_driven(write, mark):
    parts = [node(5, mark), way(1, "1 2", marks=mark), way(2, "2 3 5")]
    assert set(read(write("map.osm", extract(*parts)))[0]) == {(2, 3), (3, 2)}


@pytest.mark.parametrize("form", ["xml", "history", "merged"])
@pytest.mark.parametrize(("version", "end"), [(1, 2), (3, 7)])
def test_a_node_is_where_its_newest_version_puts_it(write, form, version, end):
    ways = [OLD, OLD] if form == "merged" else [OLD]
    file = write("map.osm", extract(node(2, f'version="{version}"', lon=0.07), *ways))
    if form != "xml":
        file = as_pbf(file, "map.osh.pbf" if form == "history" else "map.osm.pbf")
    assert set(read(file)[0]) == {(1, end), (end, 1)}


@pytest.mark.parametrize(
    ("parts", "what"),
    [
        ([way(1, "1 2"), way(1, "1 2", "highway=footway")], "way 1"),
        ([node(5), node(5, lon=0.07), way(1, "1 5")], "node 5"),
    ],
    ids=["way", "node"],
)
def test_two_forms_of_a_road_with_no_version_are_refused(write, parts, what):
    with pytest.raises(InputError, match=rf"map\.osm lists {what} twice.*as one extract"):
        read(write("map.osm", extract(*parts)))


def test_two_forms_of_a_building_do_no_harm(write):
    buildings = [way(2, "1 2 3 1", f"building={kind}") for kind in ("yes", "shop")]
    assert read(write("map.osm", extract(OLD, *buildings)))[0] == BOTH_WAYS


@pytest.mark.parametrize(
    "pack",
    [str.encode, lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.encode())],
    ids=["plain", "utf-16", "gzip"],
)
@pytest.mark.parametrize(
    "failure",
    [
        '<remark> runtime error: Query timed out in "print" at line 4 after 26 seconds. </remark>',
        "<remark>runtime error: Query run out of memory using about 2048 MB of RAM.</remark>",
        "<error>Query timed out</error>",
    ],
    ids=["time", "memory", "api"],
)
def test_a_download_that_failed_is_refused(write, monkeypatch, pack, failure):
    monkeypatch.setattr(osm_xml, "_CHUNK_BYTES", 5)
    file = write("export", pack(extract(OLD).replace("</osm>", f"{failure}</osm>")))
    with pytest.raises(InputError, match=r"export is not whole.*Query.*Download it again"):
        read(file)


def test_a_harmless_remark_and_a_tag_about_an_error_are_read(write):
    remark = "<remark>runtime remark: Timeout is 180 and maxsize is 536870912.</remark>"
    road = way(1, "1 2", "highway=road,remark=runtime error: none,fixme=delete")
    speeds, told = read(write("map.osm", extract(remark, road)))
    assert speeds == BOTH_WAYS
    assert "deleted" not in told


@pytest.fixture
def as_on_windows(monkeypatch):
    """There, osmium cannot open a path with a letter such as é."""
    real = osmium.io.File

    def open_ascii(path, kind):
        assert path.isascii()
        return real(path, kind)

    monkeypatch.setattr(osm_source, "_ONLY_ASCII_PATHS", True)
    monkeypatch.setattr(osm_source, "_PIECE_BYTES", 200)  # so that a small file has several
    monkeypatch.setattr(osmium.io, "File", open_ascii)


@pytest.mark.usefixtures("as_on_windows")
@pytest.mark.parametrize("packing", ["xml", "gzip", "bz2", "pbf"])
def test_an_extract_in_a_folder_with_an_accent(write, packing):
    text = MADE_UP.read_bytes()
    content = {
        "xml": text,
        "gzip": gzip.compress(text),
        "bz2": bz2.compress(text[:500]) + bz2.compress(text[500:]),
        "pbf": as_pbf(write("map.osm", text)).read_bytes(),
    }[packing]
    found = read_roads(write("José/東京", content), None, Reading())
    usual = read_roads(write("map.osm", text), None, Reading())
    assert (found.edges.tolist(), found.km.tolist()) == (usual.edges.tolist(), usual.km.tolist())


@pytest.mark.usefixtures("as_on_windows")
def test_bad_extracts_in_a_folder_with_an_accent(write, monkeypatch):
    pbf = as_pbf(write("map.osm", MADE_UP.read_bytes())).read_bytes()
    for content in (pbf[:-10], pbf + b"\0\0", b"<html>Not found</html>", b""):
        with pytest.raises(InputError, match=r"map\.pbf.*Download it again"):
            read(write("José/map.pbf", content))
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 100)
    with pytest.raises(InputError, match=r"map\.gz holds over"):
        read(write("José/map.gz", gzip.compress(MADE_UP.read_bytes())))
