"""A search for a fleet's size, in words and in a table."""

import pandas as pd

from bimodal.experiments import Sizing
from bimodal.experiments.sizing import SIZE
from bimodal.experiments.statistics import has_no_wheelchair_users
from bimodal.experiments.targets import REJECTED_WITH_PERCENTILES, Target, worst
from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.model.results.fields import FIELDS, WHEELCHAIR, base_of, group_of
from bimodal.viz.reports.wording import joined, lower_first, shown

_PUT_OFF = {
    "declined_share": "decline the one offered",
    "cancelled_share": "cancel",
    "no_show_share": "do not come",
}
_ALSO_SHOWN = ("rejected_share", *_PUT_OFF, "vehicle_km", "cost", "cost_per_trip")
# Whom each share counts, and what becomes of them.
_FATES = {
    "served_share": "all who want a vehicle carried",
    "rejected_share": "all who want a vehicle turned away",
    "declined_share": "all who want a vehicle declining",
    "cancelled_share": "all who want a vehicle cancelling",
    "no_show_share": "all who want a vehicle not coming",
    "on_time_share": f"those carried picked up within {ON_TIME_MIN:g} min of the quoted time",
    "broken_promise_share": "those carried with a broken promise",
    "missed_connection_share": "those who reach a transit stop missing a connection",
}


def target_words(target: Target, currency: str = "") -> str:
    limit, field = shown(target.field, target.limit, currency).replace(".0 ", " "), target.judged_by
    limit = limit.replace(".0%", "%")
    name = base_of(field)
    if name.endswith("_all_min") and target.at_most:
        verb = "picked up" if "wait" in name else "at their destination"
        return _of_group(f"{name[1:3]}% of all who want a vehicle {verb} within {limit}", field)
    if name in _FATES:
        bound = "at most" if target.at_most else "at least"
        return _of_group(f"{bound} {limit} of {_FATES[name]}", field)
    bound = f"of {'at most' if target.at_most else 'at least'} {limit}"
    if name != field and name in FIELDS:
        return f"{lower_first(FIELDS[name].label)} {bound} for wheelchair users"
    return f"{lower_first(FIELDS[field].label)} {bound}"


def _of_group(words: str, field: str) -> str:
    """Words about everyone, made to fit a field that is of wheelchair users."""
    if not group_of(field):
        return words
    words = words.replace("all who", "wheelchair users who")
    return words.replace("those carried", "the wheelchair users carried")


def goal_words(sizing: Sizing, currency: str = "") -> str:
    """A 95th percentile of all who want a vehicle says already what the implied target would."""
    covered = [
        Target(f"{group_of(each.field)}rejected_share", True, REJECTED_WITH_PERCENTILES, True)
        for each in sizing.targets
        if base_of(each.judged_by).startswith("p95")
    ]
    targets = [target for target in sizing.targets if target not in covered]
    return joined([target_words(target, currency) for target in targets])


def sizing_sentences(sizing: Sizing, currency: str = "") -> list[str]:
    if sizing.fleet_size:
        found = (
            f"{sizing.fleet_size:,} vehicles are the fewest that have"
            f" {goal_words(sizing, currency)}."
        )
        more = [interval_words(sizing), _put_off_words(sizing), long_quote_words(sizing)]
        more += [_booking_words(sizing), _wheelchair_words(sizing)]
        return [found, *filter(None, more)]
    unmet = joined([target_words(Target.parse(text), currency) for text in sizing.unmet])
    if sizing.low:
        return [
            f"No fleet meets all the targets. The others take {sizing.low:,} vehicles, and with "
            f"that many or more it does not have {unmet}."
        ]
    return [
        f"No fleet meets the targets. Even {sizing.runs[SIZE].max():,} vehicles, the most that "
        f"were tried, do not have {unmet}."
    ]


def _put_off_words(sizing: Sizing) -> str:
    parts: list[str] = []
    for field, verb in _PUT_OFF.items():
        if share := sizing.mean_at_answer(field):
            whom = "" if parts else " of all who want a vehicle"
            parts.append(f"{shown(field, share)}{whom} {verb}")
    if not parts:
        return ""
    limited = any(target.field in ("served_share", *_PUT_OFF) for target in sizing.targets)
    advice = " To limit that too, add a target on served_share." * (not limited)
    return f"With that fleet, {joined(parts)}.{advice}"


def _booking_words(sizing: Sizing) -> str:
    """Bookings change what two of the targets mean."""
    fields, sentences = [base_of(target.field) for target in sizing.targets], []
    if "on_time_share" in fields and sizing.mean_at_answer("with_window"):
        sentences.append("For someone who was promised a window, the quoted time is its end.")
    if "broken_promise_share" in fields and sizing.mean_at_answer("with_deadline"):
        sentences.append("Broken promises also count those with a deadline who took no vehicle.")
    return " ".join(sentences)


def _wheelchair_words(sizing: Sizing) -> str:
    """Where the targets are for one group, the other may fare much worse."""
    if not (users := sizing.mean_at_answer("wheelchair_wanted_vehicle")):
        return ""
    theirs, everyones = (
        shown("rejected_share", sizing.mean_at_answer(f"{group}rejected_share"))
        for group in (WHEELCHAIR, "")
    )
    text = (
        f"On average {shown('wanted_vehicle', users)} wheelchair users want a vehicle. That fleet"
        f" turns away {theirs} of them, and {everyones} of everyone who wants one."
    )
    without = has_no_wheelchair_users(sizing.runs[sizing.runs[SIZE] == sizing.fleet_size])
    if without.any():
        text += (
            f" There are none on {without.sum()} of the {len(without)} seeds, so their figures"
            " rest on the others."
        )
    return text


def long_quote_words(sizing: Sizing) -> str:
    """A small fleet can keep its word by promising little."""
    fields = [base_of(target.field) for target in sizing.targets]
    on_promises = any(field.startswith(("on_time", "broken_promise")) for field in fields)
    on_waits = any("wait" in field or "journey" in field for field in fields)
    wait_min = sizing.mean_at_answer("mean_quoted_wait_min")
    if not on_promises or on_waits or wait_min is None:
        return ""
    return (
        f"Those carried are quoted {shown('mean_quoted_wait_min', wait_min)} on average. A long"
        " wait can be on time too, so to limit it, add a target on mean_wait_min."
    )


def interval_words(sizing: Sizing) -> str:
    if sizing.low is None:
        same = "Every seed gives the same run. " * (sizing.runs.seed.nunique() > 1)
        return f"{same}That rests on one simulated day, so its margin of error is not known."
    if sizing.high is None:
        text = f"Allowing for chance, it is at least {sizing.low:,}; no size tried was sure to do."
    elif sizing.low == sizing.high:
        text = "That holds with 95% confidence."
    else:
        text = (
            f"Allowing for chance, it is from {sizing.low:,} to {sizing.high:,} (95% confidence)."
        )
    if sizing.same_trips:
        text += " Every seed replays one day's trips, so that leaves out how demand varies."
    return text


def curve_table(sizing: Sizing, currency: str = "") -> pd.DataFrame:
    """Each size that was tried, with its means over the seeds."""
    curve = sizing.curve
    means = curve.pivot(index=SIZE, columns="metric", values="mean")
    judged = [target.judged_by for target in sizing.targets]
    table = pd.DataFrame({"Vehicles": [f"{size:,}" for size in means.index]})
    for field in dict.fromkeys([*judged, *_ALSO_SHOWN]):
        if field in judged or means[field].any():
            cells = [shown(field, value, currency) for value in means[field]]
            never = field.endswith("_all_min")  # too many were turned away to have a percentile
            table[FIELDS[field].label] = [
                "never" if never and cell == "\u2013" else cell for cell in cells
            ]
    by_size = sizing.runs.groupby(SIZE)
    table["Meets"] = [
        "yes" if worst(sizing.targets, runs).miss <= 0 else "no" for _, runs in by_size
    ]
    return table
