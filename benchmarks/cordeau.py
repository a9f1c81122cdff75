"""Cordeau's dial-a-ride instances, given to the command line as ordinary trip files.

python benchmarks/cordeau.py [a2-16] [a8-96] ...

It reads the folder that BIMODAL_DATA names. Each solution is checked from waypoints.csv against the
instance's own file, by code that imports nothing from bimodal.
"""

import csv
import itertools
import json
import math
import os
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from runs import measure

ROUNDING = 1e-3  # of the times and places in waypoints.csv


class Node(NamedTuple):
    x: float
    y: float
    service: float
    load: float
    opens: float
    closes: float


class Instance(NamedTuple):
    vehicles: int
    longest_route: float
    seats: int
    longest_ride: float  # from the end of the pick-up
    depot: Node
    trips: list[tuple[Node, Node]]


def read_instance(file: Path) -> Instance:
    head, *lines = (line.split() for line in file.read_text().splitlines() if line.strip())
    vehicles, stops, longest_route, seats, longest_ride = map(int, head)
    depot, *nodes = (Node(*map(float, line[1:])) for line in lines)
    trips = zip(nodes[: stops // 2], nodes[stops // 2 : stops], strict=True)
    return Instance(vehicles, longest_route, seats, longest_ride, depot, list(trips))


def scenario_for(instance: Instance, folder: Path) -> dict[str, Any]:
    """Writes the trip file. A km takes a minute, and only driving costs anything."""
    rows = [
        {
            "booked_min": -1,
            "time_min": pickup.opens,
            "latest_pickup_min": pickup.closes,
            "earliest_arrival_min": dropoff.opens,
            "latest_arrival_min": dropoff.closes,
            "max_ride_min": instance.longest_ride + pickup.service,
            "boarding_min": pickup.service,
            "party": int(pickup.load),
            **{"origin_x": pickup.x, "origin_y": pickup.y},
            **{"dest_x": dropoff.x, "dest_y": dropoff.y},
        }
        for pickup, dropoff in instance.trips
    ]
    with open(folder / "trips.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    depot = [instance.depot.x, instance.depot.y]
    return {
        "region.bounds": [-11, -11, 11, 11],
        "demand.file": str(folder / "trips.csv"),
        "demand.party_sizes": True,
        "transit.enabled": False,
        "fleet.speed_kmh": 60,
        "fleet.capacity": instance.seats,
        "fleet.shifts": [
            {"size": instance.vehicles, "end": instance.longest_route, "depot": depot}
        ],
        "dispatch.gamma": 1,
        "dispatch.replan": True,
        "relocation.policy": "waiting",
    }


def checked_distance(instance: Instance, waypoints: Path) -> float:
    """The distance of a solution. One that breaks any rule of the instance raises ValueError."""

    def require(holds: bool, rule: str) -> None:
        if not holds:
            raise ValueError(f"The solution breaks a rule: {rule}.")

    routes = defaultdict(list)
    with open(waypoints, newline="") as file:
        for row in csv.DictReader(file):
            routes[row["vehicle_id"]].append(row)
    require(len(routes) <= instance.vehicles, "vehicles")
    distance, delivered = 0.0, []
    for rows in routes.values():
        points = [(float(row["x"]), float(row["y"])) for row in rows]
        require(max(math.dist(points[k], instance.depot[:2]) for k in (0, -1)) < ROUNDING, "depot")
        distance += sum(itertools.starmap(math.dist, itertools.pairwise(points)))
        here, free, load, aboard = instance.depot, 0.0, 0.0, {}
        trip_of: dict[str, int] = {}
        for row, point in zip(rows, points, strict=True):
            if row["event"] not in ("pickup", "dropoff"):
                continue
            if row["event"] == "pickup":  # a passenger is known by where they get in
                starts = [math.dist(point, pickup[:2]) for pickup, _ in instance.trips]
                trip_of[row["passenger_id"]] = starts.index(min(starts))
            require(row["passenger_id"] in trip_of, "pick-ups before drop-offs")
            number, time = trip_of[row["passenger_id"]], float(row["time_min"])
            node = instance.trips[number][row["event"] == "dropoff"]
            require(math.dist(point, node[:2]) < ROUNDING, "places")
            require(time >= free + math.dist(here[:2], node[:2]) - ROUNDING, "driving times")
            require(node.opens - ROUNDING <= time <= node.closes + ROUNDING, "windows")
            here, free, load = node, time + node.service, load + node.load
            require(load <= instance.seats, "seats")
            if row["event"] == "pickup":
                aboard[number] = free
                continue
            require(time - aboard.pop(number) <= instance.longest_ride + ROUNDING, "ride times")
            delivered.append(number)
        home = free + math.dist(here[:2], instance.depot[:2])
        require(not aboard and home <= instance.longest_route + ROUNDING, "length of a route")
    require(sorted(delivered) == list(range(len(instance.trips))), "each trip once")
    return distance


def as_toml(value: Any) -> str:
    return json.dumps(value).replace('": ', '" = ')


def main() -> None:
    data = Path(os.environ["BIMODAL_DATA"], "cordeau")
    with open(data / "optimum.csv", newline="") as file:
        optima = {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}
    gaps, times = [], []
    for name in sys.argv[1:] or optima:
        instance = read_instance(data / f"{name}.txt")
        with tempfile.TemporaryDirectory() as folder:
            values = scenario_for(instance, Path(folder))
            settings = {key: as_toml(value) for key, value in values.items()}
            seconds, _, _ = measure("run", f"--out={folder}/run", **settings)
            distance = checked_distance(instance, Path(folder, "run", "waypoints.csv"))
        gaps.append(100 * (distance / optima[name] - 1))
        times.append(seconds)
        print(f"{name}: {distance:.2f}, {gaps[-1]:.2f}% over, {seconds:.1f} s", flush=True)
    print(f"Mean {statistics.mean(gaps):.2f}%, worst {max(gaps):.2f}%, longest {max(times):.1f} s")


if __name__ == "__main__":
    main()
