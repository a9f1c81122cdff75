"""Turns the clock times of a trip file into minutes of the run."""

import datetime as dt
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.model.readers.city_clock import DAY_S, EPOCH, CityClock, Start, written_seconds
from bimodal.model.readers.clock_times import Stamps, read_stamps
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

_SET_ZONE = 'set region.timezone, as in "America/New_York"'
# A run starts this long before the first booked trip, so that a vehicle can get there; and as long
# again before one that must arrive by a time, for the ride.
LEAD_IN_MIN = 60


@dataclass(frozen=True)
class Timing:
    """What the scenario says of time."""

    start: Start | None
    minutes: float | None
    zone: dt.tzinfo | None  # the city's
    in_utc: bool  # whether times that state no offset are UTC
    date: dt.date | None  # for a file that gives times of day alone


class TripClock:
    def __init__(
        self,
        chunks: Callable[[], Iterator[Chunk]],
        sample: Chunk,
        timing: Timing,
        reading: Reading,
        booked_ahead: bool,
    ) -> None:
        """`chunks` reads the file anew; `sample` is its first rows. With `booked_ahead`, the run
        starts before the first trip, unless the scenario says when."""
        self._booked_ahead = booked_ahead
        self._chunks, self._timing, self._reading = chunks, timing, reading
        start, first = timing.start, read_stamps(sample, reading)
        self.dated = bool(first.dated[np.isfinite(first.written_s)].any())
        date = start.date() if isinstance(start, dt.datetime) else timing.date
        self._day = dt.datetime.combine(date or EPOCH.date(), dt.time())
        self.knows_date = self.dated or date is not None
        if timing.in_utc and not self.knows_date:
            reading.note("The trips have no date, which summer time needs: give demand.start one.")

        self._offset_changes = False
        self._zone = timing.zone or (start.tzinfo if start else None)
        if self._zone is None and np.nan_to_num(first.offset_s).any():
            self._zone = self._stated_zone()
        self.clock = CityClock(self._zone or dt.UTC)
        self.start_s = self._start_instant()
        # What the rows that need no choice show of the file, for `second_time_round`.
        self._earliest, self._latest, self._in_order = math.inf, -math.inf, True

    @property
    def start_text(self) -> str:
        """Minute 0, as `demand.start` must give it for the run to repeat."""
        start = self._timing.start
        if isinstance(start, dt.datetime) or (start and not self.dated):
            return str(start)
        return self.text_at(self.start_s)

    def text_at(self, instant: float) -> str:
        """What `demand.start` must be for a run to start at an instant."""
        moment = self.clock.moment(instant)
        if not self.dated:
            return str(moment.time())
        return str(moment) if self._offset_changes else self.clock.text(instant)

    def shown(self, time_min: Floats) -> pd.Series:
        """What the city's clock shows at some minutes of the run."""
        shown_s = self.clock.shown(self.start_s + 60 * time_min)
        return pd.Series(np.round(shown_s * 1000).astype("datetime64[ms]"))

    def minutes(self, chunk: Chunk) -> tuple[Floats, Floats]:
        """Each row's minute; and for a time that comes twice, how much later the second is."""
        first, second = self._instants(chunk)
        if (second < first).any():
            self._reading.note(
                "Some trips are in the hour that the clock skips, and were read by the old time."
            )
        time, repeat = (first - self.start_s) / 60, np.maximum(second - first, 0) / 60
        if not self.dated and self._timing.minutes:  # a window may run past midnight
            time = np.where((time < 0) & (time + 1440 < self._timing.minutes), time + 1440, time)
        if len(plain := time[repeat == 0]):
            self._in_order &= bool(plain[0] >= self._latest and (np.diff(plain) >= 0).all())
            self._earliest = min(self._earliest, plain.min())
            self._latest = max(self._latest, plain.max())
        return time, repeat

    def written_at(self, time_min: Floats, offset_s: Floats) -> Floats:
        """How the file would write some minutes of the run, with these offsets or with none."""
        instants, offset_s = self.start_s + 60 * time_min, self._offsets(offset_s)
        written_s = np.where(np.isfinite(offset_s), instants + offset_s, self.clock.shown(instants))
        return written_s.round(3)

    def minutes_at(self, written_s: Floats, offset_s: Floats) -> tuple[Floats, Floats]:
        """The reverse. The two results differ for a time that the clock goes through twice."""
        known = written_s - self._offsets(offset_s)
        first, second = (
            (np.where(np.isfinite(known), known, instants) - self.start_s) / 60
            for instants in self.clock.readings(written_s)
        )
        return first, second

    def second_reading(self, time_min: Floats) -> Floats:
        """The last minute of the run at which the clock shows what it shows at each of these."""
        shown_s = self.clock.shown(self.start_s + 60 * time_min)
        return (self.clock.readings(shown_s)[1] - self.start_s) / 60

    def second_time_round(self, time_min: Floats) -> np.ndarray:
        """Which of the rows in the hour that the clock repeats, in the file's order, are in its
        second round. Left all in the first, they would double its demand."""
        second = np.zeros(len(time_min), bool)
        steps_back = np.flatnonzero(np.diff(time_min) < 0)
        if self._in_order and len(steps_back) == 1:
            second[steps_back[0] + 1 :], how = True, "placed by the order of the rows"
        elif self._latest < time_min.max():
            how = "put in the first, since the file ends there"
        elif self._earliest > time_min.min():
            second[:], how = True, "put in the second, since the file begins there"
        else:
            second[time_min.argsort(kind="stable")[1::2]], how = True, "shared between the two"
        self._reading.note(
            f"{len(time_min):,} trips are in the hour that the clock goes through twice, and were "
            f"{how}. Times with their UTC offset would settle it."
        )
        return second

    def span_text(self) -> str:
        return " to ".join(self.clock.text(instant) for instant in self._span())

    def _offsets(self, stated_s: Floats) -> Floats:
        """Those that count. With no zone, every time is taken as the city's clock."""
        if self._zone is None:
            return np.full(len(stated_s), np.nan)
        return np.nan_to_num(stated_s) if self._timing.in_utc else stated_s

    def _stamps(self, chunk: Chunk) -> Stamps:
        written, offset, dated = read_stamps(chunk, self._reading)
        if self.dated:
            written = np.where(dated, written, np.nan)
        else:
            written = np.where(dated, written, written + written_seconds(self._day))
        return Stamps(written, np.nan_to_num(offset) if self._timing.in_utc else offset, dated)

    def _instants(self, chunk: Chunk) -> tuple[Floats, Floats]:
        written, offset, dated = self._stamps(chunk)
        stated = np.isfinite(offset)
        if self._zone is None:
            if stated.any():
                marked = "state their offset" if offset[stated].any() else "are UTC"
                self._reading.note(
                    f"The trip file's times {marked}, and were taken as the city's clock. To "
                    f"convert them, {_SET_ZONE}, or demand.from_utc."
                )
            return written, written
        if stated.any() and self._timing.zone and not self._timing.in_utc:
            self._reading.guess(f"The trips' times were converted to {self._zone}.")
        known, midnight = written - offset, self.clock.instant(self._day)
        known = np.where(dated, known, midnight + (known - midnight) % DAY_S)
        first, second = self.clock.readings(np.where(stated, np.nan, written))
        return np.where(stated, known, first), np.where(stated, known, second)

    def _span(self, lead_in_s: float = 0) -> tuple[float, float]:
        """The first and the last trip, with bookings taken so much earlier: see LEAD_IN_MIN."""
        first, last = math.inf, -math.inf
        for chunk in self._chunks():
            instants = self._instants(chunk)[0]
            lead_ins: Floats | float = float(self._booked_ahead)
            if "by_arrival" in chunk.rows:
                lead_ins = np.where(chunk.rows.by_arrival.to_numpy(bool), 2.0, lead_ins)
            instants = instants - lead_in_s * lead_ins
            first, last = np.nanmin(instants, initial=first), np.nanmax(instants, initial=last)
        return float(first), float(last)

    def _start_instant(self) -> float:
        start = self._timing.start
        if isinstance(start, dt.datetime):
            return self.clock.instant(start)
        first = self._span(0 if start else 60 * LEAD_IN_MIN)[0]
        moment = self.clock.moment(first) if first < math.inf else self._day
        if start is None:
            return self.clock.instant(moment.replace(second=0, microsecond=0))
        return self.clock.instant(dt.datetime.combine(moment.date(), start))

    def _stated_zone(self) -> dt.tzinfo:
        """With no zone set, the city's clock has the offset that the file states at minute 0."""
        spans: dict[float, tuple[float, float]] = {}  # by offset: its first and last written time
        for chunk in self._chunks():
            written, offsets, _ = self._stamps(chunk)
            for offset in np.unique(offsets[np.isfinite(offsets + written)]).tolist():
                first, last = spans.get(offset, (math.inf, -math.inf))
                own = written[offsets == offset]
                spans[offset] = np.nanmin(own, initial=first), np.nanmax(own, initial=last)
        offset = min(spans, key=lambda each: spans[each][0] - each, default=0.0)
        if len(spans) > 1 and (start := self._timing.start):
            if isinstance(start, dt.time):
                start = dt.datetime.combine(EPOCH + dt.timedelta(seconds=spans[offset][0]), start)
            at = written_seconds(start)
            offset = min(spans, key=lambda each: max(spans[each][0] - at, at - spans[each][1]))
        zone = dt.timezone(dt.timedelta(seconds=offset))
        if len(spans) > 1:
            self._offset_changes = True
            self._reading.note(
                f"The trips state several UTC offsets, and the city's clock was taken as {zone}. "
                f"To choose it, {_SET_ZONE}."
            )
        return zone
