"""The counts of requests, as whole numbers that add up."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bimodal.model.results.counting import WANTED_VEHICLE
from bimodal.model.support.rounding import whole_parts


def whole_counts(figures: Mapping[str, Any]) -> dict[str, int]:
    """Means over seeds, each rounded on its own, would not add up. A summary of an earlier version
    gets the counts that it lacks."""

    def known(name: str, otherwise: float) -> float:
        return otherwise if pd.isna(figures.get(name)) else figures[name]

    served, rejected, declined = figures["served"], figures["rejected"], known("declined", 0)
    cancelled, no_show = known("cancelled", 0), known("no_show", 0)
    means = {
        "carried": known("carried", served),
        "no_vehicle_free": known("no_vehicle_free", 0),
        "declined_vehicle": known("declined_vehicle", declined),
        "cancelled_vehicle": known("cancelled_vehicle", 0),
        "no_show": no_show,
        "ineligible": known("ineligible", 0),
        "under_way": figures["requests"] - served - rejected - declined - cancelled - no_show,
    }
    means["on_foot"] = served - means["carried"] - means["no_vehicle_free"]
    means["own_way"] = declined - means["declined_vehicle"]
    means["left_transit"] = cancelled - means["cancelled_vehicle"]
    means["turned_away"] = rejected - means["ineligible"]
    rounded = whole_parts(np.array(list(means.values()), float))
    counts = dict(zip(means, rounded.tolist(), strict=True))
    sums = {
        "requests": list(counts),
        "served": ["carried", "no_vehicle_free", "on_foot"],
        "rejected": ["turned_away", "ineligible"],
        "declined": ["declined_vehicle", "own_way"],
        "cancelled": ["cancelled_vehicle", "left_transit"],
        "no_vehicle_needed": ["on_foot", "own_way", "left_transit"],
        "wanted_vehicle": list(WANTED_VEHICLE),
    }
    return counts | {name: sum(counts[part] for part in parts) for name, parts in sums.items()}
