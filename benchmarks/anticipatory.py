"""`anticipatory` against `paper`, paired on seeds 0 to 19. It was tuned on seeds from 1,000 up.

python benchmarks/anticipatory.py
"""

from typing import Any

from bimodal.experiments import compare, sweep
from bimodal.model import Scenario

METRICS = ("mean_journey_min", "vehicle_min", "p95_journey_min")
PAPER, BETTER = Scenario().to_dict(), Scenario.load("anticipatory").to_dict()
OPTIONS = {
    "Marginal mode choice": ["dispatch.mode_choice"],
    "Exit booked ahead": ["dispatch.book_exit"],
    "Exit chosen again": ["dispatch.rechoose_exit"],
    "Reassignment": ["dispatch.reassign"],
    "Coverage relocation": ["relocation.policy"],
    "Insertion tours": ["dispatch.tour"],
    "gamma 0.3, beta 0": ["dispatch.gamma", "dispatch.beta"],
}
ALL = {key: BETTER[key] for keys in OPTIONS.values() for key in keys}
HOTSPOTS = {
    "demand.hotspots": [[-6, 5, 1.5, 0.4, 0.05], [5, -4, 1.5, 0.2, 0.05], [0, 0, 2, 0.05, 0.5]],
    "demand.profile": [1, 2, 1],
}


def report(base: dict[str, Any], settings: dict[str, dict[str, Any]]) -> None:
    """A row for each setting: its means, and its change from the first in per cent."""
    runs = sweep(Scenario().with_values(base), list(settings.values()), 20, progress=False)
    if (runs.served != runs.requests).any():
        raise SystemExit("Not everyone was served.")
    runs = runs.loc[:, "seed":]
    runs.insert(0, "setting", [name for name in settings for _ in range(20)])
    table = compare(runs, None, [*METRICS, "simulation_s"])
    for name, rows in table.groupby("setting", sort=False):
        cells = []
        for row in rows.itertuples():
            scale = 100 / (row.mean - row.difference)
            low, high = row.difference_low * scale, row.difference_high * scale
            cells.append(f"{row.mean:.2f}, {row.percent:+.1f}% [{low:+.1f}, {high:+.1f}]")
        print("|", " | ".join([str(name), *cells]), "|", flush=True)


if __name__ == "__main__":
    print("| Setting |", " | ".join(METRICS), "| simulation_s |")
    for rate in (25, 50, 100, 200):
        report({"demand.per_hour": rate}, {f"paper at {rate}": {}, "anticipatory": ALL})
    report(HOTSPOTS, {"paper with hotspots": {}, "anticipatory": ALL})
    alone = {f"{name} alone": {k: BETTER[k] for k in keys} for name, keys in OPTIONS.items()}
    report({}, {"paper": {}} | alone)
    without = {f"without {name}": {k: PAPER[k] for k in keys} for name, keys in OPTIONS.items()}
    report(ALL, {"anticipatory": {}} | without)
