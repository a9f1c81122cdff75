"""The counts of requests, as whole numbers that add up."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def whole_counts(figures: Mapping[str, Any]) -> dict[str, int]:
    """Means over seeds, each rounded on its own, would not add up. A summary of an earlier version
    gets the counts that it lacks."""

    def known(name: str, otherwise: float) -> float:
        return otherwise if pd.isna(figures.get(name)) else figures[name]

    served, rejected, declined = figures["served"], figures["rejected"], known("declined", 0)
    parts = [known("carried", served), known("declined_vehicle", declined), known("ineligible", 0)]
    rests = np.subtract([served, declined, rejected], parts)
    carried, refused, ineligible, on_foot, no_offer, turned_away = _rounded(np.append(parts, rests))
    under_way = round(figures["requests"] - served - rejected - declined)
    return {
        "requests": carried + refused + ineligible + on_foot + no_offer + turned_away + under_way,
        "under_way": under_way,
        "served": carried + on_foot,
        "rejected": turned_away + ineligible,
        "declined": refused + no_offer,
        "carried": carried,
        "declined_vehicle": refused,
        "turned_away": turned_away,
        "no_vehicle_needed": on_foot + no_offer,
        "ineligible": ineligible,
        "wanted_vehicle": carried + refused + turned_away,
    }


def _rounded(parts: np.ndarray) -> list[int]:
    """Those with the largest remainders are rounded up, until the total is right."""
    whole = np.floor(parts + 1e-9)
    whole[np.argsort(whole - parts, kind="stable")[: round(parts.sum() - whole.sum())]] += 1
    return whole.astype(int).tolist()
