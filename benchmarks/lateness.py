"""How much of the paper's gain from transit survives lateness, and what margin pays.

python benchmarks/lateness.py
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from bimodal.experiments import sweep
from bimodal.model import Scenario

SEEDS = 60
# The paper's scenarios 1 and 2, which differ only in the trains.
BASE = Scenario().with_values({"relocation.policy": "waiting"})
LATENESS = {
    "None": {},
    "Usual": {"region.speed_noise": 0.25, "transit.delay_min": 1},
    "Bad": {"region.speed_noise": 0.4, "transit.delay_min": 4},
}
HEADWAYS_MIN = (0, 5, 10)
MARGINS_MIN = (1, 2, 4)


def runs(values: dict[str, Any]) -> pd.DataFrame:
    table = sweep(BASE.with_values(values), {}, SEEDS, workers=1, progress=False)
    if (table.served != table.requests).any():
        raise SystemExit("Not everyone was served.")
    return table.set_index("seed")


def interval(differences: pd.Series) -> str:
    low, high = stats.ttest_1samp(differences, 0).confidence_interval()
    return f"{differences.mean():+.2f} [{low:+.2f}, {high:+.2f}]"


def share_left(gains: pd.Series, on_time: pd.Series) -> str:
    """With a bootstrap interval over the seeds."""

    def share(late: np.ndarray, punctual: np.ndarray) -> float:
        return late.mean() / punctual.mean()

    low, high = stats.bootstrap((gains, on_time), share, paired=True).confidence_interval
    return f"{share(gains, on_time):.0%} [{low:.0%}, {high:.0%}]"


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def gains() -> None:
    row("Headway", "Lateness", "Journey saved", "Share left", "Driving saved")
    no_trains = {"transit.enabled": False, "transit.delay_min": 0}
    alone = {name: runs(late | no_trains) for name, late in LATENESS.items()}
    for headway_min in HEADWAYS_MIN:
        saved = {}
        for name, late in LATENESS.items():
            with_trains = runs(late | {"transit.headway_min": headway_min})
            saved[name] = alone[name].mean_journey_min - with_trains.mean_journey_min
            left = share_left(saved[name], saved["None"]) if late else ""
            driving = alone[name].vehicle_min - with_trains.vehicle_min
            row(headway_min, name, interval(saved[name]), left, interval(driving))


def margins() -> None:
    row("Headway", "Lateness", "Margin", "Journey", "Missed", "By train")
    for headway_min in (5, 15, 30):
        for name in ("Usual", "Bad"):
            values = LATENESS[name] | {"transit.headway_min": headway_min, "dispatch.promise": True}
            none = runs(values)
            for margin_min in (0, *MARGINS_MIN):
                table = runs(values | {"transit.margin_min": margin_min}) if margin_min else none
                change = table.mean_journey_min - none.mean_journey_min
                journey = interval(change) if margin_min else f"{none.mean_journey_min.mean():.2f}"
                shares = table[["missed_connection_share", "transit_share"]].mean()
                row(headway_min, name, margin_min, journey, *(f"{each:.0%}" for each in shares))


if __name__ == "__main__":
    gains()
    margins()
