"""`bimodal report`: a page and its figures, for saved results."""

import argparse
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_metric_argument


def add_to(commands: Any) -> None:
    parser = commands.add_parser("report", help="write one page on a saved run, sweep or sizing")
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder written with --out")
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="another, to set beside it")
    parser.add_argument("--title", metavar="TEXT", help="the page's heading")
    add_metric_argument(parser)
    parser.set_defaults(command=write_report)


def write_report(options: argparse.Namespace) -> int:
    from bimodal.viz.reports import report

    print(
        "Report:",
        report(options.folder, options.baseline, metrics=options.metric, title=options.title),
    )
    return 0
