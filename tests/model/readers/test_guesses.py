"""What is guessed is said, and what could be read in two ways is chosen by evidence or refused."""

import json

import pytest
import shapely
from helpers import HEADER, scenario

from bimodal.model import InputError
from bimodal.model.description import describe
from bimodal.model.readers.areas import features
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

WEST, EAST = shapely.box(8.51, 47.31, 8.52, 47.32), shapely.box(8.61, 47.31, 8.62, 47.32)


@pytest.fixture
def zoned(write):
    """A trip from zone 1 to zone 2, with the properties of a western and an eastern feature."""

    def zoned(west, east, values=None, areas=(WEST, EAST), **members):
        features = [
            {"type": "Feature", "id": k, "properties": each, "geometry": area.__geo_interface__}
            for k, (each, area) in enumerate(zip((west, east), areas, strict=True), 1)
        ]
        document = {"type": "FeatureCollection", "features": features, **members}
        files = {
            "demand.zone_shapes": write("zones.json", json.dumps(document)),
            "demand.file": write("trips.csv", "time_min,origin_zone,dest_zone\n0,1,2\n"),
        }
        return build_world(scenario(files | (values or {})))

    return zoned


def heads_east(world):
    return bool(world.requests.dest[0, 0] > world.requests.origin[0, 0])


@pytest.mark.parametrize(
    ("west", "east", "eastwards", "said"),
    [
        ({"TAZ": 2}, {"TAZ": 1}, False, "zone_id = TAZ"),
        ({"ID": 8}, {"ID": 9}, True, "mere row number"),
        ({"id": 2}, {"id": 1}, False, "zone_id = id"),
        ({"name": "a", "geoid": 71}, {"name": "b", "geoid": 72}, True, "mere row number"),
        ({"LocationID": 8, "code": 1}, {"LocationID": 9, "code": 2}, True, "zone_id = code"),
    ],
)
def test_a_zone_id_is_chosen_by_the_ids_that_the_trips_use(zoned, west, east, eastwards, said):
    world = zoned(west, east)
    assert heads_east(world) == eastwards
    assert said in " ".join(world.notes)
    assert said in describe(world)


def test_two_properties_that_fit_stop_the_run_until_one_is_chosen(zoned):
    with pytest.raises(InputError, match=r"zones\.json.*code or id.*demand\.zone_id"):
        zoned({"code": 2}, {"code": 1})
    assert not heads_east(zoned({"code": 2}, {"code": 1}, {"demand.zone_id": "code"}))
    assert heads_east(zoned({"code": 2}, {"code": 1}, {"demand.zone_id": "id"}))
    with pytest.raises(InputError, match=r"no property cod\b.*code, id"):
        zoned({"code": 2}, {"code": 1}, {"demand.zone_id": "cod"})
    with pytest.raises(InputError, match=r"No property of .*zones\.json holds"):
        zoned({"id": "x"}, {"id": "y"})


def test_swapped_zones_are_blamed_and_the_advice_works(zoned):
    areas = shapely.box(40.7, -74, 40.71, -73.99), shapely.box(40.7, -73.9, 40.71, -73.89)
    with pytest.raises(InputError, match=r"zones\.json seems.*demand\.swap_lon_lat"):
        zoned({}, {}, areas=areas)
    assert heads_east(zoned({}, {}, {"demand.swap_lon_lat": True}, areas))


def test_km_that_pass_for_degrees_are_noted_and_the_advice_works(zoned):
    areas = shapely.box(20.1, 30.1, 21.3, 31.2), shapely.box(26.1, 30.1, 27.3, 31.2)
    assert 'files.geojson_units = "km"' in zoned({}, {}, areas=areas).notes[0]
    assert zoned({}, {}, {"files.geojson_units": "km"}, areas).projection is None


def test_a_crs_is_set_up_once_for_all_features(zoned, monkeypatch):
    made, real = [], features.lonlat_from
    monkeypatch.setattr(features, "lonlat_from", lambda *given: made.append(given) or real(*given))
    assert heads_east(zoned({}, {}, crs={"type": "name", "properties": {"name": "EPSG:4326"}}))
    assert len(made) == 1


@pytest.mark.parametrize(
    ("column", "cell", "said"),
    [
        ("weight", "3", 'demand.columns.count = "weight"'),
        ("trips", "work", 'demand.columns.count = "trips"'),
        ("passenger_count", "3", "demand.party_sizes"),
        ("pickup_datetime", "2026-01-01 08:00", "pickup_datetime (as time)"),
        ("day", "2", "day is not read"),
    ],
)
def test_a_column_that_could_change_the_answer_is_named(write, column, cell, said):
    file = write("t.csv", f"{HEADER.strip()},{column}\n0,1,1,5,5,{cell}\n")
    world = build_world(scenario({"demand.file": file}))
    assert len(world.requests) == 1
    assert said in " ".join(world.notes)


def test_counts_that_are_fractions_hold_on_average(write):
    rows = "0,1,1,5,5,0.25\n" * 2000 + "1,1,1,5,5,0\n2,1,1,5,5,1000\n"
    values = {"demand.file": write("t.csv", f"{HEADER.strip()},w\n{rows}"), "demand.sample": 0.5}
    world = build_world(scenario(values | {"demand.columns.count": "w"}))
    early, late = ((world.requests.time_min == minute).sum() for minute in (0, 2))
    assert (early, late) == (pytest.approx(250, abs=50), pytest.approx(500, abs=50))
    assert early + 1 + sum(world.skipped.values()) == 2002


def test_faults_in_unused_road_rows_and_values_are_noted(write):
    write("roads/nodes.csv", "node_id,x,y\n1,0,0\n2,1,0\n3,?,0\n")
    edges = "u,v,travel_s,speed_kph,speed\n1,2,60,fast,3\n2,1,{},{},3\n"
    keys = scenario({"region.roads": write("roads/edges.csv", edges.format("", 30)).parent})
    notes = " ".join(build_world(keys).notes)
    for words in ("row 4: x is '?'", "row 2: speed_kph is 'fast'", "speed is not read"):
        assert words in notes
    write("roads/edges.csv", edges.format("", "slow"))
    with pytest.raises(InputError, match="row 3: speed_kph is 'slow'"):
        build_world(keys)


def test_a_row_number_does_not_win_by_holding_a_zone_that_the_true_id_lacks(zoned, write):
    file = write("more.csv", "time_min,origin_zone,dest_zone\n0,1,1\n1,1,1\n2,1,2\n")
    world = zoned({"LocationID": 7}, {"LocationID": 1}, {"demand.file": file})
    assert "zone_id = LocationID" in describe(world)
    assert (len(world.requests), sum(world.skipped.values())) == (2, 1)


def test_strays_too_many_to_drop_are_noted(write):
    rows = "0,11,48,11.1,48\n" * 2 + "1,7.2,45.1,7.2,45.2\n"
    file = write("t.csv", f"time_min,o_lon,o_lat,d_lon,d_lat\n{rows}")
    assert "stretches the region" in build_world(scenario({"demand.file": file})).notes[0]
