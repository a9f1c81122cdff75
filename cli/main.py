"""The `bimodal` command. Commands import the model late, so that --help is quick."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from bimodal.cli import (
    calibrate,
    check,
    dashboard,
    experiment,
    export,
    init,
    rank,
    replay,
    report,
    run,
    size,
    sweep,
    what_if,
)
from bimodal.cli.version import ShowVersion

COMMANDS = (
    init,
    run,
    check,
    calibrate,
    what_if,
    sweep,
    size,
    experiment,
    rank,
    report,
    export,
    dashboard,
    replay,
)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    try:
        try:
            return _run_command(arguments)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would flush again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run_command(arguments: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="bimodal", description="Simulate a ride-pooling fleet that works with public transit."
    )
    parser.add_argument("--version", action=ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_to(commands)
    options = parser.parse_args(arguments)

    from bimodal.agents.support.errors import InputError

    try:
        return options.command(options)
    except InputError as error:
        print(f"bimodal: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bimodal: interrupted.", file=sys.stderr)
        return 130
