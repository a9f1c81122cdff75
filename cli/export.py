"""`bimodal export`: a saved run, for QGIS and kepler.gl."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    parser = commands.add_parser("export", help="write a saved run for QGIS and kepler.gl")
    parser.add_argument("folder", type=Path, metavar="DIR", help="a folder written with --out")
    parser.set_defaults(command=export)


def export(options: argparse.Namespace) -> int:
    from bimodal.model import export_run
    from bimodal.model.results.saved import run_folder

    layers, tracks = export_run(options.folder)
    print(f"For QGIS: {layers}\nFor kepler.gl: {tracks}")
    print(f"Each vehicle's day: {run_folder(options.folder) / 'manifests.csv'}")
    return 0
