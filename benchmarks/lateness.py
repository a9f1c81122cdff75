"""How much of the paper's gain from transit survives lateness, and what margin pays.

python benchmarks/lateness.py
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from bimodal.experiments import sweep
from bimodal.model import Scenario, simulate

SEEDS = 60
# The paper's scenarios 1 and 2, which differ only in the trains.
BASE = Scenario().with_values({"relocation.policy": "waiting"})
LATENESS = {
    "None": {},
    "Usual": {"region.speed_noise": 0.25, "transit.delay_min": 1},
    "Bad": {"region.speed_noise": 0.4, "transit.delay_min": 4},
}
HEADWAYS_MIN = (0, 5, 10)
SERVICES = {
    "The paper's, every 5 min": {"transit.headway_min": 5},
    "Feeder only, every 30 min": {"transit.headway_min": 30, "service.feeder_only": True},
}
MARGINS_MIN = (0, 1, 3, 5)


def runs(values: dict[str, Any]) -> pd.DataFrame:
    table = sweep(BASE.with_values(values), {}, SEEDS, workers=1, progress=False)
    if (table.served != table.requests).any():
        raise SystemExit("Not everyone was served.")
    return table.set_index("seed")


def interval(differences: pd.Series) -> str:
    low, high = stats.ttest_1samp(differences, 0).confidence_interval()
    return f"{differences.mean():+.2f} [{low:+.2f}, {high:+.2f}]"


def percentage(shares: pd.Series) -> str:
    low, high = stats.ttest_1samp(shares, 0).confidence_interval()
    return f"{shares.mean():.0%} [{max(low, 0):.0%}, {high:.0%}]"


def share_left(gains: pd.Series, on_time: pd.Series) -> str:
    """With a bootstrap interval over the seeds."""

    def share(late: np.ndarray, punctual: np.ndarray) -> float:
        return late.mean() / punctual.mean()

    found = stats.bootstrap((gains, on_time), share, paired=True, random_state=0)
    low, high = found.confidence_interval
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
    """Journeys are compared for the passengers who are served at every margin."""
    row("Service", "Lateness", "Margin", "Journey", "Missed", "By train")
    for service, values in SERVICES.items():
        for name in ("Usual", "Bad"):
            keys = BASE.with_values(values | LATENESS[name] | {"dispatch.promise": True})
            people = {margin_min: passengers(keys, margin_min) for margin_min in MARGINS_MIN}
            journeys = pd.DataFrame({m: each.journey_min for m, each in people.items()}).dropna()
            by_seed = journeys.groupby(level="seed").mean()
            for margin_min, each in people.items():
                journey = f"{by_seed[0].mean():.1f}"
                if margin_min:
                    journey = interval(by_seed[margin_min] - by_seed[0])
                missed = (each.missed_trains[each.entry_min.notna()] > 0).groupby(level="seed")
                by_train = f"{each.board_min.notna().mean():.0%}"
                row(service, name, margin_min, journey, percentage(missed.mean()), by_train)


def passengers(keys: Scenario, margin_min: float) -> pd.DataFrame:
    keys = keys.with_values({"transit.margin_min": margin_min})
    return pd.concat(
        [simulate(keys, seed).passengers for seed in range(SEEDS)],
        keys=range(SEEDS),
        names=["seed"],
    )


if __name__ == "__main__":
    gains()
    margins()
