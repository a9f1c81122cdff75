"""Makes the trains from their keys and what was read from their files."""

from collections.abc import Callable

import numpy as np

from bimodal.agents.support.transit import StationSite, TransitNetwork
from bimodal.model.readers.gtfs.schedule import Schedule
from bimodal.model.readers.lines import LineTable
from bimodal.model.scenario.world_keys import PAPER_BOUNDS, TransitKeys
from bimodal.model.space.projection import inside
from bimodal.model.space.region import Reachable, Region
from bimodal.model.transit.changes import Walks, walking_hint
from bimodal.model.transit.lines import Lines, paper_lines
from bimodal.model.transit.timetable import Timetable

Note = Callable[[str], None]


def build_transit(
    keys: TransitKeys,
    source: Schedule | LineTable | None,
    region: Region,
    walk_kmh: float,
    note: Note,
) -> TransitNetwork | None:
    if not keys.enabled:
        return None
    if isinstance(source, Schedule):
        xy = region.to_km(source.stations[["lon", "lat"]].to_numpy())
        if not keys.transfer_km and (hint := walking_hint(source, xy)):
            note(hint)
        return Timetable(
            source, xy, Walks(keys.transfer_km, keys.feed_transfer_km, keys.transfer_min, walk_kmh)
        )
    if isinstance(source, LineTable):
        points = zip(source.names, region.to_km(source.points).tolist(), strict=True)
        sites = [StationSite(name, name, x, y) for name, (x, y) in points]
        return Lines(sites, source.lines, keys.speed_kmh, keys.headway_min)
    if region.projection:
        note("There is no transit: set transit.lines or transit.gtfs for this city.")
        return None
    if region.bounds != PAPER_BOUNDS:
        note(
            "The transit is the paper's two lines, which cross at (0, 0). Set transit.lines for "
            "your own, or transit.enabled = false."
        )
    return paper_lines(keys.speed_kmh, keys.headway_min)


def open_stations(
    transit: TransitNetwork, region: Region, reachable: Reachable, note: Note
) -> list[int]:
    """The stations that a vehicle can reach."""
    sites = np.array([site.xy for site in transit.stations])
    reached = np.flatnonzero(reachable(sites)).tolist()
    if closed := len(sites) - len(reached):
        note(
            f"{closed:,} of {len(sites):,} transit stops are off the roads, as beyond the area"
            " mapped: the service sends no one to or from them."
        )
    if not inside(sites, region.bounds_km).any():
        note("No transit stop is within region.bounds.")
    return reached
