"""Chooses the modes, the day and the hours of a first scenario."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from bimodal.model.demand.trip_file import choices_of
from bimodal.model.inputs import read_inputs, reading_of
from bimodal.model.readers.city_clock import parse_start
from bimodal.model.readers.demand.trip_clock import Timing, TripClock
from bimodal.model.readers.demand.trips import TripFile
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.service_days import modes_of
from bimodal.model.readers.gtfs.several import calendars, common_day
from bimodal.model.readers.text import Reading
from bimodal.model.scenario import Scenario
from bimodal.model.starter.bookings import choose_booked_day
from bimodal.model.starter.draft import Draft
from bimodal.model.time_zones import time_zones
from bimodal.model.transit.words import TransitWords

MINUTES = 120
_START_HOURS = (7, 8, 6, 16, 17, *range(9, 16), *range(18, 23), *range(6))  # the likeliest first


def choose_window_of_trips(draft: Draft) -> dt.date | None:
    """The two hours in which the trip file is busiest, or a whole day of bookings. Returns the date
    on which the file starts, if it has dates."""
    scenario, reading = draft.scenario, reading_of(draft.scenario)
    keys = scenario.demand
    source = TripFile(Path(str(keys.file)), reading, choices_of(keys))
    start = parse_start(keys.start) if keys.start else None
    timing = Timing(start, None, time_zones(scenario, reading)[0], bool(keys.from_utc), None)
    trips, clock = source.by_minute(timing)
    if not (len(trips) and source.has_bookings(clock) and choose_booked_day(draft, trips, clock)):
        _choose_busiest_hours(draft, trips, clock)
    return clock.clock.moment(clock.start_s).date() if clock and clock.dated else None


def _choose_busiest_hours(draft: Draft, trips: pd.Series, clock: TripClock | None) -> None:
    if clock and len(trips) and draft.is_open("demand.start"):
        past_min = clock.clock.moment(clock.start_s).minute
        hours = trips.groupby((trips.index + past_min) // 60).sum()
        first = (hours + hours.reindex(hours.index + 1, fill_value=0).to_numpy()).idxmax()
        text = clock.text_at(clock.start_s + 60 * (60 * first - past_min))
        draft.choose("demand.start", text, "The two hours in which the file is busiest.")
    if clock or trips.index.max() > 1440:
        draft.choose("demand.minutes", MINUTES)
    step = int(np.gcd.reduce(np.diff(trips.index), initial=0))
    if 5 <= step <= 60 and trips.mean() >= 5:
        draft.choose("demand.spread_min", step, f"The file's times are rounded to {step} minutes.")


def choose_timetable(draft: Draft, trips_date: dt.date | None) -> None:
    """`trips_date` is the day of the run, unless `demand.start` has a date."""
    feeds = list(map(Path, draft.scenario.transit.feeds))
    reading = Reading(draft.scenario.files.encoding)  # GTFS fixes how numbers and dates are written
    modes = dict.fromkeys(mode for feed in feeds for mode in modes_of(Feed(feed, reading)))
    words = TransitWords(tuple(modes))
    draft.choose("transit.modes", list(modes) or "all", "All that the timetables have.")
    if "rail" in modes and len(modes) > 1:
        draft.choose("transit.nearest_rail", 2, "Tried beside the nearest stops of any kind.")
    draft.choose("transit.transfer_min", 2, "To change, where a feed gives no time of its own.")
    draft.choose("transit.transfer_km", 0.3, "Passengers walk this far to change.")
    draft.choose("transit.station_min", 1, words("From the kerb to the train, and back."))
    draft.choose("transit.longest_min", 60, "No one is sent by a slower way.")
    draft.choose(
        "dispatch.promise", True, words("Book a trip's trains and both its vehicles at once.")
    )
    draft.choose("service.walk_station_km", 0.6, "Passengers may walk this far, or be driven.")
    draft.choose("service.must_walk", False)
    keys, start = draft.scenario.transit, parse_start(draft.scenario.demand.start or "00:00")
    if not draft.is_open("transit.date"):
        return
    date = start.date() if isinstance(start, dt.datetime) else trips_date
    if date and all(each.services(date) for each in calendars(feeds, keys.modes, reading)):
        draft.choose("transit.date", date, "The day of the trips.")
    else:
        day = common_day(feeds, keys.modes, reading)
        draft.choose("transit.date", day, "A typical weekday, on which every feed has service.")


def choose_window_of_service(draft: Draft) -> None:
    """The morning peak, unless a feed has little service then."""
    hour, reason = _START_HOURS[0], "The morning peak."
    if draft.scenario.transit.gtfs and draft.is_open("demand.start"):
        service = _service_by_hour(draft.scenario)
        least = (np.minimum(service, service.shift(-1, fill_value=0)) / service.max()).min(axis=1)
        best = max(_START_HOURS, key=lambda each: min(least[each], 0.5))
        if best != hour:
            hour, reason = best, "A timetable has little service in the morning peak."
    draft.choose("demand.start", f"{hour:02}:00", reason)
    draft.choose("demand.minutes", MINUTES)


def _service_by_hour(scenario: Scenario) -> pd.DataFrame:
    """The departures in each hour of the day, with a column for each feed that has any."""
    values = {
        key: value
        for key, value in scenario.to_dict().items()
        if key.startswith(("transit.", "files.", "region.timezone"))
    }
    day = Scenario().with_values(values | {"demand.start": "00:00", "demand.minutes": 1440})
    schedule = read_inputs(day).schedule
    assert schedule is not None
    hops = schedule.connections[schedule.connections.leaves < 1440]
    table = pd.crosstab(hops.leaves // 60, schedule.stops.feed.to_numpy()[hops.start])
    return table.reindex(range(24), fill_value=0)
