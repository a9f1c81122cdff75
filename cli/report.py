"""`bimodal report`: figures and a page for a saved run or sweep."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    parser = commands.add_parser("report", help="draw the figures of a saved run or sweep")
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder written with --out")
    parser.set_defaults(command=write_report)


def write_report(options: argparse.Namespace) -> int:
    from bimodal.viz.reports import report

    print("Report:", report(options.folder))
    return 0
