"""Says which settings the records cannot tell apart, from the trials that the search made."""

from typing import Any

from bimodal.experiments.calibration.fitting import Fit
from bimodal.experiments.calibration.search import Trial
from bimodal.experiments.calibration.settings import SIZE

_AS_WELL = 0.03  # a trial matches about as well if trips, waits and rides are all within this
_NEARLY = 0.01  # or if they are within this of the answer's own worst error
_ABOUT_AS_LIKELY = 4  # a difference in misfit; that of one knob which is two steps off


def rivals_of(fit: Fit) -> dict[str, Any]:
    """`ranges` has the lowest and highest value of each knob among the trials that match about as
    well with the same fleet. `sizes` has the best trial of each size that was fitted."""
    limit = max(_AS_WELL, fit.answer.worst_error + _NEARLY)
    same_fleet = [trial for trial in fit.trials if trial.size == fit.answer.size]
    good = [trial for trial in same_fleet if trial.worst_error <= limit]
    ranges = [
        {
            "key": knob.key,
            "low": min(trial.values[knob.key] for trial in good),
            "high": max(trial.values[knob.key] for trial in good),
            "lowest_tried": min(trial.values[knob.key] for trial in same_fleet),
            "highest_tried": max(trial.values[knob.key] for trial in same_fleet),
        }
        for knob in fit.knobs
    ]
    return {
        "within": limit,
        "tried": len(same_fleet),
        "matched": len(good),
        "ranges": ranges,
        "sizes": _sizes(fit, limit) if fit.size_was_searched else [],
    }


def _sizes(fit: Fit, limit: float) -> list[dict[str, Any]]:
    by_size: dict[int, list[Trial]] = {}
    for trial in sorted(fit.trials, key=lambda trial: trial.misfit):
        by_size.setdefault(trial.size, []).append(trial)
    least_misfit = by_size[fit.answer.size][0].misfit
    rows = []
    for size, (best, *others) in sorted(by_size.items()):
        if others or not fit.knobs:  # a size with one trial was only passed on the way
            shown = fit.answer if size == fit.answer.size else best
            rows.append(
                {
                    SIZE: size,
                    "values": shown.values,
                    "errors": shown.match.errors,
                    "misfit": round(best.misfit, 1),
                    "matches": shown.worst_error <= limit,
                    "as_likely": best.misfit <= least_misfit + _ABOUT_AS_LIKELY,
                }
            )
    return rows
