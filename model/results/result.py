"""The result of a run, in memory and as a folder."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.results import storage
from bimodal.model.scenario import Scenario

FORMAT_VERSION = 1
TABLES = ("passengers", "waypoints", "trains", "zones", "epochs")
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
    "reason",
    "pickup_stop",
    "dropoff_stop",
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
    """

    scenario: Scenario
    summary: dict[str, Any]
    passengers: pd.DataFrame
    waypoints: pd.DataFrame
    trains: pd.DataFrame
    zones: pd.DataFrame
    epochs: pd.DataFrame
    speed_fit: pd.DataFrame | None = None

    def save(self, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the result files: all of them, or none."""
        storage.check_destination(Path(folder), overwrite)
        with storage.staged(Path(folder)) as draft:
            for name in TABLES:
                storage.write_csv(getattr(self, name), draft / f"{name}.csv")
            if self.speed_fit is not None:
                storage.write_csv(self.speed_fit, draft / "speed_fit.csv")
            (draft / "scenario.toml").write_text(self.scenario.to_toml(), encoding="utf-8")
            (draft / "summary.json").write_text(json.dumps(self.summary, indent=2) + "\n")

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Result":
        """Open a folder that `save` or `bimodal run --out` wrote."""
        file = Path(folder, "summary.json")
        try:
            summary = json.loads(file.read_bytes())
            if (version := summary["format_version"]) != FORMAT_VERSION:
                raise ValueError(f"it has format_version {version}, which needs a newer bimodal")
            tables = []
            for name in [*TABLES, *["speed_fit"] * ("speed_bias" in summary)]:
                file = Path(folder, f"{name}.csv")
                tables.append(storage.read_csv(file, _TEXT, _WHOLE.get(name, ())))
        except (OSError, ValueError, KeyError, TypeError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise InputError(
                f"Cannot read {file}: {reason}. Give a folder written by `bimodal run --out`."
            ) from None
        return cls(Scenario.load(Path(folder, "scenario.toml")), summary, *tables)

    def __repr__(self) -> str:
        s = self.summary

        def show(name: str, form: str = ",.1f") -> str:
            return "-" if s[name] is None else format(s[name], form)

        declined = f", {s['declined']:,} declined" if s.get("declined") else ""
        parts = {
            "waiting": "mean_wait_min",
            "in vehicles": "mean_ride_min",
            "on platforms": "mean_platform_min",
            "on trains": "mean_train_min",
            "waiting at the exit": "mean_exit_wait_min",
            "walking": "mean_walk_min",
        }
        lines = [
            (
                "Requests",
                f"{s['requests']:,}: {s['served']:,} served, {s['rejected']:,} rejected{declined}",
            ),
            *(("", f"{n:,} {reason}") for reason, n in s.get("unserved_by_reason", {}).items()),
            (
                "Mean journey",
                f"{show('mean_journey_min')} min (95% within {show('p95_journey_min')})",
            ),
            *((f"  {label}", f"{show(name)} min") for label, name in parts.items() if s[name]),
            ("By train", show("transit_share", ".0%")),
            ("Driving per vehicle", f"{show('vehicle_min')} min"),
            ("Fleet distance", f"{show('vehicle_km')} km, {show('empty_share', '.0%')} empty"),
            ("  relocating", f"{show('relocation_km')} km"),
            ("Softened epochs", f"{s['softened_epochs']} of {s['epochs']}"),
            ("Simulated in", f"{show('simulation_s', '.2f')} s"),
        ]
        if s["skipped_rows"]:
            lines.append(("Rows skipped", f"{s['skipped_rows']:,}"))
            lines += [("", f"{n:,} {reason}") for reason, n in s["skipped_by_reason"].items()]
        text = [f"{label:<23}{value}" for label, value in lines]
        return "\n".join(text + [f"Note: {note}" for note in s["notes"]])
