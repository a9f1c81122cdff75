"""The result of a calibration, in memory and as a folder."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bimodal.experiments.calibration import measures
from bimodal.experiments.calibration.days import FIT, HELD_OUT
from bimodal.model import InputError, Scenario
from bimodal.model.results import derived, storage

MARK = "calibration.json"  # a folder that has this file holds a calibration
GOOD, FAIR = 0.05, 0.10  # the largest error of trips, waits and rides, for each verdict
_HEADING = """\
# Fitted to an operator's records by `bimodal calibrate`. report.html says how well it matches.
# To run another day, change the date in demand.start and keep its time.
"""


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """What `calibrate` found. It holds no row of the records.

    Attributes:
        scenario: The fitted scenario. Set `demand.start` to run any day.
        days: A row for each day, observed beside simulated, as in days.csv.
        details: What the report shows besides, as in calibration.json.
    """

    scenario: Scenario
    days: pd.DataFrame
    details: dict[str, Any]

    @property
    def errors(self) -> dict[str, float]:
        """Of `trips`, `wait_min` and `ride_min` on the held-out days. 0.03 is 3% too high."""
        return errors_on(self.days, HELD_OUT)

    @property
    def match(self) -> str:
        """It is "good" if all three errors are within 5%, "fair" within 10%, or else "poor"."""
        worst = np.abs(list(self.errors.values())).max()
        return "good" if worst <= GOOD else "fair" if worst <= FAIR else "poor"

    def to_dict(self) -> dict[str, Any]:
        """The answer, as `--json` prints it."""
        observed, simulated = sides_of(self.days, HELD_OUT)
        held_out = {
            name: {
                "observed": measures.overall(observed, name),
                "simulated": measures.overall(simulated, name),
                "error": error,
            }
            for name, error in self.errors.items()
        }
        answer = {
            "fleet_size": self.scenario.fleet.size,
            "match": self.match,
            "held_out": held_out,
            "fitting_errors": errors_on(self.days, FIT),
            "held_out_days": self.days.date[self.days.use == HELD_OUT].tolist(),
            "fitting_days": self.days.date[self.days.use == FIT].tolist(),
            "fitted": {each["key"]: each["value"] for each in self.details["settings"]},
            "cautions": self.details["cautions"],
        }
        return as_json(answer)

    def save(self, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write scenario.toml, days.csv and calibration.json: all of them, or none."""
        check_destination(Path(folder), overwrite)
        with storage.staged(Path(folder)) as draft:
            text = _HEADING + self.scenario.to_toml()
            (draft / "scenario.toml").write_text(text, encoding="utf-8")
            storage.write_csv(self.days, draft / "days.csv")
            (draft / MARK).write_text(json.dumps(self.details, indent=1) + "\n")
        derived.discard(Path(folder))

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Calibration":
        """Open a folder that `save` or `bimodal calibrate` wrote."""
        file = Path(folder, MARK)
        try:
            details = json.loads(file.read_bytes())
            file = Path(folder, "days.csv")
            counts = [f"{side}_{n}" for side in ("observed", "simulated") for n in measures.COUNTS]
            days = storage.read_csv(file, text=["note"], whole=counts).fillna({"note": ""})
            sides_of(days, HELD_OUT)
        except (OSError, ValueError, KeyError, AttributeError):
            raise InputError(
                f"Cannot read {file}. Give a folder written by `bimodal calibrate`."
            ) from None
        return cls(Scenario.load(Path(folder, "scenario.toml")), days, details)

    def __repr__(self) -> str:
        errors = ", ".join(f"{name} {error:+.1%}" for name, error in self.errors.items())
        return f"Calibration(fleet_size={self.scenario.fleet.size}, held out: {errors})"


def sides_of(days: pd.DataFrame, use: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The observed and the simulated figures of the days with one use, by date."""
    days = days[(days.use == use) & days.simulated_trips.notna()].set_index("date")

    def side(prefix: str) -> pd.DataFrame:
        own = days.filter(regex=f"^{prefix}").rename(columns=lambda name: name.removeprefix(prefix))
        return own.assign(requests=days.requests).astype(float)

    return side("observed_"), side("simulated_")


def errors_on(days: pd.DataFrame, use: str) -> dict[str, float]:
    observed, simulated = sides_of(days, use)
    return measures.errors(simulated, observed)


def as_json(value: Any) -> Any:
    """With lists for tuples, and None for NaN."""
    return json.loads(json.dumps(value), parse_constant=lambda _: None)


def check_destination(folder: Path, overwrite: bool) -> None:
    if not (folder / MARK).exists():
        if folder.is_dir() and any(folder.iterdir()):
            raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
        storage.check_destination(folder, overwrite)
    elif not overwrite:
        raise InputError(
            f"{folder} holds a calibration. Choose another folder, or add --overwrite."
        )
