"""`bimodal check`: what a scenario's files hold, without running it."""

import argparse
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_scenario_arguments, chosen_scenario


def add_to(commands: Any) -> None:
    parser = commands.add_parser("check", help="say what is read and skipped, without running")
    add_scenario_arguments(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the fit of speeds here, as PNG, SVG or PDF"
    )
    parser.set_defaults(command=check)


def check(options: argparse.Namespace) -> int:
    from bimodal.model.description import describe
    from bimodal.model.policies import make_policies
    from bimodal.model.world import build_world

    scenario = chosen_scenario(options)
    world = build_world(scenario)
    make_policies(scenario)
    print(describe(world))
    if options.plot:
        from bimodal.viz.figures.speeds import save_speed_fit

        save_speed_fit(world, options.plot)
        print(f"The plot is in {options.plot}")
    elif world.speed_fit:
        print("To see the fit of speeds, add --plot fit.png")
    return 0
