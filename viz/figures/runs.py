"""Figures of one run."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from bimodal.model import Result
from bimodal.model.results.result import words_of
from bimodal.model.service.shifts import most_seats
from bimodal.model.world import World
from bimodal.viz.figures.maps import draw_city
from bimodal.viz.figures.style import COLOURS, or_new

_MOST_POINTS = 5_000


def plot_map(result: Result, world: World | None = None, ax: Axes | None = None) -> Axes:
    """Where trips began, by mode, over the world's streets, zones and lines."""
    ax, trips, words = or_new(ax), result.passengers, words_of(result)
    if world is not None:
        rings = [ring for zone in world.zones.outlines() for ring in zone]
        ax.add_collection(LineCollection(rings, colors="#999", linewidths=0.5, linestyles=":"))
        draw_city(ax, world)
        if world.transit is not None:
            x, y = np.array([site.xy for site in world.transit.stations]).T
            size, label = 18 if len(x) < 60 else 4, words.stop.capitalize()
            ax.scatter(x, y, size, "white", edgecolors="#222", lw=0.6, zorder=4, label=label)
    trips = trips.iloc[:: max(len(trips) // _MOST_POINTS, 1)]
    kinds = {
        "Door to door": trips.request_min.notna(),
        words("By train"): trips.board_min.notna(),
        "Rejected": trips.status == "rejected",
        "Declined": trips.status == "declined",
        "Cancelled": trips.status == "cancelled",
        "Did not come": trips.status == "no_show",
    }
    kind = np.max([k * rows.to_numpy() for k, rows in enumerate(kinds.values())], axis=0)
    # All at once and in order of time, so that no kind lies on top of the others.
    size, colours = 16 if len(trips) < 1000 else 3, np.array(COLOURS)[kind]
    ax.scatter(trips.origin_x, trips.origin_y, size, colours, lw=0, zorder=3.5, rasterized=True)
    for k in np.unique(kind):
        ax.scatter([], [], 16, COLOURS[k], label=list(kinds)[k])
    ax.set(xlabel="km east", ylabel="km north", aspect="equal", title="Where trips began")
    ax.grid(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def plot_occupancy(result: Result, ax: Axes | None = None) -> Axes:
    """The fleet over time, by what each vehicle is doing and how many it carries."""
    ax, rows = or_new(ax), result.waypoints
    times = np.linspace(0, max(rows.time_min.max(), 1), 400)
    following = rows.shift(-1)
    stretch = following.vehicle_id == rows.vehicle_id
    seats = most_seats(result.scenario.fleet)
    most, states = min(seats, 4), {}
    for load in range(most, 0, -1):
        label = f"{load} or more aboard" if load == most < seats else f"{load} aboard"
        states[label] = stretch & (rows.load.clip(upper=most) == load)
    states["Driving empty"] = stretch & (following.km > 0) & (rows.load == 0)
    counts = [
        np.searchsorted(np.sort(rows.time_min[state]), times, "right")
        - np.searchsorted(np.sort(following.time_min[state]), times, "right")
        for state in states.values()
    ]
    colours = [*colormaps["Blues"](np.linspace(0.95, 0.4, most)), COLOURS[4], "#E3E3E3"]
    idle = result.scenario.fleet.size - np.sum(counts, axis=0)
    # A retired vehicle counts as such once it has made its last move.
    last_min = rows.groupby("vehicle_id").time_min.max()
    retired_min = result.summary.get("retired_min", {})
    gone_min = [max(time_min, last_min[int(vehicle)]) for vehicle, time_min in retired_min.items()]
    retired = np.searchsorted(np.sort(gone_min), times, "right")
    ax.stackplot(
        times,
        *counts,
        idle - retired,
        *([retired] if retired.any() else []),
        labels=[
            *states,
            "Standing, or off duty" if result.scenario.fleet.shifts else "Standing empty",
            "Retired",
        ],
        colors=[*colours, "#6B7280"],
    )
    ax.set(xlabel="Time (min)", ylabel="Vehicles", title="Fleet occupancy")
    ax.margins(0)
    ax.legend(
        frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), reverse=True
    )
    return ax


def plot_waits(result: Result, ax: Axes | None = None) -> Axes:
    """The waits for the first vehicle, and for the second at the exit station."""
    ax, trips = or_new(ax), result.passengers
    served = trips[
        (trips.status == "served") & (trips.request_min >= result.scenario.demand.warm_up_min)
    ]
    at_exit = words_of(result)("At the exit station")
    waits = {
        "At the origin": served.wait_min[served.pickup_min.notna()].to_numpy(float),
        at_exit: served.exit_wait_min[served.second_pickup_min.notna()].to_numpy(float),
    }
    bins = np.linspace(0, max(each.max(initial=1) for each in waits.values()), 31).tolist()
    ax.hist(list(waits.values()), bins, color=COLOURS[:2], label=list(waits))
    ax.set(xlabel="Wait for a vehicle (min)", ylabel="Passengers", title="Waits")
    ax.legend(frameon=False, fontsize="small")
    return ax
