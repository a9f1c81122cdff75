"""`size_fleet`: the smallest fleet that meets some targets."""

import functools
import json
import logging
import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.agents.fleet.tours import SWAMPED
from bimodal.experiments.certainty import is_one_day, replays_trips
from bimodal.experiments.obstacles import check_runs, check_scenario
from bimodal.experiments.running.folder import SweepFolder, runs_table
from bimodal.experiments.running.grid import Grid
from bimodal.experiments.running.runner import Runner
from bimodal.experiments.search import Search
from bimodal.experiments.statistics import summarise, telling_values
from bimodal.experiments.sweeps import loaded
from bimodal.experiments.targets import Target, with_implied, worst
from bimodal.model import InputError, Scenario, simulate
from bimodal.model.results import storage
from bimodal.model.results.saved import CHOSEN_RUN, remove_run
from bimodal.model.scenario.conditions import Facts, reacting_keys
from bimodal.model.support.limits import MAX_VEHICLES

SIZE = "fleet.size"
_SHARES = (
    "rejected_share",
    "declined_share",
    "cancelled_share",
    "no_show_share",
    "on_time_share",
    "broken_promise_share",
    "missed_connection_share",
)
_CURVE = (*_SHARES, "vehicle_hours", "vehicle_km", "cost", "cost_per_trip")


@dataclass(frozen=True, eq=False)
class Sizing:
    """What `size_fleet` found.

    Attributes:
        fleet_size: The smallest whose mean over the seeds meets every target; None if none does.
        low, high: With 95% confidence, fewer than `low` miss and `high` meet. None if not known.
        targets: Those asked for, and any that was implied.
        unmet: If there is no such fleet, the targets in the way.
        runs: A row for each run, as from `sweep`.
        same_trips: Whether all seeds replay one day's trips, so that `low` and `high` leave out
            how demand varies.
    """

    fleet_size: int | None
    low: int | None
    high: int | None
    targets: list[Target]
    unmet: list[str]
    runs: pd.DataFrame
    same_trips: bool = False

    @property
    def curve(self) -> pd.DataFrame:
        """Service and cost at each size that was tried, as from `summarise`."""
        fields = dict.fromkeys([*(target.judged_by for target in self.targets), *_CURVE])
        columns = list(dict.fromkeys([*self.runs.columns, *fields]))  # older runs lack some
        table = summarise(self.runs.reindex(columns=columns).sort_values(SIZE), list(fields))
        # A mean over only the seeds that have a value would flatter the size.
        by_size = dict(list(self.runs.groupby(SIZE)))
        lacking = [
            telling_values(by_size[size], field).isna().any()
            for size, field in zip(table[SIZE], table.metric, strict=True)
        ]
        table.loc[lacking, ["mean", "low", "high"]] = float("nan")
        return table

    def mean_at_answer(self, field: str) -> float | None:
        """A field of the summary for the fleet that was found, as the mean over the seeds. None
        unless every seed has a value. A seed with no wheelchair users is left out of their
        shares and waits."""
        values = telling_values(self.runs[self.runs[SIZE] == self.fleet_size], field)
        mean = float(values.mean(skipna=False))
        return None if math.isnan(mean) else mean

    def to_dict(self) -> dict[str, Any]:
        """The answer, as `--json` prints it and size.json holds it."""
        return {
            "fleet_size": self.fleet_size,
            "low": self.low,
            "high": self.high,
            "targets": [str(target) for target in self.targets if not target.implied],
            "implied": [str(target) for target in self.targets if target.implied],
            "unmet": self.unmet,
            "sizes_tried": sorted(self.runs[SIZE].unique().tolist()),
            "runs": len(self.runs),
            "same_trips": self.same_trips,
            **{name: self.mean_at_answer(name) for name in (*_SHARES, "wheelchair_rejected_share")},
        }

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Sizing":
        """Open a folder that `size_fleet` has finished."""
        file, saved = Path(folder, "size.json"), SweepFolder.load(Path(folder))
        try:
            found = json.loads(file.read_bytes())
            targets = [Target.parse(text) for text in found["targets"]]
            targets += [Target.parse(text)._replace(implied=True) for text in found["implied"]]
            size, low, high, unmet = (
                found[name] for name in ("fleet_size", "low", "high", "unmet")
            )
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"Cannot read {file}. Repeat the command that made it.") from None
        runs = runs_table(saved.grid, saved.outcomes)
        if size and is_one_day(runs[runs[SIZE] == size]):
            low = high = None  # earlier versions took identical runs for certainty
        return cls(size, low, high, targets, unmet, runs, replays_trips(saved.grid.base))


def size_fleet(
    scenario: Scenario | str | os.PathLike[str],
    targets: str | Sequence[str],
    seeds: int | Iterable[int] = 5,
    *,
    out: str | os.PathLike[str] | None = None,
    max_size: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Sizing:
    """Search for the smallest fleet that meets targets such as "p95_wait_min<=10".

    The search starts at the scenario's size, and goes no higher than `max_size`, or else two
    vehicles for each request. The other arguments are those of `sweep`, and it resumes likewise.
    """
    base = loaded(scenario)
    asked = [Target.parse(text) for text in ([targets] if isinstance(targets, str) else targets)]
    _check(asked, base, max_size)
    start = min(base.fleet.size, max_size or MAX_VEHICLES)
    grid = Grid.of(base, [{SIZE: start}], seeds)
    if out and Path(out, "sweep.json").exists():
        earlier = SweepFolder.load(Path(out)).grid.settings
        if all(list(setting) == [SIZE] for setting in earlier):
            grid = replace(grid, settings=earlier)
    with Runner.opened(grid, out, workers, scheduler, keep_older=False) as runner:
        answer = Path(out or "", "size.json")
        old_answer = answer.read_bytes() if out and answer.exists() else None
        if out:
            answer.unlink(missing_ok=True)
        runner.finish(progress=False)
        can_put_off = base.travellers.choice != "accept" or bool(reacting_keys(Facts(base)))
        every = with_implied(asked, can_put_off)
        runs_of = functools.partial(_runs_of, runner, every, progress)
        requests = runs_of(start).reindex(columns=["requests"]).requests.fillna(MAX_VEHICLES).max()
        largest = max_size or min(max(2 * int(requests), start), MAX_VEHICLES)
        found = _search(runs_of, every, start, largest)
        sizing = Sizing(*found, runner.table(), replays_trips(base))
        if out:
            _save(sizing, base.with_values({"seed": grid.seeds[0]}), Path(out))
        if runner.folder and answer.read_bytes() != old_answer:
            runner.folder.discard_derived()
    return sizing


def _check(targets: list[Target], base: Scenario, max_size: int | None) -> None:
    if not targets:
        raise InputError('Give at least one target, such as "p95_wait_min<=10".')
    if max_size is not None and not 1 <= max_size <= MAX_VEHICLES:
        raise InputError(f"max_size is {max_size}, but must be from 1 to {MAX_VEHICLES:,}.")
    check_scenario(targets, base)


def _runs_of(runner: Runner, targets: list[Target], progress: bool, size: int) -> pd.DataFrame:
    if {SIZE: size} not in runner.grid.settings:
        if progress:
            logging.getLogger("bimodal").warning("Trying %s vehicles.", f"{size:,}")
        runner.add({SIZE: size})
        runner.finish(progress=False, again=False)
    runs = runner.table()
    runs = runs[runs[SIZE] == size]
    for error in runs.error.dropna():
        if SWAMPED not in error:  # which is one more way to miss a target
            raise InputError(f"A run with {size:,} vehicles failed: {error}")
    check_runs(targets, runs, runner.grid.base, size)
    return runs


def _search(
    runs_of: Callable[[int], pd.DataFrame], targets: list[Target], start: int, largest: int
) -> tuple[int | None, int | None, int | None, list[Target], list[str]]:
    """First for the targets that want more vehicles. The others must then hold as well."""

    def unmet(size: int) -> list[str]:
        return [str(target) for target in targets if target.standing(runs_of(size)).miss > 0]

    floors = [target for target in targets if target.wants_vehicles]
    search = Search(lambda size: worst(floors, runs_of(size)), largest)
    size = search.smallest(start)
    if size is None:
        return None, None, None, targets, unmet(max(search.tried))
    if unmet(size):
        # A field may not go the way that was expected, as when cost per trip first falls.
        larger = next(
            (n for k in (1.4, 2) if not unmet(n := min(int(k * size) + 1, largest))), None
        )
        if larger is None:
            return None, size, None, targets, unmet(size)
        search = Search(lambda size: worst(targets, runs_of(size)), larger)
        size = search.smallest(larger)
    low, high = (None, None) if size is None or is_one_day(runs_of(size)) else search.interval()
    return size, low, high, targets, []


def _save(sizing: Sizing, base: Scenario, folder: Path) -> None:
    """The curve, and one whole run of the fleet that was found, for the report's maps."""
    storage.write_csv(sizing.curve, folder / "curve.csv")
    run = folder / CHOSEN_RUN
    if sizing.fleet_size:
        simulate(base.with_values({SIZE: sizing.fleet_size})).save(run, overwrite=True)
    else:
        remove_run(run)
    storage.write_whole(folder / "size.json", json.dumps(sizing.to_dict(), indent=1) + "\n")
