"""Reads the rows of a trip file that lie in a window of time."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.agents.errors import InputError
from bimodal.agents.world import Floats
from bimodal.model import limits
from bimodal.model.readers import clock_times
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.numbers import ids, numbers
from bimodal.model.readers.tables import Chunk, read_chunks
from bimodal.model.readers.text import Reading

_ENDS = {
    "origin": "origin pickup start from o pu orig pickup_centroid start_centroid",
    "dest": "dest destination dropoff end to d do drop dropoff_centroid end_centroid",
}
_PARTS = {
    "x": "x x_km",
    "y": "y y_km",
    "lon": "lon longitude lng long",
    "lat": "lat latitude",
    "zone": "zone zone_id location_id community_area",
}
ALIASES = {
    "time_min": "request_min minute minutes t_min",
    "time_s": "time_sec request_s seconds",
    "time": "request_datetime request_time pickup_datetime tpep_pickup_datetime "
    "lpep_pickup_datetime trip_pickup_datetime trip_start_timestamp pickup_time start_time "
    "started_at departure_time datetime timestamp",
    "date": "pickup_date request_date start_date day",
    **{
        f"{end}_{part}": " ".join(f"{a}_{b} {b}_{a}" for a in ends.split() for b in parts.split())
        for end, ends in _ENDS.items()
        for part, parts in _PARTS.items()
    },
    "party": "party_size passenger_count passengers pax",
}
_KINDS = {"lonlat": ("lon", "lat"), "km": ("x", "y"), "zones": ("zone",)}


@dataclass(frozen=True)
class TripRows:
    """In order of time, and then of content, so that the order in the file does not matter."""

    kind: str  # lonlat, km or zones
    time_min: Floats
    ends: Floats  # four coordinates a row, or two places in the list of zones
    party: Floats
    start_s: float | None  # minute 0, for a file with clock times
    skipped: Counter[str]


@dataclass(frozen=True)
class TripFile:
    file: Path
    reading: Reading
    chosen: Mapping[str, str]
    zone_ids: list[str] | None
    parties: bool

    def read(self, start_s: float | None, minutes: float | None) -> TripRows:
        """A `start_s` within the first day of 1970 is a time of day on the file's first day."""
        try:
            return self._read(start_s, minutes)
        except clock_times.UnknownDateOrder:
            if not (order := clock_times.date_order_in(self._chunks())):
                raise
            return replace(self, reading=replace(self.reading, date_order=order))._read(
                start_s, minutes
            )

    def _chunks(self) -> Iterator[Chunk]:
        kinds = sorted(_KINDS, key=lambda kind: kind != "zones" or self.zone_ids is None)
        places = [" ".join(f"{e}_{p}" for e in _ENDS for p in _KINDS[kind]) for kind in kinds]
        needs = [["time_min", "time_s", "time"], places, *([["party"]] if self.parties else [])]
        aliases = {
            role: names for role, names in ALIASES.items() if role != "party" or self.parties
        }
        cure = 'Name yours in demand.columns, as in {time = "when", origin_lon = "lon1"}.'
        chosen = {role: name for role, name in self.chosen.items() if role in aliases}
        return read_chunks(self.file, Columns(aliases, needs, cure, chosen), self.reading)

    def _read(self, start_s: float | None, minutes: float | None) -> TripRows:
        roles = next(self._chunks()).rows.columns
        kind = next(name for name, parts in _KINDS.items() if f"origin_{parts[0]}" in roles)
        if kind == "zones" and self.zone_ids is None:
            raise InputError(
                f"{self.file} gives zone ids, not points. Set demand.zone_shapes to a GeoJSON "
                "file of the zones."
            )
        if "time" not in roles:
            start_s = None
        elif start_s is None or start_s < clock_times.DAY_S:
            start_s = self._first_moment(start_s)
        skipped: Counter[str] = Counter()
        parts, count = [], 0
        for chunk in self._chunks():
            parts.append(self._usable(chunk, kind, start_s, minutes, skipped))
            count += len(parts[-1])
            if count > limits.MAX_WINDOW_ROWS:
                raise InputError(
                    f"{self.file} has over {limits.MAX_WINDOW_ROWS:,} trips in the window. "
                    "Narrow it with demand.start and demand.minutes."
                )
        rows = np.concatenate(parts)
        if start_s is not None and not len(rows) and skipped["outside the time window"]:
            first, last = self._span()
            if last < 2 * clock_times.DAY_S <= start_s:  # the file has times of day alone
                return replace(self._read(start_s % clock_times.DAY_S, minutes), start_s=start_s)
            dates = " to ".join(str(clock_times.moment_of(each)) for each in (first, last))
            self.reading.note(f"The times in {self.file.name} run from {dates}.")
        rows = rows[np.lexsort(rows.T[::-1])]
        return TripRows(kind, rows[:, 0], rows[:, 1:-1], rows[:, -1], start_s, +skipped)

    def _span(self) -> tuple[float, float]:
        first, last = math.inf, -math.inf
        for chunk in self._chunks():
            seconds = clock_times.clock_seconds(chunk, self.reading)
            first, last = np.nanmin(seconds, initial=first), np.nanmax(seconds, initial=last)
        return first, last

    def _first_moment(self, time_of_day_s: float | None) -> float:
        first = self._span()[0]
        if first == math.inf:
            return time_of_day_s or 0.0
        if time_of_day_s is None:
            return float(first - first % 60)
        return float(first - first % clock_times.DAY_S + time_of_day_s)

    def _usable(
        self,
        chunk: Chunk,
        kind: str,
        start_s: float | None,
        minutes: float | None,
        skipped: Counter[str],
    ) -> Floats:
        skipped["with more fields than the header"] += len(chunk.misshapen)
        if start_s is not None:
            time = (clock_times.clock_seconds(chunk, self.reading) - start_s) / 60
        elif "time_s" in chunk.rows:
            time = numbers(chunk, "time_s", self.reading) / 60
        else:
            time = numbers(chunk, "time_min", self.reading)
        inside = (time >= 0) & (time < (math.inf if minutes is None else minutes))
        skipped["with a blank or unreadable time"] += int(np.isnan(time).sum())
        skipped["outside the time window"] += int((~inside & ~np.isnan(time)).sum())
        if not inside.any():
            return np.zeros((0, 2 + 2 * len(_KINDS[kind])))

        roles = [f"{end}_{part}" for end in _ENDS for part in _KINDS[kind]]
        if kind == "zones":
            index = pd.Index(self.zone_ids)
            ends = np.column_stack([index.get_indexer(ids(chunk.rows[role])) for role in roles])
            faults = {
                "with a zone that is blank or not in demand.zone_shapes": (ends < 0).any(axis=1)
            }
        else:
            ends = np.column_stack([numbers(chunk, role, self.reading) for role in roles])
            faults = {"with blank or unreadable coordinates": np.isnan(ends).any(axis=1)}
        if kind == "lonlat":
            faults["with zero coordinates"] = ~ends[:, :2].any(axis=1) | ~ends[:, 2:].any(axis=1)
        party = np.ones(len(time))
        if self.parties:
            party = np.nan_to_num(numbers(chunk, "party", self.reading))
            faults["with an impossible party size"] = (party < 0) | (party > 1000) | (party % 1 > 0)
            if (party[inside] == 0).any():
                self.reading.note("A blank or zero party size was read as one passenger.")
        for reason, bad in faults.items():
            skipped[reason] += int((bad & inside).sum())
            inside &= ~bad
        return np.column_stack([time, ends, np.maximum(party, 1)])[inside]
