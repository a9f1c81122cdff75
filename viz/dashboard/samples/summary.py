"""The summary that the page shows at the end of a run. Its figures are those of summary.json."""

from collections.abc import Sequence
from typing import Any

from bimodal.model import BimodalModel
from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.model.results.fields import FIELDS

_LABELS = {
    "mean_journey_min": "Mean journey",
    "mean_wait_min": "Mean wait for pick-up",
    "p95_wait_min": "95% of those carried wait at most",
    "p95_wait_all_min": "95% of all who want a van get one within",
    "vehicle_min": "Driving per van",
    "revenue": "Money taken in fares",
    "cost": "Cost",
    "cost_per_trip": "Cost of a trip",
    "transit_share": "Trips by transit",
    "requests": "Requests",
    "carried": "Carried in a van",
    "turned_away": "Rejected",
    "no_vehicle_free": "Sent by transit, as no van was free",
    "declined": "Declined",
    "cancelled": "Cancelled",
    "no_show": "Did not come",
    "ineligible": "Outside the service",
    "on_time_share": f"On time, within {ON_TIME_MIN:g} min",
    "broken_promises": "Had a promise broken",
    "missed_connections": "Missed a connection",
}
_NONE, _MINUS, _NEVER = "\u2013", "\u2212", "never"
_WHO = (
    "Journeys count all who arrived. Waits are for the first van, and count all who were carried."
)


def end_summary(models: Sequence[BimodalModel]) -> dict[str, Any]:
    """A row for each figure that either side has: its label, its values, and their difference."""
    summaries = [model.result().summary for model in models]
    currencies = [model.settings.costs.currency or "" for model in models]
    refuses = any(each["turned_away"] or each["no_vehicle_free"] for each in summaries)
    rows = []
    for field, label in _LABELS.items():
        values = [summary.get(field) for summary in summaries]
        if field.startswith("cost"):  # with no rates, it is not known
            values = [value or None for value in values]
        # With that figure, turning people away does not look like serving them sooner.
        of_all = field == "p95_wait_all_min"
        if refuses if of_all else any(values):
            unknown = _NEVER if of_all else _NONE
            rows.append([label, *_cells(values, FIELDS[field].unit, currencies, unknown)])
    warm_up = any(model.settings.demand.warm_up_min for model in models)
    return {"rows": rows, "counted": _WHO + " The warm-up is left out." * warm_up}


def _cells(values: list[float | None], unit: str, currencies: list[str], unknown: str) -> list[str]:
    """One side's value, or two and their difference. They have the same digits, and add up."""
    scale = 100 if unit == "share" else 1
    largest = max(abs(value or 0) for value in values)
    digits = {"count": 0, "money": 2 if largest < 1000 else 0}.get(unit, 1)
    numbers = [None if value is None else round(scale * value, digits) for value in values]
    cells = []
    for number, currency in zip(numbers, currencies, strict=True):
        after = {"share": "%", "money": f" {currency}", "min": " min"}.get(unit, "")
        cells.append(unknown if number is None else f"{number:,.{digits}f}{after}".strip())
    if len(numbers) == 2:
        a, b = numbers
        if a is None or b is None or (unit == "money" and currencies[0] != currencies[1]):
            return [*cells, _NONE]
        cells.append("0" if a == b else f"{b - a:+,.{digits}f}".replace("-", _MINUS))
    return cells
