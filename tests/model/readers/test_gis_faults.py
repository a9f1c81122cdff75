"""Files of zones and areas that invite a wrong answer, each with the right one."""

import json

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import scenario

from bimodal.model import InputError, Result, simulate
from bimodal.model.readers.numbers import ids
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

WEST, MIDDLE, EAST = (shapely.box(11 + k / 50, 48, 11.01 + k / 50, 48.01) for k in range(3))


def geojson(shapes, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[k] for name, values in columns.items()},
            "geometry": shape.__geo_interface__,
        }
        for k, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def save(file, columns, **options):
    """The three zones, as a shapefile or a GeoPackage."""
    values = [np.array(v, object if isinstance(v[0], str) else None) for v in columns.values()]
    shapes = shapely.to_wkb([WEST, MIDDLE, EAST])
    pyogrio.raw.write(
        file, shapes, values, list(columns), crs="EPSG:4326", geometry_type="Polygon", **options
    )
    return file


@pytest.fixture
def city(write):
    def city(zones, rows, values=None):
        od = write("od.csv", f"origin,destination,trips\n{rows}")
        files = {"region.zones": zones, "demand.zone_shapes": zones, "demand.od": od}
        return scenario(files | {"transit.enabled": False} | (values or {}))

    return city


def starts(world):
    """The requests that start in the west, the middle and the east."""
    return np.bincount(world.zones.locate(world.requests.origin), minlength=3).tolist()


@pytest.mark.parametrize(
    "text",
    [
        shapely.to_geojson(WEST),
        shapely.to_geojson(shapely.MultiPolygon([WEST])),
        shapely.to_geojson(shapely.GeometryCollection([WEST])),
    ],
    ids=["polygon", "multipolygon", "collection"],
)
@pytest.mark.parametrize("key", ["service.area", "region.zones"])
def test_a_geometry_needs_no_feature_around_it(write, text, key):
    world = build_world(scenario({key: write("a.geojson", text)}))
    (shape,) = world.service.areas.shapes if key == "service.area" else world.zones.shapes()
    middle = world.projection.to_lonlat(shapely.get_coordinates(shape.centroid))
    assert middle[0] == pytest.approx([11.005, 48.005], abs=1e-5)


@pytest.mark.parametrize("text", ['{"type": "Topology", "arcs": []}', "[1, 2]"])
def test_other_json_is_refused(write, text):
    with pytest.raises(InputError, match=r"a\.json is not GeoJSON \(it is no FeatureCollection"):
        build_world(scenario({"service.area": write("a.json", text)}))


@pytest.mark.parametrize(
    "shapes",
    [
        [WEST, EAST],
        [shapely.MultiPolygon([WEST, EAST])],
        [shapely.GeometryCollection([shapely.MultiPolygon([WEST, EAST]), MIDDLE.boundary])],
    ],
    ids=["features", "multipolygon", "nested"],
)
def test_polygons_apart_are_two_areas_however_they_are_grouped(write, shapes):
    rows = "1,11.001,48.001,11.045,48.005\n2,11.001,48.001,11.009,48.009\n"
    files = {
        "demand.file": write("t.csv", f"time_min,o_lon,o_lat,d_lon,d_lat\n{rows}"),
        "service.area": write("a.json", geojson(shapes)),
    }
    result = simulate(scenario(files | {"transit.enabled": False, "relocation.policy": "waiting"}))
    assert result.passengers.status.tolist() == ["rejected", "served"]
    assert result.passengers.reason[0] == "between two service areas"
    assert "left out" not in " ".join(result.summary["notes"])


@pytest.mark.parametrize(
    ("key", "others", "chosen", "expected", "said"),
    [
        ("zone_id", {"district": [2, 3, 1]}, None, [5, 0, 2], "taken as zone_id"),
        ("zone_id", {"district": [2, 3, 1]}, "zone_id", [5, 0, 2], ""),
        ("ward", {}, None, [5, 0, 2], "zone_id = ward"),
        ("fid", {"district": [2, 3, 1]}, None, [0, 2, 5], "though fid could hold them too"),
        ("fid", {"district": [2, 3, 1]}, "fid", [5, 0, 2], ""),
        ("id", {"floors": [8, 9, 2]}, None, [5, 0, 2], "id, which may be a mere row number"),
    ],
)
def test_the_key_of_a_geopackage(tmp_path, city, key, others, chosen, expected, said):
    columns = {key: [1, 2, 3], "name": ["West", "Middle", "East"], **others}
    zones = save(tmp_path / "z.gpkg", columns, layer_options={"FID": key})
    world = build_world(city(zones, "1,2,5\n3,1,2\n", {"demand.zone_id": chosen}))
    assert starts(world) == expected
    assert said in " ".join(world.notes)
    assert world.zones.names == (["1", "2", "3"] if key == "zone_id" else columns["name"])


def test_the_wrong_zones_are_not_matched_by_their_row_numbers(tmp_path, city):
    zones = save(tmp_path / "z.gpkg", {"taz": [101, 102, 103]})
    with pytest.raises(InputError, match="No property"):
        build_world(city(zones, "1,2,5\n3,1,2\n", {}))


def shapefile(folder, encoding, cpg, name, heading="other", language=0):
    """The bytes are put in by hand, so that the test does not depend on how GDAL writes them."""
    columns = {"zone_id": [1, 2, 3], "name": ["#" * 20, "b", "c"], "H" * 10: [0, 0, 0]}
    file = save(folder / "z.shp", columns)
    dbf = bytearray(file.with_suffix(".dbf").read_bytes())
    dbf = dbf.replace(b"#" * 20, name.encode(encoding).ljust(20))
    dbf = dbf.replace(b"H" * 10, heading.encode(encoding).ljust(10, b"\0"))
    dbf[29] = language
    file.with_suffix(".dbf").write_bytes(dbf)
    file.with_suffix(".cpg").unlink()
    if cpg is not None:
        file.with_suffix(".cpg").write_text(cpg, "utf-8")
    return file


@pytest.mark.parametrize(
    ("encoding", "cpg", "name", "language"),
    [
        ("cp1258", "1258", "Tây", 0),
        ("cp1255", "1255", "חיפה", 0),
        ("utf-8", "65001", "São Bento", 0),
        ("utf-8", "\ufeffutf8\r\n", "Köln", 0),
        ("utf-8", "System", "Köln", 0),
        ("utf-8", "", "Köln", 0),
        ("cp1251", "ANSI 1251", "Київ", 0),
        ("iso8859-2", "88592", "Łódź", 0),
        ("shift_jis", "SJIS", "渋谷", 0),
        ("cp1250", None, "Łódź", 0xC8),
    ],
)
def test_a_shapefile_is_read_in_the_encoding_that_it_states(
    tmp_path, encoding, cpg, name, language
):
    file = shapefile(tmp_path, encoding, cpg, name, language=language)
    world = build_world(scenario({"region.zones": file}))
    assert (world.zones.names, world.zone_facts.labels) == (["1", "2", "3"], [name, "b", "c"])
    assert "files.encoding" not in " ".join(world.notes)


def test_a_vietnamese_letter_is_joined_to_its_accent(tmp_path):
    file = shapefile(tmp_path, "cp1258", "1258", "Huê\u0301")
    assert build_world(scenario({"region.zones": file})).zone_facts.labels[0] == "Hu\u1ebf"


@pytest.mark.parametrize(
    ("cpg", "language", "name", "heading", "said"),
    [
        (None, 0, "a", "Fläche", "read as Windows-1252"),
        ("unknown", 0, "Łódź", "b", "read as Windows-1252"),
        (None, 0xF0, "Łódź", "b", "read as Windows-1252"),
        ("UTF-8", 0, "Łódź", "b", "could not be read as utf-8"),
    ],
)
def test_an_encoding_in_doubt_is_noted_and_the_advice_works(
    tmp_path, cpg, language, name, heading, said
):
    keys = scenario({"region.zones": shapefile(tmp_path, "cp1250", cpg, name, heading, language)})
    assert said in " ".join(build_world(keys).notes)
    world = build_world(keys.with_values({"files.encoding": "cp1250"}))
    assert world.zone_facts.labels[0] == name
    assert said not in " ".join(world.notes)


@pytest.mark.parametrize("name", ["z.json", "z.shp", "z.gpkg"])
def test_results_keep_the_leading_zeros_of_ids(tmp_path, write, city, name):
    codes = ["06075010100", "06075010200", "06075010300"]
    columns = {"GEOID": codes, "name": ["a", "b", "c"], "population": [10, 20, 30]}
    if name == "z.json":
        zones = write(name, geojson([WEST, MIDDLE, EAST], **columns))
    else:
        zones = save(tmp_path / name, columns)
    rows = "6075010100,06075010200,2\n06075010300,6075010100.0,1\n"
    simulate(city(zones, rows, {"relocation.policy": "waiting"})).save(tmp_path / "out")
    table = Result.load(tmp_path / "out").zones
    assert table.name.tolist() == table.code.tolist() == codes
    assert (table.label.tolist(), table.residents.tolist()) == (["a", "b", "c"], [10, 20, 30])
    assert table.requests.tolist() == [2, 0, 1]


def test_a_code_beside_a_name_keeps_its_zeros_and_a_number_gains_no_decimals(write):
    zones = write("a.json", geojson([WEST, EAST], name=["a", "b"], postcode=["01067", "01069"]))
    assert build_world(scenario({"region.zones": zones})).zone_facts.codes == ["01067", "01069"]
    zones = write("b.json", geojson([WEST, MIDDLE, EAST], zone_id=[7.0, "007", 8]))
    assert build_world(scenario({"region.zones": zones})).zones.names == ["7", "8"]


def test_an_exponent_is_written_out_only_if_it_loses_no_digit():
    exact = {
        "1e+05": "100000",
        "1E+05": "100000",
        "1.2e+07": "12000000",
        "1,00001E+05": "100001",
        "1.230000000000000000e+02": "123",
    }
    kept = ["6.07501E+10", "3.6061E+10", "1.00E+05", "1.25e+01", "1E5", "A+B", "7"]
    assert ids(pd.Series([*exact, *kept])).tolist() == [*exact.values(), *kept]


def test_trips_find_a_zone_by_an_exponent_unless_it_is_rounded(write, city):
    zones = write("z.json", geojson([WEST, MIDDLE, EAST], zone_id=[100000, 100001, 60750100000]))
    world = build_world(city(zones, "1e+05,100001,5\n100001,1e+05,2\n6.07501E+10,100001,9\n"))
    assert starts(world) == [5, 2, 0]
    assert "6.07501E+10 seem to have been rounded" in " ".join(world.notes)
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        build_world(city(zones, "6.07501E+10,6.07501E+10,9\n"))
