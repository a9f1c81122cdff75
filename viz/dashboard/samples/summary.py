"""The summary that the page shows at the end of a run. Its figures are those of summary.json."""

from collections.abc import Mapping, Sequence
from typing import Any

from bimodal.model import BimodalModel
from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.viz.reports.wording import as_shown, shown

_LABELS = {
    "mean_journey_min": "Mean journey",
    "mean_wait_min": "Mean wait for pick-up",
    "p95_wait_min": "95% wait at most",
    "vehicle_min": "Driving per van",
    "transit_share": "Trips by transit",
    "carried": "Carried in a van",
    "turned_away": "Rejected",
    "no_vehicle_free": "Sent by transit, as no van was free",
    "declined": "Declined",
    "cancelled": "Cancelled",
    "no_show": "Did not come",
    "ineligible": "Outside the service",
    "on_time_share": f"Picked up within {ON_TIME_MIN:g} min of the time quoted",
    "broken_promises": "Had a promise broken",
    "missed_connections": "Missed a connection",
    "cost": "Cost",
    "cost_per_trip": "Cost of a trip",
    "revenue": "Revenue",
}
_WHO = (
    "Journeys count all who arrived. Waits are for the first van, and count all who were carried."
)


def end_summary(models: Sequence[BimodalModel]) -> dict[str, Any]:
    """A row for each figure that either side has: its label, its values, and their difference."""
    summaries = [model.result().summary for model in models]
    currency, rows = models[0].settings.costs.currency or "", []
    for field, label in _LABELS.items():
        if any(summary.get(field) for summary in summaries):
            values = [shown(field, summary.get(field), currency) for summary in summaries]
            rows.append([label, *values, *_difference(field, summaries, currency)])
    requests = f"{summaries[0]['requests']:,} request{'s' * (summaries[0]['requests'] != 1)}"
    if warm_up_min := models[0].settings.demand.warm_up_min:
        requests += f" after the warm-up of {warm_up_min:g} min"
    return {"rows": rows, "counted": f"Of {requests}. {_WHO}"}


def _difference(field: str, summaries: Sequence[Mapping[str, Any]], currency: str) -> list[str]:
    """That of the two as they are shown, so that the row adds up."""
    if len(summaries) < 2:
        return []
    a, b = (summary.get(field) for summary in summaries)
    gap = None if a is None or b is None else as_shown(field, b) - as_shown(field, a)
    return [shown(field, gap, currency, signed=True)]
