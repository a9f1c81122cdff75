"""`bimodal experiment`: the paper's four experiments, and a fifth."""

import argparse
import sys
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_engine_arguments, add_set_argument, chosen_scenario


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "experiment", help="the paper's four experiments, and ours on transit"
    )
    parser.add_argument(
        "which",
        choices=["1", "2", "3", "4", "5", "all"],
        help="beta, theta, alpha and b, the five scenarios, or when transit pays",
    )
    parser.add_argument("--seeds", type=int, metavar="N", help="default: 20")
    parser.add_argument("--quick", action="store_true", help="the same grids on 4 seeds")
    parser.add_argument(
        "--per-hour",
        type=float,
        nargs="+",
        metavar="RATE",
        help="in place of the paper's intensities",
    )
    add_set_argument(parser)
    add_engine_arguments(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="saved and resumed here"
    )
    parser.set_defaults(command=run_experiments, scenario="paper")


def run_experiments(options: argparse.Namespace) -> int:
    from bimodal.experiments.paper import EXPERIMENTS, TITLES, Bench, RunsFailed
    from bimodal.viz.reports.experiments import experiment_report

    seeds = (4 if options.quick else 20) if options.seeds is None else options.seeds
    bench = Bench(
        chosen_scenario(options),
        options.out,
        seeds,
        options.per_hour,
        options.workers,
        options.scheduler,
    )
    code = 0
    for number in EXPERIMENTS if options.which == "all" else [int(options.which)]:
        print(f"Experiment {number}. {TITLES[number]}", flush=True)
        try:
            findings = EXPERIMENTS[number](bench)
        except RunsFailed as error:
            print(f"bimodal: {error}", file=sys.stderr)
            code = 1
        else:
            print("Report:", experiment_report(findings, options.out / f"experiment{number}"))
    return code
