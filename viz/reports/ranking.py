"""The table, figure and page of `bimodal rank`."""

from pathlib import Path

import pandas as pd

from bimodal.experiments.cost import REJECTION_MIN
from bimodal.experiments.paper import COST
from bimodal.experiments.ranking import BASELINE, INDEX
from bimodal.model.results import storage
from bimodal.viz.figures.experiments import journey_against_driving
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.comparisons import readable
from bimodal.viz.reports.wording import joined

HOW_TO_READ = (
    f"Each cell is the change in cost from {BASELINE}, in per cent, with its 95% interval paired by"
    " seed and widened for the number of comparisons. Cost is half the driving plus half the"
    f" passengers' time, and a rejection counts as {REJECTION_MIN:g} minutes."
)


def league(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each policy, and a column for each case."""
    rows = table[table.metric.isin([INDEX, COST])]
    per_cent = 100 / (rows["mean"] - rows.difference)
    ends = (per_cent * rows[name] for name in ("difference", "joint_low", "joint_high"))
    cells = [
        (f"{change:+z.1f}" if change else "0")
        + (f" [{low:+z.1f}, {high:+z.1f}]" if low < high else "")
        for change, low, high in zip(*ends, strict=True)
    ]
    wide = rows.assign(cell=cells).pivot(index="policy", columns="case", values="cell")
    return (
        wide.loc[rows.policy.unique(), rows.case.unique()].rename_axis(columns=None).reset_index()
    )


def winner_words(table: pd.DataFrame) -> str:
    best, *others = table[table.case == "all"].itertuples()
    level = [each.policy for each in others if not each.clearly_behind]
    doubt = f" Its lead over {joined(level)} could be chance." if level else ""
    return f"Over the suite, {best.policy} has the least cost.{doubt}"


def ranking_report(table: pd.DataFrame, folder: Path) -> Path:
    storage.write_csv(table, folder / "ranking.csv")
    page, ranks, cases = Page(folder, "Policies, ranked"), league(table), table[table.case != "all"]
    page.say(winner_words(table), HOW_TO_READ)
    page.table(ranks)
    figure = journey_against_driving(cases, "case", "policy")
    page.figure("journey_against_driving", figure, "Mean journey against driving")
    with page.folded("Every figure"):
        page.table(readable(cases))
    return page.write()
