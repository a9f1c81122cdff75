"""Each vehicle's day as a bar along the time axis, coloured by what it was doing."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from bimodal.agents.support.arrays import Ints
from bimodal.model import Result
from bimodal.model.service.shifts import Roster
from bimodal.viz.figures.style import COLOURS

MOST_ROWS = 40  # more would be too thin to read on a printed page
_MOST_SHAPES = 2_000  # beyond that, an image of the bars is smaller than their outlines
OFF_DUTY, STANDING, DRIVING_EMPTY = "Off duty", "Standing empty", "Driving empty"
CARRYING = ("1 aboard", "2 aboard", "3 or more aboard")
_COLOURS = {
    OFF_DUTY: "white",
    STANDING: "#D5D9DF",
    DRIVING_EMPTY: COLOURS[4],
    **dict(zip(CARRYING, colormaps["Blues"]([0.45, 0.72, 1.0]), strict=True)),
}


def shown_vehicles(size: int) -> Ints:
    """All, or some at even steps through the fleet, so that each shift has about its share."""
    return np.linspace(0, size - 1, min(size, MOST_ROWS)).round().astype(int)


def spells(result: Result, vehicles: Ints, roster: Roster | None) -> pd.DataFrame:
    """A row for each unbroken spell of one `state`, from `start_min` to `end_min`. Any other time
    is off duty. With no roster, every vehicle is taken to be on duty from the start."""
    points = result.waypoints
    run_end_min = max(points.time_min.max(), result.scenario.demand.minutes or 0)
    if not result.summary.get("finished", True):
        run_end_min = points.time_min.max()
    points = points[points.vehicle_id.isin(vehicles)]
    ids, times_min = points.vehicle_id.to_numpy(int), points.time_min.to_numpy(float)
    size = result.scenario.fleet.size
    on_min = roster.start_min if roster else np.zeros(size)
    off_min = np.minimum(roster.end_min if roster else np.full(size, np.inf), run_end_min)
    for vehicle, time_min in result.summary.get("retired_min", {}).items():
        off_min[int(vehicle)] = min(off_min[int(vehicle)], time_min)

    # Each waypoint begins a stretch, which lasts until the next or until the vehicle goes off duty.
    following = points.groupby("vehicle_id")[["time_min", "km"]].shift(-1)
    load = points.load.to_numpy(int)
    empty = np.where(following.km > 0, DRIVING_EMPTY, STANDING)
    stretches = pd.DataFrame(
        {
            "vehicle_id": ids,
            "state": np.where(load > 0, np.array(CARRYING)[load.clip(1, len(CARRYING)) - 1], empty),
            "start_min": np.maximum(times_min, on_min[ids]),
            "end_min": np.where(following.time_min.isna(), off_min[ids], following.time_min),
        }
    ).query("end_min > start_min")
    kind = stretches[["vehicle_id", "state"]]
    spell = (kind != kind.shift()).any(axis=1).cumsum()
    ends = {"vehicle_id": "first", "state": "first", "start_min": "first", "end_min": "last"}
    return stretches.groupby(spell).agg(ends).reset_index(drop=True)


def plot_vehicle_days(result: Result, roster: Roster | None, ax: Axes) -> None:
    vehicles = shown_vehicles(result.scenario.fleet.size)
    table = spells(result, vehicles, roster)
    end_min = max(table.end_min.to_numpy(float).max(initial=1), result.scenario.demand.minutes or 0)
    for state, own in table.groupby("state"):
        row = vehicles.searchsorted(own.vehicle_id)
        xs = np.column_stack([own.start_min, own.end_min, own.end_min, own.start_min])
        ys = row[:, None] + np.array([-0.4, -0.4, 0.4, 0.4])
        bars = PolyCollection(list(np.dstack([xs, ys])), facecolors=_COLOURS[state], linewidths=0)
        bars.set_rasterized(len(table) > _MOST_SHAPES)
        ax.add_collection(bars)
    ax.set(xlim=(0, end_min), ylim=(len(vehicles) - 0.4, -0.6), ylabel="Vehicle")
    ax.set_yticks(range(len(vehicles)), [str(each) for each in vehicles])
    ax.tick_params(axis="y", length=0, labelsize=7 if len(vehicles) > 12 else 9)
    ax.grid(False, axis="y")

    some_off_duty = result.scenario.fleet.shifts or result.summary.get("retired_min")
    occurring = {*table.state, *[OFF_DUTY] * bool(some_off_duty)}
    key = [
        Patch(facecolor=colour, edgecolor="#8A93A0", linewidth=0.5, label=state)
        for state, colour in _COLOURS.items()
        if state in occurring
    ]
    ax.figure.legend(
        handles=key,
        loc="outside lower center",
        ncols=len(_COLOURS),
        frameon=False,
        fontsize=8,
        columnspacing=1,
    )
