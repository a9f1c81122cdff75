"""How a run went from its first minute to its last."""

import datetime as dt

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from bimodal.model import Result
from bimodal.model.results.counting import NOT_ELIGIBLE, TURNED_AWAY, outcomes, vehicle_waits
from bimodal.model.results.result import words_of
from bimodal.model.results.tables.places import clock_text
from bimodal.viz.figures.style import COLOURS

_STEPS_MIN = (5, 10, 15, 30, 60, 120, 360, 1440)
_TICKS_MIN = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


def plot_requests(result: Result, ax: Axes) -> None:
    """What became of the requests of each few minutes."""
    trips, edges = result.passengers, _edges(result)
    by_train, status = trips.board_min.notna(), trips.status
    words = words_of(result)
    kinds = {
        words("Served, no train"): (~by_train & (status == "served"), COLOURS[0]),
        words("Served by train"): (by_train & (status == "served"), COLOURS[2]),
        "Declined": (status == "declined", "#B5BCC6"),
        "Cancelled": (status == "cancelled", COLOURS[3]),
        "Did not come": (status == "no_show", COLOURS[5]),
        "Turned away": (outcomes(trips) == TURNED_AWAY, COLOURS[1]),
        "Beyond the service": (outcomes(trips) == NOT_ELIGIBLE, "#E3E6EA"),
    }
    below, step = np.zeros(len(edges) - 1), edges[1] - edges[0]
    for label, (rows, colour) in kinds.items():
        if rows.any():
            counts, _ = np.histogram(trips.request_min[rows], edges)
            ax.bar(edges[:-1], counts, 0.92 * step, below, align="edge", color=colour, label=label)
            below = below + counts
    ax.set(ylabel=f"Requests in {step:g} min", xlim=(0, edges[-1]))


def plot_wait_by_time(result: Result, ax: Axes) -> None:
    trips = result.passengers.assign(wait_min=vehicle_waits).dropna(subset="wait_min")
    edges = _edges(result)
    step = edges[1] - edges[0]
    waits = trips.wait_min.astype(float).groupby((trips.request_min // step + 0.5) * step)
    ax.plot(waits.quantile(0.95), color=COLOURS[4], marker="^", ms=3, label="95% wait less than")
    ax.plot(waits.mean(), color="#1c2430", marker="o", ms=3, label="Mean wait")
    ax.set(ylabel="Wait (min)")


def show_clock(ax: Axes, result: Result, zero: dt.datetime | None) -> None:
    """Put the city's clock on a time axis, if it has one, and shade the warm-up."""
    if warm_up_min := result.scenario.demand.warm_up_min:
        ax.axvspan(0, warm_up_min, color="white", alpha=0.55, lw=0, zorder=4)
        ax.text(
            warm_up_min / 2,
            0.04,
            "warm-up",
            transform=ax.get_xaxis_transform(),
            ha="center",
            size=7,
            zorder=5,
        )
    span_min = ax.get_xlim()[1]
    if zero is None or span_min > 2880:
        ax.set_xlabel("Minutes from the start")
        return
    step = next(each for each in _TICKS_MIN if span_min / each <= 6)
    ax.xaxis.set_major_locator(MultipleLocator(step, -(60 * zero.hour + zero.minute) % step))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda time_min, _: clock_text(zero, time_min)))
    ax.set_xlabel("")


def _edges(result: Result) -> np.ndarray:
    minutes = np.nanmax(
        [result.scenario.demand.minutes or 0, result.passengers.request_min.max(), 1]
    )
    step = next((each for each in _STEPS_MIN if minutes / each <= 24), 1440)
    return step * np.arange(np.ceil(minutes / step) + 1)
