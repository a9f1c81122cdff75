"""`bimodal rank`: policies against each other, on a fixed suite."""

import argparse
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_engine_arguments, typed_values


def add_to(commands: Any) -> None:
    parser = commands.add_parser("rank", help="rank policies, yours among them, on a fixed suite")
    parser.add_argument(
        "--policy",
        action="append",
        nargs="+",
        default=[],
        metavar=("NAME", "KEY=VALUE"),
        help="a name, and the keys that it changes in the paper's policy; may be repeated",
    )
    parser.add_argument("--only", action="store_true", help="rank yours and the paper's best alone")
    parser.add_argument("--seeds", type=int, default=10, metavar="N", help="default: 10")
    add_engine_arguments(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="saved and resumed here"
    )
    parser.set_defaults(command=rank_policies)


def rank_policies(options: argparse.Namespace) -> int:
    from bimodal.experiments import rank
    from bimodal.model import InputError
    from bimodal.viz.reports.ranking import HOW_TO_READ, league, ranking_report, winner_words

    policies = {}
    for name, *settings in options.policy:
        if (
            name in policies
            or "=" in name
            or not settings
            or not all("=" in each for each in settings)
        ):
            raise InputError(
                f"--policy {name}: give each a name of its own and then its keys, as in "
                "--policy mine relocation.policy=mine.py:move"
            )
        policies[name] = typed_values("--policy", settings)
    engine = {"workers": options.workers, "scheduler": options.scheduler}
    table = rank(policies, options.seeds, built_in=not options.only, out=options.out, **engine)
    print(league(table).to_string(index=False), winner_words(table), HOW_TO_READ, sep="\n\n")
    print("Report:", ranking_report(table, options.out))
    return 0
