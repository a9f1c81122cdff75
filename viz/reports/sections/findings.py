"""What a run was asked and what it found, in plain sentences."""

from collections.abc import Sequence

import pandas as pd

from bimodal.model.results.tables.places import clock_text
from bimodal.viz.reports.sections.bookings import booking_words, reason_words, wheelchair_words
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.sections.outcomes import promise_words
from bimodal.viz.reports.sections.sizing import (
    goal_words,
    interval_words,
    long_quote_words,
    sizing_sentences,
)
from bimodal.viz.reports.wording import as_shown, joined, more_or_less, quoted, shown

FEWEST_TRIPS = 5  # from a zone, for its mean to be shown


def period_words(case: Case) -> str:
    keys = case.scenario.demand
    if case.zero and keys.minutes and keys.minutes <= 1440:
        start, end = (clock_text(case.zero, each) for each in (keys.warm_up_min, keys.minutes))
        return f"from {start} to {end}"
    return f"in {keys.minutes - keys.warm_up_min:,g} minutes" if keys.minutes else ""


def service_words(case: Case) -> str:
    keys = case.scenario
    if keys.service.feeder_only:
        return f"takes people only to and from {case.words.stop}s"
    if case.without_service == "walking" or keys.dispatch.mode_choice == "direct":
        return "takes everyone door to door"
    return case.words("takes people door to door, or sends them part of the way by train")


def question(cases: Sequence[Case]) -> list[str]:
    case = cases[0]
    demand = f"{case.value('requests'):,.0f} requests {period_words(case)}".strip()
    if case.sizing:
        asked = (
            "How many shared vehicles does it take to have"
            f" {goal_words(case.sizing, case.currency)}"
        )
        asked += f", given {demand}? What does a trip cost, and who gains?" if case.result else "?"
    else:
        asked = (
            f"How well do {case.scenario.fleet.size:,} shared vehicles serve {demand}, at what"
            " cost, and who gains?"
        )
    if len(cases) == 1:
        return [asked, f"The service {service_words(case)}."]
    if service_words(case) == service_words(cases[1]):
        return [asked, f"{quoted(case.name)} is set beside {quoted(cases[1].name)}."]
    return [asked, *(f"{quoted(each.name)} {service_words(each)}." for each in cases)]


def verdict(case: Case, baseline: Case) -> str:
    """How the two compare, in one sentence."""
    fleet = more_or_less(case.scenario.fleet.size / baseline.scenario.fleet.size, less="fewer")
    parts = [f"has {fleet} vehicles" if fleet else "has as many vehicles"]
    for field, verb in (("served", "serves"), ("cost", "costs")):
        both = case.value(field) and baseline.value(field)
        if both and (change := more_or_less(case.value(field) / baseline.value(field))):
            parts.append(f"{verb} {change}")
    text = f"Against {quoted(baseline.name)}, {quoted(case.name)} {joined(parts)}."
    ours, theirs = (
        as_shown("mean_journey_min", each.value("mean_journey_min")) for each in (case, baseline)
    )
    if ours == theirs or not (ours and theirs):
        return text
    return (
        f"{text} Its journeys are {abs(ours - theirs):.1f} min"
        f" {'longer' if ours > theirs else 'shorter'}."
    )


def findings(cases: Sequence[Case]) -> list[str]:
    """Of the first case. A baseline's figures are in the table beside them."""
    case, named = cases[0], len(cases) > 1
    fleets = " ".join(_fleet(each, named) for each in cases).strip()
    if case.result is None:
        return [fleets]
    subject = quoted(case.name) if named else "The service"
    if not case.value("served"):
        return [fleets, _service(case, subject), reason_words(case)]
    service = [_service(case, subject), reason_words(case), promise_words(case)]
    service += [booking_words(case), wheelchair_words(case)]
    return [fleets, *service, _money(case), _gains(case), _driving(cases)]


def _fleet(case: Case, named: bool) -> str:
    sizing, name = case.sizing, quoted(case.name) if named else "The service"
    if sizing is None:
        return ""
    if not sizing.fleet_size:
        return (f"{name}: " if named else "") + sizing_sentences(sizing, case.currency)[0]
    needs = f"{name} needs {sizing.fleet_size:,} vehicles"
    if sizing.high and sizing.low != sizing.high:
        needs += f" (likely range {sizing.low:,} to {sizing.high:,})."
    else:
        needs += f". {interval_words(sizing)}"
    return f"{needs} {long_quote_words(sizing)}".strip()


def _service(case: Case, subject: str) -> str:
    """Every request is in just one of the groups."""
    served, carried = case.value("served"), case.value("carried")
    unserved = {
        "turned away": case.value("turned_away"),
        "declining a vehicle": case.value("declined_vehicle"),
        "cancelling": case.value("cancelled"),
        "not coming to their vehicle": case.value("no_show"),
        "needing no vehicle and going their own way": case.value("own_way"),
        "beyond its area, hours or rules": case.value("ineligible"),
        "still under way": case.value("under_way"),
    }
    others = joined([f"{count:,} {what}" for what, count in unserved.items() if count])
    text = f"{subject} serves {served:,} of {case.value('requests'):,} requests"
    if not served:
        text = f"None of the {case.value('requests'):,} requests is served"
    text += f", with {others}. " if others else ". "
    if carried < served:
        text += (
            f"It carries {carried:,} in its vehicles, and sends {served - carried:,} on foot or by "
            "transit alone. "
        )
    if lacked := case.value("no_vehicle_free"):
        text += (
            f"For {lacked:,} of those no vehicle is free, so in shares and waits they count as "
            "turned away. "
        )
    if not served:
        return text.strip()
    if case.value("wanted_vehicle") not in (carried, case.value("requests")):
        text += f"In all, {case.value('wanted_vehicle'):,} want a vehicle. "
    text += "The mean journey of those served takes "
    text += case.show("mean_journey_min")
    if case.value("transit_share"):
        text += f", and {case.show('transit_share')} of them use transit"
    if not case.value("carried"):
        return f"{text}."
    return f"{text}. 95% of {case.whose_wait} wait {case.show(case.wait_field)} or less."


def _money(case: Case) -> str:
    if not (case.value("cost") and case.value("carried")):
        return ""
    text = f"The period costs {case.show('cost')}"
    if case.scenario.demand.warm_up_min and case.value("trips_in_period"):
        text += f", for the {case.show('trips_in_period')} trips that are ridden within it"
    text += f". A trip in its vehicles costs {case.show('cost_per_trip')}"
    if case.value("carried") < case.value("served"):
        text += f"; over all who are served, that is {case.show('cost_per_served')} each"
    if not case.value("revenue"):
        return f"{text}. No fares are counted."
    rest = shown("cost", abs(case.value("subsidy_per_trip")), case.currency)
    balance = "subsidy" if case.value("subsidy") > 0 else "surplus"
    return (
        f"{text}. Fares bring in {case.show('revenue_per_trip')} a trip, which leaves a {balance}"
        f" of {rest}."
    )


def _gains(case: Case) -> str:
    if "mean_gain_min" not in case.figures:
        return ""
    gain, trips = case.value("mean_gain_min"), case.run.passengers
    gains = trips.gain_min[~trips.warm_up]
    losses = -gains[gains < -0.5]
    text = (
        f"With no service, by {case.without_service}, the same journeys take"
        f" {case.show('mean_no_fleet_min')}. Over all requests, served or not, the average"
        f" {'saving' if gain >= 0 else 'loss'} is {shown('mean_gain_min', abs(gain))}, and"
        f" {case.show('gained_share')} save some time. "
    )
    if len(losses) >= 0.005 * len(gains):
        text += (
            f"About {len(losses) / len(gains):.0%} would be quicker without it, by"
            f" {losses.mean():.0f} min on average. "
        )
    return (text + extremes(case.run.zones, "mean_gain_min", "The gain is")).strip()


def _driving(cases: Sequence[Case]) -> str:
    def than_cars(case: Case) -> str:
        change = more_or_less(case.value("km_over_solo"))
        return f"{change} than" if change else "as much as"

    case = cases[0]
    text = f"The fleet drives {case.show('vehicle_km')}"
    if not case.value("km_over_solo"):
        return f"{text}."
    text += f": {than_cars(case)} those whom it carries would in their own cars."
    for other in (each for each in cases[1:] if each.value("km_over_solo")):
        text += f" {quoted(other.name)} drives {than_cars(other)} its own passengers would."
    return text


def enough_trips(zones: pd.DataFrame, field: str) -> pd.Series:
    """The zones in which a figure rests on enough people to be shown."""
    counted = zones.requests
    if field in ("mean_wait_min", "rejected_share"):
        counted = zones.wanted_vehicle
    elif field == "transit_share":
        counted = zones.requests - zones.rejected - zones.get("declined", 0)
        counted = counted - zones.get("cancelled", 0) - zones.get("no_show", 0)
    return counted >= FEWEST_TRIPS


def extremes(zones: pd.DataFrame, field: str, subject: str) -> str:
    """Where a column of zones.csv is highest and lowest."""
    zones = zones[enough_trips(zones, field)].dropna(subset=field).sort_values(field)
    if len(zones) < 2 or zones[field].nunique() < 2:
        return ""
    most, least = (
        f"{quoted(zone_label(zones.iloc[k]))} ({shown(field, zones[field].iloc[k])})"
        for k in (-1, 0)
    )
    if not zones[field].iloc[0]:  # which many zones may share
        return f"{subject} highest for trips from {most}."
    return f"{subject} highest for trips from {most}, and lowest from {least}."


def zone_label(zone: pd.Series) -> str:
    return zone["label"] if "label" in zone else f"Zone {zone['name']}"
