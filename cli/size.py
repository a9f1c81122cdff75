"""`bimodal size`: the smallest fleet that meets some targets."""

import argparse
import json
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_engine_arguments, add_scenario_arguments, chosen_scenario


def add_to(commands: Any) -> None:
    parser = commands.add_parser("size", help="find the smallest fleet that meets a target")
    add_scenario_arguments(parser)
    parser.add_argument(
        "--target",
        action="append",
        required=True,
        metavar="FIELD<=VALUE",
        help='on a field of the summary, in quotes, as "p95_wait_min<=10"; may be repeated',
    )
    parser.add_argument("--seeds", type=int, default=5, metavar="N", help="default: 5")
    parser.add_argument("--max-size", type=int, metavar="N", help="default: two vehicles a request")
    add_engine_arguments(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="saved and resumed here"
    )
    parser.add_argument("--json", action="store_true", help="print the answer alone, as JSON")
    parser.set_defaults(command=find_size)


def find_size(options: argparse.Namespace) -> int:
    from bimodal.experiments import size_fleet
    from bimodal.viz.reports.sections.sizing import curve_table, sizing_sentences

    sizing = size_fleet(
        chosen_scenario(options),
        options.target,
        options.seeds,
        out=options.out,
        max_size=options.max_size,
        workers=options.workers,
        scheduler=options.scheduler,
    )
    if options.json:
        print(json.dumps(sizing.to_dict(), indent=2))
    else:
        print(curve_table(sizing).to_string(index=False), *sizing_sentences(sizing), sep="\n")
        print(f"For the report: bimodal report {options.out}")
    return 0 if sizing.fleet_size else 1
