"""The four experiments of the paper's sections 4.2 to 4.5, on its own grids of values, and ours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.experiments.cost import cost_per_request_min
from bimodal.experiments.statistics import METRICS, compare
from bimodal.experiments.sweeps import sweep
from bimodal.model import InputError, Scenario
from bimodal.model.scenario.presets import FIVE_SCENARIOS

RATE = "demand.per_hour"
INTENSITIES = (25, 50, 100, 200)
BETA_UNITS = (0.00003153, 0.0003198, 0.003049, 0.03268)
BETAS = (0.0, *(round(k * unit, 10) for unit in BETA_UNITS for k in range(1, 11)))
THETAS = tuple(k / 10 for k in range(11))
THETA_FACTORS = {"per hour": 1, "per minute": 60}  # rates per minute are theta times 60
RELIABILITIES = tuple((alpha, b) for alpha in (0.05, 0.25, 0.5, 0.75, 0.95) for b in (0, 2))
CALIBRATION_BETAS = (0.000737, 0.00157, 0.00335, 0.00713, 0.0152)  # the paper's range
CALIBRATION_OFFSET = 1_000_000  # keeps its seeds apart from those reported
COST = "cost_min"

TITLES = {
    1: "The look-ahead beta",
    2: "The weight of relocation, theta",
    3: "The reliability alpha and the queue b",
    4: "The five scenarios",
    5: "When transit pays",
}
_GRID_KEYS = "transit.lines transit.headway_min service.walk_station_km dispatch.mode_choice"
_WITHOUT: dict[str, dict[str, Any]] = {
    "Two lines": {"transit.lines": None},
    "A train every 15 min": {"transit.headway_min": 15},
    "No walking": {"service.walk_station_km": 0},
    "Mode by time alone": {"dispatch.mode_choice": "fastest"},
}


@dataclass(frozen=True)
class Findings:
    number: int
    runs: pd.DataFrame
    table: pd.DataFrame  # as `compare` gives it
    method: str


@dataclass(frozen=True)
class Bench:
    """Where and how an experiment runs."""

    base: Scenario
    folder: Path
    seeds: int = 20
    intensities: Sequence[float] | None = None
    workers: int | None = None
    scheduler: str | None = None
    progress: bool = True

    def run(
        self, name: str, settings: list[dict[str, Any]], seeds: range | None = None
    ) -> pd.DataFrame:
        runs = sweep(
            self.base,
            settings,
            seeds or self.seeds,
            out=self.folder / name,
            workers=self.workers,
            scheduler=self.scheduler,
            progress=self.progress,
        )
        if runs.error.notna().any():
            raise RunsFailed(
                f"{runs.error.notna().sum()} runs failed, the first with: "
                f"{runs.error.dropna().iloc[0]} See {self.folder / name / 'runs.csv'}."
            )
        runs[COST] = cost_per_request_min(runs, self.base.dispatch.gamma, self.base.fleet.size)
        return runs

    def rates(self, usual: Sequence[float] = INTENSITIES) -> Sequence[float]:
        return self.intensities or usual


class RunsFailed(InputError):
    """Some runs of an experiment failed. The others are saved."""


def _labelled(runs: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    """The runs with these columns in place of the varied keys."""
    return pd.concat([runs[[RATE]].assign(**labels), runs.loc[:, "seed":]], axis=1)


def beta(bench: Bench) -> Findings:
    settings = [
        {RATE: rate, "dispatch.beta": value, "relocation.policy": "waiting"}
        for rate in bench.rates()
        for value in BETAS
    ]
    runs = bench.run("experiment1", settings)
    runs = _labelled(runs, beta=runs["dispatch.beta"])
    method = "Transit and no relocation. Differences are from beta = 0."
    return Findings(1, runs, compare(runs, {"beta": 0.0}, [*METRICS, COST]), method)


def theta(bench: Bench) -> Findings:
    values = sorted({round(v * factor, 6) for v in THETAS for factor in THETA_FACTORS.values()})
    settings = [{RATE: r, "relocation.theta": v} for r in bench.rates((25, 50)) for v in values]
    found = bench.run("experiment2", settings)
    runs = pd.concat(
        [
            _labelled(found[found["relocation.theta"] == round(v * factor, 6)], rates=unit, theta=v)
            for unit, factor in THETA_FACTORS.items()
            for v in THETAS
        ],
        ignore_index=True,
    )
    method = "Non-myopic relocation, with rates per hour or per minute. Differences are from 0.2."
    return Findings(2, runs, compare(runs, {"theta": 0.2}, [*METRICS, COST]), method)


def reliability(bench: Bench) -> Findings:
    settings = [
        {RATE: rate, "relocation.alpha": alpha, "relocation.b": b}
        for rate in bench.rates()
        for alpha, b in RELIABILITIES
    ]
    runs = bench.run("experiment3", settings)
    runs = _labelled(runs, alpha=runs["relocation.alpha"], b=runs["relocation.b"])
    method = "Non-myopic relocation. Differences are from the paper's choice, alpha 0.25 and b 2."
    return Findings(3, runs, compare(runs, {"alpha": 0.25, "b": 2}, [*METRICS, COST]), method)


def scenarios(bench: Bench) -> Findings:
    cases = [{RATE: rate, **values} for rate in bench.rates() for values in FIVE_SCENARIOS.values()]
    first = bench.base.seed + CALIBRATION_OFFSET
    seeds = range(first, first + max(bench.seeds // 2, 1))
    trials = [case | {"dispatch.beta": value} for case in cases for value in CALIBRATION_BETAS]
    costs = bench.run("experiment4-calibration", trials, seeds)[COST].fillna(0).to_numpy()
    best = costs.reshape(len(cases), len(CALIBRATION_BETAS), -1).mean(axis=2).argmin(axis=1)
    chosen = [
        case | {"dispatch.beta": CALIBRATION_BETAS[k]} for case, k in zip(cases, best, strict=True)
    ]
    found = bench.run("experiment4", chosen)
    names = [name for _ in bench.rates() for name in FIVE_SCENARIOS for _ in range(bench.seeds)]
    runs = _labelled(found, scenario=names).assign(beta=found["dispatch.beta"])
    table = compare(runs, {"scenario": names[-1]}, [*METRICS, COST])
    table = table.merge(runs[[RATE, "scenario", "beta"]].drop_duplicates())
    method = (
        f"Each scenario has the beta in the paper's range with the least cost on {len(seeds)} "
        "other seeds. Differences are from scenario 5."
    )
    return Findings(4, runs, table, method)


def transit(bench: Bench) -> Findings:
    grid = {key: Scenario.load("grid").get(key) for key in _GRID_KEYS.split()}
    networks: dict[str, dict[str, Any]] = {"No transit": {"transit.enabled": False}, "The grid": {}}
    networks |= _WITHOUT
    networks["Without all four"] = {
        key: value for own in _WITHOUT.values() for key, value in own.items()
    }
    rates = bench.rates((100, 400))
    common = {"relocation.policy": "waiting", "transit.enabled": True, **grid}
    settings = [{RATE: rate, **common, **own} for rate in rates for own in networks.values()]
    names = [name for _ in rates for name in networks for _ in range(bench.seeds)]
    runs = _labelled(bench.run("experiment5", settings), network=names)
    method = (
        "The built-in grid, which is our network and not the authors': six lines, a train every 5 "
        "minutes, walks of up to 1 km, marginal mode choice and no relocation. Then each of those "
        "four is taken away, and then all. Differences are from no transit."
    )
    return Findings(5, runs, compare(runs, {"network": "No transit"}, [*METRICS, COST]), method)


EXPERIMENTS: dict[int, Callable[[Bench], Findings]] = {
    1: beta,
    2: theta,
    3: reliability,
    4: scenarios,
    5: transit,
}
