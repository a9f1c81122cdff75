"""Self-contained HTML reports, with their figures beside them as PNG and SVG."""

import base64
import html
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.experiments.folder import SweepFolder, runs_table
from bimodal.experiments.paper import TITLES, Findings
from bimodal.experiments.statistics import compare, usual_metrics, varied_keys
from bimodal.model import InputError, Result
from bimodal.model.results import storage
from bimodal.model.world import build_world
from bimodal.viz.figures.experiments import experiment_figures
from bimodal.viz.figures.runs import plot_map, plot_occupancy, plot_waits
from bimodal.viz.figures.speeds import speed_fit_figure
from bimodal.viz.figures.style import LABELS, new_axes, short
from bimodal.viz.figures.sweeps import plot_sweep

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 68rem; margin: 2rem auto;
       padding: 0 1rem; }
img { display: block; max-width: 100%; margin: 1.5rem 0; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .7rem; text-align: right; border-bottom: 1px solid #dde2e8; }
pre { background: #f4f6f8; padding: 1rem; white-space: pre-wrap; }
"""
_INTERVALS = "Bars, bands and brackets are 95% confidence intervals over the seeds."


def report(folder: Path) -> Path:
    """Write the report of a saved run, sweep or experiment into its folder."""
    if (folder / "table.csv").exists() and (folder / "report.html").exists():
        return folder / "report.html"  # an experiment, which wrote its own
    if (folder / "sweep.json").exists():
        return _sweep_report(folder)
    if (folder / "summary.json").exists():
        return _run_report(folder)
    if any(folder.glob("experiment[1-4]*/sweep.json")):
        return _experiments_report(folder)
    raise InputError(f"{folder} holds no run or sweep. Give a folder written with --out.")


def experiment_report(findings: Findings, folder: Path) -> Path:
    storage.write_csv(findings.table, folder / "table.csv")
    lead = (
        f"{findings.method} {findings.runs.seed.nunique()} seeds. {_INTERVALS} Cost is Eq. 3's "
        "weighting of driving and journey time, for each passenger."
    )
    title = f"Experiment {findings.number}. {TITLES[findings.number]}"
    table = _html_table(readable(findings.table))
    return _write(folder, title, _tag("p", lead), experiment_figures(findings), table)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A table from `compare` as text, with a row for each setting."""

    def bracketed(value: float, low: float, high: float, form: str) -> str:
        text = f"{value:{form}}" if pd.notna(value) else "-"
        return text + (f" [{low:{form}}, {high:{form}}]" if pd.notna(low) else "")

    keys = [
        *table.columns[: table.columns.get_loc("metric")],
        *table.columns[table.columns.get_loc("percent") + 1 :],
    ]
    text = table[table.metric == table.metric.iloc[0]][keys].reset_index(drop=True)
    text = text.map(lambda value: f"{value:g}" if isinstance(value, float) else short(value))
    for metric, rows in table.groupby("metric", sort=False):
        means = rows[["mean", "low", "high"]].to_numpy()
        gaps = rows[["difference", "difference_low", "difference_high"]].to_numpy()
        text[LABELS.get(str(metric), metric)] = [bracketed(a, b, c, ".2f") for a, b, c in means]
        differences = [bracketed(a, b, c, "+.2f") if a or b else "0" for a, b, c in gaps]
        text.insert(len(text.columns), "Difference", differences, allow_duplicates=True)
    return text


def _run_report(folder: Path) -> Path:
    result = Result.load(folder)
    lead = _tag("pre", repr(result))
    try:
        world = build_world(result.scenario)
    except InputError as error:
        world, lead = None, lead + _tag("p", f"The map has no streets or lines: {error}")
    figures = {
        "map": plot_map(result, world, new_axes(size=(7.5, 6.5))[0, 0]).figure,
        "occupancy": plot_occupancy(result, new_axes(size=(7.5, 3.6))[0, 0]).figure,
        "waits": plot_waits(result, new_axes(size=(7.5, 3.6))[0, 0]).figure,
    }
    if result.speed_fit is not None:
        figures["speed_fit"] = speed_fit_figure(result.speed_fit)
    tail = _tag("h2", "Zones") + _html_table(result.zones.round(2))
    tail += _tag("h2", "Scenario") + _tag("pre", result.scenario.to_toml())
    return _write(folder, "A run of bimodal", lead, figures, tail)


def _experiments_report(folder: Path) -> Path:
    """One page for all that `bimodal experiment` wrote into a folder."""
    body = ""
    for number, title in TITLES.items():
        own = folder / f"experiment{number}"
        if own.is_dir() or own.with_name(f"{own.name}-calibration").is_dir():
            body += _tag("h2", f"Experiment {number}. {title}")
            if (own / "table.csv").exists() and (own / "report.html").exists():
                body += f'<p><a href="{own.name}/report.html">Its method and table</a></p>\n'
                body += "".join(map(_image, sorted(own.glob("*.svg"), reverse=True)))
            else:
                body += _tag("p", "Not finished. Repeat its command to resume it.")
    return _write(folder, "The paper's experiments", body, {}, "")


def _sweep_report(folder: Path) -> Path:
    saved = SweepFolder.load(folder)
    runs = runs_table(saved.grid, saved.outcomes)
    good = runs[runs.error.isna()]
    if good.empty:
        raise InputError(f"No run in {folder} has succeeded. Repeat the sweep's command first.")
    lead = f"{len(good):,} of {len(saved.grid):,} runs succeeded. {_INTERVALS} "
    lead += "Differences are from the first setting, paired seed by seed."
    figures = {
        name: plot_sweep(good, name).figure
        for name in (*usual_metrics(good), "mean_wait_min", "transit_share")
    }
    tail = _html_table(readable(compare(good)))
    if len(good) < len(runs):
        failed = runs[runs.error.notna()][[*varied_keys(runs), "seed", "error"]]
        tail += _tag("h2", "Failed runs") + _html_table(failed)
    tail += _tag("h2", "Scenario") + _tag("pre", saved.grid.base.to_toml())
    return _write(folder, "A sweep of bimodal", _tag("p", lead), figures, tail)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{html.escape(text)}</{name}>\n"


def _image(svg: Path) -> str:
    data, name = base64.b64encode(svg.read_bytes()).decode(), svg.stem.replace("_", " ")
    return f'<img alt="{html.escape(name)}" src="data:image/svg+xml;base64,{data}">\n'


def _html_table(table: pd.DataFrame) -> str:
    return table.to_html(index=False, border=0, na_rep="-", escape=True)


def _write(folder: Path, title: str, lead: str, figures: Mapping[str, Any], tail: str) -> Path:
    page = f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{_tag("title", title)}'
    page += f"<style>{_STYLE}</style>{_tag('h1', title)}{lead}"
    try:
        for name, figure in figures.items():
            for kind in ("png", "svg"):
                figure.savefig(folder / f"{name}.{kind}", dpi=200)
            page += _image(folder / f"{name}.svg")
        storage.write_whole(folder / "report.html", page + tail + "</html>\n")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    return folder / "report.html"
