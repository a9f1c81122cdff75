"""The report on a calibration: how good the match is, what was fitted, and what is in doubt."""

from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.experiments import Calibration
from bimodal.experiments.calibration import measures
from bimodal.experiments.calibration.calibration import sides_of
from bimodal.experiments.calibration.days import FIT, HELD_OUT
from bimodal.experiments.calibration.settings import SIZE
from bimodal.model.scenario.writing import inline_toml
from bimodal.viz.figures.calibration import course_figure, days_figure, distributions_figure
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections import match
from bimodal.viz.reports.wording import joined

_OUTCOMES = {
    "trips": "Completed",
    "declined": "Declined the offer",
    "cancelled": "Cancelled",
    "no_show": "Did not come",
    "rejected": "Rejected by the service",
}
_SETTINGS = {
    SIZE: "Vehicles",
    "fleet.shifts": "Shifts",
    "fleet.capacity": "Seats",
    "fleet.speed_kmh": "Speed (km/h)",
    "region.speed_factor": "Factor on speeds",
    "region.speed_by_hour": "Factors on speeds, by hour from midnight",
    "fleet.boarding_min": "Time to get in or out (min)",
    "fleet.no_show_min": "Wait for a no-show (min)",
    "dispatch.gamma": "Weight on driving, against passengers' time",
    "dispatch.max_wait_min": "Wait limit (min)",
    "dispatch.max_late_min": "Limit on delay after the quote (min)",
    "dispatch.max_ride_factor": "Ride limit: times the direct drive",
    "dispatch.max_ride_extra_min": "Ride limit: extra minutes",
    "travellers.decline_by_wait": "Share who decline",
    "travellers.cancel_by_wait": "Share who cancel",
    "travellers.no_show_by_wait": "Share who do not come",
    "travellers.cancel_after_min": "Time to cancel (min)",
    "demand.start": "Start of a day",
    "demand.minutes": "Length of a day (min)",
}
_WIDE = 1.25  # a range whose top is this many times its bottom leaves the value open


def calibration_report(folder: Path, title: str | None) -> Path:
    calibration = Calibration.load(folder)
    files = calibration.scenario.input_files().values()
    page = Page(folder, title or "The model beside the records", files)
    _verdict(page, calibration)
    _held_out_days(page, calibration)
    _settings(page, calibration.details["settings"])
    _doubts(page, calibration)
    page.add("h2", "What was guessed or left out")
    page.bullets(calibration.details["notes"])
    with page.folded("The columns that were read"):
        columns = calibration.details["columns"].items()
        page.table(pd.DataFrame(columns, columns=["Role", "Column"]), "words")
    page.say("This page has counts and means only, and no row of the records.", kind="quiet")
    return page.write()


def _verdict(page: Page, calibration: Calibration) -> None:
    days = calibration.days
    page.say(
        f"{calibration.details['records']}, from {days.date.min()} to {days.date.max()}.",
        f"Days fitted: {(days.use == FIT).sum():,}.",
        f"Days held out to test the fit: {(days.use == HELD_OUT).sum():,}.",
        kind="quiet",
    )
    page.say(match.verdict(calibration), kind="verdict")
    for caution in calibration.details["cautions"]:
        page.say(caution, kind="caution")
    errors = calibration.errors.items()
    page.tiles((match.percent(error), f"error in {match.NAMES[name]}") for name, error in errors)
    page.table(match.match_table(calibration))
    page.say(
        "The interval shows how the error might differ on other days. One day is much less sure",
        "than the mean: half of the days are off by more than the usual miss. So judge any change",
        "to the service over many days.",
    )
    page.say(match.fleet_words(calibration))
    page.say(match.fitting_words(calibration), kind="quiet")


def _held_out_days(page: Page, calibration: Calibration) -> None:
    observed, simulated = sides_of(calibration.days, HELD_OUT)
    shapes = calibration.details["held_out"]
    with page.together("The held-out days"):
        page.say("The simulation had each day's real requests, and decided what became of them.")
        figure = days_figure(observed, simulated, match.LABELS)
        page.figure("days", figure, "Trips, waits and rides of each day, observed and simulated")
    page.say(match.short_days_words(calibration))
    with page.folded("Each day in numbers"):
        page.table(_days_table(observed, simulated))
    with page.together("What became of the requests", "h3"):
        page.table(_outcomes_table(observed, simulated))
    with page.together("Waits and rides", "h3"):
        about = "The distributions of waits and of rides, observed and simulated"
        page.figure("distributions", distributions_figure(shapes), about)
    with page.together("The course of a day", "h3"):
        about = "Requests, trips and waits in each hour of the mean day, observed and simulated"
        page.figure("course", course_figure(shapes["course"]), about)


def _days_table(observed: pd.DataFrame, simulated: pd.DataFrame) -> pd.DataFrame:
    table = {"Day": [f"{pd.Timestamp(date):%a} {date}" for date in observed.index]}
    table["Requests"] = [f"{count:,.0f}" for count in observed.requests]
    for name, words in match.NAMES.items():
        form = ",.0f" if name == "trips" else ".1f"
        for side, days in (("Observed", observed), ("Simulated", simulated)):
            table[f"{side} {words}"] = ["-" if pd.isna(v) else f"{v:{form}}" for v in days[name]]
    return pd.DataFrame(table)


def _outcomes_table(observed: pd.DataFrame, simulated: pd.DataFrame) -> pd.DataFrame:
    def cell(days: pd.DataFrame, name: str) -> str:
        return f"{measures.overall(days, name):,.1f} ({days[name].sum() / days.requests.sum():.0%})"

    rows = [(text, cell(observed, n), cell(simulated, n)) for n, text in _OUTCOMES.items()]
    return pd.DataFrame(rows, columns=["Requests a day", "Observed", "Simulated"])


def _settings(page: Page, settings: list[dict[str, Any]]) -> None:
    rows = [
        (f"{_label(each['key'])}: {each['key']}", _in_words(each), each["source"])
        for each in settings
    ]
    page.add("h2", "The fitted settings")
    page.table(pd.DataFrame(rows, columns=["Setting", "Value", "Where it came from"]), "words")


def _label(key: str) -> str:
    return _SETTINGS.get(key, key)


def _in_words(setting: dict[str, Any]) -> str:
    key, value = setting["key"], setting["value"]
    if value is None:
        return "none"
    if key.endswith("_by_wait"):
        if len(value) == 1:
            return f"{value[0][1]:.0%}"
        return ", ".join(f"{share:.0%} at {wait:.0f} min" for wait, share in value)
    if key == "fleet.shifts":
        hours = "{size} from {start} to {end}"
        return "; ".join(
            hours.format_map({"start": "the start", "end": "the end"} | s) for s in value
        )
    if isinstance(value, list):
        return ", ".join(map(inline_toml, value))
    return value if isinstance(value, str) else inline_toml(value)


def _doubts(page: Page, calibration: Calibration) -> None:
    rivals = calibration.details["rivals"]
    page.add("h2", "What the records cannot tell apart")
    if ranges := rivals["ranges"]:
        loose = [_label(each["key"]).lower() for each in ranges if _is_wide(each)]
        page.say(
            "One setting can make up for another: slower driving with shorter stops can give the",
            f"same waits. Of {rivals['tried']} combinations tried with this fleet,",
            f"{rivals['matched']} match trips, waits and rides within {rivals['within']:.0%}",
            "on the fitting days. The table shows their ranges. Do not quote a value with a wide",
            "range as a fact about the service, and take care with a what-if that changes it.",
        )
        rows = [
            (
                _label(each["key"]),
                f"{calibration.scenario.get(each['key']):g}",
                f"{each['low']:g} to {each['high']:g}",
                f"{each['lowest_tried']:g} to {each['highest_tried']:g}",
                "wide" if _is_wide(each) else "narrow",
            )
            for each in ranges
        ]
        page.table(
            pd.DataFrame(rows, columns=["Setting", "Fitted", "Also match", "Tried", "Range"])
        )
        page.say(f"The records leave these open: {'; '.join(loose)}." if loose else "")
    if sizes := rivals["sizes"]:
        page.add("h3", "Other numbers of vehicles")
        page.say(_sizes_words(sizes, calibration.scenario.fleet.size))
        page.table(_sizes_table(sizes, calibration.scenario.fleet.size))
    page.say(
        "Records show only the seats that were used, not those that a vehicle has. And the",
        "operator's dispatcher is not ours: the fitted values also make up for the difference.",
    )


def _is_wide(knob: dict[str, Any]) -> bool:
    return bool(knob["high"] > _WIDE * knob["low"])


def _sizes_words(sizes: list[dict[str, Any]], chosen: int) -> str:
    words = "Each row has the best settings that were found for that many vehicles."
    others = [row for row in sizes if row[SIZE] != chosen]
    if level := [str(row[SIZE]) for row in others if row["as_likely"]]:
        words += f" The records support {joined(level)} about as well as {chosen}."
    if strained := [str(row[SIZE]) for row in others if row["matches"] and not row["as_likely"]]:
        words += (
            f" With {' or '.join(strained)}, trips, waits and rides can be matched too, but only "
            "with settings that agree less well with the rest of the records."
        )
    return words


def _sizes_table(sizes: list[dict[str, Any]], chosen: int) -> pd.DataFrame:
    shown = ("fleet.speed_kmh", "region.speed_factor", "fleet.boarding_min")
    rows = [
        {
            "Vehicles": f"{row[SIZE]:,}" + " (chosen)" * (row[SIZE] == chosen),
            **{_label(key): f"{value:g}" for key, value in row["values"].items() if key in shown},
            **{
                f"Error in {match.NAMES[name]}": match.percent(error)
                for name, error in row["errors"].items()
            },
        }
        for row in sizes
    ]
    return pd.DataFrame(rows)
