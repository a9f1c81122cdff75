"""`calibrate`: fits a scenario to some days of an operator's records, and tests it on others."""

import contextlib
import logging
import os
import tempfile
from collections.abc import Collection
from pathlib import Path

import loky
from tqdm.contrib.logging import logging_redirect_tqdm

from bimodal.experiments.calibration import enough, notes
from bimodal.experiments.calibration.calibration import Calibration, as_json, check_destination
from bimodal.experiments.calibration.days import FIT, HELD_OUT, share_out_days, spread_sample
from bimodal.experiments.calibration.fitting import Evidence, fit
from bimodal.experiments.calibration.requests import place_records
from bimodal.experiments.calibration.rivals import rivals_of
from bimodal.experiments.calibration.settings import SIZE
from bimodal.experiments.calibration.testing import run_days
from bimodal.experiments.calibration.trials import MOST_DAYS, Bench
from bimodal.experiments.running.engines import Pool
from bimodal.experiments.sweeps import loaded
from bimodal.model import InputError, Scenario
from bimodal.model.precompiling import compile_kernels
from bimodal.model.service.shifts import most_seats
from bimodal.model.support.progress import progress_bar
from bimodal.model.world import build_world

# Each trial of the search runs no more than this, so a large service takes little longer.
_SEARCH_REQUESTS = 7_000
_FROM_THE_RECORDS = {"demand.start", "demand.minutes", "demand.sample", "demand.warm_up_min"}


def calibrate(
    scenario: Scenario | str | os.PathLike[str],
    records: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    vehicles: int | None = None,
    keep: Collection[str] = (),
    overwrite: bool = False,
    workers: int | None = None,
    progress: bool = True,
) -> Calibration:
    """Fit a scenario to half of the days in an operator's records, and test it on the other half.

    Args:
        scenario: A Scenario or a TOML file, as `init_scenario` makes from the records.
        records: The operator's export, with a row for each request.
        out: A folder for the result. `bimodal.viz.report` then writes its report.
        vehicles: How many were in service, if you know. Otherwise they are counted from the
            records' vehicle ids, or searched for.
        keep: Keys whose values in the scenario you know to be right. They are not fitted.
        overwrite: Replace the calibration that `out` holds.
        workers: How many processes. The default is one for each core, up to eight.
    """
    given, file = loaded(scenario), Path(records)
    keep = {keep} if isinstance(keep, str) else {*keep}
    _check_arguments(given, keep, workers)
    if vehicles is not None:
        given, keep = given.with_values({SIZE: vehicles}), keep | {SIZE}
    if out is not None:
        check_destination(Path(out), overwrite)

    def tell(text: str) -> None:
        if progress:
            logging.getLogger("bimodal").warning("%s", text)

    if ignored := sorted(keep & _FROM_THE_RECORDS):
        tell(f"Note: {', '.join(ignored)} cannot be kept: each day is run as the records have it.")
        keep -= _FROM_THE_RECORDS
    tell(f"Reading {file.name}.")
    placed = place_records(given, file)
    enough.check_columns(placed.rows, file.name)
    days = share_out_days(placed.rows)
    enough.check_days(placed.rows, days, file.name)
    fitting_rows = placed.rows[placed.rows.date.map(days.use) == FIT]
    tell(
        f"Days to fit: {(days.use == FIT).sum():,}. "
        f"Days held out to test the fit: {(days.use == HELD_OUT).sum():,}."
    )
    evidence = Evidence(fitting_rows, placed, keep)
    first = evidence.scenario_with(evidence.size, {k.key: k.start for k in evidence.knobs})
    world = build_world(first)
    compile_kernels(world.facts)  # here, and not in every worker

    dates = spread_sample(fitting_rows.groupby("date").size(), _SEARCH_REQUESTS, MOST_DAYS)
    searched = fitting_rows[
        fitting_rows.date.isin(dates) & (fitting_rows.party <= most_seats(first.fleet))
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(Pool(workers or min(loky.cpu_count(), 8))) as pool,
        progress_bar(progress, unit=" runs", mininterval=1, leave=False) as bar,
        contextlib.nullcontext() if bar.disable else logging_redirect_tqdm(),
    ):
        bench = Bench(searched, placed, world, Path(folder), pool, bar.update)
        found = fit(evidence, bench, tell)
        tell("Running the fitted scenario on every day.")
        rows = placed.rows[placed.rows.party <= most_seats(found.scenario.fleet)]
        table, shapes = run_days(found.scenario, rows, days, placed, pool, bar.update)

    details = {
        "records": file.name,
        "columns": placed.records.columns,
        "settings": [setting._asdict() for setting in found.settings],
        "rivals": rivals_of(found),
        "held_out": shapes,
        "cautions": [
            *notes.strained(evidence, found.answer),
            *notes.cautions(fitting_rows, days, placed),
        ],
        "notes": notes.notes(rows, days, placed, given),
    }
    calibration = Calibration(found.scenario, table, as_json(details))
    if out is not None:
        calibration.save(out, overwrite)
    return calibration


def _check_arguments(scenario: Scenario, keep: Collection[str], workers: int | None) -> None:
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more.")
    for key in keep:
        scenario.get(key)  # which refuses a key that does not exist
