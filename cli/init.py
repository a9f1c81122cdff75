"""`bimodal init`: a first scenario from a city's files."""

import argparse
from pathlib import Path
from typing import Any

from bimodal.cli.options import add_set_argument, set_values

_FILES = {
    "roads": "an OpenStreetMap extract, GraphML, or a folder of tables; without it, the plane",
    "trips": "a file of trips with their times, or an operator's export",
    "od": "counts of trips between zones or points",
    "places": "points or areas with residents and jobs",
    "zones": "polygons: those that --od or --trips names, or any to report by",
}


def add_to(commands: Any) -> None:
    parser = commands.add_parser("init", help="write a first scenario from a city's files")
    demand = parser.add_mutually_exclusive_group()
    for name, text in _FILES.items():
        group = demand if name in ("trips", "od", "places") else parser
        group.add_argument(f"--{name}", metavar="FILE", help=text)
    parser.add_argument(
        "--gtfs", action="append", default=[], metavar="FILE", help="a timetable; may be repeated"
    )
    add_set_argument(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="such as city.toml")
    parser.add_argument("--overwrite", action="store_true", help="replace that file")
    parser.set_defaults(command=write_scenario)


def write_scenario(options: argparse.Namespace) -> int:
    from bimodal.model import init_scenario
    from bimodal.model.description import describe
    from bimodal.model.starter.existing import existing_service
    from bimodal.model.world import build_world

    scenario = init_scenario(
        options.out,
        gtfs=options.gtfs,
        values=set_values(options),
        overwrite=options.overwrite,
        **{name: getattr(options, name) for name in _FILES},
    )
    print(describe(build_world(scenario)))
    print(f"Wrote {options.out}. Read its guesses, and then: bimodal run {options.out}")
    if existing_service(scenario):
        print(
            f"To fit it to the records: bimodal calibrate {options.out} "
            f"--records {options.trips or scenario.demand.file} --out fitted"
        )
    return 0
