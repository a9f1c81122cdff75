"""`bimodal sweep`: settings crossed with seeds."""

import argparse
import sys
from pathlib import Path
from typing import Any

from bimodal.cli.options import (
    add_engine_arguments,
    add_metric_argument,
    add_scenario_arguments,
    chosen_scenario,
)


def add_to(commands: Any) -> None:
    parser = commands.add_parser("sweep", help="run settings over seeds, and compare them")
    add_scenario_arguments(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=A,B,C",
        help="the values of a key; several keys are crossed",
    )
    parser.add_argument("--seeds", type=int, default=10, metavar="N", help="default: 10")
    add_metric_argument(parser)
    add_engine_arguments(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="saved and resumed here"
    )
    parser.set_defaults(command=run_sweep)


def split_values(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    parts, depth, quote = [""], 0, ""
    for character in text:
        if character == quote or (
            character in "\"'" and not quote and (depth or not parts[-1].strip())
        ):
            quote = "" if quote else character
        elif not quote:
            depth += (character in "[{") - (character in "]}")
            if character == "," and not depth:
                parts.append("")
                continue
        parts[-1] += character
    return parts


def varied_values(settings: list[str]) -> dict[str, list[Any]]:
    """The values of each key, from the texts of `--vary`."""
    from bimodal.model import InputError
    from bimodal.model.scenario import parse_value

    vary = {}
    for setting in settings:
        name, _, text = (part.strip() for part in setting.partition("="))
        values = split_values(text)
        if name in vary or not all(value.strip() for value in values):
            raise InputError(f"--vary {setting}: name each key once, as in fleet.size=20,40,60.")
        vary[name] = [parse_value(value) for value in values]
    return vary


def run_sweep(options: argparse.Namespace) -> int:
    from bimodal.experiments import compare, sweep
    from bimodal.experiments.certainty import replays_trips
    from bimodal.experiments.statistics import shown_metrics
    from bimodal.model.results import storage
    from bimodal.model.results.fields import check_fields
    from bimodal.viz.reports.sections.comparisons import readable
    from bimodal.viz.reports.sections.days import days_words
    from bimodal.viz.reports.sections.outcomes import on_time_words
    from bimodal.viz.reports.sweeps import JOINT

    check_fields(options.metric)
    vary = varied_values(options.vary)
    scenario = chosen_scenario(options)
    runs = sweep(
        scenario,
        vary,
        options.seeds,
        out=options.out,
        workers=options.workers,
        scheduler=options.scheduler,
    )
    errors = runs.error.dropna()
    if len(errors) < len(runs):
        good = runs[runs.error.isna()]
        table = compare(good, metrics=options.metric or shown_metrics(runs))
        storage.write_csv(table, options.out / "comparison.csv")
        metrics = table.metric.unique()
        for first in range(0, len(metrics), 2):  # so that it fits a terminal
            shown = table[table.metric.isin(metrics[first : first + 2])]
            print(readable(shown).to_string(index=False), end="\n\n")
        if any(name.endswith("on_time_share") for name in metrics):
            print(on_time_words(good))
        print(days_words(good, replays_trips(scenario)))
        if table.low.notna().any():
            print("Brackets are 95% intervals.", JOINT)
        print("Differences are from the first row, paired by seed.")
    print(f"The runs are in {options.out / 'runs.csv'}. For figures: bimodal report {options.out}")
    if len(errors):
        print(
            f"bimodal: {len(errors)} of {len(runs)} runs failed; the same command tries them "
            f"again. The first: {errors.iloc[0]}",
            file=sys.stderr,
        )
    return 1 if len(errors) else 0
