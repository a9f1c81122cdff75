"""Between a city's wall clock and instants, which are seconds since 1970 in UTC.

A wall clock is no measure of time: in many zones it skips an hour in spring and repeats one in
autumn. So times become instants as they are read, and a run counts minutes from one instant.
"""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints

DAY_S = 86_400
EPOCH = dt.datetime(1970, 1, 1)
# With a margin, so that a day or an offset can be added to any time between them.
EARLIEST_S, LATEST_S = ((dt.datetime(year, 1, 1) - EPOCH).total_seconds() for year in (2, 9999))

Start = dt.datetime | dt.time  # `demand.start`, with or without its date


def parse_start(text: str) -> Start:
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        return dt.time.fromisoformat(text)


def written_seconds(moment: dt.datetime) -> float:
    """What a clock shows, as seconds since it showed the start of 1970."""
    return (moment.replace(tzinfo=None) - EPOCH).total_seconds()


@dataclass(frozen=True)
class CityClock:
    zone: dt.tzinfo = dt.UTC  # which, having no changes, stands in for an unknown zone

    def instant(self, moment: dt.datetime) -> float:
        """A moment that states no offset is on this clock; if it comes twice, the first."""
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).timestamp()

    def moment(self, instant: float) -> dt.datetime:
        return (EPOCH.replace(tzinfo=dt.UTC) + dt.timedelta(seconds=instant)).astimezone(self.zone)

    def text(self, instant: float) -> str:
        """An instant as this clock shows it, with its offset where that alone could tell it."""
        moment = self.moment(instant)
        twice = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
        return str(moment if twice else moment.replace(tzinfo=None))

    def readings(self, written_s: Floats) -> tuple[Floats, Floats]:
        """The instants of times on this clock, by the offsets before and after a change.

        The two are mostly equal. The second is the later for a time that comes twice, and the
        earlier for one that the clock skips.
        """
        days, day_of = np.unique(np.nan_to_num(written_s) // DAY_S, return_inverse=True)
        earlier, later = (
            np.array([self._offset_s((day + step) * DAY_S, 0) for day in days.tolist()])[day_of]
            for step in (-1, 2)
        )
        before, after = written_s - earlier, written_s - earlier
        near_a_change = (earlier != later) & np.isfinite(written_s)
        times, which = np.unique(written_s[near_a_change], return_inverse=True)
        for fold, instants in enumerate((before, after)):
            offsets = np.array([self._offset_s(time, fold) for time in times.tolist()])
            instants[near_a_change] = (times - offsets)[which]
        return before, after

    def shown(self, instants: Floats) -> Floats:
        """What this clock shows at instants, in the form of `written_seconds`."""
        quarters, which = np.unique(np.nan_to_num(instants) // 900 * 900, return_inverse=True)
        offsets = [written_seconds(self.moment(each)) - each for each in quarters.tolist()]
        return instants + np.array(offsets)[which]

    def _offset_s(self, written_s: float, fold: int) -> float:
        moment = (EPOCH + dt.timedelta(seconds=written_s)).replace(tzinfo=self.zone, fold=fold)
        return (moment.utcoffset() or dt.timedelta()).total_seconds()


class Hours(NamedTuple):
    """The hours of the city's clock that a run passes through."""

    first_min: float  # when the first began: minute 0, or before it
    of_day: Ints  # each is 0 to 23

    @classmethod
    def from_start(cls, start: dt.datetime, minutes: float) -> "Hours":
        past_s, clock = written_seconds(start) % 3600, CityClock(start.tzinfo or dt.UTC)
        count = max(int((minutes + past_s / 60) // 60), 0) + 1
        middles = clock.instant(start) - past_s + 3600 * (np.arange(count) + 0.5)
        return cls(-past_s / 60, np.array([clock.moment(each).hour for each in middles.tolist()]))


def clock_changes(start: dt.datetime, minutes: float) -> list[tuple[float, float]]:
    """Each minute of a run at which the clock is changed, and the minutes that it is put on."""
    clock, zero = CityClock(start.tzinfo or dt.UTC), start.timestamp()
    quarters = np.arange(zero // 900 + 1, (zero + 60 * minutes) // 900 + 1) * 900  # of an hour
    instants = [zero, *quarters.tolist()]
    offsets = np.array([written_seconds(clock.moment(each)) - each for each in instants])
    steps = np.diff(offsets).round()
    return [((instants[k + 1] - zero) / 60, steps[k].item() / 60) for k in np.flatnonzero(steps)]
