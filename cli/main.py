"""The `bimodal` command. Commands import the model late, so that --help is quick."""

import argparse
import sys
from collections.abc import Sequence

from bimodal.cli import check, dashboard, experiment, report, run, sweep

COMMANDS = (run, check, sweep, experiment, report, dashboard)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="bimodal", description="Simulate a ride-pooling fleet that works with a metro."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_to(commands)
    options = parser.parse_args(arguments)

    from bimodal.agents.errors import InputError

    try:
        return options.command(options)
    except InputError as error:
        print(f"bimodal: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bimodal: interrupted.", file=sys.stderr)
        return 130
