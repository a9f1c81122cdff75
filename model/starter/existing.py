"""Chooses a first scenario for a service that exists, from its operator's records."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.model.inputs import reading_of, records_asked
from bimodal.model.readers.demand.records import ServiceRecords, export_records
from bimodal.model.readers.demand.service_days import ServiceDays, service_days
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.scenario import Scenario
from bimodal.model.starter.draft import Draft
from bimodal.model.starter.real_fleet import vehicles_needed, vehicles_seen
from bimodal.model.world import World

MOST_REQUESTS = 20_000  # in a day; a busier file is cut to two hours, like any trip file
_LIKE_DAYS = 7  # the fleet is judged on this many days, so that one odd day does not decide
_WITHIN_LIMIT = 0.95  # of the quotes; the rest are taken as exceptions
_FEWEST_WAITS = 10
_VAN_SEATS = 8
_CALIBRATE = """\
The demand comes from an operator's records. Every passenger here takes the offer and comes, so a
run may carry more trips than the real service did. To fit this scenario to the records, run
    bimodal calibrate SCENARIO --records FILE --out DIR"""


@dataclass(frozen=True)
class ExistingService:
    records: ServiceRecords
    days: ServiceDays
    dates: pd.Series  # the day of each row of the records

    @property
    def points(self) -> Floats | None:
        """Both ends of every day's requests, unless the records give zones."""
        if self.records.kind == "zones":
            return None
        return self.records.rows[END_ROLES[self.records.kind]].to_numpy(float).reshape(-1, 2)

    @property
    def requests_by_date(self) -> pd.Series:
        return pd.Series(self.days.requests, self.days.dates)


def existing_service(scenario: Scenario) -> ExistingService | None:
    """None unless demand.file is an operator's export, and a whole day of it suits a first run."""
    if not scenario.demand.file:
        return None
    reading = reading_of(scenario)
    records = export_records(Path(scenario.demand.file), records_asked(scenario, reading), reading)
    if records is None:
        return None
    days = service_days(records.rows.time, records.lead_in_min)
    service = ExistingService(records, days, days.date_of(records.rows.time))
    return service if service.requests_by_date.median() <= MOST_REQUESTS else None


def choose_day(draft: Draft, service: ExistingService) -> None:
    """The day with the median number of requests, from its start to its end."""
    days, sizes = service.days, service.requests_by_date
    date = days.typical
    start = days.start_of(date)
    reason = "The one day of service in the records."
    if len(sizes) > 1:
        reason = (
            f"A typical day of service, with {sizes[date]:,} requests. The records have "
            f"{len(sizes):,} days from {days.dates[0]} to {days.dates[-1]}, with {sizes.min():,} "
            f"to {sizes.max():,} requests each. For another day, change the date and keep the time."
        )
    draft.choose("demand.start", str(start), reason)
    end = start + pd.Timedelta(minutes=days.minutes)
    until = f"{end:%H:%M}" + " on the next day" * (end.date() > date)
    reason = f"A whole day of service, which in the records runs from {start:%H:%M} to {until}."
    if days.lead_in_min:
        reason += f" That includes {days.lead_in_min} minutes to reach the first appointments."
    draft.choose("demand.minutes", days.minutes, reason)
    draft.remark(_CALIBRATE)


def choose_rules(draft: Draft, service: ExistingService) -> None:
    """Those that the records suggest, in place of the guesses for a new service."""
    rows, columns = service.records.rows, service.records.columns
    reason = "Idle vehicles stay where they are. Records do not show how the operator moves them."
    draft.choose("relocation.policy", "waiting", reason)
    if "party" in columns:
        draft.choose("demand.party_sizes", True, "The records say how many travel together.")
    seats = max(_VAN_SEATS, math.ceil(rows.party.quantile(0.99)))
    draft.choose("fleet.capacity", seats, "A guess, for a van. Put in your own.")
    immediate = rows[~rows.booked_ahead]
    for waits, name in ((immediate.quoted_wait_min, "quoted waits"), (immediate.wait_min, "waits")):
        if waits.count() >= _FEWEST_WAITS:
            limit_min = 5 * max(math.ceil(waits.quantile(_WITHIN_LIMIT) / 5), 1)
            reason = (
                f"At least {_WITHIN_LIMIT:.0%} of the {name} in the records are within this. A "
                "request that would wait longer is rejected."
            )
            draft.choose("dispatch.max_wait_min", limit_min, reason)
            return


def choose_fleet(draft: Draft, service: ExistingService, world: World) -> None:
    """As many vehicles as the service had on days that were about as busy as the chosen one."""
    rows, sizes = service.records.rows, service.requests_by_date
    chosen = sizes.get(world.zero.date(), sizes.median())
    alike = (sizes - chosen).abs().nsmallest(_LIKE_DAYS).index
    completed = [rows[(service.dates == date) & (rows.outcome == "completed")] for date in alike]
    days = [trips for trips in completed if len(trips)]
    if not days:
        return
    if np.mean([(trips.vehicle != "").mean() for trips in days]) >= 0.5:
        counts = [vehicles_seen(trips) for trips in days]
        reason = "The vehicles in service at once on days like this one, by the records' ids."
    else:
        counts = [vehicles_needed(trips, service.records.kind, world) for trips in days]
        reason = (
            "An estimate, since the records have no vehicle ids: about this many are needed for "
            "the completed trips of days like this one. Put in the real number if you know it."
        )
    draft.choose("fleet.size", max(math.ceil(np.median(counts)), 1), reason)
