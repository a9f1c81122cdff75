"""The curve of service against cost, from a search for a fleet's size."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from bimodal.experiments import Sizing
from bimodal.experiments.sizing import SIZE
from bimodal.model.results.fields import FIELDS
from bimodal.viz.figures.style import COLOURS, LABELS, new_axes, plain
from bimodal.viz.figures.sweeps import draw_series


def sizing_figure(sizings: Mapping[str, Sizing], currency: str) -> Figure:
    """A row for each target: against the fleet's size, and against its cost."""
    first = next(iter(sizings.values()))
    targets = list(
        {target.judged_by: target for target in first.targets if not target.implied}.values()
    )
    priced = all(each.runs.reindex(columns=["cost"]).cost.any() for each in sizings.values())
    cost, cost_label = (
        ("cost", "Cost of the period" + f" ({plain(currency)})" * bool(currency))
        if priced
        else ("vehicle_hours", "Vehicle hours")
    )
    grid = new_axes(len(targets), 2, (7.5, 1.1 + 1.75 * len(targets)), sharex="col", sharey="row")
    for (by_size, by_cost), target in zip(grid, targets, strict=True):
        for k, (name, sizing) in enumerate(sizings.items()):
            curve = sizing.curve
            rows, costs = (
                curve[curve.metric == each].set_index(SIZE) for each in (target.judged_by, cost)
            )
            for ax, x in (
                (by_size, rows.index.to_series()),
                (by_cost, costs["mean"].reindex(rows.index)),
            ):
                draw_series(ax, x, rows, k, plain(name) * (len(sizings) > 1))
                if sizing.fleet_size in rows.index:
                    at = x[sizing.fleet_size], rows["mean"][sizing.fleet_size]
                    ax.plot(*at, "o", ms=13, mfc="none", mec=COLOURS[k], mew=1.5)
        for ax in (by_size, by_cost):
            ax.axhline(target.limit, color="#555", lw=0.9, ls="--")
        label = LABELS[target.judged_by].replace(" picked ", "\npicked ").replace(": ", ":\n")
        by_size.set_ylabel(label)
        by_size.set_ylim(bottom=min(0, target.limit))
        if FIELDS[target.field].unit == "share":
            by_size.yaxis.set_major_formatter(PercentFormatter(1))
    grid[-1, 0].set_xlabel("Vehicles")
    grid[-1, 1].set_xlabel(cost_label)
    grid[-1, 1].xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    grid[-1, 1].locator_params(axis="x", nbins=4)
    if len(sizings) > 1:
        grid[0, 0].figure.legend(
            *grid[0, 0].get_legend_handles_labels(),
            loc="outside upper center",
            ncols=2,
            frameon=False,
        )
    return grid[0, 0].figure
