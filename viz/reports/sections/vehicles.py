"""Each vehicle's day: as a chart, and for a small fleet as manifests to print."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import pandas as pd

from bimodal.viz.figures.course import show_clock
from bimodal.viz.figures.style import new_axes
from bimodal.viz.figures.vehicle_days import plot_vehicle_days, shown_vehicles
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.cases import Case

# Beyond either, the page would be too long to hand on, and manifests.csv serves better.
MOST_VEHICLES, MOST_ROWS = 30, 2_000
_ACTIONS = {
    "leave_depot": "Leave the depot",
    "set_out": "Set out",
    "pickup": "Pick up",
    "dropoff": "Drop off",
    "no_show": "No-show",
    "relocate": "Relocate from",
    "wait": "Wait",
    "back_at_depot": "Back at the depot",
}


def add_vehicles(page: Page, cases: Sequence[Case]) -> None:
    """A chart for each case, and the manifests of the first."""
    for k, case in enumerate(cases):
        heading = "Each vehicle's day" + f": {case.name}" * (len(cases) > 1)
        with page.together(heading, "h3"):
            _add_chart(page, case, "vehicle_days" + "_baseline" * k)
    _add_manifests(page, cases[0])


def _add_chart(page: Page, case: Case, name: str) -> None:
    size = case.scenario.fleet.size
    rows, roster = len(shown_vehicles(size)), case.world.roster if case.world else None
    page.say(
        f"This shows {rows} of the {size:,} vehicles, taken at even steps through the fleet."
        * (rows < size),
        "The shifts could not be read again, so time off duty is shown as standing."
        * bool(case.scenario.fleet.shifts and roster is None),
        kind="quiet",
    )
    ax = new_axes(size=(7.5, 1.0 + min(0.28 * rows, 1.2 + 0.09 * rows)))[0, 0]
    plot_vehicle_days(case.run, roster, ax)
    show_clock(ax, case.run, case.zero)
    page.figure(name, ax.figure, "What each vehicle was doing, against time")


def _add_manifests(page: Page, case: Case) -> None:
    if case.scenario.fleet.size > MOST_VEHICLES or len(case.run.manifests) > MOST_ROWS:
        has_file = "clock" in case.run.summary
        page.say(
            "The stops of every vehicle are listed in manifests.csv"
            + ("." if has_file else ", which the command bimodal export writes."),
            kind="quiet",
        )
        return
    if case.run.manifests.empty:
        return
    with page.folded("Each vehicle's manifest"):
        page.say(
            "This is what happened on the simulated day. Each manifest that you open is printed on"
            " pages of its own.",
            "Times are minutes from the start." * (case.zero is None),
            "A place with no name is given as "
            + ("latitude and longitude." if "lon" in case.run.manifests else "x and y, in km."),
            "\u201c3 (1 W)\u201d is three people, of whom one is in a wheelchair."
            * bool(case.run.manifests.wheelchairs.any()),
            kind="quiet",
        )
        table = readable_manifests(case.run.manifests, case.zero)
        for vehicle, own in case.run.manifests.groupby("vehicle_id"):
            pickups = int((own.action == "pickup").sum())
            work = f"{pickups:,} pick-up{'s' * (pickups != 1)}, {own.km.sum():,.1f} km"
            with page.folded(f"Vehicle {vehicle}: {work}", "manifest"):
                page.table(table.loc[own.index], "words")


def readable_manifests(manifests: pd.DataFrame, zero: dt.datetime | None) -> pd.DataFrame:
    """As text, without the columns that would be blank for the whole fleet."""

    def time(row: dict[str, Any], name: str) -> str:
        if pd.isna(row[f"{name}_min"]):
            return ""
        return row[name] if zero else f"{row[f'{name}_min']:.1f}"

    def promise(row: dict[str, Any]) -> str:
        start, end, deadline = (
            time(row, n) for n in ("window_start", "window_end", "latest_arrival")
        )
        if start and end:
            return f"{start}\u2013{end}"
        return f"from {start}" if start else f"by {end or deadline}" * bool(end or deadline)

    rows = [
        {
            "Time": time(row, "time"),
            "Action": _ACTIONS[row["action"]],
            "Place": _place(row),
            "Passenger": _passenger(row),
            "Party": _people(row["party"], row["wheelchairs"]),
            "Promised": promise(row),
            "Arrives": time(row, "arrive"),
            "Stands (min)": "" if pd.isna(row["stand_min"]) else f"{row['stand_min']:.1f}",
            "Aboard": _people(row["load"], row["wheelchairs_aboard"]),
            "km": f"{row['km']:.1f}",
        }
        for row in manifests.to_dict("records")
    ]
    table = pd.DataFrame(rows, index=manifests.index)
    return table.loc[:, (table != "").any()]


def _passenger(row: dict[str, Any]) -> str:
    """By the trip file's own id, since a dispatcher knows that and not the run's number."""
    if pd.notna(row.get("request_id")):
        return row["request_id"]
    if pd.isna(row["passenger_id"]):
        return ""
    return "no. " * ("request_id" in row) + str(row["passenger_id"])


def _place(row: dict[str, Any]) -> str:
    if pd.notna(row["place"]):
        return row["place"]
    if "lon" in row:  # in the order that a map's search box takes
        return f"{row['lat']:.5f}, {row['lon']:.5f}"
    return f"{row['x']:z.2f}, {row['y']:z.2f}"


def _people(count: Any, wheelchairs: Any) -> str:
    if pd.isna(count):
        return ""
    return f"{count} ({wheelchairs} W)" if wheelchairs else str(count)
