"""The arguments that choose a scenario, which several commands share."""

import argparse
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bimodal.model import Scenario


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        default="paper",
        metavar="SCENARIO",
        help="a TOML file, or paper (the default), anticipatory, hotspots, grid, town or feeder",
    )
    add_set_argument(parser)


def add_set_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a scenario key, as in fleet.size=60; may be repeated",
    )


def add_engine_arguments(parser: argparse.ArgumentParser) -> None:
    engine = parser.add_mutually_exclusive_group()
    engine.add_argument("--workers", type=int, metavar="N", help="processes (default: all cores)")
    engine.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_metric_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--metric",
        action="append",
        default=[],
        metavar="FIELD",
        help="a field of the summary for a sweep's table and figures; may be repeated",
    )


def chosen_scenario(options: argparse.Namespace) -> "Scenario":
    from bimodal.model.scenario import Scenario

    values = set_values(options)
    return Scenario.load(options.scenario).with_values(values)


def set_values(options: argparse.Namespace) -> dict[str, Any]:
    return typed_values("--set", options.set)


def typed_values(flag: str, settings: list[str]) -> dict[str, Any]:
    from bimodal.agents.support.errors import InputError
    from bimodal.model.scenario import parse_value

    values = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(
                f"{flag} {setting} has no value. Write KEY=VALUE, as in fleet.size=60."
            )
        values[name.strip()] = parse_value(text)
    return values
