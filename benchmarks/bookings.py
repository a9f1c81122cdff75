"""Planning again against insertion and reassign, through the command line. POSIX only.

python benchmarks/bookings.py [booked_day] [porto] [munich] [new_york] [paper]

The three cities read the folder that BIMODAL_DATA names.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

import pandas as pd
from runs import MUNICH_RULES, measure

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"
WAYS = {
    "insertion": {},
    "reassign": {"dispatch.reassign": "true"},
    "replan": {"dispatch.replan": "true"},
}
SHOWN = ["served", "vehicle_km", "mean_wait_min", "mean_journey_min", "broken_promises"]
BOOKED_DAY = {
    "transit.enabled": "false",
    "fleet.capacity": 8,
    "fleet.start": "random",
    "fleet.boarding_min": 1,
    "dispatch.gamma": 0.9,
    "dispatch.beta": 0,
    "dispatch.max_wait_min": 20,
    "dispatch.max_ride_factor": 1.5,
    "dispatch.max_ride_extra_min": 8,  # and the passenger's own minute of boarding
    "relocation.policy": "waiting",
}


def data(name: str) -> Path:
    return Path(os.environ["BIMODAL_DATA"], name).absolute()


def compare(label: str, cases: list[dict[str, Any]], ways: tuple[str, ...] = tuple(WAYS)) -> None:
    """The means of the cases, for each way. The seconds are those of the slowest whole command."""
    for way in ways:
        rows = []
        for values in cases:
            seconds, _, printed = measure("run", "--json", **values, **WAYS[way])
            rows.append(json.loads(printed) | {"seconds": seconds})
        runs = pd.DataFrame(rows)
        means = ", ".join(f"{name} {runs[name].mean():,.1f}" for name in ["requests", *SHOWN])
        print(f"{label}, {way}: {means}, seconds {runs.seconds.max():.1f}", flush=True)


def booked_day() -> None:
    plane = BOOKED_DAY | {"region.bounds": [0, 0, 10, 10], "fleet.speed_kmh": 25}
    for size in (10, 13, 16):
        days = [{"demand.file": REFERENCE / f"booked_day_{k}.csv"} for k in range(3)]
        compare(f"{size} vehicles", [plane | day | {"fleet.size": size} for day in days])


def porto() -> None:
    """Its trips are spread over eight hours, and all are booked before the day, in no order."""
    values = BOOKED_DAY | {
        "region.roads": data("porto/roads"),
        "demand.file": data("porto/requests.csv"),
        "demand.spread_min": 420,
        "demand.minutes": 480,
        "service.booked_share": 1,
        "service.booked_ahead_min": 600,
        "service.booked_spread_min": 1440,
    }
    for share in (0.25, 0.5, 1):
        scaled = {"demand.sample": share, "fleet.size": round(100 * share)}
        compare(f"Porto at {share}", [values | scaled], ("insertion", "replan"))


def munich() -> None:
    values = MUNICH_RULES | {
        "region.roads": data("munich/roads"),
        "demand.file": data("munich/requests.csv"),
        "fleet.start": "random",
        "relocation.policy": "coverage",
    }
    compare("Munich", [values | {"seed": seed} for seed in range(5)])


def new_york() -> None:
    values = {
        "region.roads": data("nyc/manhattan"),
        "region.bounds": [-74.03, 40.69, -73.90, 40.88],
        "demand.file": data("nyc/yellow_2016-03-10_am.csv"),
        "demand.start": "2016-03-10 07:10",
        "demand.minutes": 60,
        "fleet.size": 800,
        "fleet.start": "random",
        "transit.enabled": "false",
        "dispatch.max_wait_min": 5,
        "dispatch.max_ride_factor": 1.5,
        "dispatch.beta": 0,
        "relocation.policy": "coverage",
    }
    compare("The New York hour", [values])


def paper() -> None:
    compare("The paper's instance", [{"seed": seed} for seed in range(10)])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (booked_day, porto, munich, new_york, paper)}
    for name in sys.argv[1:] or parts:
        parts[name]()
