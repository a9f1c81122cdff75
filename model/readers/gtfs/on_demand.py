"""Recognises a GTFS-Flex feed that has windows of on-demand service, and no timetable."""

from collections.abc import Sequence

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.gtfs.connections import ON_DEMAND
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.service_days import NothingRuns, trips_of_modes


def refuse_if_only_on_demand(feed: Feed, modes: Sequence[str | int]) -> None:
    """For a feed that gave no trains. If this is why, then no other date or time can help."""
    try:
        timed, on_demand = _trips_by_kind(feed)
        wanted = set(trips_of_modes(feed, modes).index) if timed and on_demand else on_demand
    except InputError:
        return  # the fault that was found first is the one to tell of
    if timed & wanted or not on_demand & wanted:
        return
    which = f" for transit.modes {list(modes)}" if timed else ""
    cure = "Change transit.modes" if timed else "Give a feed with fixed times, or leave it out"
    area = " Its locations.geojson can be given as service.area."
    raise NothingRuns(
        f"{feed.path} has only on-demand service (GTFS-Flex){which}, which is passed over. "
        f"{cure}.{area if feed.has_locations else ''}"
    )


def _trips_by_kind(feed: Feed) -> tuple[set[str], set[str]]:
    """The trips that have a stop at a fixed time, and those that have a window."""
    timed: set[str] = set()
    on_demand: set[str] = set()
    for chunk in feed.chunks("stop_times", "trip_id", " ".join(ON_DEMAND), strict=False):
        if not chunk.columns.keys() & ON_DEMAND:
            break  # an ordinary feed, which may be long
        windowed = (chunk.rows[list(ON_DEMAND)] != "").any(axis=1)
        timed.update(chunk.rows.trip_id[~windowed])
        on_demand.update(chunk.rows.trip_id[windowed])
    return timed, on_demand
