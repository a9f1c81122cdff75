"""`init_scenario`: from a city's files to a scenario that runs."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bimodal.agents.support.errors import InputError
from bimodal.model.demand.trip_file import choices_of
from bimodal.model.inputs import check_files, read_inputs, reading_of
from bimodal.model.readers.demand.od import has_counts_but_no_times
from bimodal.model.readers.demand.trips import TripFile
from bimodal.model.results import storage
from bimodal.model.scenario import Scenario
from bimodal.model.starter import bookings, counts, existing, service, when, where
from bimodal.model.starter.draft import Draft
from bimodal.model.world import World, build_world

File = str | os.PathLike[str]

PER_HOUR = 1_000
MOST_REQUESTS = 20_000  # for a first run
TRAFFIC = 0.5
LONGEST_MEAN_KM = 6


def init_scenario(
    out: File,
    *,
    roads: File | None = None,
    gtfs: File | Sequence[File] = (),
    trips: File | None = None,
    od: File | None = None,
    zones: File | None = None,
    places: File | None = None,
    values: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> Scenario:
    """Write a short, commented scenario for a city's files, as `bimodal init` does, and return it.

    `values` are keys that are to stand, such as {"region.bounds": [...]}.
    """
    out = Path(out)
    if out.is_dir() or (out.exists() and not overwrite):
        raise InputError(f"{out} is there already. Choose another name, or add --overwrite.")
    if not any((roads, gtfs, trips, od, places)):
        raise InputError(
            "Give the city's files: --roads, and any of --gtfs, --trips, --od, --places."
        )
    draft = Draft(values or {})
    files = {"region.roads": roads, "transit.gtfs": gtfs, "demand.file": trips, "demand.od": od}
    files |= {
        "demand.places": places,
        "demand.zone_shapes" if trips or od else "region.zones": zones,
    }
    for key, file in files.items():
        if file:
            draft.choose(key, file)
    check_files(draft.scenario)
    _tell_tables_from_trips(draft)

    # For a service that exists, what its records show replaces the general guess before it.
    real = existing.existing_service(draft.scenario)
    trips_date = when.choose_window_of_trips(draft) if draft.scenario.demand.file else None
    if real:
        existing.choose_day(draft, real)
    if draft.scenario.transit.gtfs:
        when.choose_timetable(draft, trips_date)
    elif not draft.scenario.transit.lines:
        draft.choose("transit.enabled", False, "No timetable was given: see transit.gtfs.")
    if not draft.scenario.demand.file:
        when.choose_window_of_service(draft)
    where.choose_bounds(draft, real.points if real else None)
    service.choose_policies(draft)
    if real:
        existing.choose_rules(draft, real)
    _choose_demand(draft)
    _choose_speeds(draft, may_fit=real is None or real.records.times_drives)
    world = _world_with_requests(draft)
    _choose_zones(draft, world, zones)
    bookings.choose_for_needs(draft, world)
    service.choose_fleet(draft, world)
    if real:
        existing.choose_fleet(draft, real, world)
    build_world(draft.scenario)  # so that nothing is written unless it runs
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        storage.write_whole(out, draft.text(out.parent))
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from None
    return Scenario.load(out)


def _tell_tables_from_trips(draft: Draft) -> None:
    keys, reading = draft.scenario.demand, reading_of(draft.scenario)
    if not keys.file:
        return
    if has_counts_but_no_times(Path(keys.file), keys.columns or {}, reading):
        draft.choose("demand.file", None)
        draft.choose("demand.od", keys.file, "The file has counts, but no times.")
    elif TripFile(Path(keys.file), reading, choices_of(keys)).kind != "zones":
        draft.choose("demand.zone_shapes", None)


def _choose_demand(draft: Draft) -> None:
    keys, on_roads = draft.scenario.demand, bool(draft.scenario.region.roads)
    if keys.file:
        if on_roads and keys.zone_shapes:
            draft.choose("demand.on_streets", True, "Trips start and end on their zones' streets.")
    elif keys.places:
        draft.choose("demand.per_hour", PER_HOUR, "A guess at the use of the service.")
        free_km = _mean_km(_world_with_requests(draft))
        reason = (
            f"A guess, in a straight line. If distance put no one off, it would be {free_km:.1f}."
        )
        # Homes and jobs may lie so far apart that trips cannot be much shorter than by chance.
        for km in (min(0.8 * free_km, LONGEST_MEAN_KM), 0.8 * free_km, 0.9 * free_km, None):
            with contextlib.suppress(InputError):
                draft.choose("demand.mean_trip_km", km and round(km, 1), reason)
                build_world(draft.trial())
                break
    elif keys.od:
        trips, hours = counts.trips_of_the_run(draft)
        # A rate is chosen only to make a run smaller. It must never make up more trips.
        if trips * keys.sample > MOST_REQUESTS and trips > PER_HOUR * hours:
            reason = (
                "A guess at the use of the service. Unset, the table gives "
                f"{trips * keys.sample:,.0f} requests."
            )
            draft.choose("demand.per_hour", PER_HOUR, reason)
    else:
        spread = "over the streets" if on_roads else "over the region"
        reason = f"No demand was given, so these requests are made up, and spread evenly {spread}."
        draft.choose("demand.per_hour", PER_HOUR, reason)
        draft.choose("demand.on_streets", on_roads)


def _choose_speeds(draft: Draft, may_fit: bool) -> None:
    region, trips = draft.scenario.region, draft.scenario.demand.file
    cure = "To fit speeds, set observed_trips."
    if not may_fit:
        cure = f"The records do not say how long rides took. {cure}"
    elif trips and not region.observed_trips:
        try:
            fit = build_world(draft.trial({"region.observed_trips": trips})).speed_fit
        except InputError as error:
            fit, why = None, str(error).replace(str(trips), Path(trips).name).partition(". ")[0]
            cure = f"No speeds could be fitted: {why}. {cure}"
        if fit:
            draft.choose(
                "region.observed_trips",
                trips,
                "Speeds, traffic and all, are fitted to these trips' durations.",
            )
    if draft.scenario.region.observed_trips:
        return
    roads = read_inputs(draft.trial()).roads
    if roads is None:
        draft.choose("fleet.speed_kmh", 18, f"A guess at city traffic, in a straight line. {cure}")
    elif roads.at_limits or np.isnan(roads.minutes).all() & np.isnan(roads.speed_kmh).all():
        reason = f"An allowance for traffic, and a guess: this share of the speed limits. {cure}"
        draft.choose("region.speed_factor", TRAFFIC, reason)
    else:
        reason = f"The roads' own speeds are taken as the traffic's. For limits, try {TRAFFIC}."
        draft.choose("region.speed_factor", 1, reason)


def _world_with_requests(draft: Draft) -> World:
    world = build_world(draft.trial())
    if not len(world.requests):
        raise InputError(f"The files give no request. {' '.join(world.notes)}")
    return world


def _choose_zones(draft: Draft, world: World, zones: File | None) -> None:
    if zones:
        with contextlib.suppress(InputError):  # there are more than MAX_ZONES
            build_world(draft.trial({"region.zones": zones}))
            draft.choose("region.zones", zones)
            return
    where.choose_grid(draft, world.bounds_km)


def _mean_km(world: World) -> float:
    return float(np.hypot(*(world.requests.dest - world.requests.origin).T).mean())
