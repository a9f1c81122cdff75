"""Which trips of a feed run on which day."""

import datetime as dt
import statistics
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bimodal.agents.errors import InputError
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.numbers import required_numbers
from bimodal.model.readers.tables import Chunk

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


def trips_of_modes(feed: Feed, modes: Sequence[str | int]) -> pd.DataFrame:
    """The service and the line of each trip, by trip_id."""
    routes = feed.table("routes", "route_id route_type", "route_short_name route_long_name")
    types = required_numbers(routes, "route_type", feed.reading)
    wanted = {each for mode in modes for each in (MODES[mode] if isinstance(mode, str) else [mode])}
    rows = routes.rows[np.isin(types, list(wanted))].drop_duplicates("route_id")
    if rows.empty:
        offered = [mode for mode, members in MODES.items() if members & set(types)]
        raise InputError(
            f"{feed.path} has no route of transit.modes {list(modes)}. Set it to one of "
            f'{", ".join(offered)}, as in transit.modes = ["{offered[0] if offered else "all"}"].'
        )
    if len(rows) < len(types):
        feed.reading.note(f"{len(types) - len(rows):,} routes are left out by transit.modes.")
    names = rows.route_short_name.where(rows.route_short_name != "", rows.route_long_name)
    lines = names.where(names != "", rows.route_id).set_axis(rows.route_id)
    trips = feed.table("trips", "trip_id route_id service_id")
    trips.fail(trips.rows.trip_id.duplicated(), "trip_id", "an id that no earlier row has")
    if lost := int((~trips.rows.route_id.isin(routes.rows.route_id)).sum()):
        feed.reading.note(f"{lost:,} trips are left out, since routes.txt lacks their route.")
    return trips.rows.assign(line=trips.rows.route_id.map(lines)).dropna().set_index("trip_id")


class Calendar:
    def __init__(self, feed: Feed, services: pd.Series) -> None:
        self._feed, self._services = feed, services
        weeks = feed.table("calendar", f"service_id {_WEEK} start_date end_date", needed=False)
        changes = feed.table("calendar_dates", "service_id date exception_type", needed=False)
        self._weeks = weeks.rows.assign(
            first=_days(weeks, "start_date"), last=_days(weeks, "end_date")
        )
        self._weeks = self._weeks[self._weeks.service_id.isin(services)]
        self._changes = changes.rows.assign(day=_days(changes, "date"))
        self._changes = self._changes[self._changes.service_id.isin(services)]

    def services(self, date: dt.date) -> set[str]:
        day, weeks = date.toordinal(), self._weeks
        usual = (weeks["first"] <= day) & (day <= weeks["last"])
        usual &= weeks[_WEEK.split()[date.weekday()]] == "1"
        changes = self._changes[self._changes.day == day]
        added, removed = (set(changes.service_id[changes.exception_type == k]) for k in "12")
        return (set(weeks.service_id[usual]) - removed) | added

    def service_day(self, date: dt.date | None) -> dt.date:
        """The date given, if it has service; with none given, a typical early weekday."""
        if date is not None and self.services(date):
            return date
        edges = [*self._weeks["first"], *self._weeks["last"], *self._changes.day]
        span = range(min(edges, default=0), max(edges, default=-1) + 1)

        def served(days: range, count: int) -> list[dt.date]:
            dates = (dt.date.fromordinal(day) for day in days[:800])
            return [
                each for _, each in zip(range(count), filter(self.services, dates), strict=False)
            ]

        first, last = served(span, 14), served(span[::-1], 1)
        if not first:
            raise InputError(f"{self._feed.path} has no service on any day. Check its calendar.")
        if date is None:
            weekdays = [each for each in first if each.weekday() < 5] or first
            trips = [self._services.isin(self.services(each)).sum() for each in weekdays]
            chosen = weekdays[trips.index(statistics.median_high(trips))]
            self._feed.reading.note(f"transit.date is not set: the timetable is that of {chosen}.")
            return chosen
        near = served(range(max(date.toordinal(), span.start), span.stop), 3) or first[:3]
        raise InputError(
            f"{self._feed.path} has no service on {date}. It has some from {first[0]} to "
            f"{(last or first)[-1]}, as on {', '.join(map(str, near))}. Set transit.date."
        )


def _days(table: Chunk, role: str) -> list[int]:
    def day(text: str) -> int:
        try:
            return dt.date.fromisoformat(text).toordinal()
        except ValueError:
            return 0

    days = [day(text) for text in table.rows[role]]
    table.fail(np.array(days) == 0, role, "a date, as YYYYMMDD")
    return days
