"""The table, figure and page of `bimodal rank`."""

from pathlib import Path

import pandas as pd

from bimodal.experiments.paper import COST
from bimodal.experiments.ranking import BASELINE, INDEX, REJECTION_MIN
from bimodal.model.results import storage
from bimodal.viz.figures.experiments import journey_against_driving
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sweeps import readable

HOW_TO_READ = (
    f"Each cell is the change in cost from {BASELINE}, in per cent, with its 95% interval paired by"
    " seed. Cost is half the driving plus half the passengers' time, and a rejection counts as"
    f" {REJECTION_MIN:g} minutes."
)


def league(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each policy, and a column for each case."""
    rows = table[table.metric.isin([INDEX, COST])]
    per_cent = 100 / (rows["mean"] - rows.difference)
    ends = (per_cent * rows[name] for name in ("difference", "difference_low", "difference_high"))
    cells = [
        (f"{change:+z.1f}" if change else "0")
        + (f" [{low:+z.1f}, {high:+z.1f}]" if low < high else "")
        for change, low, high in zip(*ends, strict=True)
    ]
    wide = rows.assign(cell=cells).pivot(index="policy", columns="case", values="cell")
    return (
        wide.loc[rows.policy.unique(), rows.case.unique()].rename_axis(columns=None).reset_index()
    )


def ranking_report(table: pd.DataFrame, folder: Path) -> Path:
    storage.write_csv(table, folder / "ranking.csv")
    page, ranks, cases = Page(folder, "Policies, ranked"), league(table), table[table.case != "all"]
    page.say(f"Over the suite, {ranks.policy[0]} has the least cost.", HOW_TO_READ)
    page.table(ranks)
    figure = journey_against_driving(cases, "case", "policy")
    page.figure("journey_against_driving", figure, "Mean journey against driving")
    with page.folded("Every figure"):
        page.table(readable(cases))
    return page.write()
