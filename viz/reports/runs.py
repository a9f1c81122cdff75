"""The report of a run or a sizing, or of two side by side."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from bimodal.model.readers.text import READ_FROM
from bimodal.model.scenario.conditions import reacting_keys
from bimodal.viz.figures.course import plot_requests, plot_wait_by_time, show_clock
from bimodal.viz.figures.runs import plot_occupancy, plot_waits
from bimodal.viz.figures.sizing import sizing_figure
from bimodal.viz.figures.speeds import speed_fit_figure
from bimodal.viz.figures.style import new_axes, plain
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections import findings, key_figures
from bimodal.viz.reports.sections.assumptions import add_settings, assumptions, speed_words
from bimodal.viz.reports.sections.bookings import add_wheelchairs
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.sections.days import OLDER_FIGURES, ONE_DAY, days_words
from bimodal.viz.reports.sections.outcomes import add_outcomes
from bimodal.viz.reports.sections.places import add_places
from bimodal.viz.reports.sections.sizing import curve_table
from bimodal.viz.reports.sections.vehicles import add_vehicles
from bimodal.viz.reports.wording import lower_first

_COSTS = (
    "carried trips_in_period vehicle_hours passengers_per_vehicle_hour cost revenue subsidy "
    "cost_per_trip cost_per_served revenue_per_trip subsidy_per_trip transit_revenue vehicle_km "
    "empty_share solo_km co2_kg solo_co2_kg"
)


def run_report(cases: Sequence[Case], folder: Path, title: str | None) -> Path:
    """The second case, if there is one, is the baseline."""
    files = [file for case in cases for file in case.scenario.input_files().values()]
    page = Page(folder, title or _title(cases), files)
    ran = [case for case in cases if case.result]
    page.add("h2", "What was asked")
    page.say(*findings.question(cases))
    page.add("h2", "What was found")
    if len(ran) == 2:
        page.say(findings.verdict(*ran), kind="verdict")
    page.bullets(findings.findings(cases))
    if len(ran) == 2:
        page.table(key_figures.side_by_side(ran))
    elif cases[0].result:
        page.tiles(key_figures.tiles(cases[0]))
    page.say(*_cautions(cases), kind="caution")
    _add_sizing(page, cases)
    if ran:
        add_outcomes(page, ran)
        add_wheelchairs(page, ran)
        add_places(page, ran)
        _add_course(page, ran)
        _add_costs(page, ran)
        _add_speeds(page, ran[0])
    _add_assumptions(page, cases)
    return page.write()


def _title(cases: Sequence[Case]) -> str:
    if len(cases) > 1:
        return f"{cases[0].name}, against {lower_first(cases[1].name)}"
    if cases[0].sizing:
        return "The fleet that a shared service needs"
    return f"A shared service of {cases[0].scenario.fleet.size:,} vehicles"


def _cautions(cases: Sequence[Case]) -> list[str]:
    """What a reader of the first page alone must know."""
    keys, sizing = cases[0].scenario, cases[0].sizing
    cautions = {
        days_words(sizing.runs, sizing.same_trips) if sizing else ONE_DAY: True,
        OLDER_FIGURES: any(c.result and "wanted_vehicle" not in c.run.summary for c in cases),
        "The run had not finished.": not cases[0].figures.get("finished", True),
        "The two do not have the same requests.": (
            len({c.value("requests") for c in cases if c.result}) > 1
        ),
        "The demand is assumed, and is no forecast.": not keys.demand.file,
        "Everyone takes what they are offered.": (
            keys.travellers.choice == "accept" and not reacting_keys(cases[0].facts)
        ),
        "Travellers' choices are modelled, and were not surveyed.": (
            keys.travellers.choice != "accept"
        ),
        "Speeds were not checked against real trips.": not keys.region.observed_trips,
        "Costs rest on assumed rates, and leave out those of transit.": cases[0].value("cost"),
    }
    return [text for text, applies in cautions.items() if applies]


def _add_sizing(page: Page, cases: Sequence[Case]) -> None:
    sizings = {case.name: case.sizing for case in cases if case.sizing}
    if not sizings:
        return
    with page.together("Service against cost"):
        page.say(
            "Each point is a size of fleet that was tried. The dashed line is the target, and a "
            "ring marks the smallest fleet that meets it.",
            "Bars are 95% intervals."
            * any(each.curve.low.notna().any() for each in sizings.values()),
            "These shares, and figures \u201cof all\u201d, count those who want a vehicle. Someone "
            "turned away is never picked up, and someone who is put off by the wait counts with "
            "the wait offered.",
        )
        page.figure(
            "sizing", sizing_figure(sizings, cases[0].currency), "Service against size and cost"
        )
    with page.folded("The figures for each size"):
        for name, sizing in sizings.items():
            if len(sizings) > 1:
                page.add("h3", name)
            page.table(curve_table(sizing, cases[0].currency))


def _add_course(page: Page, cases: Sequence[Case]) -> None:
    with page.together("How the period went"):
        page.say(
            "This is one simulated day. A few minutes have few requests, so their waits swing above"
            " and below the period's.",
            "The pale warm-up fills the streets with vehicles, and is left out of every figure."
            * bool(cases[0].scenario.demand.warm_up_min),
            kind="quiet",
        )
        page.figure(
            "course",
            _row(cases, [plot_requests, plot_wait_by_time]),
            "Requests and waits over time",
        )
    with page.together("What the vehicles were doing", "h3"):
        page.figure("occupancy", _row(cases, [plot_occupancy]), "The fleet over time, by its load")
    add_vehicles(page, cases)
    with page.together("How long people waited", "h3"):
        page.figure("waits", _row(cases, [plot_waits], timed=False), "The spread of the waits")


def _row(cases: Sequence[Case], plots: Sequence[Callable[..., Any]], timed: bool = True) -> Figure:
    """A row for each plot and a column for each case, on shared scales, with one legend."""
    grid = new_axes(
        len(plots), len(cases), (7.5, 0.9 + 1.45 * len(plots)), sharey="row", sharex=True
    )
    handles: dict[str, Any] = {}
    for row, plot in zip(grid, plots, strict=True):
        for ax, case in zip(row, cases, strict=True):
            plot(case.run, ax)
            handles |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
            ax.set_title(plain(case.name) * (len(cases) > 1 and plot is plots[0]), size="medium")
            if legend := ax.get_legend():
                legend.remove()
        for ax, case in zip(row, cases, strict=True):
            ax.set_ylim(
                0, 1.04 * max(each.dataLim.y1 for each in row) if ax.dataLim.y1 > 0 else None
            )
            if timed:
                show_clock(ax, case.run, case.zero)
            ax.label_outer()
    figure = grid[0, 0].figure
    figure.legend(
        handles.values(),
        handles,
        loc="outside lower center",
        ncols=len(handles) if len(handles) < 6 else 4,
        frameon=False,
        fontsize=8,
        columnspacing=1,
    )
    return figure


def _add_costs(page: Page, cases: Sequence[Case]) -> None:
    with page.together("Costs, driving and emissions"):
        page.table(key_figures.figures_table(cases, _COSTS))
        page.say(
            "A trip counts here if it used a vehicle.",
            "These figures cover the time from the end of the warm-up until requests stop. A ride"
            " that crosses either end counts for the part that is within it."
            if cases[0].scenario.demand.warm_up_min
            else "Vehicle hours run until the last passenger has arrived.",
            "No rates of cost were given." * (not cases[0].value("cost")),
            kind="quiet",
        )


def _add_speeds(page: Page, case: Case) -> None:
    with page.together("How well the speeds fit"):
        if (held_out := case.run.speed_fit) is None:
            page.say(speed_words(case.scenario))
            return
        bias = case.value("speed_bias")
        page.say(
            f"Speeds were fitted to real trips, and tested on {len(held_out):,} others. In all,"
            f" simulated drives take {abs(bias):.0%} {'more' if bias > 0 else 'less'} time than"
            f" those did, and half of them are within {case.value('speed_error'):.0%} of the true"
            " time."
        )
        page.figure("speed_fit", speed_fit_figure(held_out), "Simulated against observed drives")


def _add_assumptions(page: Page, cases: Sequence[Case]) -> None:
    with page.together("What was assumed"):
        page.bullets(assumptions(cases[0].scenario, cases[0].facts))
    summaries = [case.run.summary for case in cases if case.result]
    notes = [note for each in summaries for note in each["notes"] if not note.startswith(READ_FROM)]
    notes += [
        f"Skipped {n:,} rows {why}."
        for each in summaries
        for why, n in each["skipped_by_reason"].items()
    ]
    if notes:
        with page.folded("Notes on the data, for the analyst"):
            page.bullets(dict.fromkeys(notes), "quiet")
    add_settings(page, {case.name: case.facts for case in cases})
