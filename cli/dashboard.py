"""`bimodal dashboard`: the live page."""

import argparse
import importlib.util
import os
import socket
from typing import Any

from bimodal.cli.options import add_scenario_arguments, chosen_scenario


def add_to(commands: Any) -> None:
    parser = commands.add_parser("dashboard", help="watch and explain a run in the browser")
    add_scenario_arguments(parser)
    parser.add_argument(
        "--policy",
        action="append",
        default=[],
        metavar="KEY=FILE.py:NAME",
        help="offer a policy of your own in the page's menus; may be repeated",
    )
    parser.add_argument(
        "--lesson",
        action="append",
        default=[],
        metavar="LESSON",
        help="open on this lesson: a TOML file, or a built-in name; may be repeated",
    )
    parser.add_argument("--port", type=int, default=8765, help="default: 8765")
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")
    parser.set_defaults(command=serve)


def serve(options: argparse.Namespace) -> int:
    from bimodal.model import InputError
    from bimodal.viz.dashboard.compiling import start_compiling

    _tell_the_tabs(options)
    try:
        socket.create_server(("localhost", options.port)).close()
    except (OSError, OverflowError):
        raise InputError(f"Port {options.port} is not free. Choose another with --port.") from None

    start_compiling()  # while Solara starts and the browser opens
    os.environ["SOLARA_TELEMETRY_MIXPANEL_ENABLE"] = "false"
    from solara.__main__ import cli

    app = importlib.util.find_spec("bimodal.viz.app")
    assert app is not None
    arguments = ["run", str(app.origin), "--host", "localhost", "--port", str(options.port)]
    arguments += [
        "--production",
        "--no-check-version",
        "--no-open" if options.no_open else "--open",
    ]
    cli.main(arguments, standalone_mode=False)
    return 0


def _tell_the_tabs(options: argparse.Namespace) -> None:
    """Check the scenario, the lessons and the policies now, so that a mistake is told here."""
    from bimodal.model import InputError
    from bimodal.model.policies import POLICY_KEYS, make_policies
    from bimodal.model.world import build_world
    from bimodal.viz.dashboard import launch
    from bimodal.viz.dashboard.lesson_files import load_lessons

    launch.scenario = scenario = chosen_scenario(options)
    build_world(scenario)
    launch.lessons = load_lessons(options.lesson)
    sides = [side for lesson in launch.lessons.values() for side in lesson.scenarios()]
    offers = [(each, key, each.get(key)) for each in [scenario, *sides] for key in each.code_keys()]
    typed = [each.partition("=") for each in options.policy]
    offers += [(scenario, key, name) for key, _, name in typed]
    for base, key, name in offers:
        if key not in POLICY_KEYS:
            raise InputError(f"--policy {key}: begin with one of {', '.join(POLICY_KEYS)}, and =.")
        offered = base.with_values({key: name})
        make_policies(offered)
        if offered.get(key) not in launch.policies.setdefault(key, []):
            launch.policies[key].append(offered.get(key))
