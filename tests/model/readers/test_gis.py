"""Zones from shapefiles and GeoPackages."""

import zipfile

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from helpers import scenario

from bimodal.model import InputError, simulate
from bimodal.model.results.storage import digest
from bimodal.model.support import limits
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

AREAS = [shapely.box(8.51, 47.31, 8.52, 47.32), shapely.box(8.53, 47.31, 8.54, 47.32)]
NAMES = ["Höngg", "=Rüti"]


@pytest.fixture
def save(tmp_path):
    def save(name, crs="EPSG:2056", **options):
        convert = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
        shapes = shapely.to_wkb(shapely.transform(AREAS, convert, interleaved=False))
        columns = [np.array([7, 9]), np.array(NAMES, object)]
        pyogrio.raw.write(
            tmp_path / name,
            shapes,
            columns,
            ["zone_id", "NOME"],
            crs=crs,
            geometry_type="Polygon",
            **options,
        )
        return tmp_path / name

    return save


def zipped(folder, pattern):
    with zipfile.ZipFile(folder / "zones.zip", "w") as archive:
        for file in folder.glob(pattern):
            archive.write(file, f"export/{file.name.upper()}")
            archive.writestr(f"__MACOSX/export/._{file.name.upper()}", "junk")
    return folder / "zones.zip"


def check(file, values=None):
    world = build_world(scenario({"region.zones": file} | (values or {})))
    assert (world.zones.names, world.zone_facts.labels) == (["7", "9"], NAMES)
    middles = world.projection.to_lonlat(world.zones.middles)
    assert middles == pytest.approx(np.array([[8.515, 47.315], [8.535, 47.315]]), abs=1e-5)
    return world


@pytest.mark.parametrize("crs", ["EPSG:2056", "EPSG:4326", "EPSG:3035"])
@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
def test_any_crs_loose_or_zipped(save, tmp_path, name, crs):
    check(save(name, crs))
    check(zipped(tmp_path, "a*"))
    check(zipped(tmp_path, "a*").rename(tmp_path / "new!.zip"))  # GDAL gives "!" a meaning


def test_zones_keep_their_names_and_take_trips_by_id(save, write):
    trips = write("od.csv", "from,to,trips\n9,7,3\n")
    files = {"region.zones": save("a.shp"), "demand.zone_shapes": save("a.shp"), "demand.od": trips}
    zones = simulate(scenario(files)).zones
    assert (zones.label.tolist(), zones.requests.tolist()) == (NAMES, [0, 3])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_states_no_encoding(save, encoding):
    file = save("a.shp", encoding=encoding)
    file.with_suffix(".cpg").unlink()
    assert ("Windows-1252" in " ".join(check(file).notes)) == (encoding != "utf-8")


def test_one_of_several_layers_must_be_named(save):
    save("a.gpkg", layer="wards")
    file = save("a.gpkg", layer="districts")
    with pytest.raises(InputError, match=r"wards, districts.*files\.layers"):
        check(file)
    check(file, {"files.layers": "districts"})


@pytest.mark.parametrize(
    ("lost", "message"), [(".prj", r"\.prj file"), (".dbf", r"lacks its \.dbf")]
)
def test_a_shapefile_with_a_part_missing(save, lost, message):
    file = save("a.shp")
    whole = digest(file)
    file.with_suffix(lost).unlink()
    assert digest(file) != whole  # so a sweep knows that its input has changed
    with pytest.raises(InputError, match=message):
        check(file)


def test_files_that_are_something_else_damaged_or_too_large(save, write, monkeypatch):
    with pytest.raises(InputError, match="no shapefile or GeoPackage"):
        check(write("a.gpkg", "<html>Not found</html>"))
    with pytest.raises(InputError, match=r"Cannot read .*c\.gpkg"):
        check(write("c.gpkg", save("b.gpkg").read_bytes()[:5000]))
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 100)
    with pytest.raises(InputError, match="the limit for its kind"):
        check(save("d.shp"))
