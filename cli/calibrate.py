"""`bimodal calibrate`: a scenario fitted to an operator's records."""

import argparse
import contextlib
import json
import signal
from pathlib import Path
from typing import Any

from bimodal.cli.options import set_values


def add_to(commands: Any) -> None:
    parser = commands.add_parser("calibrate", help="fit a scenario to an operator's records")
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a TOML file, as `bimodal init --trips FILE` writes"
    )
    parser.add_argument(
        "--records",
        type=Path,
        required=True,
        metavar="FILE",
        help="the operator's export, with a row for each request",
    )
    parser.add_argument(
        "--vehicles",
        type=int,
        metavar="N",
        help="the vehicles in service (default: counted from vehicle ids, or searched for)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a value that you know, as in fleet.capacity=12; it is not fitted; may be repeated",
    )
    parser.add_argument("--workers", type=int, metavar="N", help="processes (default: up to 8)")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="write scenario.toml, days.csv and report.html here",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the calibration in DIR")
    parser.add_argument("--json", action="store_true", help="print the answer alone, as JSON")
    parser.set_defaults(command=run_calibration)


def run_calibration(options: argparse.Namespace) -> int:
    from bimodal.experiments import calibrate
    from bimodal.model import Scenario
    from bimodal.viz.reports import report
    from bimodal.viz.reports.sections.match import fleet_words, match_table, verdict

    # Being told to end then acts like Ctrl-C, which removes the temporary copy of the requests.
    with contextlib.suppress(ValueError):  # only the main thread may ask for that
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    stated = set_values(options)
    calibration = calibrate(
        Scenario.load(options.scenario).with_values(stated),
        options.records,
        out=options.out,
        vehicles=options.vehicles,
        keep=list(stated),
        overwrite=options.overwrite,
        workers=options.workers,
    )
    page = report(options.out)
    if options.json:
        print(json.dumps(calibration.to_dict(), indent=2))
        return 0
    print(verdict(calibration), match_table(calibration).to_string(index=False), sep="\n\n")
    print("", fleet_words(calibration), *calibration.details["cautions"], sep="\n")
    print(f"Read {page}. The fitted scenario is {options.out / 'scenario.toml'}.")
    return 0
