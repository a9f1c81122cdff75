"""Which trips of a feed run on which day."""

import datetime as dt
import itertools
import statistics
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.numbers import numbers
from bimodal.model.readers.tables import Chunk

_DAYS_SEARCHED = 800
_WEEK = "monday tuesday wednesday thursday friday saturday sunday"

# Each mode's route types, basic and extended.
MODES = {
    "rail": {
        0,
        1,
        2,
        5,
        7,
        12,
        *range(100, 200),
        *range(300, 700),
        *range(900, 1000),
        *range(1400, 1500),
    },
    "bus": {3, 11, *range(200, 300), *range(700, 900)},
    "ferry": {4, *range(1000, 1100), *range(1200, 1300)},
    "aerial": {6, *range(1300, 1400)},
    "all": set(range(10_000)),
}


class NothingRuns(InputError):
    """A feed has no train of the modes or at the time asked for. Another feed may have some."""


def modes_of(feed: Feed) -> list[str]:
    types = set(
        numbers(feed.table("routes", "route_type", strict=False), "route_type", feed.reading)
    )
    return [mode for mode, members in MODES.items() if members & types and mode != "all"]


def trips_of_modes(feed: Feed, modes: Sequence[str | int]) -> pd.DataFrame:
    """The service, route, line and block of each trip, and whether it is by rail, by trip_id."""
    trips = feed.table("trips", "trip_id route_id service_id", "block_id", strict=False)
    routes = feed.table(
        "routes", "route_id route_type", "route_short_name route_long_name", strict=False
    )
    feed.check_shape(routes, set(trips.rows.route_id))
    types = numbers(routes, "route_type", feed.reading)
    has_trips = routes.rows.route_id.isin(trips.rows.route_id)
    routes.fail_if_used(np.isnan(types), has_trips, "route_type", "a number", feed.reading)
    wanted = {each for mode in modes for each in (MODES[mode] if isinstance(mode, str) else [mode])}
    rows = routes.rows[np.isin(types, list(wanted))].drop_duplicates("route_id")
    if rows.empty:
        offered = [*modes_of(feed), "all"]
        raise NothingRuns(
            f"{feed.path} has no route of transit.modes {list(modes)}. Set it to one of "
            f'{", ".join(offered)}, as in transit.modes = ["{offered[0]}"].'
        )
    if len(rows) < len(types):
        feed.reading.note(f"{len(types) - len(rows):,} routes are left out by transit.modes.")
    names = rows.route_short_name.where(rows.route_short_name != "", rows.route_long_name)
    lines = names.where(names != "", rows.route_id).set_axis(rows.route_id)
    feed.check_shape(trips, lines.index)
    used = trips.rows.trip_id.isin(trips.rows.trip_id[trips.rows.route_id.isin(lines.index)])
    repeated = trips.rows.trip_id.duplicated()
    trips.fail_if_used(repeated, used, "trip_id", "an id that no earlier row has", feed.reading)
    if lost := int((~trips.rows.route_id.isin(routes.rows.route_id)).sum()):
        feed.reading.note(f"{lost:,} trips are left out, since routes.txt lacks their route.")
    by_rail = trips.rows.route_id.isin(routes.rows.route_id[np.isin(types, list(MODES["rail"]))])
    rows = trips.rows.assign(line=trips.rows.route_id.map(lines), rail=by_rail)
    # Where a block has trips of other modes, its trips that are left need not follow each other.
    rows["block_id"] = rows.block_id.mask(rows.block_id.isin(rows.block_id[rows.line.isna()]), "")
    return rows.dropna().set_index("trip_id")


class Calendar:
    def __init__(self, feed: Feed, services: pd.Series) -> None:
        self._feed, self._services = feed, services
        weeks = feed.table(
            "calendar", f"service_id {_WEEK} start_date end_date", needed=False, strict=False
        )
        changes = feed.table(
            "calendar_dates", "service_id date exception_type", needed=False, strict=False
        )
        for table in (weeks, changes):
            feed.check_shape(table, set(services))
        first, last = self._days(weeks, "start_date"), self._days(weeks, "end_date")
        self._weeks = weeks.rows.assign(first=first, last=last)
        self._weeks = self._weeks[self._weeks.service_id.isin(services)]
        self._changes = changes.rows.assign(day=self._days(changes, "date"))
        self._changes = self._changes[self._changes.service_id.isin(services)]
        # Calendars often run for years beyond the dates that the publisher vouches for.
        begins, ends = (
            next(filter(None, map(_day, feed.optional_column("feed_info", column))), None)
            for column in ("feed_start_date", "feed_end_date")
        )
        self._vouched = range(begins or 1, (ends or dt.date.max.toordinal()) + 1)

    def services(self, date: dt.date) -> set[str]:
        day, weeks = date.toordinal(), self._weeks
        usual = (weeks["first"] <= day) & (day <= weeks["last"])
        usual &= weeks[_WEEK.split()[date.weekday()]] == "1"
        changes = self._changes[self._changes.day == day]
        added, removed = (set(changes.service_id[changes.exception_type == k]) for k in "12")
        return (set(weeks.service_id[usual]) - removed) | added

    def typical_day(
        self, others: Sequence["Calendar"] = (), new_year: bool = True
    ) -> dt.date | None:
        """An early weekday with the usual number of trips, within the dates of feed_info.txt if
        there is one there. The other feeds have service on it too.

        A calendar often begins on 1 January, and lists no holidays: without
        `new_year`, the weeks around it come last.
        """
        every = [self, *others]
        spans = [each._span() for each in every]
        for ranges in ([*spans, *(each._vouched for each in every)], spans):
            days = range(max(each.start for each in ranges), min(each.stop for each in ranges))
            dates = list(map(dt.date.fromordinal, days[:_DAYS_SEARCHED]))
            if not new_year:
                dates.sort(key=lambda date: not (1, 7) <= (date.month, date.day) <= (12, 20))
            served = (date for date in dates if all(each.services(date) for each in every))
            if first := list(itertools.islice(served, 14)):
                weekdays = [each for each in first if each.weekday() < 5] or first
                trips = [sum(each.trip_count(date) for each in every) for date in weekdays]
                return weekdays[trips.index(statistics.median_high(trips))]
        return None

    def chosen_day(self) -> dt.date:
        """The day of a run that names none."""
        chosen = self.typical_day() or self._first_served()[0]
        self._feed.reading.note(f"transit.date is not set: the timetable is that of {chosen}.")
        return chosen

    def trip_count(self, date: dt.date) -> int:
        return int(self._services.isin(self.services(date)).sum())

    def describe(self) -> str:
        first = self._first_served()
        last = self._served(self._span()[::-1], 1) or first
        return f"{self._feed.path.name} runs from {first[0]} to {last[-1]}"

    def check(self, date: dt.date, has_trains: bool) -> None:
        """Stop at a day with no service, unless those around it bring trains into the run."""
        note = self._feed.reading.note
        if date.toordinal() not in self._vouched:
            note(f"{date} is outside the dates of feed_info.txt: the timetable may not hold.")
        if self.services(date):
            return
        if has_trains:
            note(f"The feed has no service on {date}: only trips of the days around it run.")
            return
        span, first = self._span(), self._first_served()
        last = self._served(span[::-1], 1) or first
        near = self._served(range(max(date.toordinal(), span.start), span.stop), 3) or first[:3]
        raise NothingRuns(
            f"{self._feed.path} has no service on {date}. It has some from {first[0]} to "
            f"{last[-1]}, as on {', '.join(map(str, near))}. Set transit.date."
        )

    def _span(self) -> range:
        edges = [*self._weeks["first"], *self._weeks["last"], *self._changes.day]
        return range(min(edges, default=0), max(edges, default=-1) + 1)

    def _served(self, days: range, count: int) -> list[dt.date]:
        dates = (dt.date.fromordinal(day) for day in days[:_DAYS_SEARCHED])
        return list(itertools.islice(filter(self.services, dates), count))

    def _first_served(self) -> list[dt.date]:
        if first := self._served(self._span(), 14):
            return first
        raise NothingRuns(f"{self._feed.path} has no service on any day. Check its calendar.")

    def _days(self, table: Chunk, role: str) -> np.ndarray:
        days = np.array([_day(text) for text in table.rows[role]], np.int64)
        used = table.rows.service_id.isin(self._services)
        table.fail_if_used(days == 0, used, role, "a date, as YYYYMMDD", self._feed.reading)
        return days


def _day(text: str) -> int:
    """A date's ordinal, or 0 for what is no date."""
    try:
        return dt.date.fromisoformat(text).toordinal()
    except ValueError:
        return 0
