"""Figures of the experiments: a row for each metric, a column for each intensity."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bimodal.experiments.paper import RATE, Findings
from bimodal.experiments.statistics import METRICS
from bimodal.viz.figures.style import COLOURS, LABELS, MARKERS, new_axes
from bimodal.viz.figures.sweeps import draw_series

_SHAPES = (*MARKERS, "*", "<", ">", "h")


def experiment_figures(findings: Findings) -> dict[str, Figure]:
    if findings.number == 5:
        return {"journey_against_driving": _trade_off(findings.table, "network")}
    table, draw = findings.table, (_beta, _theta, _reliability, _scenarios)[findings.number - 1]
    paired = table.assign(mean=table.difference, high=table.joint_high)
    figures = {"means": _panels(table, draw, False), "differences": _panels(paired, draw, True)}
    if findings.number == 4:
        figures["journey_against_driving"] = _trade_off(table, "scenario")
    return figures


def _panels(
    table: pd.DataFrame, draw: Callable[[Axes, pd.DataFrame], None], paired: bool
) -> Figure:
    rates = table[RATE].unique()
    grid = new_axes(2, len(rates), (1.5 + 2.6 * len(rates), 5.6), sharex=True)
    for row, metric in zip(grid, METRICS, strict=True):
        for ax, rate in zip(row, rates, strict=True):
            draw(ax, table[(table[RATE] == rate) & (table.metric == metric)])
            if paired:
                ax.axhline(0, color="#555", linewidth=0.8)
        row[0].set_ylabel(LABELS[metric] + ("\npaired difference" if paired else ""))
    for ax, rate in zip(grid[0], rates, strict=True):
        ax.set(title=f"{rate:g} requests an hour", xlabel="")
    return _with_legend(grid[0, 0])


def _with_legend(ax: Any) -> Figure:
    handles, labels = ax.get_legend_handles_labels()
    if labels:
        ax.figure.legend(handles, labels, loc="outside lower center", ncols=5, frameon=False)
    return ax.figure


def _beta(ax: Axes, rows: pd.DataFrame) -> None:
    rows = rows.sort_values("beta")
    ax.plot(rows.beta, rows["mean"], color=COLOURS[0], marker="o", markersize=2.5, linewidth=1)
    half = (rows.high - rows["mean"]).fillna(0)
    ax.fill_between(
        rows.beta,
        rows["mean"] - half,
        rows["mean"] + half,
        color=COLOURS[0],
        alpha=0.2,
        linewidth=0,
    )
    ax.set_xscale("symlog", linthresh=3e-5, linscale=0.5)
    ax.set(xlabel=r"$\beta$ (1/min)", xlim=(0, 0.4), xticks=[0, 1e-4, 1e-3, 1e-2, 1e-1])


def _theta(ax: Axes, rows: pd.DataFrame) -> None:
    for k, (unit, series) in enumerate(rows.groupby("rates")):
        draw_series(ax, series.theta, series, k, f"Rates {unit}")
    ax.set_xlabel(r"$\theta$")


def _reliability(ax: Axes, rows: pd.DataFrame) -> None:
    for k, (b, series) in enumerate(rows.groupby("b")):
        draw_series(ax, series.alpha + (k - 0.5) * 0.015, series, k, f"b = {b}")
    ax.set(xlabel=r"$\alpha$", xticks=rows.alpha.unique())


def _scenarios(ax: Axes, rows: pd.DataFrame) -> None:
    for k, (name, series) in enumerate(rows.groupby("scenario")):
        draw_series(ax, [k + 1], series, k, str(name), joined=False)
    ax.set(xlabel="Scenario", xticks=range(1, 6), xlim=(0.5, 5.5))


def _trade_off(table: pd.DataFrame, series: str) -> Figure:
    titles = table[RATE].map("{:g} requests an hour".format)
    return journey_against_driving(table.assign(title=titles), "title", series)


def journey_against_driving(table: pd.DataFrame, panels: str, series: str) -> Figure:
    """A point with its intervals for each value of `series`, in a panel for each of `panels`."""
    titles = table[panels].unique()
    axes = new_axes(1, len(titles), (max(1.5 + 2.6 * len(titles), 8), 3.6))[0]
    for ax, title in zip(axes, titles, strict=True):
        for k, (name, rows) in enumerate(table[table[panels] == title].groupby(series, sort=False)):
            y, x = (rows[rows.metric == metric] for metric in METRICS)
            errors = [(each.high - each["mean"]).fillna(0) for each in (y, x)]
            style = {"color": COLOURS[k % len(COLOURS)], "marker": _SHAPES[k % len(_SHAPES)]}
            label = str(name).replace("$", r"\$")
            ax.errorbar(x["mean"], y["mean"], *errors, label=label, ls="", capsize=2, **style)
        ax.set(title=title, xlabel=LABELS["vehicle_min"])
    axes[0].set_ylabel(LABELS["mean_journey_min"])
    return _with_legend(axes[0])
