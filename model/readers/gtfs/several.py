"""Reads one feed or several as one timetable."""

import contextlib
import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.city_clock import parse_start
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.on_demand import refuse_if_only_on_demand
from bimodal.model.readers.gtfs.schedule import Schedule, Wanted, read_schedule
from bimodal.model.readers.gtfs.service_days import Calendar, NothingRuns, trips_of_modes
from bimodal.model.readers.gtfs.transfers import ANY, End, Transfers
from bimodal.model.readers.remembered import remembered
from bimodal.model.readers.text import Reading


@remembered
def read_feeds(
    feeds: tuple[tuple[Path, dt.tzinfo], ...], wanted: Wanted, reading: Reading
) -> Schedule:
    """Each feed comes with the time zone in which it is written."""
    if len(feeds) == 1:
        return read_schedule(*feeds[0], wanted, reading)
    paths = [path for path, _ in feeds]
    if wanted.date is None and not isinstance(parse_start(wanted.start), dt.datetime):
        wanted = replace(wanted, date=common_day(paths, wanted.modes, reading))
        reading.note(f"transit.date is not set: the timetables are those of {wanted.date}.")
    schedules, idle = {}, []
    for label, (path, zone) in zip(_labels(paths), feeds, strict=True):
        with _told_as(path.name if label == path.stem else str(path), reading) as own:
            try:
                schedules[label] = read_schedule(path, zone, wanted, own)
            except NothingRuns as error:
                idle.append(error)
                own.note(f"It is left out. {str(error).replace(str(path), 'The feed')}")
    if not schedules:
        raise idle[0]
    return _joined(schedules)


def calendars(
    paths: Sequence[Path], modes: Sequence[str | int], reading: Reading
) -> list[Calendar]:
    """Those of the feeds that have a timetable for any of the modes."""
    found = []
    for path in paths:
        feed = Feed(path, reading.blank())  # its notes come when it is read in full
        with contextlib.suppress(NothingRuns):
            refuse_if_only_on_demand(feed, modes)
            found.append(Calendar(feed, trips_of_modes(feed, modes).service_id))
    return found


def common_day(
    paths: Sequence[Path], modes: Sequence[str | int], reading: Reading
) -> dt.date | None:
    """A typical weekday of every feed."""
    found = calendars(paths, modes, reading)
    if not found:
        return None
    if day := found[0].typical_day(found[1:], new_year=False):
        return day
    spans = "; ".join(each.describe() for each in found)
    raise InputError(
        f"The feeds of transit.gtfs have no day of service in common: {spans}. Fetch feeds of the "
        "same time, or leave one out."
    )


@contextlib.contextmanager
def _told_as(name: str, reading: Reading) -> Iterator[Reading]:
    own = reading.blank()
    yield own
    reading.hear(own, f"{name}: ")


def _labels(paths: Sequence[Path]) -> list[str]:
    stems = [path.stem for path in paths]
    return [stem if stems.count(stem) == 1 else f"{stem}{k}" for k, stem in enumerate(stems, 1)]


def _joined(schedules: dict[str, Schedule]) -> Schedule:
    """Feeds often use the same ids, so each id gets its feed's label in front."""
    parts: list[Schedule] = []
    for label, schedule in schedules.items():
        parts.append(_following(parts, schedule, f"{label}:"))
    connections = pd.concat([part.connections for part in parts], ignore_index=True)
    # A stable sort keeps each feed's own order among connections at the same time.
    order = connections.rename_axis("k").sort_values(["leaves", "arrives", "k"]).index
    place = order.argsort().tolist()
    transfers = Transfers({}, listed=all(part.transfers.listed for part in parts))
    for part in parts:
        transfers.between_stops |= part.transfers.between_stops
        transfers.rules += part.transfers.rules
    return Schedule(
        date=parts[0].date,
        start=parts[0].start,
        stations=pd.concat([part.stations for part in parts]),
        stops=pd.concat([part.stops for part in parts]),
        trips=pd.concat([part.trips for part in parts]),
        connections=connections.iloc[order].reset_index(drop=True),
        transfers=transfers,
        through=sorted((place[a], place[b]) for part in parts for a, b in part.through),
    )


def _following(earlier: list[Schedule], own: Schedule, prefix: str) -> Schedule:
    """A schedule whose ids have a prefix, and whose numbers go on from those of earlier ones."""
    stops, trips = (
        sum(len(getattr(each, name)) for each in earlier) for name in ("stops", "trips")
    )
    hops_before = sum(len(each.connections) for each in earlier)
    trains = earlier[-1].connections.train.max() + 1 if earlier else 0

    def moved(end: End) -> End:
        trip = ANY if end.trip == ANY else end.trip + trips
        return End(end.stop + stops, trip, end.route and prefix + end.route)

    hops, between = own.connections, own.transfers.between_stops
    return replace(
        own,
        stations=own.stations.add_prefix(prefix, axis=0),
        stops=own.stops.add_prefix(prefix, axis=0).assign(
            station=lambda rows: prefix + rows.station, feed=len(earlier)
        ),
        trips=own.trips.add_prefix(prefix, axis=0).assign(
            route_id=lambda rows: prefix + rows.route_id
        ),
        connections=hops.assign(
            start=hops.start + stops,
            end=hops.end + stops,
            trip=hops.trip + trips,
            train=hops.train + trains,
        ),
        transfers=Transfers(
            {(a + stops, b + stops): minutes for (a, b), minutes in between.items()},
            own.transfers.listed,
            [
                r._replace(arriving=moved(r.arriving), leaving=moved(r.leaving))
                for r in own.transfers.rules
            ],
        ),
        through=[(a + hops_before, b + hops_before) for a, b in own.through],
    )
