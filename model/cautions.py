"""Keys that clash; and what is allowed but looks like a mistake, as notes for the user."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bimodal.agents.support.errors import InputError
from bimodal.agents.travellers.logit import Logit
from bimodal.model.demand.flows import Flows
from bimodal.model.inputs import Inputs
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.scenario import KEYS
from bimodal.model.space.region import Region

_TAKEN_OVER = {
    "demand.file": (
        "demand.per_hour",
        "demand.hotspots",
        "demand.profile",
        "demand.profile_by_hour",
    ),
    "demand.od": ("demand.hotspots",),
    "demand.places": ("demand.hotspots", "demand.sample"),
    "demand.profile_by_hour": ("demand.profile",),
    "dispatch.batch_s": ("dispatch.reassign",),
    "transit.gtfs": ("transit.speed_kmh", "transit.headway_min"),
}
_NEEDS = {
    "dispatch.batch_policy": ("dispatch.batch_s",),
    "demand.mean_trip_km": ("demand.places",),
    "demand.return_share": ("demand.od", "demand.places"),
    "demand.spread_min": ("demand.file",),
    "region.observed_columns": ("region.observed_trips",),
    "service.must_walk": ("service.walk_station_km",),
    "service.walk_stop_km": ("service.stops",),
}
_OF_THE_LOGIT = [f"travellers.{each.name}" for each in dataclasses.fields(Logit)]
_NOT_CALIBRATED = (
    "Travellers choose by a logit that is not calibrated to this city. Use it to compare settings, "
    "and not to forecast ridership, until the travellers keys are fitted to local data."
)


def unused_keys(scenario: Scenario) -> dict[str, str]:
    """The keys that another, mostly a file, has taken over, each with that other key."""
    unused = {key: file for file, keys in _TAKEN_OVER.items() if scenario.get(file) for key in keys}
    if (shifts := scenario.fleet.shifts) and all("seats" in shift for shift in shifts):
        unused["fleet.capacity"] = "fleet.shifts"
    return unused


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
            "train. Change one of them."
        )


def cautions(scenario: Scenario, inputs: Inputs, region: Region) -> Iterator[str]:
    for key, file in unused_keys(scenario).items():
        spreads_counts = (
            file == "demand.file" and "profile" in key and isinstance(inputs.demand, Flows)
        )
        if scenario.get(key) not in (KEYS[key].default, None) and not spreads_counts:
            yield f"{key} does not apply, since {file} is set."
    for key, needs in _NEEDS.items():
        if scenario.get(key) != KEYS[key].default and not any(map(scenario.get, needs)):
            yield f"{key} does not apply without {' or '.join(needs)}."
    if scenario.travellers.choice == "logit":
        yield _NOT_CALIBRATED
    elif scenario.travellers.choice == "accept":
        for key in _OF_THE_LOGIT:
            if scenario.get(key) != KEYS[key].default:
                yield f'{key} does not apply, since travellers.choice is not "logit".'
    if scenario.params and not scenario.code_keys():
        yield "params are only for policies of your own, and the scenario names none."
    service = scenario.service
    if scenario.dispatch.batch_s and scenario.travellers.choice != "accept":
        yield "Travellers who choose get their offers at once, so batches only move them."
    if service.feeder_only and service.area and not service.walk_station_km:
        yield "No one can walk from a station outside service.area: set service.walk_station_km."
    if scenario.dispatch.reassign and scenario.dispatch.policy != "cheapest":
        yield "dispatch.reassign moves passengers by Eq. 3, whatever dispatch.policy chose."
    if inputs.schedule and (first := inputs.schedule.connections.leaves.min()) > inputs.minutes:
        yield f"The first train leaves at minute {first:.0f}, after the last request."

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


def _spread_km(points: np.ndarray) -> float:
    """Infinite for a few points near (0, 0), which may be a small case worked by hand."""
    telling = len(points) > 10 or (len(points) and np.abs(points).min(axis=0).max() > 10)
    return float(np.ptp(points, axis=0).max()) if telling else np.inf
