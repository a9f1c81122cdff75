"""A search for a fleet's size, in words and in a table."""

import pandas as pd

from bimodal.experiments import Sizing
from bimodal.experiments.sizing import SIZE
from bimodal.experiments.targets import REJECTED_WITH_PERCENTILES, Target, worst
from bimodal.model.results.fields import FIELDS
from bimodal.viz.reports.wording import joined, lower_first, shown

_ALSO_SHOWN = ("rejected_share", "declined_share", "vehicle_km", "cost", "cost_per_trip")
_FATES = {"served_share": "carried", "rejected_share": "turned away", "declined_share": "declining"}


def target_words(target: Target, currency: str = "") -> str:
    limit, field = shown(target.field, target.limit, currency).replace(".0 ", " "), target.judged_by
    limit = limit.replace(".0%", "%")
    if field.endswith("_all_min") and target.at_most:
        verb = "picked up" if "wait" in field else "at their destination"
        return f"{field[1:3]}% of all who want a vehicle {verb} within {limit}"
    if field in _FATES:
        bound = "at most" if target.at_most else "at least"
        return f"{bound} {limit} of all who want a vehicle {_FATES[field]}"
    return (
        f"{lower_first(FIELDS[field].label)} of {'at most' if target.at_most else 'at least'}"
        f" {limit}"
    )


def goal_words(sizing: Sizing, currency: str = "") -> str:
    """A 95th percentile of all who want a vehicle says already what the implied target would."""
    covered = any(target.judged_by.startswith("p95") for target in sizing.targets)
    implied = Target("rejected_share", True, REJECTED_WITH_PERCENTILES, implied=True)
    targets = [target for target in sizing.targets if not (covered and target == implied)]
    return joined([target_words(target, currency) for target in targets])


def sizing_sentences(sizing: Sizing, currency: str = "") -> list[str]:
    if sizing.fleet_size:
        found = (
            f"{sizing.fleet_size:,} vehicles are the fewest that have"
            f" {goal_words(sizing, currency)}."
        )
        return list(filter(None, [found, interval_words(sizing), _declining_words(sizing)]))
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


def _declining_words(sizing: Sizing) -> str:
    if not (share := sizing.mean_at_answer("declined_share")):
        return ""
    limited = any(target.field in ("served_share", "declined_share") for target in sizing.targets)
    return (
        f"With that fleet, {shown('declined_share', share)} of all who want a vehicle decline the"
        " one offered." + " To limit that too, add a target on served_share." * (not limited)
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
