"""Chooses the report that a folder needs."""

import os
from collections.abc import Sequence
from pathlib import Path

from bimodal.experiments.calibration.calibration import MARK
from bimodal.model import InputError
from bimodal.model.results.fields import check_fields
from bimodal.viz.reports.calibration import calibration_report
from bimodal.viz.reports.experiments import experiments_report
from bimodal.viz.reports.runs import run_report
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.sweeps import sweep_report


def report(
    folder: str | os.PathLike[str],
    baseline: str | os.PathLike[str] | None = None,
    *,
    metrics: Sequence[str] = (),
    title: str | None = None,
) -> Path:
    """Write report.html into a folder of results, as `bimodal report` does, and return the file.

    Args:
        folder: A saved run, sizing, sweep, calibration or experiment.
        baseline: Another to set beside it: a run or a sizing beside either, or a sweep.
        metrics: For a sweep, the fields of the summary to show.
        title: The page's heading.
    """
    check_fields(metrics)
    folders = [Path(folder), *([Path(baseline)] if baseline else [])]
    kind, *others = map(_kind, folders)
    if others and (others != [kind] or kind not in ("run", "sweep")):
        raise InputError(
            f"{folder} cannot be set beside {baseline}. Give two runs or sizings, or two sweeps."
        )
    if metrics and kind != "sweep":
        raise InputError(f"--metric is for a sweep, and {folder} holds none. Leave it out.")
    named = dict(zip(_names(folders), folders, strict=True))
    if kind == "experiment":
        return folders[0] / "report.html"  # it wrote its own
    if kind == "experiments":
        return experiments_report(folders[0], title)
    if kind == "calibration":
        return calibration_report(folders[0], title)
    if kind == "sweep":
        return sweep_report(named, metrics, title)
    return run_report([Case.load(name, each) for name, each in named.items()], folders[0], title)


def _kind(folder: Path) -> str:
    if (folder / MARK).exists():
        return "calibration"
    tabled = (folder / "table.csv").exists() or (folder / "ranking.csv").exists()
    if tabled and (folder / "report.html").exists():
        return "experiment"
    if (folder / "size.json").exists() or (folder / "summary.json").exists():
        return "run"
    if (folder / "sweep.json").exists():
        return "sweep"
    if any(folder.glob("experiment[1-9]*/sweep.json")):
        return "experiments"
    raise InputError(f"{folder} holds no run or sweep. Give a folder written with --out.")


def _names(folders: list[Path]) -> list[str]:
    """What the page calls each: its folder's name, in words."""
    words = [
        folder.resolve().name.replace("-", " ").replace("_", " ").strip() for folder in folders
    ]
    names = [each[:1].upper() + each[1:] for each in words]
    return (
        names
        if all(names) and len(set(names)) == len(names)
        else ["This", "Baseline"][: len(names)]
    )
