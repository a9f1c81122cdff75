"""Fits a scenario to the fitting days: first what the records state, and then the search."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bimodal.experiments.calibration import driving, headcount, vehicles
from bimodal.experiments.calibration.people import read_people
from bimodal.experiments.calibration.requests import PlacedRecords, clock_text
from bimodal.experiments.calibration.search import Search, Trial
from bimodal.experiments.calibration.settings import SIZE, Knob, Setting, values_of
from bimodal.experiments.calibration.trials import Bench
from bimodal.model import Scenario

_STATED = "You stated it."


@dataclass(frozen=True)
class Fit:
    scenario: Scenario
    settings: list[Setting]
    knobs: list[Knob]
    answer: Trial
    trials: list[Trial]
    size_was_searched: bool


class Evidence:
    """What the rows of the fitting days state. The keys in `keep` stay as the user has them."""

    def __init__(self, rows: pd.DataFrame, placed: PlacedRecords, keep: Collection[str]) -> None:
        self.rows, self._placed, self.keep = rows, placed, {*keep}
        if self.keep & {*driving.SPEED_KEYS}:
            self.keep |= {*driving.SPEED_KEYS}
        drives = driving.read_drives(rows)
        knobs = [*driving.driving_knobs(drives, placed.world), *driving.read_limits(rows, drives)]
        self.knobs = [knob for knob in knobs if knob.key not in self.keep]
        self._read = [
            *(Setting(knob.key, None, "") for knob in knobs if knob.key in self.keep),
            *driving.speeds_by_hour(rows, drives, placed.world),
            *read_people(rows),
            *self._day(),
        ]
        self._opening_hours = vehicles.opening_hours(rows, placed)
        self._seats: dict[int, Setting] = {}  # by the fleet's size
        self.fewest = 1  # vehicles that the records' stops need
        if not vehicles.has_vehicle_ids(rows) or SIZE in self.keep:
            self.fewest = headcount.fewest_vehicles(rows, drives, placed)
        self._known_fleet = self._read_fleet()
        self.size_is_known = bool(self._known_fleet)
        if self.size_is_known:
            self.size = values_of(self._known_fleet)[SIZE]
        else:
            guess = headcount.first_guess_at_size(rows, drives)
            self.size = min(max(guess, self.fewest), 2 * self.fewest) if self.fewest > 1 else guess

    def settings(self, size: int, searched: dict[str, Any]) -> list[Setting]:
        """All that calibration sets, given the fleet's size and the knobs' values."""
        scenario = self._placed.scenario
        if size not in self._seats:
            self._seats[size] = vehicles.read_seats(self.rows, scenario.fleet, size)
        turned = [
            Setting(
                knob.key,
                searched[knob.key],
                f"Searched. It began at {knob.value_at(0):g}, from {knob.evidence}.",
            )
            for knob in self.knobs
        ]
        fleet = self._known_fleet or self._searched_fleet(size)
        return [
            Setting(each.key, scenario.get(each.key), _STATED) if each.key in self.keep else each
            for each in (*fleet, self._seats[size], *turned, *self._read)
        ]

    def scenario_with(self, size: int, searched: dict[str, Any]) -> Scenario:
        return self._placed.scenario.with_values(values_of(self.settings(size, searched)))

    def _day(self) -> list[Setting]:
        days, requests = self._placed.days, self.rows.groupby("date").size()
        typical = requests.sort_values(kind="stable").index[len(requests) // 2]
        hours = f"{clock_text(days, 0)} to {clock_text(days, days.minutes)}"
        return [
            Setting(
                "demand.start",
                str(days.start_of(typical)),
                "A typical day. For another day, change the date and keep the time.",
            ),
            Setting("demand.minutes", days.minutes, f"Requests come from {hours}."),
        ]

    def _read_fleet(self) -> list[Setting]:
        """Nothing, if the size has to be searched for."""
        fleet = self._placed.scenario.fleet
        if fleet.shifts:
            source = "Kept from the scenario, which has shifts."
            return [
                Setting(SIZE, fleet.size, source),
                Setting("fleet.shifts", fleet.shifts, source),
            ]
        if SIZE in self.keep:
            return self._searched_fleet(fleet.size)
        if "fleet.shifts" in self.keep or not vehicles.has_vehicle_ids(self.rows):
            return []
        shifts = vehicles.shifts_from_ids(self.rows, self._placed)
        source = "Counted from the vehicle ids: those usually in service in each half hour."
        return [
            Setting(
                SIZE,
                sum(shift["size"] for shift in shifts),
                "Counted from the vehicle ids: the total of the shifts.",
            ),
            Setting("fleet.shifts", shifts, source),
        ]

    def _searched_fleet(self, size: int) -> list[Setting]:
        source = "Searched, since the records have no vehicle ids."
        if self.fewest > 1:
            source += f" To make their stops at the recorded times takes at least {self.fewest:,}."
        settings = [Setting(SIZE, size, source)]
        if self._opening_hours:
            source = "Outside these hours, people asked but hardly anyone was served."
            shifts = [{"size": size, **self._opening_hours}]
            settings.append(Setting("fleet.shifts", shifts, source))
        return settings


def fit(evidence: Evidence, bench: Bench, tell: Callable[[str], None]) -> Fit:
    search = Search(bench, evidence.knobs, evidence.scenario_with, evidence.fewest, tell)
    answer = search.best(evidence.size, evidence.size_is_known)
    if evidence.knobs:
        search.look_for_rivals(answer)
    scenario = evidence.scenario_with(answer.size, answer.values)
    settings = evidence.settings(answer.size, answer.values)
    settings = [each._replace(value=scenario.get(each.key)) for each in settings]
    searched = not evidence.size_is_known
    return Fit(scenario, settings, evidence.knobs, answer, search.trials, searched)
