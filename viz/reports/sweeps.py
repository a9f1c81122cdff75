"""The report of a sweep, or of two side by side."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.experiments.certainty import is_clear_gap, replays_trips
from bimodal.experiments.running.folder import SweepFolder, input_files, runs_table
from bimodal.experiments.running.grid import Grid
from bimodal.experiments.statistics import (
    by_setting,
    compare,
    shown_metrics,
    summarise,
    values_of,
    varied_keys,
)
from bimodal.model import InputError, Scenario
from bimodal.model.scenario.conditions import Facts
from bimodal.model.scenario.effects import sweep_notes
from bimodal.model.world import build_world
from bimodal.viz.figures.style import LABELS, new_axes, short
from bimodal.viz.figures.sweeps import plot_sweep
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.assumptions import add_settings, assumptions
from bimodal.viz.reports.sections.comparisons import readable
from bimodal.viz.reports.sections.days import OLDER_FIGURES, all_one_day, days_words
from bimodal.viz.reports.sections.outcomes import on_time_words
from bimodal.viz.reports.wording import joined, label_of, lower_first, shown

INTERVALS = "Bars, bands and brackets are 95% confidence intervals over the seeds."
JOINT = "The brackets of a column of differences allow for how many there are: all hold together."
_NO_SUCH_TIME = "so many are turned away on some seeds that there is no such time"
NEVER = f"A setting has no point if {_NO_SUCH_TIME}."
_ALSO_DRAWN = ("mean_wait_min", "transit_share", "on_time_share")
_SIDE = "sweep"  # the column that tells two sweeps apart


def sweep_report(folders: Mapping[str, Path], metrics: Sequence[str], title: str | None) -> Path:
    """The second folder, if there is one, is the baseline."""
    saved = {name: SweepFolder.load(folder) for name, folder in folders.items()}
    tables = {name: runs_table(each.grid, each.outcomes) for name, each in saved.items()}
    runs, first = _good_runs(tables, folders), next(iter(saved.values()))
    keys, names = [key for key in varied_keys(runs) if key != _SIDE], list(folders)
    chosen = list(metrics) or shown_metrics(runs)
    baseline = {_SIDE: names[1]} if len(names) > 1 else None
    table, currency = compare(runs, baseline, chosen), first.grid.base.costs.currency or ""

    files = [file for each in saved.values() for file in input_files(each.grid)]
    page = Page(first.path, title or f"The effect of {joined(keys) or 'chance'}", files)
    page.add("h2", "What was asked")
    page.say(*_question(runs, keys, names))
    page.add("h2", "What was found")
    conclude = _between_sweeps if baseline else _between_settings
    page.bullets(conclude(runs, metric, currency, len(chosen)) for metric in chosen)
    failed = pd.concat([each[each.error.notna()] for each in tables.values()])
    missing = sum(len(each.grid) for each in saved.values()) - len(runs)
    page.say(
        f"{missing:,} of the runs failed or have not been made, and are left out." * bool(missing),
        "Some requests are not served. Journeys and waits are means over the rest, which flatters "
        "a setting that turns more away or puts more off." * any(runs.served < runs.requests),
        *cautions(runs, [each.grid for each in saved.values()]),
        kind="caution",
    )
    page.add("h2", "The figures")
    also_drawn = [name for name in _ALSO_DRAWN if name in runs]
    drawn = list(dict.fromkeys(metrics or [*chosen, *also_drawn]))
    page.say(
        INTERVALS * bool(table.low.notna().any()),
        NEVER * any(np.isinf(table["mean"])),
        on_time_words(runs) * any(name.endswith("on_time_share") for name in drawn),
        kind="quiet",
    )
    with page.within("div", "columns"):
        for metric in drawn:
            ax = plot_sweep(runs, metric, next(iter(keys), None), new_axes(size=(4.4, 3.1))[0, 0])
            page.figure(metric, ax.figure, LABELS[metric])
    against = f"\u201c{names[1]}\u201d at the same setting" if baseline else "the first row"
    page.add("h2", "The table")
    page.say(
        f"Differences are from {against}, paired seed by seed.",
        JOINT * bool(table.low.notna().any()),
        kind="quiet",
    )
    for metric in chosen:  # each apart, so that it fits a printed page
        with page.together():
            page.table(readable(table[table.metric == metric]))
    if len(failed):
        with page.folded("The runs that failed"):
            page.table(failed[[*keys, "seed", "error"]].map(short), "words")
    bases = [each.grid.scenario(0) for each in saved.values()]
    page.add("h2", "What was assumed")
    page.say("In the first setting:", kind="quiet")
    page.bullets(assumptions(bases[0]))
    add_settings(page, dict(zip(names, map(Facts, bases), strict=True)), [*keys, "seed"])
    return page.write()


def _good_runs(tables: Mapping[str, pd.DataFrame], folders: Mapping[str, Path]) -> pd.DataFrame:
    good = {name: runs[runs.error.isna()] for name, runs in tables.items()}
    for name in (name for name, runs in good.items() if runs.empty):
        raise InputError(
            f"No run in {folders[name]} has succeeded. Repeat the sweep's command first."
        )
    ours, *others = good.values()
    if not others:
        return ours
    keys = varied_keys(ours)
    if set(keys) != set(varied_keys(others[0])) or not _pairs(ours, keys) & _pairs(others[0], keys):
        raise InputError(
            f"{' and '.join(map(str, folders.values()))} have no setting and seed in common. To set"
            " two sweeps side by side, give both the same --vary and --seeds."
        )
    both = pd.concat(good, names=[_SIDE], join="inner").reset_index(_SIDE)
    return both[[*keys, _SIDE, *both.columns[both.columns.get_loc("seed") :]]].reset_index(
        drop=True
    )


def _pairs(runs: pd.DataFrame, keys: list[str]) -> set[tuple[object, ...]]:
    return set(runs[[*keys, "seed"]].itertuples(index=False, name=None))


def _question(runs: pd.DataFrame, keys: list[str], names: list[str]) -> list[str]:
    varied = [f"{key} ({', '.join(map(_value, runs[key].unique()[:12]))})" for key in keys]
    return [
        f"What changes with {joined(varied)}?" if keys else "How much do results vary by chance?",
        f"\u201c{names[0]}\u201d is set beside \u201c{names[-1]}\u201d." * (len(names) > 1),
        f"Each setting was run on {runs.seed.nunique():,} seeds." * (runs.seed.nunique() > 1),
    ]


def cautions(runs: pd.DataFrame, grids: Sequence[Grid]) -> list[str]:
    """What limits the conclusions."""
    scenarios = [scenario for grid in grids for scenario in grid.scenarios()]
    older = "wanted_vehicle" not in runs or runs.wanted_vehicle.isna().any()
    return [
        days_words(runs, all(map(replays_trips, scenarios))),
        *sweep_notes(_facts_of(scenarios), list(grids[0].settings[0])),
        OLDER_FIGURES * bool(older),
    ]


def _facts_of(scenarios: Sequence[Scenario]) -> list[Facts]:
    """With no file of trains, only a city in km has any. Its other files tell which it is."""
    bare = [each for each in scenarios if not (each.transit.gtfs or each.transit.lines)]
    has_trains = None
    with contextlib.suppress(InputError):  # the files may have gone
        has_trains = build_world(bare[0]).facts.has_trains if bare else None
    return [
        Facts(each, has_trains=bool(each.transit.gtfs or each.transit.lines) or has_trains)
        for each in scenarios
    ]


def _between_settings(runs: pd.DataFrame, metric: str, currency: str, questions: int) -> str:
    keys, table = varied_keys(runs), summarise(runs, [metric]).dropna(subset="mean")
    endless, table = np.isinf(table["mean"]).sum(), table[np.isfinite(table["mean"])]
    never = f" In {endless:,} of the settings, {_NO_SUCH_TIME}." * bool(endless)
    if table.empty:
        return never and f"{label_of(metric)}: never.{never}"
    least, most = table.loc[table["mean"].idxmin()], table.loc[table["mean"].idxmax()]
    low, high = (shown(metric, row["mean"], currency) for row in (least, most))
    if len(table) == 1 or least["mean"] == most["mean"]:
        where = ", in every setting" * (len(table) > 1)
        if len(table) < len(list(by_setting(runs))):  # the others have no value
            where = f" with {setting_words(least[keys])}"
        return f"{label_of(metric)}: {low}{where}.{never}"
    ends = [
        runs[(runs[keys] == row[keys]).all(axis=1)].set_index("seed")[metric]
        for row in (least, most)
    ]
    clear = not all_one_day(runs) and is_clear_gap(
        (ends[1] - ends[0]).dropna(), len(table), questions
    )
    return (
        f"{label_of(metric)}: lowest with {setting_words(least[keys])}, at {low}; "
        f"highest with {setting_words(most[keys])}, at {high}."
        f"{'' if clear else ' That difference could be chance.'}{never}"
    )


def _between_sweeps(runs: pd.DataFrame, metric: str, currency: str, questions: int) -> str:
    """The mean difference over the settings that both have."""
    name, other = runs[_SIDE].unique()
    shared = [*(key for key in varied_keys(runs) if key != _SIDE), "seed"]
    ours, theirs = (
        values_of(runs[runs[_SIDE] == each].set_index(shared), metric) for each in (name, other)
    )
    if np.isinf(ours).any() or np.isinf(theirs).any():
        return f"{label_of(metric)}: the two cannot be compared, since {_NO_SUCH_TIME}."
    gaps = (ours - theirs).dropna().groupby("seed").mean()
    if not (gap := gaps.mean()) or pd.isna(gap):
        return f"{label_of(metric)}: no difference."
    clear = not all_one_day(runs) and is_clear_gap(gaps, questions=questions)
    size = shown(metric, abs(gap), currency, signed=True).lstrip("+")
    return (
        f"Over all settings, {lower_first(label_of(metric))} is {size}"
        f" {'higher' if gap > 0 else 'lower'} in \u201c{name}\u201d than in"
        f" \u201c{other}\u201d" + ("." if clear else ", which could be chance.")
    )


def setting_words(setting: pd.Series) -> str:
    return joined([f"{key} {_value(value)}" for key, value in setting.items()])


def _value(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else short(value)
