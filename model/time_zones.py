"""Settles the city's time zone, and those of its timetables."""

import datetime as dt
import zoneinfo
from pathlib import Path

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import parse_start
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.text import Reading
from bimodal.model.scenario import Scenario


def time_zones(scenario: Scenario, reading: Reading) -> tuple[dt.tzinfo | None, list[dt.tzinfo]]:
    """The city's zone, and the one in which each feed is written."""
    stated = [
        _zone_of(Path(feed), scenario.transit.enabled, reading) for feed in scenario.transit.feeds
    ]
    name = scenario.region.timezone or scenario.demand.from_utc
    city = zoneinfo.ZoneInfo(name) if name else next(filter(None, stated), None)
    converts = bool(scenario.region.timezone or not name)
    for zone in stated:
        if zone and str(zone) != str(city):
            fate = "converted" if converts else "taken as the city's clock; set region.timezone"
            reading.note(f"The feed's times are for {zone}, and not {city}: they were {fate}.")
    return city, [(zone if converts else None) or city or dt.UTC for zone in stated]


def tell_of_a_doubtful_start(text: str | None, zone: dt.tzinfo | None, reading: Reading) -> None:
    start = parse_start(text or "00:00")
    if zone and isinstance(start, dt.datetime) and not start.tzinfo:
        before, after = (start.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
        if before.utcoffset() != after.utcoffset():
            reading.note(
                f"The clock is changed around demand.start, which was read as {before}. For the "
                f'other reading, write "{after}".'
            )


def _zone_of(feed: Path, needed: bool, reading: Reading) -> dt.tzinfo | None:
    """Read even with no trains, so that runs with and without them meet the same passengers."""
    try:
        return Feed(feed, reading).time_zone()
    except InputError as error:
        if needed:
            raise
        reading.note(f"The feed gives no time zone: {error}")
        return None
