"""`bimodal what-if`: changes to a calibrated service, judged over many days."""

import argparse
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_metric_argument
from bimodal.cli.sweep import varied_values

_METRICS = ("carried", "mean_wait_min", "rejected_share", "cost")


def add_to(commands: Any) -> None:
    parser = commands.add_parser("what-if", help="try changes to a calibrated service on many days")
    parser.add_argument("folder", type=Path, metavar="DIR", help="written by `bimodal calibrate`")
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=A,B",
        help="the values to try, as in fleet.size=4,5 or demand.sample=1.2; keys are crossed",
    )
    parser.add_argument(
        "--days", type=int, default=28, metavar="N", help="the latest N days (default: 28)"
    )
    add_metric_argument(parser)
    parser.add_argument("--workers", type=int, metavar="N", help="processes (default: all cores)")
    parser.set_defaults(command=try_changes)


def try_changes(options: argparse.Namespace) -> int:
    from bimodal.experiments import Calibration, compare, what_if
    from bimodal.model.results.fields import check_fields
    from bimodal.viz.reports.sections.match import verdict
    from bimodal.viz.reports.sections.what_if import changes_text

    check_fields(options.metric)
    vary = varied_values(options.vary)
    calibration = Calibration.load(options.folder)
    runs = what_if(calibration, vary, options.days, workers=options.workers)
    metrics = options.metric or [name for name in _METRICS if name != "cost" or runs.cost.any()]
    # With fewer seats, some parties do not fit, and are left out of the demand.
    if "demand.sample" not in vary and (runs.groupby("date").requests.nunique() > 1).any():
        metrics = list(dict.fromkeys(["requests", *metrics]))
    print(f"The mean day, of {runs.date.nunique():,} from {runs.date.min()} to {runs.date.max()}.")
    print(changes_text(compare(runs, metrics=metrics), list(vary)))
    if calibration.match == "poor":
        print(verdict(calibration))
    for caution in calibration.details["cautions"]:
        print(f"Note: {caution}")
    return 0
