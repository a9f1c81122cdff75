import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import HEADER, scenario
from invariants import check_run

from bimodal.model import InputError, simulate
from bimodal.model.readers import tables
from bimodal.model.support import limits
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

NAMES = "pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude,note"
ROWS = [
    "2016-03-14 12:58:30,8.51,47.37,8.55,47.39,Zürich",
    "2016-03-14 13:05:00,8.54,47.36,8.5,47.4,b",
]
CLEAN = "\n".join([NAMES, *ROWS]) + "\n"
TABLE = pd.read_csv(io.StringIO(CLEAN), parse_dates=["pickup_datetime"])


def world_of(file, values=None):
    return build_world(scenario({"demand.file": file} | (values or {})))


def packed(method):
    buffer = io.BytesIO()
    method(buffer, index=False)
    return buffer.getvalue()


def dated(first, second):
    return CLEAN.replace("2016-03-14 12:58:30", first).replace("2016-03-14 13:05:00", second)


SAVED_AS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "title and empty rows": "Trips, March\n\n" + CLEAN.replace("\n", "\n,,,,,\n\n"),
    "unsorted": "\n".join([NAMES, *ROWS[::-1]]),
    "case and spacing": CLEAN.replace(NAMES, NAMES.upper().replace("_", " ").replace(",", " , ")),
    "am and pm": dated("03/14/2016 12:58:30 PM", "3/14/16 1:05 pm"),
    "day first": dated("14/03/2016 12:58:30", "14.03.2016 13:05"),
    "month names": dated("14-Mar-2016 12:58:30", '"March 14, 2016 1:05 PM"'),
    "offsets": dated("2016-03-14T12:58:30+01:00", "2016-03-14T13:05:00+01:00"),
    "digits alone": dated("20160314125830", "20160314130500"),
    "tlc 2009": "\n".join(["Trip_Pickup_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat,x", *ROWS]),
    "tlc green": CLEAN.replace("pickup_datetime", "lpep_pickup_datetime"),
    "chicago": CLEAN.replace("pickup_datetime", "Trip Start Timestamp").replace(
        "_l", " Centroid L"
    ),
    "gzip": gzip.compress(CLEAN.encode()),
    "parquet": packed(TABLE.to_parquet),
    "xlsx": packed(TABLE.to_excel),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(write, form):
    world = world_of(write("trips", SAVED_AS[form]))
    assert (world.scenario.demand.start, world.skipped) == ("2016-03-14 12:58:00", {})
    assert world.requests.time_min.tolist() == [0.5, 7]
    ends = [world.projection.to_lonlat(xy) for xy in (world.requests.origin, world.requests.dest)]
    assert np.hstack(ends) == pytest.approx(TABLE.iloc[:, 1:5].to_numpy(), abs=1e-9)


@pytest.mark.parametrize(
    "times", [("2016-03-14T16:58:30Z", "2016-03-14T17:05Z"), ("1457974710", "1457975100")]
)
def test_utc_is_converted_on_request(write, times):
    file = write("trips.csv", dated(*times))
    assert "demand.from_utc" in world_of(file).notes[0]
    world = world_of(
        file, {"demand.from_utc": "America/New_York", "demand.start": "2016-03-14 12:58"}
    )
    assert world.requests.time_min.tolist() == [0.5, 7]


def test_a_window_that_misses_says_what_the_file_covers(write):
    window = {"demand.start": "2020-01-01 12:58", "demand.minutes": 60}
    assert "2016-03-14 12:58:30 to" in world_of(write("t.csv", CLEAN), window).notes[0]
    undated = world_of(write("t.csv", dated("12:58:30", "13:05")), window)
    assert undated.requests.time_min.tolist() == [0.5, 7]


@pytest.mark.parametrize("scale", [0.01, 100])
def test_degrees_or_metres_taken_for_km_are_noted(write, scale):
    rows = "".join(f"{k},0,0,{k * scale},0\n" for k in range(12))
    assert "Check the units" in world_of(write("t.csv", HEADER + rows)).notes[0]


def test_degrees_become_km(write):
    world = world_of(write("trips.csv", f"{NAMES}\n2016-03-14 12:00,10,60,10,60.1,"))
    assert np.hypot(*(world.requests.dest - world.requests.origin).T) == pytest.approx(11.141, 1e-3)
    assert world.transit is None  # the paper's lines do not apply to a real city


def test_unusable_rows_are_counted_by_reason(write, monkeypatch):
    monkeypatch.setattr(tables, "CHUNK_ROWS", 3)
    bad = [
        "soon,8.51,47.37,8.55,47.39,",
        "2016-03-15 13:00,8.51,47.37,8.55,47.39,",
        "2016-03-14 13:00,0,0,8.55,47.39,",
        "2016-03-14 13:00,8.51,,8.55,47.39,",
        "2016-03-14 13:00,8.51,47.37,9.55,47.39,",
        "2016-03-14 13:00,8.51,47.37,8.55,47.39,a,b",
    ]
    values = {
        "demand.start": "12:30",
        "demand.minutes": 60,
        "region.bounds": [8.4, 47.3, 8.6, 47.5],
    }
    summary = simulate(
        scenario({"demand.file": write("t.csv", CLEAN + "\n".join(bad))} | values)
    ).summary
    assert (summary["served"], summary["skipped_rows"]) == (2, 6)
    assert list(summary["skipped_by_reason"].values()) == [1] * 6


@pytest.mark.parametrize(
    ("content", "message", "cure", "times"),
    [
        (
            dated("03/04/2016 23:59", "04/04/2016 00:01"),
            r"row 2.*day first or month first.*files\.date_order",
            {"files.date_order": "dmy"},
            [0, 2],
        ),
        (
            HEADER + '"1,250",1,1,2,2',
            r"row 2.*thousands mark.*files\.decimal",
            {"files.decimal": ","},
            [1.25],
        ),
        (
            f"{NAMES}\n2016-03-14 12:00,40.7,-74,40.8,-73.9,",
            r"swapped.*demand\.swap_lon_lat",
            {"demand.swap_lon_lat": True},
            [0],
        ),
        (
            CLEAN.replace("pickup_datetime", "when"),
            r"no column for time.*demand\.columns",
            {"demand.columns.time": "when"},
            [0.5, 7],
        ),
    ],
)
def test_what_is_ambiguous_names_the_key_that_settles_it(write, content, message, cure, times):
    file = write("trips.csv", content)
    with pytest.raises(InputError, match=message):
        world_of(file)
    assert world_of(file, cure).requests.time_min.tolist() == times


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"PAR1 cut short", "as Parquet"),
        (gzip.compress(CLEAN.encode())[:-20], "Cannot read"),
        (HEADER + '1,"1,1,2,2\n2,1,1,2,2\n3,1,1,2,2\n', "row 2 opens a quote"),
        (HEADER + "1,1,1,2,2\n99999999,1,1,2,2\n", "Choose a window"),
        (HEADER + "1,1,1,500000,2\n", "km across"),
    ],
)
def test_broken_files(write, content, message):
    with pytest.raises(InputError, match=message):
        world_of(write("trips.csv", content))


@pytest.mark.parametrize(
    ("limit", "form", "size"),
    [
        ("MAX_TABLE_BYTES", "clean", 100),
        ("MAX_TABLE_BYTES", "gzip", len(CLEAN) - 1),
        ("MAX_ARCHIVE_BYTES", "xlsx", 100),
        ("MAX_WINDOW_ROWS", "clean", 1),
        ("MAX_REQUESTS", "clean", 1),
    ],
)
def test_limits(write, monkeypatch, limit, form, size):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(InputError, match="over"):
        world_of(write("trips", SAVED_AS[form]))


def test_a_file_with_no_rows_is_a_valid_run(write):
    assert simulate(scenario({"demand.file": write("t.csv", HEADER)})).summary["requests"] == 0


@pytest.mark.parametrize(("rule", "parties"), [("split", [4, 4, 1, 2]), ("refuse", [2])])
def test_a_party_larger_than_a_vehicle(write, rule, parties):
    file = write("trips.csv", f"{HEADER.strip()},passenger_count\n0,1,1,2,2,9\n1,1,1,3,3,2\n")
    values = {"demand.file": file, "demand.party_sizes": True, "demand.large_parties": rule}
    result = simulate(scenario(values | {"fleet.size": 1}))
    check_run(result)
    assert result.passengers.party.tolist() == parties
    assert result.summary["skipped_rows"] == (rule == "refuse")


def test_a_sample_follows_the_seed(write):
    file = write("trips.csv", HEADER + "".join(f"{k / 10},1,1,2,2\n" for k in range(2000)))
    a, b, c = (world_of(file, {"demand.sample": 0.25, "seed": seed}) for seed in (1, 1, 2))
    assert (
        a.requests.time_min.tolist() == b.requests.time_min.tolist() != c.requests.time_min.tolist()
    )
    assert len(a.requests) == pytest.approx(500, abs=60)
    assert len(a.requests) + a.skipped["left out by demand.sample"] == 2000


def test_zone_ids_become_points_inside_their_zones(write):
    corner = shapely.Polygon([(8.5, 47.3), (8.6, 47.3), (8.5, 47.4)])
    parts = [shapely.box(8.7, 47.3, 8.72, 47.4), shapely.box(8.75, 47.3, 8.81, 47.4)]
    features = [
        {"type": "Feature", "properties": {"LocationID": name}, "geometry": area.__geo_interface__}
        for name, area in [(1, corner), ("02", parts[0]), (2, parts[1])]
    ]
    shapes = write("zones.json", json.dumps({"type": "FeatureCollection", "features": features}))
    rows = "tpep_pickup_datetime,PULocationID,DOLocationID\n" + "2018-11-01 08:00,1,2\n" * 400
    file = write("trips.csv", rows + "2018-11-01 08:00,1,264\n")
    with pytest.raises(InputError, match=r"demand\.zone_shapes"):
        world_of(file)
    world = world_of(file, {"demand.zone_shapes": shapes, "region.zones": shapes})
    origins, dests = map(world.projection.to_lonlat, (world.requests.origin, world.requests.dest))
    assert shapely.contains_xy(corner, origins).all()
    shares = [shapely.contains_xy(part, dests).mean() for part in parts]
    assert (shares[0], sum(shares)) == (pytest.approx(0.25, abs=0.07), 1)
    assert sum(world.skipped.values()) == 1
    assert world.zones.names == ["1", "02"]  # as the file spells them
    assert set(world.zones.locate(world.requests.dest)) == {1}
