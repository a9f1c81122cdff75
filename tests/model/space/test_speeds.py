"""Speeds that change with the hour, and speeds fitted to observed trips."""

import numpy as np
import pandas as pd
import pytest
from helpers import by_hand, scenario
from hypothesis import given
from hypothesis import strategies as st

from bimodal.agents.support.pace import Pace
from bimodal.agents.support.space import places
from bimodal.model import InputError, Result, simulate
from bimodal.model.description import describe
from bimodal.model.world import build_world

HALF_AT_8 = {"region.speed_by_hour": [1] * 8 + [0.5] + [1] * 15, "demand.start": "07:55"}


def test_a_drive_slows_down_on_the_hour():
    result = by_hand([(0, 2, 0, 9, 0)], HALF_AT_8 | {"fleet.boarding_min": 1})
    # 2 km to the pick-up, a minute's boarding, 2 km by 08:00, and 5 km at half speed.
    assert result.passengers.arrival_min[0] == pytest.approx(2 + 1 + 2 + 10)
    assert result.passengers.direct_min[0] == pytest.approx(5 + 4)
    assert result.summary["vehicle_min"] == pytest.approx(14)


def test_a_vehicle_turns_from_where_the_slow_hour_has_left_it():
    result = by_hand([(0, 0, 0, 10, 0), (9, 7, 0, 10, 0)], HALF_AT_8)
    assert result.passengers.pickup_min[1] == pytest.approx(9)  # 5 km, and then 4 minutes' 2 km


@pytest.mark.parametrize(("limit", "status"), [(8.9, "rejected"), (9.1, "served")])
def test_a_limit_allows_for_the_coming_hour(limit, status):
    result = by_hand([(0, 7, 0, 8, 0)], HALF_AT_8 | {"dispatch.max_wait_min": limit})
    assert result.passengers.status[0] == status


def test_the_hours_follow_a_change_of_the_clock():
    values = {"region.timezone": "Europe/Berlin", "demand.start": "2026-03-29 01:58"}
    result = by_hand(
        [(0, 0, 0, 4, 0)], values | {"region.speed_by_hour": [1, 1, 9, 0.5] + [1] * 20}
    )
    assert result.passengers.arrival_min[0] == pytest.approx(2 + 4)  # there is no 02:00


@given(st.lists(st.floats(0.05, 20), min_size=1, max_size=6), st.floats(-59, 0), st.floats(0, 200))
def test_leaving_later_never_arrives_sooner(factors, first_min, plain_min):
    leaving = np.linspace(0, 400, 1001)
    arrivals = leaving + Pace(np.array(factors), first_min).minutes(plain_min, leaving)
    assert (np.diff(arrivals) > 0).all()


def test_one_factor_for_all_hours_is_a_change_of_speed():
    values = {"demand.minutes": 30, "fleet.boarding_min": 0.5, "transit.enabled": False}
    steady, by_hour = (
        simulate(scenario(values | speeds, "town")).passengers.arrival_min.tolist()
        for speeds in ({"region.speed_factor": 0.5}, {"region.speed_by_hour": [0.5] * 24})
    )
    assert steady == pytest.approx(by_hour)


def observed(write, world, minutes_of, hours=(7,), count=600):
    """A file of trips between the world's points, which take `minutes_of(a, b, hour)`."""
    rng = np.random.default_rng(0)
    xy = (
        rng.choice(world.space.xy, (2, count))
        if world.space.on_roads
        else rng.uniform(-9, 9, (2, count, 2))
    )
    hour = rng.choice(hours, count)
    ends = [places(world.space, each) for each in xy]
    minutes = np.array(list(map(minutes_of, *ends, hour))) * rng.lognormal(0, 0.05, count)
    left = pd.Timestamp("2026-03-10") + pd.to_timedelta(hour * 60 + 5, "min")
    table = pd.DataFrame(
        {"pickup_time": left, "dropoff_time": left + pd.to_timedelta(minutes, "min")}
    )
    table["dropoff_time"] = table.dropoff_time.dt.round("s")
    for name, points in zip(("origin", "dest"), xy, strict=True):
        axes = ["lon", "lat"] if world.projection else ["x", "y"]
        table[[f"{name}_{a}" for a in axes]] = (
            world.projection.to_lonlat(points) if world.projection else points
        )
    return write("observed.csv", table.to_csv(index=False)), table


def test_the_fit_finds_the_speed_of_each_hour_on_the_plane(write):
    plane, kmh = build_world(scenario()), {3: 60, 8: 30, 12: 40, 18: 35}
    file, _ = observed(
        write, plane, lambda a, b, h: plane.space.minutes(a, b) * 36 / kmh[h], list(kmh)
    )
    world = build_world(scenario({"region.observed_trips": file, "demand.start": "08:00"}))
    found = {hour: world.space.speed_kmh * world.speed_fit.by_hour[hour] for hour in kmh}
    assert found == pytest.approx(kmh, rel=0.03)
    assert world.pace.factors[0] == world.speed_fit.by_hour[8]
    assert "hours from 09:00" in " ".join(world.notes)


def test_the_fit_finds_slow_streets_and_is_judged_on_trips_it_has_not_seen(write, tmp_path):
    town = build_world(scenario(base="town"))
    in_the_west = town.space.xy[town.space.edges[:, 0], 0] < 0
    true = town.space.with_minutes(town.space.ms / 60_000 * np.where(in_the_west, 3, 1.5))
    file, table = observed(write, town, lambda a, b, hour: true.minutes(a, b))
    keys = scenario({"region.observed_trips": file, "demand.minutes": 10}, "town")
    world = build_world(keys)
    fresh = places(true, np.random.default_rng(1).choice(true.xy, 30))
    ratios = (world.space.matrix(fresh, fresh) + 1e-9) / (true.matrix(fresh, fresh) + 1e-9)
    assert np.median(np.abs(ratios - 1)) < 0.05
    assert world.speed_fit.by_hour is None

    simulate(keys).save(tmp_path / "run")
    result = Result.load(tmp_path / "run")
    held, summary = result.speed_fit, result.summary
    assert 80 < len(held) < 160 and len(held) + world.speed_fit.fitted_count <= 600  # noqa: PT018
    assert summary["speed_bias"] == pytest.approx(
        held.after_min.sum() / held.observed_min.sum() - 1
    )
    assert summary["speed_error"] < 0.08 < 0.4 < summary["speed_error_before"]
    assert f"median error {summary['speed_error']:.1%}" in describe(world)

    # Without the trips that were held out, and in another order, the file gives the same speeds.
    minutes = ((table.dropoff_time - table.pickup_time).dt.total_seconds() / 60).round(6)
    dropped = minutes.isin(held.observed_min[:40]) & ~minutes.duplicated(keep=False)
    write("observed.csv", table[~dropped][::-1].to_csv(index=False))
    assert dropped.any()
    assert np.array_equal(build_world(keys).space.ms, world.space.ms)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("trip_seconds", "600"),
        ("trip_duration", "00:10:00"),
        ("time_min,arrival_min", "5,15"),
        ("date,pickup_time,dropoff_time", "13/03/2026,23:55,00:05"),
        ("started_at,ended_at", "2026-03-29 01:55,2026-03-29 03:05"),
    ],
)
def test_ways_of_giving_a_duration(write, header, cells):
    rows = "".join(f"{k / 10},0,{k / 10},5,{cells}\n" for k in range(60))
    file = write("seen.csv", f"origin_x,origin_y,dest_x,dest_y,{header}\n{rows}")
    values = {"region.observed_trips": file, "region.timezone": "Europe/Berlin"}
    assert build_world(scenario(values)).space.speed_kmh == pytest.approx(30)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("fare", r"no column for duration_s.*observed_columns"),
        ("duration_min", "60 are rows that did not take"),
    ],
)
def test_a_file_with_no_usable_durations(write, column, message):
    file = write("seen.csv", f"origin_x,origin_y,dest_x,dest_y,{column}\n" + "0,0,0,5,600\n" * 60)
    with pytest.raises(InputError, match=message):
        build_world(scenario({"region.observed_trips": file}))


def test_an_unlikely_speed_is_pointed_out(write):
    rows = "".join(f"{k / 10},0,{k / 10},5,70\n" for k in range(60))
    file = write("seen.csv", "origin_x,origin_y,dest_x,dest_y,duration_min\n" + rows)
    assert "go at 4.3 km/h" in " ".join(
        build_world(scenario({"region.observed_trips": file})).notes
    )
