"""Counts the trips of an OD table that a first scenario can use."""

import functools

from bimodal.agents.support.arrays import EPS
from bimodal.model.demand.flows import Flows, usable_flows
from bimodal.model.demand.landing import Ground
from bimodal.model.demand.timing import Profile
from bimodal.model.inputs import read_inputs
from bimodal.model.space.building import build_space, within_reach
from bimodal.model.space.region import settle_region
from bimodal.model.starter.draft import Draft


def trips_of_the_run(draft: Draft) -> tuple[float, float]:
    """The trips that are in the bounds, near a road and in the run's hours; and those hours.

    The world is not built, since the table may hold more trips than a run can have.
    """
    scenario = draft.trial()
    inputs, keys = read_inputs(scenario), scenario.region
    assert isinstance(inputs.demand, Flows)
    reading = inputs.reading
    region = settle_region(keys.bounds, inputs.layers, reading.note)
    space, kerbs = build_space(keys, inputs.roads, region, scenario.fleet.speed_kmh, reading)
    reachable = functools.partial(within_reach, space, keys.snap_km)
    usable = usable_flows(inputs.demand, Ground(region, reachable, kerbs, keys.snap_km), reading)
    profile = Profile.of(scenario.demand, inputs.minutes, inputs.hours(inputs.minutes - EPS))
    return float(usable.trips.sum() * profile.share_of_day), inputs.minutes / 60
