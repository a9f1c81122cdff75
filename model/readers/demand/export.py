"""Opens an operator's export as a trip file: which rows are demand, and at what time."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.model.readers.clock_times import with_date_order
from bimodal.model.readers.columns import Columns, plain_name
from bimodal.model.readers.demand.booking_columns import BOOKING_ALIASES
from bimodal.model.readers.demand.export_columns import (
    CREATION_NAMES,
    EXPORT_ALIASES,
    OUTCOME_NAMES,
    SERVICE_DATE_NAMES,
    export_columns,
)
from bimodal.model.readers.demand.export_times import undated_minutes, with_calendar_dates
from bimodal.model.readers.demand.request_times import tell_of_bookings, with_request_times
from bimodal.model.readers.demand.service_days import turn_of_day_min
from bimodal.model.readers.demand.statuses import SKIP, Statuses
from bimodal.model.readers.numbers import words
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.tables import CHUNK_ROWS, Chunk, read_chunks
from bimodal.model.readers.text import Reading

_PEEK_ROWS = 2_000  # enough to show which columns hold outcomes
_OF_MONEY = re.compile("pay|fare|charge|card|bill|invoice|refund|transaction")  # also "Declined"


@dataclass(frozen=True)
class Choices:
    """How the scenario says that a trip file is to be read. Tables are pairs, to be hashable."""

    columns: tuple[tuple[str, str], ...] = ()  # the user's column names, by role
    statuses: tuple[tuple[str, str], ...] = ()  # the user's outcomes, by word
    zoned: bool = False  # whether zone ids are preferred to points
    parties: bool = False

    def with_columns(self, names: Mapping[str, str]) -> "Choices":
        return replace(self, columns=tuple({**dict(self.columns), **names}.items()))


@dataclass(frozen=True)
class Export:
    file: Path
    columns: Columns
    statuses: Statuses | None
    date_order: str | None
    row_count: int = 0  # of those that are demand
    kept: tuple[Chunk, ...] = ()  # all of a small file, since many runs may each read one day
    timed: bool = False  # whether the time of each request is worked out: see `timed_export`
    zone: dt.tzinfo | None = None  # that of the times which state no offset
    turn_min: int = 0  # with dates of service, earlier times of day are on the next date

    def chunks(self, reading: Reading) -> Iterator[Chunk]:
        """The rows that are demand, with an `outcome`, which is "" where no status gives one.
        Once it is timed, they are as `with_request_times` leaves them."""
        if self.kept:
            return iter(self.kept)
        reading = replace(reading, date_order=self.date_order)
        chunks = map(self._demand, read_chunks(self.file, self.columns, reading))
        return (self.with_times(chunk, reading) for chunk in chunks) if self.timed else chunks

    def with_times(self, chunk: Chunk, reading: Reading) -> Chunk:
        if not self.turn_min:
            return with_request_times(chunk, self.zone, reading)
        created = with_calendar_dates(chunk, self.turn_min, reading)
        moved = with_request_times(created, self.zone, reading)
        # A booking may have moved across midnight, so its date is worked out afresh.
        moved = replace(moved, rows=moved.rows.assign(date=chunk.rows["date"]))
        return with_calendar_dates(moved, self.turn_min, reading)

    def _demand(self, chunk: Chunk) -> Chunk:
        if self.statuses is None:
            return replace(chunk, rows=chunk.rows.assign(outcome=""))
        outcome = words(chunk, "status").map(self.statuses.outcomes).fillna("")
        return replace(chunk, rows=chunk.rows.assign(outcome=outcome)).where(outcome != SKIP)


@remembered
def open_export(file: Path, choices: Choices, is_plain: bool, reading: Reading) -> Export | None:
    """`is_plain` is whether the file can also be read as a plain trip file. If so it is left as
    one, unless it has outcomes or the user has named a column of an export."""
    chosen = dict(choices.columns)
    statuses = _find_statuses(file, choices, is_plain, reading)
    named = any(role in EXPORT_ALIASES and role != "status" for role in chosen)
    if is_plain and not (statuses or named):
        return None
    if statuses is None and "status" not in chosen:
        reading.note(
            f"No status column was found in {file.name}, so every row counts as demand, even an "
            "error or a test. If a column says what became of each request, name it in "
            "demand.columns.status."
        )
    chosen["status"] = statuses.column if statuses else "none"
    columns = export_columns(chosen, choices.zoned, parties=False)
    export = Export(file, columns, statuses, reading.date_order)
    kept: list[Chunk] = []
    rows = 0
    for chunk in export.chunks(reading):
        rows += len(chunk.rows)
        kept = [*kept, chunk] if rows <= CHUNK_ROWS else []
    if "time" in chunk.rows and chunk.column("time") == chunk.column("actual_pickup"):
        reading.note(
            f"{file.name} has no time of the request, so {chunk.column('time')} stands for it. If "
            "another column has it, name that one in demand.columns.time."
        )
    return replace(export, row_count=rows, kept=tuple(kept))


@remembered
def timed_export(
    file: Path, choices: Choices, is_plain: bool, zone: dt.tzinfo | None, reading: Reading
) -> Export:
    """What `open_export` gave, with the time of each request. That needs the city's time zone."""
    opened = open_export(file, choices, is_plain, reading)
    assert opened is not None

    def attempt(ordered: Reading) -> Export:
        export = replace(opened, date_order=ordered.date_order, zone=zone)
        export = replace(export, turn_min=_turn_min(export, ordered))
        timed = replace(
            export, timed=True, kept=tuple(export.with_times(each, ordered) for each in export.kept)
        )
        tell_of_bookings(timed.chunks(ordered), file, ordered)
        return timed

    return with_date_order(attempt, lambda: opened.chunks(reading), reading)


def tell_of_unread_creation(sample: Chunk, chosen: Mapping[str, str], reading: Reading) -> None:
    """A plain trip file keeps its pick-up time, even if it also says when a row was created."""
    if "time" in chosen or "pickup" not in plain_name(sample.column("time")):
        return
    unread = [name for name in sample.header if name != sample.columns.get("booked")]
    for name in Columns({"time": CREATION_NAMES}, []).roles_by_name(unread):
        reading.note(
            f"{name} is not read, and requests are made at {sample.column('time')}. If it is the "
            f'time of the request, set demand.columns.time = "{name}". If it is when the trip was '
            f'booked ahead, set demand.columns.booked = "{name}".'
        )


def _status_columns(header: list[str], choices: Choices) -> list[str]:
    """The columns that may hold the status, the likeliest first."""
    chosen = dict(choices.columns)
    if chosen.get("status", "status").lower() in ("", "none"):
        return []
    taken = {plain_name(name) for role, name in chosen.items() if role != "status"}
    wanted = [chosen["status"]] if "status" in chosen else EXPORT_ALIASES["status"].split()
    there = [plain_name(name) for name in header]
    names = [name for name in map(plain_name, wanted) if name not in taken]
    return [header[there.index(name)] for name in names if there.count(name) == 1]


def _find_statuses(
    file: Path, choices: Choices, is_plain: bool, reading: Reading
) -> Statuses | None:
    """By the column's name, or else by the words in it."""
    own, chosen = dict(choices.statuses), dict(choices.columns)
    needed = replace(_needed_columns(chosen, choices), rows_at_once=1)
    header = list(next(read_chunks(file, needed, reading)).header)
    named = []
    for column in _status_columns(header, choices):
        named.append(_statuses_in(file, column, choices, reading))
        if named[-1].are_outcomes:
            break
    best = named[-1] if named and named[-1].are_outcomes else None
    if best is None and named:
        sure_names = map(plain_name, OUTCOME_NAMES.split())
        by_name = not is_plain and plain_name(named[0].column) in sure_names
        best = named[0] if by_name or "status" in chosen else None
    if best is None and "status" not in chosen:
        best = _found_by_words(file, header, choices, is_plain, reading)
    if best is None and named and own:
        best = named[0]

    if best:
        best.check(file, own)
        best.tell(file, own, reading)
    elif named:
        column, usual = named[0].column, [word for word, _ in named[0].counts.most_common(3)]
        reading.note(
            f"{column} is not read, since its values, such as {named[0].listed(usual)}, do not "
            "seem to say what became of a request. Every row counts as demand. If they do say so, "
            f'set demand.columns.status = "{column}".'
        )
    elif own:
        reading.note(
            f"demand.statuses is not used, since no status is read from {file.name}. Name its "
            "column in demand.columns.status."
        )
    return best


def _statuses_in(file: Path, column: str, choices: Choices, reading: Reading) -> Statuses:
    counts: Counter[str] = Counter()
    columns = _needed_columns({**dict(choices.columns), "status": column}, choices)
    for chunk in read_chunks(file, columns, reading):
        counts.update(words(chunk, "status").value_counts().to_dict())
    return Statuses.of(column, counts, dict(choices.statuses))


def _found_by_words(
    file: Path, header: list[str], choices: Choices, is_plain: bool, reading: Reading
) -> Statuses | None:
    """A plain trip file runs well enough without a status, so there the words must be sure."""
    likely = [each for each in _peek_at_unread(file, header, choices, reading) if each.are_outcomes]
    # A column of reasons for cancelling has such words too, but is mostly blank.
    likely = [each for each in likely if each.counts[""] <= each.counts.total() / 2]
    if not likely:
        return None
    top = max(likely, key=lambda each: sum(each.counts[word] for word in each.outcomes))
    if not is_plain or top.are_surely_outcomes:
        whole = _statuses_in(file, top.column, choices, reading)
        if not is_plain or whole.are_surely_outcomes:
            return whole
    reading.note(
        f"{top.column} is not read, and every row counts as demand. If it says what became of "
        f'each request, set demand.columns.status = "{top.column}".'
    )
    return None


def _peek_at_unread(
    file: Path, header: list[str], choices: Choices, reading: Reading
) -> list[Statuses]:
    """The first rows of each column that has no role, taken as if it were the status."""
    chosen, names = dict(choices.columns), [plain_name(name) for name in header]
    needed = _needed_columns(chosen, choices)  # kept, so that the same row is taken as the header
    of_an_export = export_columns(chosen, choices.zoned, parties=False)
    taken = {*needed.find(header).values(), *of_an_export.find(header).values()}
    unread = {
        f"column {k}": header[k]
        for k, name in enumerate(names)
        if name and k not in taken and names.count(name) == 1 and not _OF_MONEY.search(name)
    }
    if not unread:
        return []
    both = Columns(
        {**needed.aliases, **dict.fromkeys(unread, "")},
        needed.needs,
        chosen={**needed.chosen, **unread},
        rows_at_once=_PEEK_ROWS,
    )
    chunk = next((each for each in read_chunks(file, both, reading) if len(each.rows)), None)
    if chunk is None:
        return []
    return [
        Statuses.of(name, Counter(words(chunk, role).tolist()), dict(choices.statuses))
        for role, name in unread.items()
        if not pd.api.types.is_numeric_dtype(chunk.rows[role])
    ]


def _needed_columns(chosen: Mapping[str, str], choices: Choices) -> Columns:
    """No column of an export but those named, so that the others cannot stop a plain file."""
    unread = dict.fromkeys([*EXPORT_ALIASES, *BOOKING_ALIASES, "party", "request_id"], "none")
    return export_columns({**unread, **chosen}, choices.zoned, parties=False)


def _turn_min(export: Export, reading: Reading) -> int:
    """When one day of service gives way to the next, if the file's dates are those of service."""
    first = next(export.chunks(reading))
    name = first.column("date")
    if "time" not in first.rows or plain_name(name) not in map(
        plain_name, SERVICE_DATE_NAMES.split()
    ):
        return 0
    chunks = (export.with_times(chunk, reading) for chunk in export.chunks(reading))
    times_min = np.concatenate([undated_minutes(chunk, reading) for chunk in chunks])
    if turn_min := turn_of_day_min(times_min):
        reading.note(
            f"{name} is taken as the date on which a day of service began. So times before "
            f"{dt.time(*divmod(turn_min, 60)):%H:%M}, the quietest time of day, are on the next "
            f"date ({(times_min < turn_min).sum():,} rows). If it is the calendar date, rename the "
            'column to "Date".'
        )
    return turn_min
