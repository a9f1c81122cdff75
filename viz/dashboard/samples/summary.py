"""The summary that the page shows at the end of a run. Its figures are those of summary.json."""

from collections.abc import Sequence
from typing import Any

from bimodal.model import BimodalModel
from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.model.results.fields import FIELDS, FOR_WHEELCHAIRS, WHEELCHAIR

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
    "booked_ahead": "Booked ahead",
    "arriving_by": "Asked to arrive by a time",
    "carried": "Carried in a van",
    "turned_away": "Rejected",
    "wheelchair_no_space": "Of those, for lack of a wheelchair space",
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
_BOOKED = " A booking counts from the time at which its passenger is to be ready."


def end_summary(models: Sequence[BimodalModel]) -> dict[str, Any]:
    """A row for each figure that either side has: its label, its values, and their difference.

    Wheelchair users have a column beside everyone's; or with two sides, `more` rows of their own.
    """
    summaries = [model.result().summary for model in models]
    currencies = [model.settings.costs.currency or "" for model in models]
    refuses = any(each["turned_away"] or each["no_vehicle_free"] for each in summaries)
    rows, for_wheelchairs = [], {}
    for field, label in _LABELS.items():
        values = [summary.get(field) for summary in summaries]
        if field.startswith("cost"):  # with no rates, it is not known
            values = [value or None for value in values]
        # With that figure, turning people away does not look like serving them sooner.
        of_all = field == "p95_wait_all_min"
        if refuses if of_all else any(values):
            unknown = _NEVER if of_all else _NONE
            rows.append([label, *_cells(values, FIELDS[field].unit, currencies, unknown)])
            if field in FOR_WHEELCHAIRS:
                values = [summary.get(WHEELCHAIR + field) for summary in summaries]
                for_wheelchairs[label] = _cells(values, FIELDS[field].unit, currencies, unknown)
    columns, more = ["Result"] if len(models) == 1 else ["A", "B", f"B {_MINUS} A"], None
    if any(each.get(WHEELCHAIR + "requests") for each in summaries):
        if len(models) == 1:
            columns = ["Everyone", "Wheelchair users"]
            rows = [[*row, *for_wheelchairs.get(row[0], [""])] for row in rows]
        else:
            own = [[label, *cells] for label, cells in for_wheelchairs.items()]
            more = {"head": ["Wheelchair users", *columns], "rows": own}
    counted = _WHO + _BOOKED * any(each["booked_ahead"] for each in summaries)
    counted += " The warm-up is left out." * any(m.settings.demand.warm_up_min for m in models)
    return {"head": ["The whole run", *columns], "rows": rows, "more": more, "counted": counted}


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
