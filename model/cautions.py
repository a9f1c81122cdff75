"""What is allowed but looks like a mistake, as notes for the user."""

from collections.abc import Iterator

import numpy as np

from bimodal.model.frame import Frame
from bimodal.model.inputs import Inputs
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.scenario import KEYS

_TAKEN_OVER = {
    "demand.file": ("demand.per_hour", "demand.hotspots", "demand.profile"),
    "transit.gtfs": ("transit.speed_kmh", "transit.headway_min"),
}


def unused_keys(scenario: Scenario) -> dict[str, str]:
    """The keys that a file has taken over, each with the key of that file."""
    return {key: file for file, keys in _TAKEN_OVER.items() if scenario.get(file) for key in keys}


def cautions(scenario: Scenario, inputs: Inputs, frame: Frame) -> Iterator[str]:
    for key, file in unused_keys(scenario).items():
        if scenario.get(key) != KEYS[key].default:
            yield f"{key} does not apply, since {file} is set."
    if scenario.dispatch.reassign and scenario.dispatch.policy != "cheapest":
        yield "dispatch.reassign moves passengers by Eq. 3, whatever dispatch.policy chose."
    if inputs.schedule and (first := inputs.schedule.connections.leaves.min()) > inputs.minutes:
        yield f"The first train leaves at minute {first:.0f}, after the last request."

    west, south, east, north = frame.bounds_km
    across = max(east - west, north - south)
    if inputs.trips and len(points := inputs.trips.ends.reshape(-1, 2)) > 10:
        across = min(across, np.ptp(points, axis=0).max())
    if not frame.projection and not 0.8 < across < 300:
        yield (
            f"The trips lie within {across:,.2f} km. Check the units: x, y and region.bounds are "
            "km, unless a file has columns named lon and lat."
        )
