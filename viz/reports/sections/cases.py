"""One side of a report: a saved run, or a sizing with a run of the fleet that it found."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.experiments import Sizing
from bimodal.experiments.running.folder import SweepFolder
from bimodal.model import InputError, Result, Scenario
from bimodal.model.results.clock import minute_zero
from bimodal.model.results.fields import FIELDS
from bimodal.model.results.printing import who_was_promised
from bimodal.model.results.result import words_of
from bimodal.model.results.saved import run_folder, world_of
from bimodal.model.results.tables.places import station_table
from bimodal.model.scenario.conditions import Facts
from bimodal.model.transit.words import TransitWords, words_by_keys
from bimodal.model.world import World
from bimodal.viz.reports.sections.counts import whole_counts
from bimodal.viz.reports.wording import shown


@dataclass(frozen=True)
class Case:
    name: str
    scenario: Scenario
    figures: dict[str, Any]  # the summary's fields; for a sizing, their means over the seeds
    result: Result | None = None  # None where a sizing found no fleet
    sizing: Sizing | None = None
    world: World | None = None
    why_no_world: str = ""

    @classmethod
    def load(cls, name: str, folder: Path) -> "Case":
        sizing = Sizing.load(folder) if (folder / "size.json").exists() else None
        if sizing and not sizing.fleet_size:
            return cls(name, SweepFolder.load(folder).grid.base, {}, sizing=sizing)
        result = Result.load(run_folder(folder))
        figures = dict(result.summary)
        if sizing:
            figures |= {name: sizing.mean_at_answer(name) for name in FIELDS if name in sizing.runs}
        figures |= whole_counts(figures)
        try:
            return cls(name, result.scenario, figures, result, sizing, world_of(result))
        except InputError as error:
            return cls(name, result.scenario, figures, result, sizing, None, str(error))

    @property
    def facts(self) -> Facts:
        return self.world.facts if self.world else Facts(self.scenario)

    @property
    def words(self) -> TransitWords:
        return words_of(self.result) if self.result else words_by_keys(self.scenario.transit)

    @property
    def run(self) -> Result:
        assert self.result is not None
        return self.result

    def value(self, field: str) -> float:
        """0 if it is not known, as in a run of an earlier version."""
        value: Any = self.figures.get(field)
        return 0.0 if pd.isna(value) else value

    def show(self, field: str) -> str:
        return shown(field, self.figures.get(field), self.currency)

    @property
    def wait_field(self) -> str:
        """The 95th-percentile wait of all who wanted a vehicle; or, if too many are turned away
        for them to have one, of those carried."""
        return (
            "p95_wait_min" if pd.isna(self.figures.get("p95_wait_all_min")) else "p95_wait_all_min"
        )

    @property
    def whose_wait(self) -> str:
        return "those carried" if self.wait_field == "p95_wait_min" else "all who want a vehicle"

    @property
    def whose_promises(self) -> str:
        """Whom the share of broken promises counts."""
        counts = ("promised", "carried")
        if self.sizing:  # its figures are rounded means, which could differ by rounding alone
            return who_was_promised({name: self.sizing.mean_at_answer(name) for name in counts})
        return who_was_promised(self.figures)

    @property
    def currency(self) -> str:
        return self.scenario.costs.currency or ""

    @property
    def zero(self) -> dt.datetime | None:
        """Minute 0, if the run has a clock."""
        if self.world and self.scenario.demand.start:
            return self.world.zero
        return minute_zero(self.scenario, self.figures)

    @property
    def stations(self) -> pd.DataFrame | None:
        if self.run.stations is None and self.world:
            return station_table(self.run.passengers, self.world)
        return self.run.stations

    @property
    def without_service(self) -> str:
        """How people would travel with no fleet."""
        trains = self.world.transit if self.world else self.scenario.transit.enabled
        return "transit and walking" if trains else "walking"
