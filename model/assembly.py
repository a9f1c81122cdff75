"""Makes the agents' equipment from a world and its scenario."""

import math
from typing import Any

import numpy as np

from bimodal.agents.base import Host
from bimodal.agents.clock import Clock
from bimodal.agents.dispatch.assignment import DispatchPolicy
from bimodal.agents.dispatch.limits import Limits
from bimodal.agents.dispatch.mode_choice import ModeChoice
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.train_options import TrainOptions, Walking
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.motion import Motion
from bimodal.agents.fleet.paced_motion import PacedMotion
from bimodal.agents.fleet.straight_motion import StraightMotion
from bimodal.agents.fleet.street_motion import StreetMotion
from bimodal.agents.station import Station
from bimodal.agents.support.pace import PacedSpace
from bimodal.agents.support.record import MoveLog, Record
from bimodal.agents.support.space import Space, places
from bimodal.model.space.roads import Roads
from bimodal.model.world import World


def extent(world: World) -> tuple[float, float, bool, float, float]:
    """The arguments of a Mesa space that holds everything, with a margin, since it refuses a
    point on its upper edge."""
    sites = [site.xy for site in world.transit.stations] if world.transit else []
    parts: list[Any] = [world.bounds_km, sites, world.streets(), world.zones.middles]
    points = np.concatenate([np.reshape(part, (-1, 2)) for part in parts])
    (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return east + 1, north + 1, False, west - 1, south - 1


def make_fleet(world: World, record: Record, clock: Clock) -> Fleet:
    fleet, dispatch = world.scenario.fleet, world.scenario.dispatch
    space: Space = world.space
    starts = places(space, world.starts)

    def steady(log: MoveLog) -> Motion:
        if isinstance(world.space, Roads):
            return StreetMotion(starts, world.space, log)
        return StraightMotion(starts, world.space.metric.min_per_km, log)

    motion = steady(record) if world.pace is None else PacedMotion(steady, world.pace, record)
    if world.pace is not None:
        space = PacedSpace(space, world.pace, clock)
    rules = Rules(
        gamma=dispatch.gamma,
        beta=dispatch.beta,
        boarding_min=fleet.boarding_min,
        capacity=fleet.capacity,
        rebuild=dispatch.tour == "tsppd",
    )
    return Fleet(space, rules, motion, clock)


def make_stations(model: Host, world: World) -> list[Station]:
    if world.transit is None:
        return []
    sites = world.transit.stations
    xy = np.array([site.xy for site in sites])
    kerbs, zones = places(world.space, xy), world.zones.locate(xy).tolist()
    return [Station(model, k, site, kerbs[k], zones[k]) for k, site in enumerate(sites)]


def dispatch_setup(
    world: World,
    fleet: Fleet,
    stations: list[Station],
    choose_mode: ModeChoice,
    choose_plan: DispatchPolicy,
) -> DispatchSetup:
    keys, service = world.scenario.dispatch, world.scenario.service
    walking = Walking(service.walk_station_km, service.walk_trip_km, service.walk_speed_kmh)
    trains = None
    if world.transit is not None:
        trains = TrainOptions(
            space=fleet.space,
            transit=world.transit,
            kerbs=[station.kerb for station in stations],
            open_stations=world.open_stations,
            nearest=world.scenario.transit.nearest,
            nearest_rail=world.scenario.transit.nearest_rail,
            exit_wait_min=keys.exit_wait_min,
            walking=walking,
        )
    given = (keys.max_wait_min, keys.max_ride_min, keys.max_ride_factor)
    return DispatchSetup(
        choose_mode=choose_mode,
        choose_plan=choose_plan,
        train_options=trains,
        limits=Limits(*(math.inf if limit is None else limit for limit in given)),
        walking=walking,
        book_exit=keys.book_exit,
        rechoose_exit=keys.rechoose_exit,
        reassign=keys.reassign,
    )
