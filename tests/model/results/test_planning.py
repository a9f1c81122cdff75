"""Costs, gains and stations, worked by hand; and exports, read back."""

import json
import shutil
import sqlite3

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import REFERENCE, TINY, by_hand, scenario

from bimodal.cli.main import main
from bimodal.model import InputError, Result, export_run, simulate
from bimodal.model.results.fields import FIELDS

TRAINS = {"transit.enabled": True, "transit.nearest": 1, "service.walk_speed_kmh": 6}


def test_costs_and_emissions():
    values = {
        "costs": {"per_vehicle_hour": 30, "per_km": 0.5, "co2_kg_per_km": 0.25},
        "fares.base": 4,
    }
    summary = by_hand([(0, 2, 0, 10, 0), (0, 2, 0, 8, 0)], values).summary
    expected = {  # 10 km in two hours of service, for two trips of 8 and 6 km
        "cost": 65,
        "cost_per_trip": 32.5,
        "subsidy": 57,
        "subsidy_per_trip": 28.5,
        "passengers_per_vehicle_hour": 1,
        "solo_km": 14,
        "co2_kg": 2.5,
        "solo_co2_kg": 2.8,
    }
    assert {name: summary[name] for name in expected} == pytest.approx(expected)


def test_those_turned_away_wait_for_ever_in_the_callers_percentiles():
    trips = [(0, 1, 0, 2, 0), (10, 5, 0, 6, 0), (20, 7, 0, 8, 0), (30, -9, 0, 0, 0)]
    summary = by_hand(trips, {"dispatch.max_wait_min": 4}).summary
    found = [summary[name] for name in ("p50_wait_min", "p50_wait_all_min", "p95_wait_all_min")]
    assert (found, summary["rejected_share"]) == ([1, 2, None], 0.25)


def test_the_gain_over_transit_and_walking_by_zone_and_by_residents(write):
    features = [
        {
            "properties": {"name": name, "population": people},
            "geometry": shapely.box(*box).__geo_interface__,
        }
        for name, people, box in [("West", 300, (-10, -10, 0, 10)), ("East", 100, (0, -10, 10, 10))]
    ]
    zones = write("zones.json", json.dumps({"type": "FeatureCollection", "features": features}))
    values = TRAINS | {"region.zones": zones, "dispatch.mode_choice": "direct"}
    result = by_hand([(0, -8, 1, 8, 1), (40, 8, 1, 8, 2)], values)
    # On foot the first takes 10 + 8 + 10 minutes, and by the fleet 8.06 + 16. The second, 10 or 1.
    gains = [28 - np.hypot(8, 1) - 16, 9]
    people = result.passengers
    assert (people.no_fleet_mode.tolist(), people.gain_min.tolist()) == (
        ["transit", "walk"],
        pytest.approx(gains),
    )
    assert result.zones.mean_gain_min.tolist() == pytest.approx(gains)
    assert result.summary["resident_gain_min"] == pytest.approx(np.average(gains, weights=[3, 1]))


def test_stations_and_their_busiest_quarter_of_an_hour():
    trips = [(time, -8, 0.1, 8, 0.1) for time in (0, 20, 25, 34.9, 40)]
    values = TRAINS | {"service.walk_station_km": 1, "demand.start": "07:00"}
    stations = by_hand(trips, values).stations.set_index("station")
    columns = ["entries", "exits", "peak_trips", "peak_start_min", "peak_start"]
    assert stations.loc["W8", columns].tolist() == [5, 0, 3, pytest.approx(21), "07:21"]
    assert (stations.exits["E8"], stations.entries.sum(), len(stations)) == (5, 5, 21)


def test_every_number_of_the_summary_can_be_a_metric():
    summary = simulate(scenario(TINY)).summary
    numbers = {name for name, value in summary.items() if type(value) in (int, float, type(None))}
    assert numbers - FIELDS.keys() == {"format_version"}


def layer(file, name):
    meta, _, shapes, columns = pyogrio.raw.read(file, layer=name)
    table = pd.DataFrame(dict(zip(meta["fields"], columns, strict=True)))
    return table, shapely.from_wkb(shapes), meta["crs"]


def test_the_exports_read_back(tmp_path):
    result = simulate(scenario({"demand.minutes": 30, "region.timezone": "Europe/Lisbon"}, "town"))
    result.save(tmp_path / "run")
    assert main(["export", str(tmp_path / "run")]) == 0
    package, tracks = export_run(tmp_path / "run")  # a second time, over the first

    trips, lines, crs = layer(package, "trips")
    assert (crs, trips.journey_min.tolist()) == (
        "EPSG:4326",
        result.passengers.journey_min.tolist(),
    )
    assert shapely.get_coordinates(lines)[::2] == pytest.approx(
        result.passengers[["origin_lon", "origin_lat"]]
    )
    zones, areas, _ = layer(package, "zones")
    assert shapely.intersects(areas[trips.zone], shapely.get_point(lines, 0)).all()
    assert (zones.label[2], layer(package, "stations")[0].name[0]) == ("Near South Park", "Central")
    streets = layer(package, "streets")[0]
    assert streets.km @ streets.vehicles == pytest.approx(result.summary["vehicle_km"])
    assert streets.km @ streets.passengers / result.summary["vehicle_km"] == pytest.approx(
        result.summary["occupancy"]
    )
    with sqlite3.connect(package) as database:
        blank = database.execute(
            "select count(*) from trips where second_vehicle_id is null"
        ).fetchone()
    assert blank == (result.passengers.second_vehicle_id.isna().sum(),)

    features = json.loads(tracks.read_text())["features"]
    points = np.array(features[3]["geometry"]["coordinates"])
    own = result.waypoints.query("vehicle_id == 3")
    zero = pd.Timestamp("2026-03-10 07:00", tz="Europe/Lisbon").timestamp()
    assert (len(features), features[3]["geometry"]["type"]) == (40, "LineString")
    assert points[:, :2] == pytest.approx(own[["lon", "lat"]], abs=1e-6)
    assert points[:, 3] == pytest.approx(zero + 60 * own.time_min, abs=0.51)


def test_a_run_of_format_1_exports(tmp_path):
    folder = shutil.copytree(REFERENCE / "run_format_1", tmp_path / "run")
    package, _ = export_run(folder)
    assert layer(package, "stations")[0].entries.sum() == len(Result.load(folder).trains)
    assert [len(layer(package, name)[0]) for name in ("zones", "trips", "streets")] == [16, 2, 0]


def test_an_export_needs_the_citys_files(tmp_path, write):
    lines = write("lines.csv", "line,station,x,y\nA,a,-8,0\nA,b,8,0\n")
    simulate(scenario(TINY | {"transit.lines": lines})).save(tmp_path / "run")
    lines.unlink()
    with pytest.raises(InputError, match=r"lines\.csv"):
        export_run(tmp_path / "run")
