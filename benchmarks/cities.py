"""Real cities from their open files: the time to a finished run, how well speeds fit, and
FleetPy's example.

python benchmarks/cities.py [init] [speeds] [munich]

It reads the folder that BIMODAL_DATA names. POSIX only.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
from runs import MUNICH_RULES, measure

DATA = Path(os.environ["BIMODAL_DATA"]).absolute()
CITIES = {
    "Porto Alegre": "roads=porto_alegre/roads.osm.pbf gtfs=porto_alegre/gtfs_rail.zip "
    "gtfs=gtfs/porto_alegre_bus.zip places=porto_alegre/hexgrid.csv",
    "São Paulo": "roads=sao_paulo/roads.osm.pbf gtfs=gtfs/sao_paulo.zip "
    "places=sao_paulo/hexgrid.csv",
    "Porto": "roads=porto/porto.osm.pbf gtfs=porto/gtfs_metro.zip",
}
FITS = {
    "Lower Manhattan": {
        "region.roads": "nyc/lower_manhattan.graphml",
        "region.observed_trips": "nyc/yellow_2016-03-10_am.csv",
    },
    "Manhattan, zone ids": {
        "region.roads": "nyc/manhattan",
        "region.observed_trips": "nyc/yellow_zones_2018-11-01.parquet",
        "demand.zone_shapes": "nyc/taxi_zones.geojson",
    },
    "Chicago, on the plane": {
        "demand.file": "trips/chicago_taxi_2022-03.parquet",
        "region.observed_trips": "trips/chicago_taxi_2022-03.parquet",
    },
}


def init(folder: Path) -> None:
    for name, files in CITIES.items():
        flags = ["--" + each.replace("=", f"={DATA}/") for each in files.split()]
        scenario = str(folder / f"{name}.toml")
        init_s, _, _ = measure("init", *flags, "--out", scenario)
        run_s, megabytes, printed = measure("run", scenario, "--json")
        summary = json.loads(printed)
        print(
            f"{name}: init {init_s:.0f} s, run {run_s:.0f} s, {megabytes:,.0f} MB; "
            f"{summary['served']:,} of {summary['requests']:,} served, "
            f"{summary['transit_share']:.0%} by transit",
            flush=True,
        )


def speeds(folder: Path) -> None:
    for name, files in FITS.items():
        seconds, _, printed = measure("check", **{key: DATA / file for key, file in files.items()})
        print(f"{name}, {seconds:.0f} s")
        for line in printed.splitlines():
            if line.startswith(("Speeds", "  before", "  after", "  by hour")):
                print(" ", line, flush=True)


def munich(folder: Path) -> None:
    rules = MUNICH_RULES | {
        "region.roads": DATA / "munich/roads",
        "demand.file": DATA / "munich/requests.csv",
    }
    varied = "--vary=fleet.start=depot,random", "--vary=relocation.policy=waiting,coverage"
    measure("sweep", *varied, f"--out={folder}", **rules)
    runs = pd.read_csv(folder / "runs.csv")
    print(runs.groupby(["fleet.start", "relocation.policy"])[["served", "vehicle_km"]].mean())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (init, speeds, munich)}
    measure("run", "town")  # compiles, the first time
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
