"""The result of a run, in memory and as a folder."""

import functools
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.results import derived, storage
from bimodal.model.results.clock import minute_zero
from bimodal.model.results.printing import summary_html, summary_text
from bimodal.model.results.tables.manifests import manifest_table
from bimodal.model.scenario import Scenario
from bimodal.model.transit.words import TransitWords, words_by_keys

FORMAT_VERSION = 1
TABLES = ("passengers", "waypoints", "trains", "zones", "epochs")
# Tables that a folder may lack, each with a field that its summary has if it has the table.
LATER_TABLES = {"speed_fit": "speed_bias", "stations": "cost", "manifests": "clock"}
_TEXT = (
    "entry_station",
    "exit_station",
    "from_station",
    "to_station",
    "line",
    "trip_id",
    "name",
    "label",
    "code",
    "station",
    "peak_start",
    "reason",
    "pickup_stop",
    "dropoff_stop",
    "request_id",
)
_WHOLE = {"passengers": ("vehicle_id", "second_vehicle_id"), "waypoints": ("passenger_id",)}


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A run's summary and tables, as docs/results.md describes them. Printed, it is a short report.

    Attributes:
        scenario: Every value used, which repeats the run.
        summary: The fields of summary.json.
        passengers, waypoints, trains, zones, epochs: DataFrames, as in the CSV files.
        speed_fit: The observed trips that were held out of the fit of speeds, if there was one.
        stations: A DataFrame too; None for a run saved by version 0.1.0.
    """

    scenario: Scenario
    summary: dict[str, Any]
    passengers: pd.DataFrame
    waypoints: pd.DataFrame
    trains: pd.DataFrame
    zones: pd.DataFrame
    epochs: pd.DataFrame
    speed_fit: pd.DataFrame | None = None
    stations: pd.DataFrame | None = None

    @functools.cached_property
    def manifests(self) -> pd.DataFrame:
        """Each vehicle's day, as in manifests.csv. It is worked out when it is first asked for."""
        fleet, zero = self.scenario.fleet, minute_zero(self.scenario, self.summary)
        from_depots = bool(fleet.shifts) or fleet.start == "depot"
        return manifest_table(self.waypoints, self.passengers, self.stations, from_depots, zero)

    def save(self, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the result files: all of them, or none.

        With `overwrite`, the old run goes, and so do its report and exports. Other files stay.
        """
        storage.check_destination(Path(folder), overwrite)
        with storage.staged(Path(folder), dropping=files_of_run(Path(folder))) as draft:
            for name in (*TABLES, *LATER_TABLES):
                if (table := getattr(self, name)) is not None:
                    storage.write_csv(table, draft / f"{name}.csv")
            (draft / "scenario.toml").write_text(self.scenario.to_toml(), encoding="utf-8")
            (draft / "summary.json").write_text(json.dumps(self.summary, indent=2) + "\n")
        derived.discard(Path(folder))

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Result":
        """Open a folder that `save` or `bimodal run --out` wrote."""
        file = Path(folder, "summary.json")
        try:
            summary = json.loads(file.read_bytes())
            if (version := summary["format_version"]) != FORMAT_VERSION:
                raise ValueError(f"it has format_version {version}, which needs a newer bimodal")
            tables = {}
            # The manifests follow from the other tables.
            for name in (each for each in _tables_of(summary) if each != "manifests"):
                file = Path(folder, f"{name}.csv")
                tables[name] = storage.read_csv(file, _TEXT, _WHOLE.get(name, ()))
        except (OSError, ValueError, KeyError, TypeError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise InputError(
                f"Cannot read {file}: {reason}. Give a folder written by `bimodal run --out`."
            ) from None
        return cls(Scenario.load(Path(folder, "scenario.toml")), summary, **tables)

    def __repr__(self) -> str:
        return summary_text(self.summary, words_of(self))

    def _repr_html_(self) -> str:
        return summary_html(self.summary, words_of(self))


def words_of(result: Result) -> TransitWords:
    """What to call a run's transit. A run that had none is not told of trains."""
    if result.stations is not None and result.stations.empty:
        return TransitWords(())
    return words_by_keys(result.scenario.transit)


def files_of_run(folder: Path) -> list[str]:
    """The names of the files that make up the run in a folder; none if it holds no run."""
    try:
        tables = _tables_of(json.loads((folder / "summary.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return []
    return ["summary.json", "scenario.toml", *(f"{name}.csv" for name in tables)]


def _tables_of(summary: dict[str, Any]) -> list[str]:
    return [*TABLES, *(name for name, mark in LATER_TABLES.items() if mark in summary)]
