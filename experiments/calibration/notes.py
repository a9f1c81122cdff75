"""What the reader of a calibration should know was guessed, left out or impossible.

The readers' own notes are not passed on, since some of them quote a row of the file.
"""

import pandas as pd

from bimodal.experiments.calibration.days import HELD_OUT, LEFT_OUT
from bimodal.experiments.calibration.driving import SPEED_KEYS
from bimodal.experiments.calibration.fitting import Evidence
from bimodal.experiments.calibration.people import has_quotes
from bimodal.experiments.calibration.requests import PlacedRecords
from bimodal.experiments.calibration.search import Trial
from bimodal.model import Scenario
from bimodal.model.readers.demand.records import repeats_warning

_FEW_DAYS = 7
_MOST_NAMED = 10
_HOURS_APART = 2.5  # the first and the last request of a day vary by less than this
_FAR_STEPS = 3  # of a knob, from what the records suggest
_DURATIONS = {
    "quoted_wait_min": "quoted waits",
    "wait_min": "waits",
    "ride_min": "rides",
    "cancel_after_min": "times to cancel",
    "no_show_after_min": "waits for a no-show",
    "direct_min": "direct drives",
}


def cautions(rows: pd.DataFrame, days: pd.DataFrame, placed: PlacedRecords) -> list[str]:
    """What limits the use of the fit. These go beside the verdict."""
    found = []
    if (held_out := int((days.use == HELD_OUT).sum())) < _FEW_DAYS:
        found.append(
            f"With only {held_out} day{'s' * (held_out > 1)} held out, a good or a bad match may "
            "be chance. Four weeks of records or more give a firmer answer."
        )
    if (rows.outcome == "completed").all():
        found.append(
            "The records have only completed trips. So declining, cancelling and no-shows could "
            "not be fitted, and those who were turned away are missing from the demand. The fleet "
            "may come out too small, and a forecast will miss the riders that more vehicles win."
        )
    elif "status" not in placed.records.columns:
        found.append(
            "The records have no status. A request with no pick-up, cancellation or no-show time "
            "counts as rejected, so declining an offer could not be fitted."
        )
    if not has_quotes(rows):
        found.append(
            "The records have no quoted waits. So dispatch.max_late_min could not be fitted, and "
            "simulated people are no more put off by a long wait than by a short one."
        )
    if warning := repeats_warning(placed.records.rows):
        found.append(warning)
    return found + _unequal_hours(rows)


def _unequal_hours(rows: pd.DataFrame) -> list[str]:
    minutes = rows.groupby("date").minute
    hours = (minutes.max() - minutes.min()) / 60
    by_weekday = hours.groupby([f"{date:%A}" for date in hours.index]).median()
    if by_weekday.max() - by_weekday.min() < _HOURS_APART:
        return []
    return [
        f"Requests come for about {by_weekday.min():.0f} hours on a {by_weekday.idxmin()}, and "
        f"{by_weekday.max():.0f} on a {by_weekday.idxmax()}. The fitted scenario has the same "
        "hours every day, so its vehicle hours and costs are too high on the shorter days. For "
        "true costs, export and calibrate each kind of day separately."
    ]


def strained(evidence: Evidence, answer: Trial) -> list[str]:
    """Cautions for a match that the rest of the records speak against."""
    found = []
    if evidence.size_is_known and answer.size < evidence.fewest:
        found.append(
            f"The fleet has {answer.size:,}, but to make the recorded stops at their times seems "
            f"to take at least {evidence.fewest:,} vehicles. Check the number."
        )
    for knob, position in zip(evidence.knobs, answer.positions, strict=True):
        if knob.key in SPEED_KEYS and abs(position) > _FAR_STEPS:
            found.append(
                f"The match needs {knob.key} = {answer.values[knob.key]:g}, but it began at "
                f"{knob.value_at(0):g}, from {knob.evidence}. The number of vehicles may be wrong, "
                "and a what-if on vehicles would then mislead."
            )
    return found


def notes(
    rows: pd.DataFrame, days: pd.DataFrame, placed: PlacedRecords, given: Scenario
) -> list[str]:
    records, scenario = placed.records, placed.scenario
    found = [f"Rows {why} are not requests: {n:,}." for why, n in records.skipped.most_common()]
    found += [
        f"Requests {why} are left out of both sides: {count:,}."
        for why, count in placed.left_out.items()
    ]
    if too_large := len(placed.rows) - len(rows):
        found.append(f"Parties larger than a vehicle are left out of both sides: {too_large:,}.")
    for why, dates in days[days.use == LEFT_OUT].groupby("why").groups.items():
        found.append(f"Days with {why} are left out: {', '.join(map(str, dates))}.")
    if strays := _stray_dates(placed):
        more = f" and {len(strays) - _MOST_NAMED:,} more" * (len(strays) > _MOST_NAMED)
        found.append(
            f"Days with only a few stray requests are left out: {', '.join(strays[:_MOST_NAMED])}"
            f"{more}."
        )
    if records.impossible:
        counts = (f"{_DURATIONS[name]} ({n:,})" for name, n in records.impossible.items())
        found.append(f"Times that are negative or hours out count as blank: {', '.join(counts)}.")
    completed = rows[rows.outcome == "completed"]
    lacks_wait = completed.wait_min.isna() & ~completed.arrives_by
    if untimed := int((lacks_wait | completed.ride_min.isna()).sum()):
        found.append(
            f"Completed trips with no usable wait or ride time count as trips, but not in that "
            f"mean: {untimed:,}."
        )
    if arriving_by := int(completed.arrives_by.sum()):
        found.append(
            "Trips that were to arrive by a time have no wait, so neither the observed nor the "
            f"simulated waits count them: {arriving_by:,}."
        )
    if ahead := int(rows.booked_ahead.sum()):
        found.append(
            f"Some requests were booked ahead: {ahead:,}. The simulated dispatcher hears of each "
            "when it was booked, but may plan them in another way than the real one did."
        )
    if given.region.observed_trips and not scenario.region.observed_trips:
        found.append(
            "region.observed_trips was unset, so that the held-out days play no part in the speeds."
        )
    if not scenario.region.roads:
        found.append(
            "There are no roads: vehicles drive straight, and speeds are as the crow flies."
        )
    if placed.world.transit:
        found.append(
            "The scenario has transit, so the simulation may send by transit some whom the real "
            "service drove all the way. To prevent that, set transit.enabled = false."
        )
    found.append(
        "Not fitted, and as in your scenario: how idle vehicles move (relocation.policy = "
        f"{scenario.relocation.policy}), how far drives stray from the plan (region.speed_noise = "
        f"{scenario.region.speed_noise:g}), and all costs and fares."
    )
    return found


def _stray_dates(placed: PlacedRecords) -> list[str]:
    start = placed.days.start
    # Each request belongs to the day of service whose middle is nearest.
    shift = pd.Timedelta(hours=start.hour - 12, minutes=start.minute + placed.days.minutes / 2)
    dates = set((placed.records.rows.time - shift).dt.date) - set(placed.days.dates)
    return sorted(map(str, dates))
