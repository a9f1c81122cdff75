"""`bimodal check`: what a scenario's files hold, without running it."""

import argparse
from typing import Any

from bimodal.cli.options import add_scenario_arguments, chosen_scenario


def add_to(commands: Any) -> None:
    parser = commands.add_parser("check", help="say what is read and skipped, without running")
    add_scenario_arguments(parser)
    parser.set_defaults(command=check)


def check(options: argparse.Namespace) -> int:
    from bimodal.model.description import describe
    from bimodal.model.policies import POLICY_KEYS, make_policy
    from bimodal.model.world import build_world

    scenario = chosen_scenario(options)
    world = build_world(scenario)
    for key in POLICY_KEYS:
        make_policy(scenario, key)
    print(describe(world))
    return 0
