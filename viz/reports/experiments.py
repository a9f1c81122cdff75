"""The reports of the paper's experiments: one for each, and one that gathers them."""

from pathlib import Path

import pandas as pd

from bimodal.experiments.paper import COST, RATE, TITLES, Findings
from bimodal.experiments.statistics import with_joint_intervals
from bimodal.model.results import storage
from bimodal.viz.figures.experiments import experiment_figures
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.comparisons import readable
from bimodal.viz.reports.sweeps import INTERVALS, JOINT, setting_words
from bimodal.viz.reports.wording import joined

_BASELINES = {1: "no look-ahead", 2: "theta 0.2", 3: "alpha 0.25 with b 2", 4: "scenario 5"}
_COST = (
    "Cost here is minutes for each passenger: Eq. 3's weighting of driving and journey time. A "
    "setting is called clearly better only after allowing for how many were tried."
)


def experiment_report(findings: Findings, folder: Path) -> Path:
    storage.write_csv(findings.table, folder / "table.csv")
    page = Page(folder, f"Experiment {findings.number}. {TITLES[findings.number]}")
    page.add("h2", "What was found")
    _add_conclusion(page, findings.number, findings.table)
    page.add("h2", "How")
    page.say(findings.method, f"{findings.runs.seed.nunique()} seeds.", INTERVALS, JOINT, _COST)
    for name, figure in experiment_figures(findings).items():
        page.figure(name, figure, name.replace("_", " "))
    with page.folded("The table"):
        page.table(readable(findings.table))
    return page.write()


def experiments_report(folder: Path, title: str | None) -> Path:
    """One page for all that `bimodal experiment` wrote into a folder."""
    page = Page(folder, title or "The paper's experiments")
    begun = {number: folder / f"experiment{number}" for number in TITLES}
    begun = {
        n: own for n, own in begun.items() if own.is_dir() or any(folder.glob(f"{own.name}-*"))
    }
    tables = {
        number: storage.read_csv(own / "table.csv")
        for number, own in begun.items()
        if (own / "table.csv").exists() and (own / "report.html").exists()
    }
    page.add("h2", "What was found")
    page.bullets(
        f"{TITLES[number]}: {conclusion(number, table)[0]}" for number, table in tables.items()
    )
    page.say(_COST, kind="quiet")
    for number, own in begun.items():
        page.add("h2", f"Experiment {number}. {TITLES[number]}")
        if number not in tables:
            page.say("Not finished. Repeat its command to resume it.")
            continue
        _add_conclusion(page, number, tables[number])
        page.link(f"{own.name}/report.html", "Its method and table")
        for file in sorted(own.glob("*.svg"), reverse=True):
            page.image(file.read_bytes(), file.stem.replace("_", " "))
    return page.write()


def _add_conclusion(page: Page, number: int, table: pd.DataFrame) -> None:
    verdict, *details = conclusion(number, table)
    page.say(verdict)
    page.bullets(details)


def _what_transit_gives(table: pd.DataFrame) -> list[str]:
    gains, details = [], []
    for rate, rows in table.groupby(RATE):
        percent = rows.pivot(index="network", columns="metric", values="percent")
        driving, journey = percent.vehicle_min, percent.mean_journey_min
        gains.append(
            f"driving by {driving['The grid']:+.0f}% and journeys by {journey['The grid']:+.0f}% "
            f"at {rate:g} requests an hour"
        )
        others = driving.drop(["No transit", "The grid"]).sort_values(ascending=False)
        changes = [f"{change:+.0f}% with \u201c{name}\u201d" for name, change in others.items()]
        details.append(f"At {rate:g} requests an hour, the change in driving is {joined(changes)}.")
    return [f"Against no transit, the grid changes {'; and '.join(gains)}.", *details]


def conclusion(number: int, table: pd.DataFrame) -> list[str]:
    """A verdict on the experiment's baseline, and then a sentence for each intensity."""
    if number == 5:
        return _what_transit_gives(table)
    keys = [key for key in table.columns[: table.columns.get_loc("metric")] if key != RATE]
    if "joint_high" not in table:  # an earlier version wrote it
        table = with_joint_intervals(table, table.seeds)
    baseline, beaten_at, details = _BASELINES[number], [], []
    for rate, rows in table[table.metric == COST].dropna(subset="mean").groupby(RATE):
        better = rows[rows.joint_high < 0]
        if better.empty:
            details.append(f"At {rate:g} requests an hour, no setting has a clearly lower cost.")
            continue
        best = better.loc[better.difference.idxmin()]
        beaten_at.append(f"{rate:g}")
        details.append(
            f"At {rate:g} requests an hour, {len(better)} of {len(rows)} settings have a clearly"
            f" lower cost. The most is by {-best.difference:.2f} min ({-best.percent:.1f}%), with"
            f" {setting_words(best[keys])}."
        )
    if not beaten_at:
        return [f"No setting is clearly better than {baseline}.", *details]
    return [
        f"Others have a lower cost than {baseline} at {joined(beaten_at)} requests an hour.",
        *details,
    ]
