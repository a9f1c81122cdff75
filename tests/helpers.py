"""Small scenarios, and the checks that every run must pass."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.model import Scenario, simulate
from bimodal.model.results.result import TABLES

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
COMMAND = [sys.executable, str(ROOT / "run.py")]
HEADER = "time_min,origin_x,origin_y,dest_x,dest_y\n"
# Far harsher changes than a city has, the first a quarter of an hour in.
RUSH = {
    "region.speed_by_hour": [1] * 7 + [0.6, 1.5, 0.8] + [1] * 14,
    "demand.start": "2026-03-10 07:45",
}
TINY = {"demand.minutes": 20, "demand.per_hour": 40, "fleet.size": 6}
# One vehicle at (0, 0) that drives a km a minute, and trains that run two.
BY_HAND = {
    "demand.per_hour": 0,
    "fleet.size": 1,
    "fleet.speed_kmh": 60,
    "transit.speed_kmh": 120,
    "transit.enabled": False,
    "relocation.policy": "waiting",
}


def scenario(values=None, base="paper"):
    return Scenario.load(base).with_values(values or {})


def by_hand(requests, values=None, **options):
    result = simulate(scenario(BY_HAND | {"demand.extra": requests} | (values or {})), **options)
    check_run(result)
    return result


def bimodal(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def in_ci():
    return bool(os.environ.get("CI"))


def assert_same(first, second):
    for name in TABLES:
        a, b = (getattr(each, name).astype(object) for each in (first, second))
        pd.testing.assert_frame_equal(
            a.where(a.notna(), None), b.where(b.notna(), None), check_exact=True, obj=name
        )
    assert first.summary | {"simulation_s": 0} == second.summary | {"simulation_s": 0}


def check_run(result):
    """The invariants, read from the result tables alone."""
    people, points, keys = result.passengers, result.waypoints, result.scenario
    served = people[people.status == "served"]
    assert people.passenger_id.tolist() == list(range(result.summary["requests"]))
    assert set(people.status) <= {"served", "rejected"}
    limits = keys.dispatch.max_wait_min, keys.dispatch.max_ride_min, keys.dispatch.max_ride_factor
    assert len(served) == len(people) or limits != (None, None, None)

    assert sorted(points.vehicle_id.unique()) == list(range(keys.fleet.size))
    step = points.groupby("vehicle_id")[["time_min", "x", "y"]].diff().dropna()
    assert (step.time_min >= -1e-7).all()
    if keys.region.roads is None:
        km = np.hypot(step.x, step.y)
        top_kmh = keys.fleet.speed_kmh * max(keys.region.speed_by_hour or [1])
        assert (km <= step.time_min * top_kmh / 60 + 1e-6).all()
        assert np.isclose(km.sum(), result.summary["vehicle_km"])

    party = points.passenger_id.map(people.party).fillna(0).astype(int)
    change = party * points.event.map({"pickup": 1, "dropoff": -1}).fillna(0)
    assert (change.groupby(points.vehicle_id).cumsum() == points.load).all()
    assert points.load.between(0, keys.fleet.capacity).all()

    stops = points.dropna(subset="passenger_id").sort_values("time_min", kind="stable")
    visits = {number: [] for number in people.passenger_id}
    for stop in stops.itertuples():
        visits[stop.passenger_id].append(stop)
    for person in people.itertuples():
        _check_journey(person, visits[person.passenger_id], keys)


def _check_journey(person, visits, keys):
    if person.status == "rejected":
        assert not visits
        return
    names = ["request", "pickup", "entry", "board", "alight", "second_pickup", "arrival"]
    times = [t for name in names if not np.isnan(t := getattr(person, f"{name}_min"))]
    assert (np.diff(times) >= -1e-7).all()

    legs = []
    if not np.isnan(person.pickup_min):
        end = person.arrival_min if np.isnan(person.entry_min) else person.entry_min
        legs.append((person.vehicle_id, person.request_min, person.pickup_min, end))
    if not np.isnan(person.second_pickup_min):
        ready = np.nanmax([person.entry_min, person.alight_min])
        legs.append((person.second_vehicle_id, ready, person.second_pickup_min, person.arrival_min))
    expected = [
        stop
        for vehicle, _, start, end in legs
        for stop in ((vehicle, "pickup", start), (vehicle, "dropoff", end))
    ]
    assert sorted((v.vehicle_id, v.event, v.time_min) for v in visits) == sorted(expected)
    if not (keys.service.walk_station_km or keys.service.walk_trip_km):
        ends = [(v.event, v.time_min, v.x, v.y) for v in visits]
        assert ("pickup", person.pickup_min, person.origin_x, person.origin_y) in ends
        assert ("dropoff", person.arrival_min, person.dest_x, person.dest_y) in ends

    wait, ride, factor = (
        np.inf if limit is None else limit
        for limit in map(
            keys.get, ("dispatch.max_wait_min", "dispatch.max_ride_min", "dispatch.max_ride_factor")
        )
    )
    for _, ready, start, end in legs:
        assert start - ready <= wait + 1e-6
        assert end - start <= ride + 1e-6
    if person.mode == "direct" and factor < np.inf:
        assert person.ride_min <= factor * person.direct_min + keys.fleet.boarding_min + 1e-6
