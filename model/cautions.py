"""Keys that clash; and what is allowed but looks like a mistake, as notes for the user."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.errors import InputError
from bimodal.agents.travellers.patience import share_at
from bimodal.model.demand.flows import Flows
from bimodal.model.demand.stated import Kinds
from bimodal.model.demand.trip_file import Trips
from bimodal.model.inputs import Inputs
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.conditions import (
    CHOOSING,
    LOGIT,
    REACTION_KEYS,
    WHEELCHAIR_USERS,
    Facts,
    draws_bookings,
    plans_ahead,
)
from bimodal.model.scenario.effects import key_notes
from bimodal.model.service.shifts import gives_spaces
from bimodal.model.space.region import Region

_NOT_CALIBRATED = (
    "Travellers choose by a logit that is not calibrated to this city. Use it to compare settings, "
    "and not to forecast ridership, until the travellers keys are fitted to local data."
)


def facts_of(
    scenario: Scenario, inputs: Inputs, region: Region, own_policies: Sequence[str]
) -> Facts:
    roads, demand = inputs.roads, inputs.demand
    zoned = demand.zoned if isinstance(demand, Flows) else len(getattr(demand, "areas", ())) > 0
    stated = demand.kinds if isinstance(demand, Trips) else Kinds()
    return Facts(
        scenario,
        tuple(own_policies),
        # The paper's two lines stand in for a file, but only in a city in km.
        has_trains=bool(scenario.transit.gtfs or scenario.transit.lines or not region.projection),
        roads_have_speeds=bool(
            roads and not np.isnan(np.fmin(roads.minutes, roads.speed_kmh)).any()
        ),
        file_has_times=isinstance(demand, Trips),
        file_has_zone_ids=zoned or (None if inputs.observed else False),
        file_has_bookings=stated.booking_times or stated.windows,
        file_has_booking_times=stated.booking_times,
        file_has_wheelchairs=stated.wheelchairs,
    )


def check_clashes(scenario: Scenario, minutes: float) -> None:
    if (warm_up_min := scenario.demand.warm_up_min) and warm_up_min >= minutes:
        raise InputError(
            f"demand.warm_up_min is {warm_up_min:g}, but requests come for only {minutes:g} "
            "minutes, of which it is the first part. Lower it, or raise demand.minutes."
        )
    batch_s, wait_min = scenario.dispatch.batch_s, scenario.dispatch.max_wait_min
    if batch_s and wait_min is not None and batch_s >= 60 * wait_min:
        raise InputError(
            f"dispatch.batch_s is {batch_s:g}, so the wait for a batch can use up all of "
            f"dispatch.max_wait_min, {wait_min:g}. Shorten the first, or lengthen the second."
        )
    if scenario.service.feeder_only and scenario.dispatch.mode_choice == "direct":
        raise InputError(
            'service.feeder_only is true, but dispatch.mode_choice = "direct" sends no one by '
            "transit. Change one of them."
        )


def cautions(facts: Facts, inputs: Inputs, region: Region) -> Iterator[str]:
    scenario: Scenario = facts.scenario
    yield from key_notes(facts)
    if LOGIT.holds(facts):
        yield _NOT_CALIBRATED
    yield from _shares_over_one(facts)
    if plans_ahead(facts) and not scenario.dispatch.replan:
        yield "With bookings or windows, set dispatch.replan = true to serve more and drive less."
    if (facts.file_has_bookings or draws_bookings(facts)) and not _limits_rides(scenario, inputs):
        yield (
            "There are bookings or windows, and rides have no limit. So a passenger may sit for a "
            "long time in a vehicle that waits for someone else. Set dispatch.max_ride_factor."
        )
    if WHEELCHAIR_USERS.holds(facts) and not gives_spaces(scenario.fleet):
        yield (
            "Some passengers use a wheelchair, and each takes a seat in any vehicle. To give the "
            "vehicles wheelchair spaces, set fleet.wheelchairs."
        )
    service = scenario.service
    if scenario.dispatch.batch_s and CHOOSING.holds(facts):
        yield "Travellers who choose get their offers at once, so batches only move them."
    if service.feeder_only and service.area and not service.walk_station_km:
        yield (
            "No one can walk from a transit stop outside service.area: set service.walk_station_km."
        )
    reassigns = scenario.dispatch.reassign and not scenario.dispatch.batch_s
    if reassigns and not scenario.dispatch.replan and scenario.dispatch.policy != "cheapest":
        yield "dispatch.reassign moves passengers by Eq. 3, whatever dispatch.policy chose."
    if inputs.schedule and (first := inputs.schedule.connections.leaves.min()) > inputs.minutes:
        yield f"The timetable's first departure is at minute {first:.0f}, after the last request."

    west, south, east, north = region.bounds_km
    across = max(east - west, north - south)
    if not region.projection:
        if inputs.demand or inputs.roads:
            across = min(across, _spread_km(inputs.layers[0].points))
        if not 0.8 < across < 300:
            yield (
                f"The trips lie within {across:,.2f} km. Check the units: x, y and region.bounds "
                "are km, unless a file has columns named lon and lat."
            )
    elif across > 300 and not scenario.region.bounds:
        yield (
            f"{Path(inputs.layers[0].file).name} makes the region {across:,.0f} km across. If it "
            'is in km, name its columns x and y, or for GeoJSON set files.geojson_units = "km". '
            "Otherwise, set region.bounds around the city."
        )


def _limits_rides(scenario: Scenario, inputs: Inputs) -> bool:
    """Whether every ride has a limit, from a key or from its own row."""
    keys = scenario.dispatch
    if (keys.max_ride_min, keys.max_ride_factor, keys.max_ride_extra_min) != (None, None, None):
        return True
    stated = inputs.demand.stated if isinstance(inputs.demand, Trips) else None
    return stated is not None and bool(np.isfinite(stated["max_ride_min"]).all())


def _shares_over_one(facts: Facts) -> Iterator[str]:
    tables = [facts[key] or () for key in REACTION_KEYS]
    for wait_min in sorted(wait_min for rows in tables for wait_min, _ in rows):
        if (total := sum(share_at(rows, wait_min) for rows in tables)) > 1 + EPS:
            yield (
                f"At a quoted wait of {wait_min:g} minutes, the shares who decline, cancel and do "
                f"not come add up to {total:.0%}. Each is a share of all who are quoted that wait, "
                "so the no-shows, and then the cancellations, are cut to fit."
            )
            return


def _spread_km(points: np.ndarray) -> float:
    """Infinite for a few points near (0, 0), which may be a small case worked by hand."""
    telling = len(points) > 10 or (len(points) and np.abs(points).min(axis=0).max() > 10)
    return float(np.ptp(points, axis=0).max()) if telling else np.inf
