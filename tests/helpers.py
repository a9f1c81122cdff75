"""Small scenarios, and ways to run them."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
from invariants import check_run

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
    for name in (*TABLES, "stations"):
        a, b = (getattr(each, name).astype(object) for each in (first, second))
        pd.testing.assert_frame_equal(
            a.where(a.notna(), None), b.where(b.notna(), None), check_exact=True, obj=name
        )
    assert first.summary | {"simulation_s": 0} == second.summary | {"simulation_s": 0}
