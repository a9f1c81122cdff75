"""Splits the times of requests into days of service, which may run past midnight."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

_STEP_MIN = 30  # a day starts and ends on the hour or the half hour
_STEPS = 1440 // _STEP_MIN
_SMALL_HOURS = 240 // _STEP_MIN  # the steps from midnight to 04:00
_QUIET = 0.02  # a step with less than this share of the busiest one's requests is out of service
_LONGEST_LULL = 2  # steps; a longer one parts two spells of service
_STRAY_SPELL = 0.03  # a spell with less than this share of all requests is made of stray rows
_STRAY_DAY = 0.05  # and so is a day with less than this share of a usual day's


@dataclass(frozen=True)
class ServiceDays:
    start: dt.time  # the usual start, on the city's clock
    minutes: int  # the usual length
    dates: tuple[dt.date, ...]  # the date on which each day starts, in order
    requests: tuple[int, ...]  # on each of those days
    lead_in_min: int = 0  # before the first requests; less than was asked for, if a day has no room

    @property
    def typical(self) -> dt.date:
        """The day with the median number of requests."""
        by_size = sorted(zip(self.requests, self.dates, strict=True))
        return by_size[len(by_size) // 2][1]

    def start_of(self, date: dt.date) -> dt.datetime:
        """What `demand.start` must be for a day."""
        return dt.datetime.combine(date, self.start)

    def date_of(self, times: pd.Series) -> pd.Series:
        """The day that each time is in, as a date. It is missing outside the days' hours."""
        dates = _dates(times, self.start, self.minutes)
        return dates.where(dates.isin(self.dates))


def service_days(times: pd.Series, lead_in_min: int = 0) -> ServiceDays:
    """The days of some clock times, of which there must be at least one. Each starts so many
    minutes before its first requests, as far as 24 hours allow."""
    steps = (times.dt.hour * 60 + times.dt.minute) // _STEP_MIN
    counts = np.bincount(steps, minlength=_STEPS)
    turn = _quietest(counts)
    opening, last = _in_service(np.roll(counts, -turn))
    first = max(opening - lead_in_min // _STEP_MIN, last + 1 - _STEPS)
    start = dt.time(*divmod((turn + first) % _STEPS * _STEP_MIN, 60))
    minutes = (last + 1 - first) * _STEP_MIN

    dates = _dates(times, start, minutes).dropna()
    sizes = dates.value_counts()
    usual = dates.map(sizes).median()  # over the requests, so that many stray days do not lower it
    real = sizes[sizes >= _STRAY_DAY * usual].sort_index()
    return ServiceDays(
        start, minutes, tuple(real.index), tuple(real.tolist()), (opening - first) * _STEP_MIN
    )


def turn_of_day_min(times_min: np.ndarray) -> int:
    """For times of day, the minute before which they belong to the day of service that began on
    the date before. It is the quietest time, or 0 if the service does not run past midnight."""
    counts = np.bincount((times_min // _STEP_MIN).astype(int), minlength=_STEPS)
    turn = _quietest(counts)
    runs_late = counts[: min(turn, _SMALL_HOURS)].any()
    starts_earlier = counts[turn:].sum() >= _STRAY_SPELL * counts.sum()
    return turn * _STEP_MIN if runs_late and starts_earlier else 0


def _dates(times: pd.Series, start: dt.time, minutes: int) -> pd.Series:
    shifted = times - pd.Timedelta(hours=start.hour, minutes=start.minute)
    in_hours = shifted - shifted.dt.normalize() < pd.Timedelta(minutes=minutes)
    return shifted.dt.date.where(in_hours)


def _quietest(counts: np.ndarray) -> int:
    """The step of the 24 hours that is farthest from the requests. Near ones weigh the most."""
    apart = np.abs(np.arange(_STEPS)[:, None] - np.arange(_STEPS))
    hours_apart = np.minimum(apart, _STEPS - apart) * _STEP_MIN / 60
    return int((np.exp(-hours_apart) @ counts).argmin())


def _in_service(counts: np.ndarray) -> tuple[int, int]:
    """The first and the last step of service, in counts that begin at the quietest."""
    busy = np.flatnonzero(counts >= _QUIET * counts.max())
    spells = np.split(busy, np.flatnonzero(np.diff(busy) > _LONGEST_LULL + 1) + 1)
    real = [spell for spell in spells if counts[spell].sum() >= _STRAY_SPELL * counts.sum()]
    return int(real[0][0]), int(real[-1][-1])
