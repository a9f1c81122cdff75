"""`bimodal replay`: one HTML file that plays a run."""

import argparse
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_scenario_arguments, chosen_scenario, typed_values


def add_to(commands: Any) -> None:
    parser = commands.add_parser("replay", help="write one file that plays a run in any browser")
    add_scenario_arguments(parser)
    parser.add_argument("--seed", type=int, metavar="N", help="in place of the scenario's seed")
    parser.add_argument(
        "--compare",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="play a second side, with this key changed; may be repeated",
    )
    parser.add_argument(
        "--lesson",
        metavar="LESSON",
        help="play a lesson file or a built-in lesson, in place of a scenario",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="such as replay.html"
    )
    parser.set_defaults(command=write_replay)


def write_replay(options: argparse.Namespace) -> int:
    from bimodal.viz import replay

    scenario = chosen_scenario(options)
    if options.seed is not None:
        scenario = scenario.with_values({"seed": options.seed})
    compare = typed_values("--compare", options.compare)
    thinned = replay(scenario, options.out, compare=compare, lesson=options.lesson)
    print(
        f"Wrote {options.out}, of {options.out.stat().st_size / 1e6:.1f} MB. Open it in a browser."
    )
    for note in thinned:
        print(f"Thinned: {note}")
    return 0
