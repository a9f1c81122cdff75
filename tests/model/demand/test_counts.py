"""Demand from OD tables and from places."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from bimodal.model import InputError, Scenario
from bimodal.model.demand import gravity
from bimodal.model.demand.timing import whole_numbers
from bimodal.model.support import limits
from bimodal.model.world import build_world

ROWS = "origin,destination,trips\nA,B,30\nB,A,10\nC,C,20\nA,C,0\n"
COUNTS = {("A", "B"): 30, ("B", "A"): 10, ("C", "C"): 20}


@pytest.fixture
def od(write):
    """Three zones side by side, each 2 km wide."""
    features = [
        {
            "properties": {"id": name},
            "geometry": shapely.box(2 * k, 0, 2 * k + 2, 2).__geo_interface__,
        }
        for k, name in enumerate("ABC")
    ]
    zones = write("zones.json", json.dumps({"type": "FeatureCollection", "features": features}))
    usual = {"demand.zone_shapes": zones, "files.geojson_units": "km", "demand.minutes": 60}
    return lambda text=ROWS, **values: scenario(
        usual | {"demand.od": write("od.csv", text)} | values
    )


def pairs(keys):
    requests = build_world(keys).requests
    ends = [["ABC"[int(x // 2)] for x in xy[:, 0]] for xy in (requests.origin, requests.dest)]
    return pd.Series(list(zip(*ends, strict=True))).value_counts().to_dict()


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "Commuters, 2021\n\nfrom;to;all\nC;C;20,0\nB;A;10\nA;B;12\nA;B;18\nA;A;\n",
        ",A,B,C\nA,0,30,\nB,10,-,0\nC,0,0,20\n",
        "From / to;C;B;A;Gesamt\nB;0;0;10;10\nA;0;30;0;30\nC;20;0;0;20\nTotal;20;30;10;60\n",
    ],
    ids=["rows", "as saved", "matrix", "with totals"],
)
def test_counts_are_kept_pair_by_pair(od, text):
    assert pairs(od(text)) == COUNTS
    assert np.array_equal(build_world(od(text)).requests.dest, build_world(od()).requests.dest)


@pytest.mark.parametrize("per_hour", [6, 100])
def test_a_rate_scales_the_table_and_survives_saving(od, per_hour):
    keys = Scenario.from_toml(od(**{"demand.per_hour": per_hour}).to_toml())
    found = pairs(keys)
    assert sum(found.values()) == per_hour
    assert all(abs(found[pair] - count * per_hour / 60) < 1 for pair, count in COUNTS.items())
    assert pairs(Scenario.from_toml(od().to_toml())) == COUNTS


def test_a_days_counts_follow_the_clock(od):
    by_hour = [0] * 7 + [1, 3, 4] + [0] * 14
    values = {"demand.profile_by_hour": by_hour, "demand.start": "06:30", "demand.minutes": 150}
    times = build_world(od("o,d,n\nA,B,8000\n", **values)).requests.time_min
    assert (len(times), times.min() >= 30) == (4000, True)
    assert (times < 90).mean() == pytest.approx(0.25, abs=0.025)


def test_trips_back(od):
    assert pairs(od("o,d,n\nA,B,30\n", **{"demand.return_share": 1})) == {("B", "A"): 30}


def test_trips_land_on_streets_and_the_rest_are_counted(od, write):
    write("roads/nodes.csv", "node_id,x,y\n1,0.1,0.1\n2,0.2,1.9\n3,3.9,1\n")
    roads = write("roads/edges.csv", "u,v,oneway\n1,2,no\n2,3,no\n").parent
    world = build_world(
        od(ROWS + "A,Z,5\n", **{"region.roads": roads, "region.bounds": [0, 0, 6, 2]})
    )
    assert set(map(tuple, world.requests.origin.tolist())) == {(0.1, 0.1), (0.2, 1.9), (3.9, 1)}
    assert (len(world.requests), list(world.skipped.values())) == (40, [1, 1])
    assert re.search("lacks: Z.*25 of the 65 trips", " ".join(world.notes))

    trips = write("trips.csv", "time_min,origin_zone,dest_zone,trips\n0,A,B,50\n")
    values = {"demand.od": None, "demand.file": trips, "region.roads": roads}
    requests = build_world(
        od(**values, **{"demand.on_streets": True, "demand.spread_min": 15})
    ).requests
    assert requests.dest.tolist() == [[3.9, 1]] * 50
    assert 0 < requests.time_min[0] < 2 < 13 < requests.time_min[-1] < 15


def test_a_trip_file_with_counts_and_no_times(write):
    file = write("t.csv", "origin_x,origin_y,dest_x,dest_y,trips\n0,0,3,4,7\n")
    requests = build_world(scenario({"demand.file": file})).requests
    assert (requests.dest.tolist(), len(set(requests.time_min))) == ([[3, 4]] * 7, 7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("o,d,trips\nA,B,3\nB,A,-2\n", "row 3: trips is '-2'"),
        (",A,B\nA,1,2\nB,many,2\n", "row 3: a count is 'many'"),
        (",A,B\nA,1,2\nA,1,2\n", "row 3: zone A has a row already"),
        ("o,d,bus,car\nA,B,1,2\n", r"no column for count.*demand\.columns"),
        ("o,d,trips\nA,B,\n", "has no trips"),
        ("o,d,trips\nA,B,1e9\n", r"over the limit.*demand\.per_hour"),
    ],
)
def test_a_bad_table_is_named(od, text, message):
    with pytest.raises(InputError, match=message):
        build_world(od(text))


@given(st.lists(st.floats(0, 50), min_size=1, max_size=30), st.integers(0, 10**6))
def test_rounding_keeps_every_running_total(amounts, seed):
    counts = whole_numbers(np.array(amounts), np.random.default_rng(seed))
    assert np.abs(np.cumsum(counts - np.array(amounts))).max() < 1 + 1e-6


def town(write, **values):
    """A place at each km of a square. Jobs gather in the middle."""
    x, y = np.mgrid[:8, :8].reshape(2, -1)
    table = pd.DataFrame({"x": x, "y": y, "population": 50 + 10 * x})
    table["jobs"] = (400 / (1 + np.hypot(x - 3, y - 4))).round()
    usual = {
        "demand.places": write("places.csv", table.to_csv(index=False)),
        "demand.per_hour": 10_000,
    }
    return table, scenario(usual | {"region.bounds": [-1, -1, 8, 8]} | values)


@pytest.mark.parametrize("most_cells", [1500, 30])
@pytest.mark.parametrize("km", [2, 3, 4.5])
def test_the_gravity_model_has_the_totals_and_the_length_asked(write, monkeypatch, km, most_cells):
    monkeypatch.setattr(gravity, "MOST_CELLS", most_cells)
    table, keys = town(write, **{"demand.mean_trip_km": km})
    requests = build_world(keys).requests
    assert len(requests) == 20_000
    assert np.hypot(*(requests.dest - requests.origin).T).mean() == pytest.approx(km, rel=0.04)
    for ends, people in ((requests.origin, table.population), (requests.dest, table.jobs)):
        counts = np.bincount(ends.round().astype(int) @ [8, 1], minlength=64)
        expected = 20_000 * people / people.sum()
        assert (np.abs(counts - expected) < 4 * np.sqrt(expected)).all()


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.floats(0, 1))
def test_the_shares_have_the_form_of_a_gravity_model(seed, decay):
    rng = np.random.default_rng(seed)
    homes, jobs, km = rng.dirichlet([1] * 5), rng.dirichlet([1] * 5), rng.uniform(0, 5, (5, 5))
    shares = gravity._shares(gravity._Cells(None, homes, jobs, km), decay)
    assert np.append(shares.sum(1), shares.sum(0)) == pytest.approx(
        np.append(homes, jobs), abs=1e-4
    )
    assert np.linalg.matrix_rank(shares * np.exp(decay * km), 1e-9) == 1


def test_the_seed_and_nothing_else_fixes_the_trips(write):
    table, keys = town(write, **{"demand.per_hour": 50})
    first = build_world(keys).requests.dest
    write("places.csv", table[::-1].to_csv(index=False))
    assert np.array_equal(first, build_world(keys).requests.dest)
    assert not np.array_equal(first, build_world(keys.with_values({"seed": 1})).requests.dest)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"demand.mean_trip_km": 0.5}, r"cannot be shorter than about 1\.\d km"),
        ({"demand.mean_trip_km": 20}, r"cannot be longer than about [56]\.\d km"),
        ({"demand.columns.jobs": "posts"}, 'no column for "posts"'),
        ({"region.bounds": [20, 20, 30, 30]}, "no residents, or no jobs, within"),
    ],
)
def test_places_that_cannot_give_what_is_asked(write, values, message):
    with pytest.raises(InputError, match=message):
        build_world(town(write, **values)[1])


@pytest.mark.parametrize("limit", ["MAX_DEMAND_BYTES", "MAX_PLACES"])
def test_limits(write, monkeypatch, od, limit):
    monkeypatch.setattr(limits, limit, 10)
    for keys in [town(write)[1], *[od()] * (limit == "MAX_DEMAND_BYTES")]:
        with pytest.raises(InputError, match=r"\.csv (has|holds) over"):
            build_world(keys)


def test_a_zone_that_the_bounds_cut_keeps_its_share(od):
    keys = od(**{"region.bounds": [0, 0, 5, 2]})  # half of C, and so a quarter of its own trips
    assert pairs(keys) == COUNTS | {("C", "C"): 5}
    assert "leaves out 15 trips" in " ".join(build_world(keys).notes)


def test_points_between_thousands_are_not_taken_for_decimals(od):
    text = "o;d;n\nA;B;820\nB;A;1.880\n"
    with pytest.raises(InputError, match=r"row 3.*files\.decimal"):
        pairs(od(text))
    assert pairs(od(text, **{"files.decimal": ","})) == {("A", "B"): 820, ("B", "A"): 1880}


def test_a_pair_that_comes_twice_is_added_up_with_a_note(od):
    world = build_world(od("o,d,hour,n\nA,B,7,3\nA,B,17,4\n"))
    assert (len(world.requests), "1 rows repeat a pair" in " ".join(world.notes)) == (7, True)
