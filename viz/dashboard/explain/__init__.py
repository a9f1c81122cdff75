"""Why the agents did what they did, in the numbers that they used.

An explanation holds all that is known of one passenger, vehicle or zone. Each of its blocks says
from when and until when it is true, and the page shows those of the moment that it is at.
"""

from typing import Any

from bimodal.viz.dashboard.explain.passengers import explain_passenger
from bimodal.viz.dashboard.explain.vehicles import explain_vehicle
from bimodal.viz.dashboard.explain.zones import explain_zone
from bimodal.viz.dashboard.samples.history import History

_KINDS = {"passenger": explain_passenger, "vehicle": explain_vehicle, "zone": explain_zone}


def counts(history: History) -> dict[str, int]:
    model = history.model
    return {
        "passenger": model.arrivals.total,
        "vehicle": model.fleet.size,
        "zone": len(model.world.zones.names),
    }


def explain(history: History, kind: str, number: int) -> dict[str, Any]:
    """Its `blocks`; and for a passenger, `moment`, `trip`, `ways` and `rides`, for the map.

    If the passenger's way was changed, `planned` has the `trip` that held `until` then.
    """
    explanation = _KINDS[kind](history, number)
    if kind == "passenger" and (row := history.row_of(number)):
        explanation["ways"] = history.legs.drawn(row, explanation.get("planned", {}).get("until"))
    return {"kind": kind, "number": number} | explanation
