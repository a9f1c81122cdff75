"""Batches against immediate insertion, in the New York hour with too few vehicles.

python benchmarks/batches.py [at_once] [reassign] [selective] [open_ended] [inclusive]

It reads the folder that BIMODAL_DATA names.
"""

import dataclasses
import math
import os
import sys
import time
from pathlib import Path

import pandas as pd

from bimodal.agents import Batch, Group
from bimodal.agents.dispatch.batches.policies import Selective
from bimodal.model import Scenario, simulate

DATA = Path(os.environ["BIMODAL_DATA"], "nyc")
HOUR = {
    "region.roads": DATA / "manhattan",
    "region.bounds": [-74.03, 40.69, -73.90, 40.88],
    "demand.file": DATA / "yellow_2016-03-10_am.csv",
    "demand.start": "2016-03-10 07:10",
    "demand.minutes": 60,
    "fleet.size": 800,
    "fleet.start": "random",
    "transit.enabled": False,
    "dispatch.max_wait_min": 5,
    "dispatch.max_ride_factor": 1.5,
    "dispatch.beta": 0,
    "relocation.policy": "coverage",
}
WAYS = {
    "at_once": {},
    "reassign": {"dispatch.reassign": True},
    "selective": {"dispatch.batch_s": 30},
    "open_ended": {"dispatch.batch_s": 30},
    "inclusive": {"dispatch.batch_s": 30, "dispatch.batch_policy": "inclusive"},
}


class OpenEnded(Selective):
    """It is not told when the calls end, as in the middle of a long day."""

    def __call__(self, batch: Batch) -> list[Group]:
        return super().__call__(dataclasses.replace(batch, last_call_min=math.inf))


for name in sys.argv[1:] or WAYS:
    rows = []
    for seed in range(5):
        started = time.perf_counter()
        policy = OpenEnded if name == "open_ended" else None
        result = simulate(Scenario().with_values(HOUR | WAYS[name]), seed, batch=policy)
        served = result.passengers[result.passengers.status == "served"]
        rows.append(
            {
                "served": len(served),
                "direct_min": served.direct_min.sum(),
                "wait_min": served.wait_min.mean(),
                "km": result.summary["vehicle_km"],
                "seconds": time.perf_counter() - started,
            }
        )
        print(name, seed, len(served), flush=True)
    print(pd.DataFrame(rows).mean().round(2).to_string(), flush=True)
