"""Reads an operator's records: each request, and what became of it."""

import datetime as dt
import functools
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.clock_times import with_date_order
from bimodal.model.readers.demand.booking_columns import STATED_MINUTES
from bimodal.model.readers.demand.export import Choices, Export
from bimodal.model.readers.demand.export_times import is_filled, minutes_between, stated_minutes
from bimodal.model.readers.demand.trip_clock import Timing
from bimodal.model.readers.demand.trip_columns import END_ROLES
from bimodal.model.readers.demand.trips import TripFile, TripRows
from bimodal.model.readers.numbers import ids, numbers, words
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

LONGEST_MIN = 180  # a longer wait or ride is a fault in the records
_EARLIEST_MIN = -30  # a vehicle may come before a time that was booked or planned
_ROUNDING_MIN = 2  # a stated duration may differ by this much from the one that the times give
_FAR_LONGER_MIN = 45  # than a row's other columns suggest: such a time was recorded wrongly
_LONGEST_DETOUR = 3  # times the direct drive, before those minutes are added
_USUAL_REPEATS = 0.02
_DURATIONS = ("quoted_wait_min", "wait_min", "ride_min", "direct_min")


class UnfitRecords(InputError):
    """A trip file that can be simulated, but lacks what records of a service must have."""


@dataclass(frozen=True)
class RecordsAsked:
    """How the scenario says that the records are to be read."""

    choices: Choices
    zone: dt.tzinfo | None = None  # the city's
    in_utc: bool = False
    swap_lon_lat: bool = False


@dataclass(frozen=True)
class ServiceRecords:
    """`rows` has a row for each request that `demand.file` takes as demand, in order of time.
    Those outside the region or off the roads are still there. What is not known is NaN, or "".

    | Column | Is |
    |---|---|
    | `time` | The request's time on the city's clock. Waits count from it. |
    | `END_ROLES[kind]` | The origin and the destination, such as `origin_lon` |
    | `party` | The passengers, even if the scenario does not read party sizes |
    | `outcome` | One of `statuses.OUTCOMES` |
    | `quoted_wait_min` | The wait that was offered |
    | `wait_min`, `ride_min` | Of completed requests. A booked one that was met early waited 0. |
    | `pickup_after_min` | The wait; or, below 0, from the time to arrive by to the pick-up |
    | `cancel_after_min` | Of cancelled requests: from the request to the cancellation |
    | `no_show_after_min` | Of no-shows: from the planned pick-up until the vehicle gave up |
    | `direct_min` | The operator's own time for the direct drive |
    | `vehicle` | Its id |
    | `booked_ahead` | If so, `time` is the pick-up or arrival that was asked for, if it is known |
    | `arrives_by` | If so, `time` is that arrival, and there is no wait |

    `stated` has the bookings, windows and needs of the same rows, as a trip file's columns. But
    each of its times is in minutes from the row's own `time`.
    """

    rows: pd.DataFrame
    stated: pd.DataFrame
    kind: str  # one of END_ROLES
    columns: dict[str, str]  # the file's column for each role that it has
    skipped: Counter[str]  # the rows left out, by reason
    impossible: Counter[str]  # the values that were made NaN, by column of `rows`
    lead_in_min: int = 0  # by which a day must start before its first requests

    @property
    def times_drives(self) -> bool:
        """Whether any row says how long a ride or a direct drive took."""
        return bool((self.rows[["ride_min", "direct_min"]] > 0).any(axis=None))


@remembered
def read_records(file: Path, asked: RecordsAsked, reading: Reading) -> ServiceRecords:
    """The result is shared between callers: copy `rows` before changing it."""
    source = TripFile(file, reading, asked.choices)
    zone_ids = list(source.zones_named()) if source.kind == "zones" else []
    trips = source.read(Timing(None, None, asked.zone, asked.in_utc, None), zone_ids)
    if not len(trips.time_min):
        reasons = "".join(f" {n:,} are rows {why}." for why, n in trips.skipped.most_common(3))
        raise UnfitRecords(f"{file} has no row that counts as a request.{reasons}")
    if trips.clock is None or not trips.clock.dated:
        raise UnfitRecords(
            f"{file} has no dates. Records need the date and time of each request: name their "
            "columns in demand.columns, as time and date."
        )
    if trips.count is not None:
        raise UnfitRecords(
            f"{file} has counts of trips, but records need a row for each request. If that is "
            'what it has, set demand.columns.count = "none".'
        )

    rows = pd.DataFrame({"time": trips.clock.shown(trips.time_min)})
    ends = np.array(zone_ids)[trips.ends.astype(int)] if zone_ids else trips.ends
    swapped = asked.swap_lon_lat and source.kind == "lonlat"
    rows[END_ROLES[source.kind]] = ends[:, [1, 0, 3, 2]] if swapped else ends

    export, zone = source.as_export(), None if asked.in_utc else asked.zone

    def attempt(ordered: Reading) -> tuple[pd.DataFrame, dict[str, str]]:
        in_order = replace(export, date_order=ordered.date_order)
        unfit, parts = _unfit_durations(in_order, ordered), []
        for chunk in in_order.chunks(ordered):
            fit = functools.reduce(Chunk.without, unfit, chunk)
            parts.append(_details(fit, zone, ordered))
        return pd.concat(parts), dict(fit.columns)

    ordered = replace(reading, date_order=export.date_order)
    untimed = replace(export, timed=False)  # whose dates can be looked at without being read
    details, columns = with_date_order(attempt, lambda: untimed.chunks(ordered), ordered)
    rows = rows.join(details.loc[trips.row_number].reset_index(drop=True))
    stated = _from_own_times(trips)
    rows["arrives_by"] = stated.get("arrives_by", False)
    rows.loc[rows.arrives_by, ["quoted_wait_min", "wait_min"]] = np.nan
    impossible = _blank_the_impossible(rows)
    rows["pickup_after_min"] = rows.pickup_after_min.where(rows.arrives_by, rows.wait_min)
    return ServiceRecords(
        rows, stated, source.kind, columns, trips.skipped, impossible, trips.lead_in_min
    )


def export_records(file: Path, asked: RecordsAsked, reading: Reading) -> ServiceRecords | None:
    """The records, if the file is an operator's export and not just any trip file."""
    export = TripFile(file, reading, asked.choices).export
    if export is None or export.row_count > limits.MAX_WINDOW_ROWS:
        return None
    try:
        return read_records(file, asked, reading)
    except UnfitRecords:
        return None


def _from_own_times(trips: TripRows) -> pd.DataFrame:
    stated = trips.stated.reset_index(drop=True)
    if "arrives_by" in stated:  # which is blank where a part of the file states no times
        stated["arrives_by"] = stated.arrives_by.eq(True)
    times = stated.columns.intersection(STATED_MINUTES)
    return stated.assign(**{name: stated[name] - trips.time_min for name in times})


def _unfit_durations(export: Export, reading: Reading) -> list[str]:
    """The roles whose column is mostly impossible as durations, such as an ETA of clock times."""
    filled: Counter[str] = Counter()
    possible: Counter[str] = Counter()
    for chunk in export.chunks(reading):
        immediate = chunk.where(~chunk.rows.booked_ahead)
        for role in _DURATIONS:
            # The wait of a booking may count from the day before, and so be rightly long.
            judged = immediate if role in ("quoted_wait_min", "wait_min") else chunk
            filled[role] += int(is_filled(judged, role).sum())
            possible[role] += int(_is_possible(stated_minutes(judged, role, reading.blank())).sum())
    unfit = [role for role in _DURATIONS if possible[role] < filled[role] / 2]
    for role in unfit:
        reading.note(
            f"{chunk.column(role)} is not read, since {filled[role] - possible[role]:,} of its "
            f"{filled[role]:,} values are not durations of 0 to {LONGEST_MIN} minutes. Other "
            f"columns are used where they can be. If one has {role}, name it in demand.columns."
        )
    return unfit


def repeats_warning(rows: pd.DataFrame) -> str | None:
    """If two exports that overlap seem to have been joined. Two people who travel together share
    a row's times and places too, so the rows are kept."""
    repeated = int(rows.duplicated().sum())
    if repeated <= _USUAL_REPEATS * len(rows):
        return None
    return (
        f"{repeated:,} of {len(rows):,} requests are the same as another in every time and place. "
        "Each counts as a request. If they are copies, remove them from the file: they make the "
        "demand and the fleet too large."
    )


def _details(chunk: Chunk, zone: dt.tzinfo | None, reading: Reading) -> pd.DataFrame:
    """What became of each request, by the number of its row."""

    outcome, ahead = _outcomes(chunk), chunk.rows.booked_ahead.to_numpy(bool)
    # No wait counts from the time of a booking that could not be moved to its pick-up.
    unmoved = ahead & (chunk.rows.timed_by == "time").to_numpy(bool)
    unmoved |= (chunk.rows.timed_by == "latest_arrival").to_numpy(bool)

    def between(first: str, second: str) -> Floats:
        minutes = minutes_between(chunk, first, second, reading, zone)
        return np.where(unmoved, np.nan, minutes) if first == "time" else minutes

    def stated(role: str) -> Floats:
        return stated_minutes(chunk, role, reading)

    # An ETA counts from the booking, which for a row booked ahead is not the request's time.
    eta = np.full(len(ahead), np.nan)
    eta[~ahead] = stated_minutes(chunk.where(~ahead), "quoted_wait_min", reading)
    quoted = _either(eta, between("time", "planned_pickup"))
    earliest_min = np.where(ahead, _EARLIEST_MIN, 0)
    pickup_after = minutes_between(chunk, "time", "actual_pickup", reading, zone)
    wait = _likelier(np.where(unmoved, np.nan, pickup_after), stated("wait_min"), earliest_min)
    ride = _likelier(between("actual_pickup", "actual_dropoff"), stated("ride_min"))
    was_picked_up = (outcome == "completed") & (np.abs(pickup_after) <= LONGEST_MIN)
    cancel_after = between("time", "cancel_time")
    no_show_after = _either(
        between("planned_pickup", "no_show_time"), between("time", "no_show_time") - quoted
    )
    party = numbers(chunk, "party", reading) if "party" in chunk.rows else np.ones(len(ahead))
    return pd.DataFrame(
        {
            "party": np.where((party >= 1) & (party <= 1000), party, 1).astype(int),
            "outcome": outcome,
            "quoted_wait_min": quoted,
            "wait_min": np.where(outcome == "completed", wait, np.nan),
            "ride_min": np.where(outcome == "completed", ride, np.nan),
            "pickup_after_min": np.where(was_picked_up, pickup_after, np.nan),
            "cancel_after_min": np.where(outcome == "cancelled", cancel_after, np.nan),
            "no_show_after_min": np.where(outcome == "no_show", no_show_after, np.nan),
            "direct_min": stated("direct_min"),
            "vehicle": ids(words(chunk, "vehicle")) if "vehicle" in chunk.rows else "",
            "booked_ahead": ahead,
        },
        index=chunk.rows.index,
    )


def _either(best: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(best), otherwise, best)


def _likelier(computed: Floats, stated: Floats, least: Floats | float = 0) -> Floats:
    """The duration that two times give, unless it is impossible, or an hour from the stated one,
    as when the clock was changed; or far longer, as when a driver recorded a stop late."""
    an_hour_out = np.abs(np.abs(computed - stated) - 60) <= _ROUNDING_MIN
    doubtful = ~_is_possible(computed, least) | an_hour_out | (computed > stated + _FAR_LONGER_MIN)
    return np.where(doubtful & _is_possible(stated), stated, _either(computed, stated))


def _is_possible(minutes: Floats, least: Floats | float = 0) -> np.ndarray:
    return (minutes >= least) & (minutes <= LONGEST_MIN)


def _outcomes(chunk: Chunk) -> np.ndarray:
    """By the status. Where there is none, by the times that the row has."""
    stated = chunk.rows.outcome.to_numpy(object)
    of_a_ride = [
        role for role in ("actual_pickup", "actual_dropoff", "ride_min") if role in chunk.rows
    ]
    rode = np.any([is_filled(chunk, role) for role in of_a_ride], axis=0)
    by_times = np.select(
        [rode, is_filled(chunk, "no_show_time"), is_filled(chunk, "cancel_time")],
        ["completed", "no_show", "cancelled"],
        "rejected" if of_a_ride else "completed",
    )
    return np.where(stated == "", by_times, stated)


def _blank_the_impossible(rows: pd.DataFrame) -> Counter[str]:
    """Make NaN of the durations that are negative, or hours out, and count them."""
    booked = rows.booked_ahead
    lowest = {
        "quoted_wait_min": np.where(booked, _EARLIEST_MIN, 0),
        "wait_min": np.where(booked, _EARLIEST_MIN, 0),
        "ride_min": 0,
        "cancel_after_min": np.where(booked, -np.inf, 0),  # a booking may be cancelled days before
        "no_show_after_min": _EARLIEST_MIN,
        "direct_min": 0,
    }
    quote_min = rows.quoted_wait_min.where(rows.quoted_wait_min >= 0)
    direct_min = rows.direct_min.where(rows.direct_min > 0).fillna(2 * rows.ride_min.median())
    most = {"wait_min": 2 * quote_min, "ride_min": _LONGEST_DETOUR * direct_min}
    impossible: Counter[str] = Counter()
    for column, least in lowest.items():
        longest = np.fmin(most.get(column, np.nan) + _FAR_LONGER_MIN, LONGEST_MIN)
        bad = (rows[column] < least) | (rows[column] > longest)
        impossible[column] = int(bad.sum())
        rows[column] = rows[column].mask(bad)
    from_the_request = ["quoted_wait_min", "wait_min", "cancel_after_min"]
    rows[from_the_request] = rows[from_the_request].clip(lower=0)
    return +impossible
