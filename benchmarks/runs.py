"""Time and peak memory of whole commands, each in a process of its own. POSIX only.

python benchmarks/runs.py [paper] [day] [month] [sweep] [new_york]

new_york reads the folder that BIMODAL_DATA names.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

COMMAND = [sys.executable, str(Path(__file__).parent.parent / "run.py")]
SHOWN = "served skipped_rows mean_journey_min mean_wait_min p95_journey_min vehicle_min"
SHOWN += " transit_share empty_share softened_epochs max_p2_gap simulation_s"
MUNICH_RULES = {  # those of FleetPy's example
    "transit.enabled": "false",
    "fleet.size": 10,
    "fleet.stop_min": 0.5,
    "dispatch.tour": "insertion",
    "dispatch.beta": 0,
    "dispatch.max_wait_min": 5,
    "dispatch.max_ride_factor": 1.4,
    "dispatch.max_ride_extra_min": 0.2,
    "relocation.interval_min": 1,
}


def measure(*arguments: str, **values: Any) -> tuple[float, float, str]:
    """Seconds, megabytes and what was printed."""
    settings = [f"--set={key}={value}" for key, value in values.items()]
    started = time.perf_counter()
    with subprocess.Popen([*COMMAND, *arguments, *settings], stdout=subprocess.PIPE) as process:
        printed = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"bimodal {' '.join(arguments)} failed")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return time.perf_counter() - started, usage.ru_maxrss / per_megabyte, printed


def run(label: str, values: dict[str, Any], scenario: str = "paper") -> None:
    seconds, megabytes, printed = measure("run", scenario, "--json", **values)
    summary = json.loads(printed)
    shown = ", ".join(f"{name} {round(summary[name] or 0, 4)}" for name in SHOWN.split())
    print(f"{label}: {seconds:.1f} s, {megabytes:,.0f} MB; {shown}", flush=True)


def paper(folder: Path) -> None:
    print(f"--help: {statistics.median(measure('--help')[0] for _ in range(9)):.3f} s")
    measure("run")  # compiles, the first time
    run("paper", {})


def day(folder: Path) -> None:
    for scale in (1, 10):
        values = {"fleet.size": 1000 * scale, "demand.per_hour": 50_000 * scale / 24}
        run(f"A day at {scale}x", values | {"demand.minutes": 1440, "fleet.start": "random"})


def month(folder: Path) -> None:
    def rows() -> Iterator[str]:
        yield "tpep_pickup_datetime,passenger_count,pickup_longitude,pickup_latitude,"
        yield "dropoff_longitude,dropoff_latitude,fare_amount\n"
        for k in range(10_000_000):
            when = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(1456790400 + k * 7919 % 2678400))
            yield f"{when},1,-73.9{k % 9973},40.7{k % 9967},-73.9{k % 997},40.7{k % 991},9.5\n"

    with (folder / "month.csv").open("w") as file:
        file.writelines(rows())
    convert = (
        "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=[0]).to_parquet(sys.argv[2])"
    )
    subprocess.check_call([sys.executable, "-c", convert, "month.csv", "month.parquet"], cwd=folder)
    for name in ("month.csv", "month.parquet"):
        window = {"demand.start": '"2016-03-10 07:10"', "demand.minutes": 60}
        seconds, megabytes, _ = measure("check", **{"demand.file": folder / name}, **window)
        print(f"10 million rows, {name}: {seconds:.1f} s, {megabytes:,.0f} MB", flush=True)


def sweep(folder: Path) -> None:
    for count in (100, 1000):
        arguments = f"--seeds={count}", "--workers=1", f"--out={folder / str(count)}"
        seconds, megabytes, _ = measure("sweep", *arguments)
        print(f"A sweep of {count:,} runs: {seconds:.0f} s, {megabytes:,.0f} MB", flush=True)


def new_york(folder: Path) -> None:
    data = Path(os.environ["BIMODAL_DATA"], "nyc")
    hour = {
        "demand.file": data / "yellow_2016-03-10_am.csv",
        "demand.start": '"2016-03-10 07:10"',
        "demand.minutes": 60,
        "region.bounds": [-74.03, 40.69, -73.90, 40.88],
        "fleet.size": 2500,
        "fleet.speed_kmh": 15,
        "fleet.start": "random",
    }
    cities = {
        "plane and lines": {"transit.lines": data / "subway_lines.csv", "transit.speed_kmh": 30},
        "roads and GTFS": {
            "region.roads": data / "manhattan",
            "region.observed_trips": hour["demand.file"],
            "transit.gtfs": data / "gtfs_subway_2018.zip",
            "transit.date": "2018-07-12",
        },
    }
    for name, city in cities.items():
        run(f"{name}, no transit", hour | city | {"transit.enabled": "false"})
        for scenario in ("paper", "anticipatory"):
            run(f"{name}, {scenario}", hour | city, scenario)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paper, day, month, sweep, new_york)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
