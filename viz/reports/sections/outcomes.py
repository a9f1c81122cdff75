"""What became of each request, and which promises were kept."""

from collections.abc import Sequence

import pandas as pd

from bimodal.model.results.counting import ON_TIME_MIN, OUTCOMES, UNDER_WAY, outcomes
from bimodal.model.results.fields import FIELDS
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.wording import joined, shown

ON_TIME = (
    f"A pick-up is on time if the wait is at most {ON_TIME_MIN:g} min longer than the passenger"
    " was told."
)
ON_TIME_IN_WINDOW = (
    f"Someone who was promised a window is on time until {ON_TIME_MIN:g} min after its end."
)
_LABELS = {name: FIELDS[name].label for name in OUTCOMES} | {UNDER_WAY: "Still under way"}
_BROKEN = {
    "over_wait_limit": "a wait over the limit",
    "over_late_limit": "a pick-up too long after the quoted time",
    "over_ride_limit": "a ride over the limit",
    "over_window": "a pick-up after its window",
    "over_deadline": "an arrival after the deadline",
}


def on_time_words(runs: pd.DataFrame) -> str:
    """What being on time means in some runs."""
    has_windows = "with_window" in runs and runs.with_window.any()
    return f"{ON_TIME} {ON_TIME_IN_WINDOW}" if has_windows else ON_TIME


def loses_people(case: Case) -> bool:
    """Whether anyone declines, cancels or does not come."""
    return any(case.value(status) for status in ("declined", "cancelled", "no_show"))


def promise_words(case: Case) -> str:
    """Empty for a run of an earlier version, which did not count these."""
    sentences = []
    if pd.notna(case.figures.get("on_time_share")):
        sentences += [f"{case.show('on_time_share')} of those carried are picked up on time."]
        sentences += [ON_TIME, *[ON_TIME_IN_WINDOW] * bool(case.value("with_window"))]
    if case.value("broken_promises"):
        kinds = [
            f"{what} ({case.show(name)})" for name, what in _BROKEN.items() if case.value(name)
        ]
        sentences.append(
            f"A promise is broken for {case.show('broken_promises')} of {case.whose_promises}"
            f" ({case.show('broken_promise_share')}), by {joined(kinds)}."
        )
    if case.value("missed_connections"):
        sentences.append(
            f"A planned connection is missed by {case.show('missed_connections')} of those who"
            f" reach a {case.words.stop} ({case.show('missed_connection_share')}), and the rest of"
            " the trip is planned again."
        )
    return " ".join(sentences)


def add_outcomes(page: Page, cases: Sequence[Case]) -> None:
    """Where everyone is served or turned away, the findings have said it all."""
    if not any(map(loses_people, cases)):
        return
    names = [name for name in _LABELS if any(case.value(name) for case in cases)]
    rows = [
        [label, *(cell for case in cases for cell in _count_and_share(case, name))]
        for name, label in [*((name, _LABELS[name]) for name in names), ("requests", "In all")]
    ]
    titles = [case.name for case in cases] if len(cases) > 1 else ["Requests"]
    head = ["Outcome", *(cell for title in titles for cell in (title, "Share of all"))]
    with page.together("What became of the requests"):
        page.table(pd.DataFrame(rows, columns=head))
        page.say(
            "In the waits of \u201call who want a vehicle\u201d, someone who is put off by the wait"
            " counts with the wait that they were offered.",
            kind="quiet",
        )


def _count_and_share(case: Case, name: str) -> tuple[str, str]:
    count, requests = case.value(name), case.value("requests")
    return shown("requests", count), shown("served_share", count / requests if requests else None)


def outcomes_by_zone(case: Case) -> pd.DataFrame:
    """A row for each zone that has requests, and a column for each outcome that occurs."""
    trips = case.run.passengers
    trips = trips[trips.request_min >= case.scenario.demand.warm_up_min]
    counts = pd.crosstab(trips.zone.to_numpy(), outcomes(trips))
    table = counts[[name for name in _LABELS if name in counts]].rename(columns=_LABELS)
    table.insert(0, "Requests", counts.sum(axis=1))
    return table.map("{:,}".format).rename_axis(columns=None)
