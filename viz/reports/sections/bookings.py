"""What was booked, and the service that wheelchair users get beside everyone's."""

from collections.abc import Sequence

import pandas as pd

from bimodal.agents.dispatch.refusals import NO_SPACE, NO_WINDOW
from bimodal.model.results.fields import FIELDS, WHEELCHAIR
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.wording import joined, shown

# Each count comes before the figures that are of those people.
_SIDE_BY_SIDE = (
    "requests wanted_vehicle served_share rejected_share p95_wait_all_min carried mean_wait_min "
    "p90_wait_min p95_wait_min on_time_share mean_journey_min"
)
_FEW = 30  # with fewer, one person moves a share by over three points
# The reasons for a rejection that only a booking can have, and what a planner can do about each.
_REASONS = {
    NO_WINDOW: (
        "asked for times that no vehicle could meet, such as an arrival sooner than the drive"
        " allows. More vehicles would not help"
    ),
    NO_SPACE: (
        "needed more wheelchair spaces than any vehicle on duty has, and count as turned away"
    ),
}


def booking_words(case: Case) -> str:
    """Empty where every request is for a ride at once."""
    kinds = {"booked_ahead": "booked ahead", "arriving_by": "to arrive by a time"}
    asked = [f"{case.show(name)} are {what}" for name, what in kinds.items() if case.value(name)]
    sentences = [f"Of the requests, {joined(asked)}."] if asked else []
    if case.value("with_window"):
        sentences.append(
            f"Of the {case.show('with_window')} who are carried and were promised a pick-up window,"
            f" {_some(case, 'over_window')} picked up after its end."
        )
    if case.value("with_deadline"):
        sentences.append(
            f"Of the {case.show('with_deadline')} who are served and have a deadline,"
            f" {_some(case, 'over_deadline')} late for it."
        )
    if pd.notna(case.figures.get("mean_early_min")):
        early_min = case.value("mean_early_min")
        sentences.append(
            f"Those who asked to arrive by a time are {shown('mean_early_min', abs(early_min))}"
            f" {'early' if early_min >= 0 else 'late'} on average."
        )
        if pd.notna(case.figures.get("mean_leave_wait_min")):
            wait = shown("mean_leave_wait_min", case.value("mean_leave_wait_min"))
            sentences.append(
                "They hardly wait, which lowers the figures on waits. Without them, the mean wait"
                f" of those carried is {wait}."
            )
    return " ".join(sentences)


def _some(case: Case, field: str) -> str:
    count = case.show(field)
    return {"0": "none is", "1": "1 is"}.get(count, f"{count} are")


def reason_words(case: Case) -> str:
    counts = case.run.summary.get("unserved_by_reason", {})
    where = "On the first seed's day, " * bool(case.sizing)  # the other figures are then means
    return " ".join(
        f"{where}{counts[reason]:,} of the requests {words}."
        for reason, words in _REASONS.items()
        if counts.get(reason)
    )


def wheelchair_words(case: Case) -> str:
    if not case.value("wheelchair_wanted_vehicle"):
        return ""
    return (
        f"Of the {case.show('wheelchair_wanted_vehicle')} wheelchair users who want a vehicle,"
        f" {case.show('wheelchair_served_share')} are carried, against"
        f" {case.show('served_share')} of everyone who wants one."
    )


def add_wheelchairs(page: Page, cases: Sequence[Case]) -> None:
    if not any(case.value("wheelchair_requests") for case in cases):
        return
    groups = {"Everyone": "", "Wheelchair users": WHEELCHAIR}
    rows = [
        [
            FIELDS[field].label,
            *(_cell(case, group, field) for case in cases for group in groups.values()),
        ]
        for field in _SIDE_BY_SIDE.split()
    ]
    titles = [f"{case.name}: " * (len(cases) > 1) + name for case in cases for name in groups]
    with page.together("Service for wheelchair users"):
        page.table(pd.DataFrame(rows, columns=["Figure", *titles]))
        page.say(
            "A party counts once, and as a wheelchair user if anyone in it has a wheelchair."
            " \u201cEveryone\u201d includes them. The first three shares and waits are of those"
            " who wanted a vehicle, the next four of those carried, and the journey of all who"
            " were served.",
            "These are means over the seeds. A seed with no wheelchair user is left out of their"
            " shares and waits." * any(case.sizing for case in cases),
            "So few use a wheelchair that a difference may well be chance."
            * any(0 < case.value("wheelchair_wanted_vehicle") < _FEW for case in cases),
            kind="quiet",
        )


def _cell(case: Case, group: str, field: str) -> str:
    blank = pd.isna(case.figures.get(group + field))
    if blank and field.endswith("_all_min") and case.value(f"{group}rejected_share"):
        return "never"  # too many were turned away to have a percentile
    return case.show(group + field)
