"""Ranks policies on a fixed suite of scenarios."""

import itertools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.experiments.certainty import is_clear_gap
from bimodal.experiments.cost import cost_per_request_min
from bimodal.experiments.paper import COST, RunsFailed
from bimodal.experiments.running.functions import Functions
from bimodal.experiments.statistics import METRICS, compare, interval, with_joint_intervals
from bimodal.experiments.sweeps import sweep
from bimodal.model import InputError, Scenario
from bimodal.model.scenario.scenario import fingerprint

SUITE = {"uniform": "paper", "hotspots": "hotspots", "grid": "grid", "town": "town"}
BASELINE = "nonmyopic"
_POLICY_TABLES = ("dispatch", "relocation", "params")
INDEX = "cost_index"


def _policy_of(name: str) -> dict[str, Any]:
    keys = Scenario.load(name).to_dict()
    return {key: keys[key] for key in keys if key.startswith(("dispatch.", "relocation."))}


def built_in_policies() -> dict[str, dict[str, Any]]:
    names = (BASELINE, "waiting", "busiest", "myopic", "coverage")
    return {name: {"relocation.policy": name} for name in names} | {
        "anticipatory": _policy_of("anticipatory")
    }


def rank(
    policies: Mapping[str, Mapping[str, Any]] | None = None,
    seeds: int = 10,
    *,
    built_in: bool = True,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run policies on the suite, and compare each with the paper's best, seed by seed.

    Args:
        policies: For each name, the keys that it changes in the paper's policy. As in `sweep`, a
            policy may be a function.
        built_in: Whether the other built-in policies take part.
        out: A folder in which the runs are kept. Those already there are not made again.

    Returns:
        The table of `compare`, by `case` and `policy`, the best policy first. The case "all" has
        `cost_index`: `cost_min` as a percentage of the paper's best, averaged over the suite;
        and `clearly_behind`: whether it is further from the best than chance would explain.
    """
    policies = policies or {}
    if not isinstance(policies, Mapping) or not all(
        isinstance(k, Mapping) for k in policies.values()
    ):
        raise InputError(
            'Give each policy a name and its keys: {"mine": {"relocation.policy": move}}.'
        )
    if not (policies or built_in):
        raise InputError(
            "There is nothing to rank. Give a policy, or let the built-in ones take part."
        )
    ours = {n: keys for n, keys in built_in_policies().items() if built_in or n == BASELINE}
    # Each of the user's is a sweep of its own, and goes first so that a mistake shows at once.
    heats = {}
    for name, keys in policies.items():
        if name in ours:
            raise InputError(f"{name} is the name of a built-in policy. Choose another.")
        heats[f"own-{_checked_digest(name, keys)}"] = {name: dict(keys)}
    heats["built-in" if built_in else "baseline"] = ours

    tables = []
    engine: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "progress": progress}
    for (heat, entrants), (case, source) in itertools.product(heats.items(), SUITE.items()):
        base = Scenario.load(source).with_values(_policy_of("paper"))
        folder = Path(out, "runs", heat, f"{case}-{seeds}-seeds") if out else None
        runs = sweep(base, list(entrants.values()), seeds, out=folder, **engine)
        if runs.error.notna().any():
            raise RunsFailed(
                f"{', '.join(entrants)} failed on {case}: {runs.error.dropna().iloc[0]}"
            )
        runs[COST] = cost_per_request_min(runs, base.dispatch.gamma, base.fleet.size)
        names = [name for name in entrants for _ in range(seeds)]
        tables.append(pd.DataFrame({"case": case, "policy": names, **runs.loc[:, "seed":]}))
    return _ranked(pd.concat(tables, ignore_index=True))


def _checked_digest(name: str, keys: Mapping[str, Any]) -> str:
    """It names the folder of a policy's runs."""
    for key in (key for key in keys if key.partition(".")[0] not in _POLICY_TABLES):
        raise InputError(
            f"{name} sets {key}, but the suite is fixed. Set only keys of dispatch, relocation "
            "and params."
        )
    scenario = Scenario().with_values(Functions().named(keys))
    if scenario.params and not scenario.code_keys():
        raise InputError(f"{name} sets params, but names no policy of your own. Name one.")
    if "dispatch.batch_policy" in keys and not scenario.dispatch.batch_s:
        raise InputError(f"{name} has a batch policy, but no batches. Set dispatch.batch_s.")
    return fingerprint(scenario)


def _ranked(runs: pd.DataFrame) -> pd.DataFrame:
    costs = runs.pivot(index=["case", "seed"], columns="policy", values=COST)
    percents = (100 * costs.div(costs[BASELINE], axis=0)).groupby("seed").mean()
    names = percents.mean().sort_values().index
    overall = pd.DataFrame(
        {"case": "all", "policy": name, "metric": INDEX, **interval(percents[name]), "missing": 0}
        for name in names
    )
    overall = overall.assign(
        difference=overall["mean"] - 100,
        difference_low=overall.low - 100,
        difference_high=overall.high - 100,
        percent=overall["mean"] - 100,
    )
    gaps = [percents[name] - percents[names[0]] for name in names]
    overall = with_joint_intervals(overall, overall.seeds)
    overall["clearly_behind"] = [is_clear_gap(each, settings=len(names)) for each in gaps]
    cases = compare(runs, {"policy": BASELINE}, [*METRICS, "rejected", COST])
    in_order = [cases[cases.policy == name] for name in overall.policy]
    return pd.concat([overall, *in_order], ignore_index=True)
