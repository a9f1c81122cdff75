"""Published files, as they are. BIMODAL_DATA names their folder."""

import json
import zipfile
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import scenario
from invariants import check_run
from shapely.geometry import shape

from bimodal.model import init_scenario, simulate
from bimodal.model.space.speeds.drives import scores
from bimodal.model.world import build_world

pytestmark = pytest.mark.slow

HOUR = {
    "demand.file": "nyc/yellow_2016-03-10_am.csv",
    "demand.start": "2016-03-10 07:10",
    "demand.minutes": 60,
    "region.bounds": [-74.03, 40.69, -73.90, 40.88],
}
FLEET = {"fleet.size": 500, "fleet.speed_kmh": 15, "fleet.start": "random", "demand.minutes": 10}
SUBWAY = {"transit.gtfs": "nyc/gtfs_subway_2018.zip", "transit.date": "2018-07-12"}


def run(data, values):
    result = simulate(scenario().with_values(values, folder=data))
    check_run(result)
    return result


def test_the_new_york_hour_is_read_whole(data):
    world = build_world(scenario().with_values(HOUR, folder=data))
    assert (len(world.requests), sum(world.skipped.values())) == (10_138, 15_068 + 173 - 10_138)


def test_new_york_with_lines(data):
    lines = {"transit.lines": "nyc/subway_lines.csv", "transit.speed_kmh": 30}
    assert run(data, HOUR | FLEET | lines).summary["served"] == 1_425


def test_every_train_boarded_in_new_york_is_in_the_feed(data):
    result = run(data, HOUR | FLEET | SUBWAY | {"region.roads": "nyc/manhattan"})
    summary = result.summary
    assert summary["served"] + summary["skipped_by_reason"]["off the road network"] == 1_425
    with zipfile.ZipFile(data / SUBWAY["transit.gtfs"]) as feed:
        stops, calls = (
            pd.read_csv(feed.open(f"{n}.txt"), dtype=str) for n in ("stops", "stop_times")
        )
    calls = calls[calls.trip_id.isin(result.trains.trip_id)].merge(stops, on="stop_id")
    assert len(result.trains) > 100
    for station, minute, time in [
        ("from_station", "board_min", "departure_time"),
        ("to_station", "alight_min", "arrival_time"),
    ]:
        seconds = pd.to_timedelta(calls[time]).dt.total_seconds() - (7 * 60 + 10) * 60
        listed = set(zip(calls.trip_id, calls.parent_station, seconds, strict=True))
        rides = result.trains
        assert (
            set(zip(rides.trip_id, rides[station], (rides[minute] * 60).round(), strict=True))
            <= listed
        )


ZONES = "nyc/taxi_zones.geojson"
FAR = {"fleet.speed_kmh": 10, "demand.per_hour": 120}


@pytest.mark.parametrize(
    "values",
    [
        {"transit.gtfs": "gtfs/bart.zip", **FAR},
        {"transit.gtfs": "gtfs/sao_paulo.zip", **FAR},
        {
            "transit.gtfs": "gtfs/porto_alegre_bus.zip",
            "transit.modes": "bus",
            "demand.start": "13:00",
            **FAR,
        },
        {
            "transit.gtfs": "gtfs/google_sample.zip",
            "transit.modes": "bus",
            "region.bounds": [-116.77, 36.905, -116.75, 36.917],
            "fleet.speed_kmh": 1,
        },
        {"transit.gtfs": "nyc/gtfs_lirr_2025.zip", **FAR},
        {"region.roads": "nyc/lower_manhattan.graphml"},
        {"demand.file": "trips/nyc_yellow_2009.csv", "demand.minutes": 1440},
        {"demand.file": "trips/chicago_taxi_2022-03.parquet"},
        {"demand.file": "nyc/yellow_zones_2018-11-01.parquet", "demand.zone_shapes": ZONES}
        | {"region.zones": ZONES, "demand.start": "2018-11-01 08:00", "demand.sample": 0.05},
    ],
    ids=lambda values: next(iter(values.values())),
)
def test_every_other_file_runs(data, values):
    summary = run(data, {"demand.minutes": 20} | values).summary
    assert summary["served"] > 0
    assert summary["transit_share"] > 0 or "transit.gtfs" not in values


def test_edinburghs_commuters_are_kept_pair_by_pair(data):
    files = {"demand.od": "edinburgh/od.csv", "demand.zone_shapes": "edinburgh/zones.geojson"}
    world = build_world(scenario().with_values(files, folder=data))
    features = json.loads((data / files["demand.zone_shapes"]).read_text())["features"]
    zones = []
    for xy in (world.requests.origin, world.requests.dest):
        points, names = shapely.points(world.projection.to_lonlat(xy)), np.full(len(xy), "", object)
        for each in features:
            names[shapely.contains(shape(each["geometry"]), points)] = each["properties"][
                "InterZone"
            ]
        zones.append(names)
    counts = pd.read_csv(data / files["demand.od"], index_col=[0, 1])["all"]
    assert Counter(zip(*zones, strict=True)) == counts.to_dict()


def test_speeds_fitted_in_lower_manhattan(data):
    files = {
        "region.roads": "nyc/lower_manhattan.graphml",
        "region.observed_trips": HOUR["demand.file"],
    }
    before, after = scores(
        build_world(scenario().with_values(files, folder=data)).speed_fit.held_out
    )
    assert before.bias < -0.5
    assert (abs(after.bias) < 0.05, after.median_error < 0.2) == (True, True)


def test_sao_paulo_from_its_open_files(data, tmp_path):
    files = {
        "roads": "sao_paulo/roads.osm.pbf",
        "gtfs": "gtfs/sao_paulo.zip",
        "places": "sao_paulo/hexgrid.csv",
    }
    keys = init_scenario(tmp_path / "city.toml", **{k: data / v for k, v in files.items()})
    result = simulate(keys.with_values({"demand.minutes": 30}))
    check_run(result)
    trips = result.passengers
    km = np.hypot(trips.dest_x - trips.origin_x, trips.dest_y - trips.origin_y).mean()
    assert (len(trips), km) == (500, pytest.approx(keys.demand.mean_trip_km, rel=0.05))
    assert result.summary["served"] > 480


def test_fleetpys_example_with_its_own_rules(data):
    values = {
        "region.roads": "munich/roads",
        "demand.file": "munich/requests.csv",
        "transit.enabled": False,
        "fleet": {"size": 10, "start": "random", "stop_min": 0.5},
        "dispatch": {"tour": "insertion", "beta": 0, "max_wait_min": 5},
        "dispatch.max_ride_factor": 1.4,
        "dispatch.max_ride_extra_min": 0.2,
        "relocation": {"policy": "coverage", "interval_min": 1},
    }
    served = [run(data, values | {"seed": seed}).summary["served"] for seed in range(5)]
    assert np.mean(served) >= 340
