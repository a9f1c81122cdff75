"""Reads the rows of a trip file that lie in a window of time."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.clock_times import unix_unit, with_date_order
from bimodal.model.readers.columns import MissingColumn
from bimodal.model.readers.demand.booking_columns import (
    BOOKING_ALIASES,
    tell_of_booking_columns,
    time_column,
)
from bimodal.model.readers.demand.bookings import read_times, unfit_roles, with_arrival_times
from bimodal.model.readers.demand.export import (
    Choices,
    Export,
    open_export,
    tell_of_unread_creation,
    timed_export,
)
from bimodal.model.readers.demand.export_columns import EXPORT_ALIASES, RECORD_ROLES, export_columns
from bimodal.model.readers.demand.stated_times import in_second_round
from bimodal.model.readers.demand.trip_cells import with_cells
from bimodal.model.readers.demand.trip_clock import LEAD_IN_MIN, Timing, TripClock
from bimodal.model.readers.demand.trip_columns import (
    END_ROLES,
    ID_ALIASES,
    arrival_columns,
    tell_of_unread,
    trip_columns,
)
from bimodal.model.readers.numbers import ids, numbers, texts
from bimodal.model.readers.tables import Chunk, read_chunks
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

_OUTSIDE = "outside the time window"


@dataclass(frozen=True)
class TripRows:
    """In order of time, and then of content, so that the order in the file does not matter."""

    time_min: Floats
    ends: Floats  # four coordinates a row, or two places in the list of zones
    party: Floats
    row_number: Ints  # in the file
    count: Floats | None  # the trips that each row stands for, if the file says
    clock: TripClock | None  # for a file with clock times
    skipped: Counter[str]
    stated: pd.DataFrame  # those of BOOKING_ALIASES that the file has, with times as minutes
    request_id: np.ndarray | None  # the file's own, as text

    @property
    def lead_in_min(self) -> int:
        """For a day of service. A trip that arrives by its time must set out before it."""
        return LEAD_IN_MIN if "arrives_by" in self.stated and self.stated.arrives_by.any() else 0


class TripFile:
    def __init__(self, file: Path, reading: Reading, choices: Choices) -> None:
        self._file, self._reading, self._choices = file, reading, choices
        try:
            self._open(choices)
        except MissingColumn:
            if not (stand_ins := self._arrivals_as_times()):
                raise
            self._open(choices := choices.with_columns(stand_ins))
        chosen = dict(self._choices.columns)
        unfit = unfit_roles(self._sample, chosen, reading)
        if "count" in self._sample.rows and "count" not in chosen and not self._has_counts():
            unfit.append("count")
        if unfit:
            self._open(choices.with_columns(dict.fromkeys(unfit, "")))
        roles = self._sample.rows.columns
        self.kind = next(kind for kind, ends in END_ROLES.items() if ends[0] in roles)
        used = {
            role: name for role, name in self._sample.columns.items() if role not in RECORD_ROLES
        }
        if time_column(self._sample) == used.get("booked"):  # as in an export: see request_times.py
            del used["booked"]
        for role, arrival in (("time", "latest_arrival"), ("time_min", "latest_arrival_min")):
            if role in used and used[role] == used.get(arrival):  # see `_arrivals_as_times`
                del used[role]
        reading.took(file, used, chosen)
        tell_of_booking_columns(self._sample, chosen, reading)
        tell_of_unread(self._sample, chosen, reading)
        tell_of_unread_creation(self._sample, chosen, reading)
        if "count" in roles and "count" not in chosen:
            reading.note(
                f"Each row of {file.name} stands for as many trips as its column "
                f'{self._sample.column("count")} says. If not, set demand.columns.count = "none".'
            )
        if "date" in roles and "time" not in roles:
            reading.note(f"{self._sample.column('date')} is not read: the times count from 0.")

    def as_export(self) -> Export:
        """The same rows at the same times, with all that the file says of what became of them.
        Call `read` first, which settles the times."""
        if self.export:
            return self.export
        unread = dict.fromkeys(["status", "requested_pickup", "booking_type"], "none")
        chosen = {**dict(self._choices.columns), **unread, "date": "none", **self._sample.columns}
        columns = export_columns(chosen, self._choices.zoned, self._choices.parties)
        return Export(self._file, columns, None, self._reading.date_order, timed=True)

    def zones_named(self) -> Counter[str]:
        """How often the first half a million rows name each zone."""
        named: Counter[str] = Counter()
        for chunk in itertools.islice(self._chunks(), 6):
            for role in END_ROLES["zones"]:
                named.update(ids(texts(chunk, role)).value_counts().to_dict())
        del named[""]
        return named

    def read(self, timing: Timing, zone_ids: Sequence[str] = ()) -> TripRows:
        def attempt(reading: Reading) -> TripRows:
            self._reading = reading
            return self._read(timing, zone_ids)

        self._time_the_export(timing)
        return with_date_order(attempt, self._chunks, self._reading)

    def by_minute(self, timing: Timing) -> tuple[pd.Series, TripClock | None]:
        """The trips in each minute that has any, counted from the clock's start."""

        def attempt(reading: Reading) -> tuple[pd.Series, TripClock | None]:
            self._reading = reading
            clock, trips = self._clock(timing), pd.Series(dtype=float)
            for chunk in self._chunks():
                time = clock.minutes(chunk)[0] if clock else self._elapsed_min(chunk)
                time = read_times(chunk, time, clock, reading)[0]
                counts = numbers(chunk, "count", reading) if "count" in chunk.rows else 1.0
                more = pd.Series(counts, np.floor(time), float).groupby(level=0).sum()
                trips = trips.add(more, fill_value=0)
            return trips.set_axis(trips.index.astype(np.int64)), clock

        self._time_the_export(timing)
        return with_date_order(attempt, self._chunks, self._reading)

    def has_bookings(self, clock: TripClock | None) -> bool:
        """Whether any of the first rows is booked ahead or has a window. Call `by_minute` first."""
        time = clock.minutes(self._sample)[0] if clock else self._elapsed_min(self._sample)
        time, stated, _ = read_times(self._sample, time, clock, self._reading)
        if stated.empty:
            return False
        windows = stated[["latest_pickup_min", "earliest_arrival_min", "latest_arrival_min"]]
        return bool((stated.booked_min < time).any() or windows.notna().any(axis=None))

    def _open(self, choices: Choices) -> None:
        """As a plain trip file, unless it has an operator's outcomes or column names."""
        self.export: Export | None = None
        chosen = {role: name for role, name in choices.columns if role not in EXPORT_ALIASES}
        self._columns = trip_columns(chosen, choices.zoned, choices.parties)
        try:
            self._sample, is_plain = self._first_rows(), True
        except MissingColumn:
            is_plain = False
        # An export's parties are always read, so that one reading serves every scenario.
        either_way = replace(choices, parties=False)
        self._opened_as = (self._file, either_way, is_plain)
        self.export = open_export(*self._opened_as, self._reading)
        if self.export:
            self._sample = self._first_rows()
        if choices.parties and "party" not in self._sample.rows:
            needed = export_columns(dict(choices.columns), choices.zoned, parties=True)
            needed.settle(self._sample.header, str(self._file))  # which says what is missing

    def _arrivals_as_times(self) -> dict[str, str]:
        """For a file with no pick-up times: its column of latest arrivals, under both roles."""
        wanted = arrival_columns(dict(self._choices.columns), self._choices.zoned)
        try:
            found = next(read_chunks(self._file, wanted, self._reading)).columns
        except MissingColumn:
            return {}
        if found.keys() & {"time", "time_min", "time_s"}:
            return {}
        if name := found.get("latest_arrival"):
            return {"time": name, "latest_arrival": name}
        return dict.fromkeys(["time_min", "latest_arrival_min"], found["latest_arrival_min"])

    def _time_the_export(self, timing: Timing) -> None:
        if self.export and not self.export.timed:
            zone = None if timing.in_utc else timing.zone
            self.export = export = timed_export(*self._opened_as, zone, self._reading)
            self._reading = replace(self._reading, date_order=export.date_order)
            self._sample = self._first_rows()

    def _clock(self, timing: Timing) -> TripClock | None:
        if "time" not in self._sample.rows:
            return None
        # An export has a booking time for every call, and shows a service that was already running.
        booked_ahead = not self.export and bool({"booked", "booked_min"} & set(self._sample.rows))
        return TripClock(self._chunks, self._sample, timing, self._reading, booked_ahead)

    def _chunks(self) -> Iterator[Chunk]:
        if self.export is None:
            chunks = read_chunks(self._file, self._columns, self._reading)
            return (with_arrival_times(chunk, self._reading) for chunk in chunks)
        chunks = self.export.chunks(self._reading)
        if "booked" not in self.export.columns.aliases:  # the user wants no booking times
            chunks = (chunk.without("booked") for chunk in chunks)
        return chunks if self._choices.parties else (chunk.without("party") for chunk in chunks)

    def _first_rows(self) -> Chunk:
        for chunk in self._chunks():
            if len(chunk.rows):
                break
        return chunk

    def _has_counts(self) -> bool:
        counts = numbers(self._sample, "count", self._reading)
        return bool((counts >= 0).sum() >= len(counts) / 2)

    def _read(self, timing: Timing, zone_ids: Sequence[str]) -> TripRows:
        clock = self._clock(timing)
        minutes = math.inf if timing.minutes is None else timing.minutes
        statuses = self.export.statuses if self.export else None
        skipped: Counter[str] = statuses.skipped if statuses else Counter()
        parts, count = [], 0
        for chunk in self._chunks():
            parts.append(self._usable(chunk, clock, minutes, zone_ids, skipped))
            count += len(parts[-1])
            if count > limits.MAX_WINDOW_ROWS:
                raise InputError(
                    f"{self._file} has over {limits.MAX_WINDOW_ROWS:,} trips in the window. "
                    "Narrow it with demand.start and demand.minutes."
                )
        rows = pd.concat(parts, ignore_index=True)
        if clock and len(twice := rows[rows.repeat_min > 0]):
            later = twice[clock.second_time_round(twice.time_min.to_numpy())]
            rows.loc[later.index, "time_min"] += later.repeat_min
            rows.update(in_second_round(rows.loc[later.index], clock))
            inside = (rows.repeat_min == 0) | ((rows.time_min >= 0) & (rows.time_min < minutes))
            skipped[_OUTSIDE] += int((~inside).sum())
            rows = rows[inside]
        if clock and rows.empty and skipped[_OUTSIDE]:
            self._reading.note(f"The times in {self._file.name} run from {clock.span_text()}.")
        if "booked_late" in rows and (late := int(rows.booked_late.sum())):
            self._reading.note(
                f"Some trips in {self._file.name} were booked after their time ({late:,} in all). "
                "Each is taken as a call for now, made when it was booked."
            )
        ends, stated = END_ROLES[self.kind], [role for role in BOOKING_ALIASES if role in rows]
        own_id = rows.columns.intersection(ID_ALIASES)
        rows = rows.sort_values(["time_min", *ends, "party", "trips", *stated, *own_id])
        return TripRows(
            time_min=rows.time_min.to_numpy(),
            ends=rows[ends].to_numpy(float),
            party=rows.party.to_numpy(),
            row_number=rows.row_number.to_numpy(np.int64),
            count=rows.trips.to_numpy() if "count" in self._sample.rows else None,
            clock=clock,
            skipped=+skipped,
            stated=rows[stated],
            request_id=rows.request_id.to_numpy(object) if len(own_id) else None,
        )

    def _elapsed_min(self, chunk: Chunk) -> Floats:
        role = "time_s" if "time_s" in chunk.rows else "time_min"
        values = numbers(chunk, role, self._reading)
        if np.isfinite(values).any() and unix_unit(np.nanmedian(values)):
            raise InputError(
                f"{chunk.name}: {chunk.column(role)} holds Unix times, which do not count from "
                f'the start. Set demand.columns = {{time = "{chunk.column(role)}"}}.'
            )
        return values / 60 if role == "time_s" else values

    def _usable(
        self,
        chunk: Chunk,
        clock: TripClock | None,
        minutes: float,
        zone_ids: Sequence[str],
        skipped: Counter[str],
    ) -> pd.DataFrame:
        skipped["with more fields than the header"] += len(chunk.misshapen)
        time, repeat = clock.minutes(chunk) if clock else (self._elapsed_min(chunk), 0.0)
        time, stated, bad_times = read_times(chunk, time, clock, self._reading)
        # Rows in a repeated hour that touches the window are judged once all of them are known.
        inside = (time >= -2 * repeat) & (time < minutes + repeat)
        if "arrives_by" in stated:  # a trip that must be over by the end of the run lies within it
            inside |= stated.arrives_by.to_numpy() & (time == minutes)
        skipped["with a blank or unreadable time"] += int(np.isnan(time).sum())
        skipped[_OUTSIDE] += int((~inside & ~np.isnan(time)).sum())
        roles = END_ROLES[self.kind]
        rows = pd.DataFrame({"time_min": time, "repeat_min": repeat, "party": 1.0, "trips": 1.0})
        rows = rows.join(stated).assign(row_number=chunk.rows.index)
        if not inside.any():
            return rows.assign(**dict.fromkeys(roles, 0.0))[inside]

        rows, faults = with_cells(rows, chunk, self.kind, zone_ids, inside, self._reading)
        for reason, bad in (faults | bad_times).items():
            skipped[reason] += int((bad & inside).sum())
            inside &= ~bad
        return rows[inside]
