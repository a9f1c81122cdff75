"""Opens an operator's export as a trip file: which rows are demand, and at what time."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bimodal.model.readers.clock_times import with_date_order
from bimodal.model.readers.columns import Columns, plain_name
from bimodal.model.readers.demand.export_columns import (
    CREATION_NAMES,
    EXPORT_ALIASES,
    OUTCOME_NAMES,
    export_columns,
)
from bimodal.model.readers.demand.export_times import is_filled, minutes_between
from bimodal.model.readers.demand.statuses import SKIP, Statuses
from bimodal.model.readers.numbers import texts, words
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.tables import CHUNK_ROWS, Chunk, read_chunks
from bimodal.model.readers.text import Reading

AHEAD_MIN = 15  # a pick-up that is wanted later than this after the call was booked ahead
_FAULTY_LEAD_MIN = 12 * 60  # in a request that is marked as immediate, this is a wrong date
_AHEAD_TYPES = "prebook|schedul|advance|ahead|reserv|subscri|recurr|standing|later|future"
_IMMEDIATE_TYPES = "ondemand|immediate|asap|now$|instant|realtime|unschedul|walk"


@dataclass(frozen=True)
class Choices:
    """How the scenario says that a trip file is to be read. Tables are pairs, to be hashable."""

    columns: tuple[tuple[str, str], ...] = ()  # the user's column names, by role
    statuses: tuple[tuple[str, str], ...] = ()  # the user's outcomes, by word
    zoned: bool = False  # whether zone ids are preferred to points
    parties: bool = False


@dataclass(frozen=True)
class Export:
    file: Path
    columns: Columns
    statuses: Statuses | None
    date_order: str | None
    row_count: int = 0  # of those that are demand
    kept: tuple[Chunk, ...] = ()  # all of a small file, since many runs may each read one day

    def chunks(self, reading: Reading) -> Iterator[Chunk]:
        """The rows that are demand. `time` is the request's, and two columns are added:
        `booked_ahead`, and `outcome`, which is "" where no status gives one."""
        if self.kept:
            return iter(self.kept)
        reading = replace(reading, date_order=self.date_order)
        chunks = read_chunks(self.file, self.columns, reading)
        return (_with_request_times(self._demand(chunk), reading) for chunk in chunks)

    def _demand(self, chunk: Chunk) -> Chunk:
        if self.statuses is None:
            return replace(chunk, rows=chunk.rows.assign(outcome=""))
        outcome = words(chunk, "status").map(self.statuses.outcomes).fillna("")
        return replace(chunk, rows=chunk.rows.assign(outcome=outcome)).where(outcome != SKIP)


def may_be_export(header: list[str], choices: Choices) -> bool:
    """For a file that can be read as a plain trip file: whether to look closer."""
    named = any(role in EXPORT_ALIASES for role, _ in choices.columns)
    return named or bool(choices.statuses or _status_columns(header, choices))


@remembered
def open_export(file: Path, choices: Choices, is_plain: bool, reading: Reading) -> Export | None:
    """`is_plain` is whether the file can also be read as a plain trip file. If so it is left as
    one, unless it has outcomes or the user has named a column of an export."""
    chosen = dict(choices.columns)
    statuses = _find_statuses(file, choices, is_plain, reading)
    named = any(role in EXPORT_ALIASES and role != "status" for role in chosen)
    if is_plain and not (statuses or named):
        return None
    chosen["status"] = statuses.column if statuses else "none"
    columns = export_columns(chosen, choices.zoned, parties=False)

    def attempt(ordered: Reading) -> Export:
        return _read_through(Export(file, columns, statuses, ordered.date_order), ordered)

    return with_date_order(attempt, lambda: read_chunks(file, columns, reading), reading)


def tell_of_unread_creation(sample: Chunk, chosen: Mapping[str, str], reading: Reading) -> None:
    """A plain trip file keeps its pick-up time, even if it also has a time of booking."""
    if "time" in chosen or "pickup" not in plain_name(sample.column("time")):
        return
    for name in Columns({"time": CREATION_NAMES}, []).roles_by_name(sample.header):
        reading.note(
            f"{name} is not read, and requests are made at {sample.column('time')}. If it is the "
            f'time of the request, set demand.columns.time = "{name}".'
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
    own, chosen = dict(choices.statuses), dict(choices.columns)
    header = next(read_chunks(file, _needed_columns(chosen, choices), reading)).header
    found = []
    for column in _status_columns(list(header), choices):
        counts: Counter[str] = Counter()
        columns = _needed_columns({**chosen, "status": column}, choices)
        for chunk in read_chunks(file, columns, reading):
            counts.update(words(chunk, "status").value_counts().to_dict())
        found.append(Statuses.of(column, counts, own))
        if found[-1].are_outcomes:
            break
    if not found:
        if own:
            reading.note(
                f"demand.statuses is not used, since no status is read from {file.name}. Name its "
                "column in demand.columns.status."
            )
        return None
    best = found[-1] if found[-1].are_outcomes else found[0]
    by_name = not is_plain and plain_name(best.column) in map(plain_name, OUTCOME_NAMES.split())
    if not (best.are_outcomes or by_name or own or "status" in chosen):
        usual = [word for word, _ in best.counts.most_common(3)]
        reading.note(
            f"{best.column} is not read, since its values, such as {best.listed(usual)}, do not "
            "seem to say what became of a request. Every row counts as demand. If they do say so, "
            f'set demand.columns.status = "{best.column}".'
        )
        return None
    best.check(file, own)
    best.tell(file, own, reading)
    return best


def _needed_columns(chosen: Mapping[str, str], choices: Choices) -> Columns:
    """No column of an export but those named, so that the others cannot stop a plain file."""
    unread = dict.fromkeys([*EXPORT_ALIASES, "party"], "none")
    return export_columns({**unread, **chosen}, choices.zoned, parties=False)


def _read_through(export: Export, reading: Reading) -> Export:
    """Go through the file once, to say how its times were taken and to keep it if it is small."""
    kept: list[Chunk] = []
    rows = ahead = 0
    for chunk in export.chunks(reading):
        rows += len(chunk.rows)
        ahead += int(chunk.rows.booked_ahead.sum())
        kept = [*kept, chunk] if rows <= CHUNK_ROWS else []
    if ahead:
        reading.note(
            f"Some requests in {export.file.name} were booked ahead ({ahead:,} in all). Each is "
            "simulated as a call made at the pick-up time that it asked for, so the fleet does "
            "not know of it in advance."
        )
    if "time" in chunk.rows and chunk.column("time") == chunk.column("actual_pickup"):
        reading.note(
            f"{export.file.name} has no time of the request, so {chunk.column('time')} stands for "
            "it. If another column has it, name that one in demand.columns.time."
        )
    return replace(export, row_count=rows, kept=tuple(kept))


def _with_request_times(chunk: Chunk, reading: Reading) -> Chunk:
    """An immediate request counts from its creation, and one booked ahead from the pick-up time
    that it asks for. That time also stands in where the creation is blank."""
    wanted = "requested_pickup" if "requested_pickup" in chunk.rows else "planned_pickup"
    is_immediate = _is_of_type(chunk, _IMMEDIATE_TYPES)
    ahead = _is_of_type(chunk, _AHEAD_TYPES) & ~is_immediate
    if "time" not in chunk.rows or wanted not in chunk.rows:
        return replace(chunk, rows=chunk.rows.assign(booked_ahead=ahead))
    lead_min = minutes_between(chunk, "time", wanted, reading)
    if wanted == "requested_pickup":  # a late planned pick-up may only be a long wait
        ahead |= (lead_min > AHEAD_MIN) & ~(is_immediate & (lead_min > _FAULTY_LEAD_MIN))
    moved = (ahead & (lead_min > 0)) | (~is_filled(chunk, "time") & is_filled(chunk, wanted))
    time, other = chunk.rows["time"], chunk.rows[wanted]
    if moved.any():
        if time.dtype != other.dtype:
            time, other = texts(chunk, "time"), texts(chunk, wanted)
        time = time.where(~moved, other)
    return replace(chunk, rows=chunk.rows.assign(time=time, booked_ahead=ahead))


def _is_of_type(chunk: Chunk, pattern: str) -> np.ndarray:
    if "booking_type" not in chunk.rows:
        return np.zeros(len(chunk.rows), bool)
    plain = texts(chunk, "booking_type").str.lower().str.replace(r"[\W_]", "", regex=True)
    return plain.str.contains(pattern).to_numpy(bool)
