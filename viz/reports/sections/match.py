"""Says how well a fitted scenario matches the records, from the held-out days alone."""

import numpy as np
import pandas as pd

from bimodal.experiments import Calibration
from bimodal.experiments.calibration import measures
from bimodal.experiments.calibration.calibration import FAIR, GOOD, errors_on, sides_of
from bimodal.experiments.calibration.days import FIT, HELD_OUT
from bimodal.experiments.calibration.settings import SIZE
from bimodal.viz.reports.wording import joined

NAMES = {"trips": "trips", "wait_min": "waits", "ride_min": "rides"}
LABELS = {"trips": "Trips a day", "wait_min": "Mean wait (min)", "ride_min": "Mean ride (min)"}
_RESAMPLES, _FEWEST_DAYS = 1000, 5  # for an interval
_FAR_SHORT = 3  # times the usual miss of a day


def percent(error: float) -> str:
    return "-" if pd.isna(error) else f"{error:+z.1%}"


def vehicles(count: int) -> str:
    return f"{count:,} vehicle{'s' * (count != 1)}"


def verdict(calibration: Calibration) -> str:
    count = len(sides_of(calibration.days, HELD_OUT)[0])
    days = f"On {count:,} day{'s' * (count != 1)} that the fit did not see"
    if calibration.match == "good":
        return f"The match is good. {days}, trips, waits and rides are all within {GOOD:.0%}."
    limit = GOOD if calibration.match == "fair" else FAIR
    misses = [
        f"{NAMES[name]} are {abs(error):.1%} too {'high' if error > 0 else 'low'}"
        for name, error in calibration.errors.items()
        if not abs(error) <= limit
    ]
    if calibration.match == "fair":
        return (
            f"The match is fair. {days}, trips, waits and rides are all within {FAIR:.0%}, but "
            f"simulated {joined(misses)}."
        )
    return (
        f"The match is poor. {days}, simulated {joined(misses)}. Do not forecast with this "
        "scenario until you know why."
    )


def match_table(calibration: Calibration) -> pd.DataFrame:
    observed, simulated = sides_of(calibration.days, HELD_OUT)
    intervals = _intervals(observed, simulated)
    usual_miss = {name: _daily_errors(observed, simulated, name).abs().median() for name in NAMES}
    rows = [
        {
            "Held-out days": LABELS[name],
            "Observed": f"{measures.overall(observed, name):,.1f}",
            "Simulated": f"{measures.overall(simulated, name):,.1f}",
            "Error": percent(error),
            "95% interval": " to ".join(map(percent, intervals.get(name, [np.nan]))),
            "Usual miss of one day": f"{usual_miss[name]:.0%}",
        }
        for name, error in calibration.errors.items()
    ]
    return pd.DataFrame(rows)


def _daily_errors(observed: pd.DataFrame, simulated: pd.DataFrame, name: str) -> pd.Series:
    return simulated[name] / observed[name].where(observed[name] > 0) - 1


def _intervals(observed: pd.DataFrame, simulated: pd.DataFrame) -> dict[str, list[float]]:
    """What the errors might have been with other days, by drawing these days again and again."""
    if len(observed) < _FEWEST_DAYS:
        return {}
    draws = np.random.default_rng(0).integers(len(observed), size=(_RESAMPLES, len(observed)))

    def means(days: pd.DataFrame, name: str) -> np.ndarray:
        weights = days[name].notna() * (1 if name == "trips" else days.trips)
        totals = (days[name].fillna(0) * weights).to_numpy()[draws].sum(axis=1)
        return totals / weights.to_numpy()[draws].sum(axis=1).clip(min=1)

    with np.errstate(divide="ignore", invalid="ignore"):
        errors = {name: means(simulated, name) / means(observed, name) - 1 for name in NAMES}
        return {name: np.nanquantile(errors[name], [0.025, 0.975]).tolist() for name in NAMES}


def fitting_words(calibration: Calibration) -> str:
    errors = errors_on(calibration.days, FIT)
    listed = joined([f"{percent(error)} in {NAMES[name]}" for name, error in errors.items()])
    return f"On the days that were fitted, the errors are {listed}. Those are no test of the fit."


def short_days_words(calibration: Calibration) -> str:
    """Names the days on which the real service carried far fewer than the fitted one."""
    pairs = [sides_of(calibration.days, use) for use in (FIT, HELD_OUT)]
    errors = pd.concat([_daily_errors(*pair, "trips") for pair in pairs]).sort_index()
    dates = errors.index[errors > max(_FAR_SHORT * errors.abs().median(), 0.2)]
    if dates.empty:
        return ""
    return (
        f"On {joined(list(dates))}, the real service carried far fewer than the simulation. It may "
        "have had a vehicle fewer, or bad traffic. Such days stay in the figures, since a real "
        "service has them."
    )


def fleet_words(calibration: Calibration) -> str:
    fleet, sizes = calibration.scenario.fleet, calibration.details["rivals"]["sizes"]
    if not sizes:
        sources = {each["key"]: each["source"] for each in calibration.details["settings"]}
        if len(fleet.shifts or ()) > 1:
            return f"The fleet works {fleet.size:,} vehicle shifts a day. {sources['fleet.shifts']}"
        return f"The fleet has {vehicles(fleet.size)}. {sources[SIZE]}"
    found = f"The search found {vehicles(fleet.size)}."
    rivals = [str(row[SIZE]) for row in sizes if row["as_likely"] and row[SIZE] != fleet.size]
    if not rivals:
        return f"{found} If you know of another number, state it with --vehicles."
    return (
        f"{found} The records cannot tell that from {' or '.join(rivals)}. If you know the number, "
        "state it with --vehicles."
    )
