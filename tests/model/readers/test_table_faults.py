"""Tables of stops, places, counts and observed trips that invite a wrong answer."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import scenario

from bimodal.model import InputError, init_scenario
from bimodal.model.readers.demand.places import read_places
from bimodal.model.readers.lines import read_lines
from bimodal.model.readers.stops import read_stops
from bimodal.model.readers.text import Reading
from bimodal.model.starter import starting
from bimodal.model.support import limits
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

MARKET, CHURCH = [11, 48], [11.05, 48.02]
TRIPS = "time_min,o_lon,o_lat,d_lon,d_lat\n1,11,48,11.05,48.02\n"


def geojson(*features):
    listed = [{"geometry": shape.__geo_interface__, "properties": own} for shape, own in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def stops_of(file):
    stops = read_stops(file, True, reading := Reading())
    return stops.names, stops.points.tolist(), " ".join(reading.notes)


def test_the_entrances_and_nodes_of_a_gtfs_file_are_no_stops(write):
    text = (
        "stop_id,stop_name,stop_lat,stop_lon,location_type\n1,Market,48,11,\n"
        "2,Church,48.02,11.05,0\n3,Church stairs,48.021,11.051,2\n4,Landing,,,3\n"
    )
    names, points, notes = stops_of(write("stops.txt", text))
    assert (names, points) == (["Market", "Church"], [MARKET, CHURCH])
    assert "2 rows of stops.txt are left out" in notes
    stop, entrance = (
        (shapely.Point(at), {"location_type": k}) for at, k in [(MARKET, 0), (CHURCH, 2)]
    )
    assert stops_of(write("s.json", geojson(stop, entrance)))[1] == [MARKET]


def test_each_point_of_a_multipoint_is_a_stop_or_a_place(write):
    both = shapely.MultiPoint([MARKET, CHURCH]), {"name": "Pair", "residents": 10}
    file = write("s.json", geojson(both, (shapely.Point(11, 48.1), {"name": "B", "residents": 3})))
    assert stops_of(file)[:2] == (["Pair", "Pair", "B"], [MARKET, CHURCH, [11, 48.1]])
    places = read_places(file, {}, True, Reading())
    assert shapely.get_coordinates(places.sites).tolist() == [MARKET, CHURCH, [11, 48.1]]
    assert places.residents.tolist() == [5, 5, 3]


@pytest.mark.parametrize(
    ("properties", "name"),
    [
        ({"id": 7, "Name": "Market"}, "Market"),
        ({"OBJECTID": 7, "stop_name": "Market"}, "Market"),
        ({"id": 7, "NOMBRE": "Market"}, "Market"),
        ({"OBJECTID": 7, "stop_id": "0042"}, "0042"),
        ({"id": 7}, "7"),
        ({"stop_id": 7, "NOMBRE": "Market"}, "Market"),
    ],
)
def test_a_stop_has_its_name_before_any_number(write, properties, name):
    assert stops_of(write("s.json", geojson((shapely.Point(MARKET), properties))))[0] == [name]


@pytest.mark.parametrize("same", [{"stop": "yes"}, {"Name": ""}])
def test_what_all_stops_share_is_no_name(write, same):
    stops = [(shapely.Point(at), same | {"id": k}) for at, k in [(MARKET, 7), (CHURCH, 8)]]
    assert stops_of(write("s.json", geojson(*stops)))[0] == ["7", "8"]


def test_a_table_that_is_not_gtfs_keeps_its_own_types(write):
    assert stops_of(write("s.csv", "name,lon,lat,location_type\nA,11,48,2\n"))[0] == ["A"]


@pytest.mark.parametrize(
    ("last", "kept"), [("Total,22.05,96.02", False), ("Summe,,", False), ("Total,11.1,48", True)]
)
def test_a_row_of_totals_is_no_stop_but_a_stop_may_be_called_total(write, last, kept):
    names, _, notes = stops_of(write("s.csv", f"name,lon,lat\nA,11,48\nB,11.05,48.02\n{last}\n"))
    assert names == ["A", "B"] + ["Total"] * kept
    assert ("Row 4 of s.csv holds totals" in notes) != kept


@pytest.mark.parametrize(
    ("text", "residents"),
    [
        ("name,lon,lat,pop\nA,11,48,4\nB,11.1,48,6\nTotal,22.1,96,10\n", [4, 6]),
        ("x,y,pop\n1,0,4\n2,0,6\nTotal,,10\n", [4, 6]),
        ("x,y,pop\n1,0,4\n2,0,6\n3,0,10\n", [4, 6, 10]),
    ],
)
def test_a_row_of_totals_is_no_place(write, text, residents):
    assert read_places(write("p.csv", text), {}, None, Reading()).residents.tolist() == residents


def test_a_row_of_totals_is_no_station(write):
    file = write("l.csv", "line,station,x,y\nL,A,1,1\nL,B,2,5\nTotal,,3,6\n")
    assert read_lines(file, Reading()).names == ["A", "B"]


SWAPPED_BOX = geojson((shapely.box(47.9, 10.9, 48.1, 11.1), {}))


@pytest.mark.parametrize(
    ("key", "name", "text"),
    [
        ("service.stops", "s.csv", "lon,lat\n48,11\n48.02,11.05\n"),
        ("service.area", "s.json", SWAPPED_BOX),
        ("region.zones", "s.json", SWAPPED_BOX),
    ],
    ids=["stops", "area", "zones"],
)
def test_either_of_two_files_may_be_the_swapped_one(write, key, name, text):
    keys = scenario({"demand.file": write("t.csv", TRIPS), key: write(name, text)})
    with pytest.raises(InputError, match=rf"Either .*t\.csv or .*{name}.*swap_lon_lat.*exchange"):
        build_world(keys)
    with pytest.raises(InputError, match=rf"^(?!Either).*{name} seems to have .* swapped"):
        build_world(keys.with_values({"region.bounds": [10.9, 47.9, 11.1, 48.1]}))


def test_the_coordinates_of_places_can_be_named(write):
    file = write("p.csv", "LONGITUD,LATITUD,HABITANTES\n-3.70,40.40,100\n-3.66,40.44,100\n")
    columns = {"residents": "HABITANTES", "lon": "LONGITUD", "lat": "LATITUD"}
    keys = scenario({"demand.places": file, "demand.columns": columns, "demand.minutes": 60})
    world = build_world(keys)
    lon = world.projection.to_lonlat(world.requests.origin)[:, 0]
    assert (len(lon), lon.min() > -3.71, lon.max() < -3.65) == (100, True, True)


TIFF = b"II*\x00\x08" + bytes(200)


@pytest.mark.parametrize(
    ("key", "content", "kind"),
    [
        ("demand.places", TIFF, "a TIFF raster"),
        ("demand.places", gzip.compress(TIFF), "a TIFF raster"),
        ("demand.places", b"ncols 4\nnrows 4\n", "an ASCII raster"),
        ("region.zones", TIFF, "a TIFF raster"),
        ("demand.od", b"\x89HDF\r\n\x1a\n" + bytes(200), "an OMX"),
        ("demand.file", b"SQLite format 3" + bytes(200), "a GeoPackage"),
    ],
    ids=["tiff", "packed", "ascii", "as zones", "omx", "geopackage as trips"],
)
def test_a_kind_of_file_that_is_not_read_is_named(write, key, content, kind):
    with pytest.raises(InputError, match=rf"data is {kind}.*not read.*CSV.*GeoJSON"):
        build_world(scenario({key: write("data", content)}))


def test_a_large_raster_is_not_to_be_cut_down(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DEMAND_BYTES", 100)
    with pytest.raises(InputError, match="TIFF raster"):
        build_world(scenario({"demand.places": write("p.tif", TIFF)}))


@pytest.fixture
def zones(write):
    """Zones 1 to 5 from west to east. Zone k lies between x = k and k + 1."""
    squares = [(shapely.box(k, 0, k + 1, 1), {"zone_id": k}) for k in range(1, 6)]
    return write("zones.json", geojson(*squares))


def counts_of(file, zones):
    files = {"demand.od": file, "demand.zone_shapes": zones, "files.geojson_units": "km"}
    requests = build_world(scenario(files)).requests
    ends = pd.DataFrame({"o": requests.origin[:, 0], "d": requests.dest[:, 0]}).astype(int)
    return ends.value_counts().to_dict()


@pytest.mark.parametrize("dests", [(4, 5), (1, 2)])
@pytest.mark.parametrize(
    "text",
    [
        "origin,{},{}\n1,3,5\n2,2,0\n",
        "Trips,2026\nfrom,{},{}\n1,3,5\n2,2,0\n",
        ",{},{},Total\n1,3,5,8\n2,2,0,2\nTotal,5,5,10\n",
        '"","X{}","X{}"\n"1",3,5\n"2",2,0\n',
        '"{}","{}"\n"1",3,5\n"2",2,0\n',
        "X{}\tX{}\n1\t3\t5\n2\t2\t0\n",
        '"","origin","X{}","X{}"\n"1",2,2,0\n"2",1,3,5\n',
    ],
    ids=["plain", "title", "totals", "X", "no corner", "X and no corner", "row numbers"],
)
def test_a_matrix_as_people_and_r_save_it(write, zones, text, dests):
    a, b = dests
    assert counts_of(write("od.csv", text.format(a, b)), zones) == {(1, a): 3, (1, b): 5, (2, a): 2}


@pytest.mark.parametrize("text", ["1,2,5\n3,1,2\n", "zone,2020,2021\n1,3,5\n2,2,0\n"])
def test_other_tables_of_numbers_are_no_matrix(write, zones, text):
    with pytest.raises(InputError, match="no column for"):
        counts_of(write("od.csv", text), zones)


def test_init_goes_by_the_trips_in_the_bounds(write, zones, tmp_path, monkeypatch):
    monkeypatch.setattr(starting, "MOST_REQUESTS", 100)
    monkeypatch.setattr(starting, "PER_HOUR", 40)
    od = write("od.csv", "origin,destination,trips\n1,2,60\n3,3,90\n4,5,30000\n")

    def init(east, more=None):
        values = {"files.geojson_units": "km", "region.bounds": [0.5, 0, east, 1]} | (more or {})
        return init_scenario(tmp_path / "c.toml", od=od, zones=zones, values=values, overwrite=True)

    small = init(2.99)
    assert (small.demand.per_hour, len(build_world(small).requests)) == (None, 60)
    assert init(3.99, {"demand.minutes": 600}).demand.per_hour is None  # 400 would be more
    assert init(3.99).demand.per_hour == 40
    assert "the table gives 150 requests" in (tmp_path / "c.toml").read_text()
    notes = " ".join(build_world(small.with_values({"demand.per_hour": 40})).notes)
    assert "scales the 60 trips of od.csv that the run can use up to 80" in notes


def rides(write, request, pickup, dropoff):
    """Each rider waits 8 minutes, and is then driven at 20 km/h. None leaves a column out."""
    km, asked_min = 1.0 + np.arange(60) % 7, np.arange(60.0)
    table = pd.DataFrame({"origin_x": 0, "origin_y": 0, "dest_x": km, "dest_y": 0})
    times = {request: asked_min, pickup: asked_min + 8, dropoff: asked_min + 8 + 3 * km}
    for name, minutes in times.items():
        clock = pd.Timestamp("2026-03-17 08:00") + pd.to_timedelta(minutes, "min")
        if name:
            table[name] = minutes if name.endswith("_min") else clock
    file = write("rides.csv", table.to_csv(index=False))
    return scenario({"demand.file": file, "region.observed_trips": file})


@pytest.mark.parametrize(
    ("names", "values"),
    [
        (("request_time", "pickup_time", "dropoff_time"), {}),
        (("request_min", "pickup_min", "dropoff_min"), {}),
        (("asked", "pickup_datetime", "dropoff_time"), {"demand.columns.time": "asked"}),
        (("request_time", "aboard", "dropoff_time"), {"region.observed_columns.time": "aboard"}),
    ],
)
def test_a_drive_begins_at_the_pickup(write, names, values):
    world = build_world(rides(write, *names).with_values(values))
    assert world.space.speed_kmh == pytest.approx(20)
    assert "include any wait" not in " ".join(world.notes)
    assert (world.zero.strftime("%H:%M"), world.requests.time_min[0]) == ("08:00", 0)


@pytest.mark.parametrize(
    ("start", "more"),
    [
        ("actual_pickup_time", {"pickup_time": lambda table: table.request_time}),  # as planned
        ("aboard", {"pickup_time": "", "duration_min": lambda table: 3 * table.dest_x}),
        ("time", {"request_time": None, "start_time": lambda table: table.time.str[11:]}),
    ],
)
def test_a_column_that_only_looks_like_the_pickup(write, start, more):
    keys = rides(write, "request_time", start, "dropoff_time")
    table = pd.read_csv(keys.demand.file).assign(**more).dropna(axis=1)
    table.to_csv(keys.demand.file, index=False)
    assert build_world(keys).space.speed_kmh == pytest.approx(20)


@pytest.mark.parametrize(
    ("pickup", "values"),
    [(None, {}), ("pickup_time", {"region.observed_columns.time": "request_time"})],
)
def test_drives_that_are_timed_from_the_request_get_a_warning(write, pickup, values):
    world = build_world(rides(write, "request_time", pickup, "dropoff_time").with_values(values))
    assert world.space.speed_kmh < 15
    assert "timed from request_time, so they include any wait" in " ".join(world.notes)
