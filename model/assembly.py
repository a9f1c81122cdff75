"""Makes the agents' equipment from a world and its scenario."""

import dataclasses
import functools
import math
from typing import Any

import numpy as np

from bimodal.agents.base import Host
from bimodal.agents.clock import Clock
from bimodal.agents.dispatch.assignment import DispatchPolicy
from bimodal.agents.dispatch.limits import Limits
from bimodal.agents.dispatch.mode_choice import ModeChoice, direct
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.motion import Motion
from bimodal.agents.fleet.paced_motion import PacedMotion
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.fleet.straight_motion import StraightMotion
from bimodal.agents.fleet.street_motion import StreetMotion
from bimodal.agents.lateness.late_fleet import LateFleet
from bimodal.agents.station import Station
from bimodal.agents.support.pace import PacedSpace
from bimodal.agents.support.record import MoveLog, Record
from bimodal.agents.support.space import Space, places
from bimodal.agents.travellers.fares import Fares
from bimodal.agents.travellers.market import Cars, Market
from bimodal.agents.travellers.offers import Choice, accept
from bimodal.agents.trips.nearest_stations import NearestStations
from bimodal.agents.trips.on_foot import OnFoot
from bimodal.agents.trips.territory import Territory
from bimodal.agents.trips.train_options import TrainOptions
from bimodal.agents.trips.walking import Walking
from bimodal.model.chance import make_traffic
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.conditions import can_be_late, plans_ahead, promises
from bimodal.model.service.shifts import WrittenShift, gives_spaces
from bimodal.model.space.roads import Roads
from bimodal.model.support.streams import stream
from bimodal.model.world import World


def extent(world: World) -> tuple[float, float, bool, float, float]:
    """The arguments of a Mesa space that holds everything, with a margin, since it refuses a
    point on its upper edge."""
    sites = [site.xy for site in world.transit.stations] if world.transit else []
    parts: list[Any] = [world.bounds_km, sites, world.streets(), world.zones.middles]
    parts += [world.service.stops.xy] if world.service.stops else []
    points = np.concatenate([np.reshape(part, (-1, 2)) for part in parts])
    (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return east + 1, north + 1, False, west - 1, south - 1


def make_fleet(world: World, record: Record, clock: Clock) -> Fleet:
    fleet, dispatch = world.scenario.fleet, world.scenario.dispatch
    space: Space = world.space
    starts = places(space, world.starts)

    traffic, ahead = make_traffic(world), plans_ahead(world.facts)

    def steady(log: MoveLog) -> Motion:
        if isinstance(world.space, Roads):
            return StreetMotion(starts, world.space, log, traffic)
        return StraightMotion(starts, world.space.metric.min_per_km, log, traffic)

    motion = steady(record) if world.pace is None else PacedMotion(steady, world.pace, record)
    if world.pace is not None:
        space = PacedSpace(space, world.pace, clock, all_day=ahead)
    rules = Rules(
        gamma=dispatch.gamma,
        beta=dispatch.beta,
        boarding_min=fleet.boarding_min,
        capacity=int(world.roster.seats.max()),
        rebuild=dispatch.tour == "tsppd" and not ahead,  # which knows nothing of windows
        stop_min=fleet.stop_min,
        no_show_min=fleet.no_show_min,
        puts_off=ahead,
        has_spaces=gives_spaces(fleet),
        least_boarding_min=_least_boarding_min(world),
    )
    _, seats, start_min, end_min, spaces = (each.tolist() for each in world.roster)
    spaces = [None if each < 0 else each for each in spaces]
    depots = starts if fleet.shifts else [None] * fleet.size
    kind = LateFleet if can_be_late(world.facts) else Fleet
    shifts = list(map(Shift, seats, start_min, end_min, depots, spaces))
    return kind(space, rules, motion, clock, shifts)


def _least_boarding_min(world: World) -> float:
    usual_min, stated = world.scenario.fleet.boarding_min, world.requests.stated
    return usual_min if stated is None else float(np.nanmin([usual_min, *stated["boarding_min"]]))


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
    scenario, keys, walking = world.scenario, world.scenario.dispatch, walking_of(world.scenario)
    (areas, stops), feeder_only = world.service, scenario.service.feeder_only
    spaces = scenario.fleet.wheelchairs
    territory = trains = None
    if areas or stops or feeder_only:
        kerbs = places(world.space, stops.xy) if stops else []
        territory = Territory(fleet.space, areas, kerbs, walking, feeder_only)
    if world.transit is not None and choose_mode is not direct:
        counts = scenario.transit.nearest, scenario.transit.nearest_rail
        trains = TrainOptions(
            space=fleet.space,
            transit=world.transit,
            kerbs=[station.kerb for station in stations],
            near=NearestStations(world.transit.stations, world.open_stations, *counts),
            exit_wait_min=keys.exit_wait_min,
            longest_min=scenario.transit.longest_min or math.inf,
            margin_min=scenario.transit.margin_min,
            walking=walking,
            territory=territory,
        )
    return DispatchSetup(
        choose_mode=choose_mode,
        choose_plan=choose_plan,
        train_options=trains,
        limits=_limits(scenario),
        walking=walking,
        book_exit=keys.book_exit,
        rechoose_exit=keys.rechoose_exit,
        reassign=keys.reassign and not keys.replan,
        territory=territory,
        shifts=[_as_written(shift, world) for shift in world.shifts],
        promises=promises(world.facts),
        most_wheelchairs=math.inf if spaces is None else spaces,
    )


def _as_written(shift: WrittenShift, world: World) -> Shift:
    depot = None if shift.depot is None else places(world.space, shift.depot)[0]
    return Shift(shift.seats, shift.start_min, shift.end_min, depot, shift.wheelchairs)


def fares_of(scenario: Scenario) -> Fares:
    return Fares(**dataclasses.asdict(scenario.fares))


def make_market(world: World, fleet: Fleet, setup: DispatchSetup, choose: Choice) -> Market | None:
    if choose is accept:
        return None
    scenario, keys = world.scenario, world.scenario.travellers
    return Market(
        choose=choose,
        on_foot=OnFoot(world.transit, setup.walking),
        cars=Cars(keys.car_share, keys.car_per_km, keys.car_parking),
        rng_of=functools.partial(stream, scenario.seed, "choice"),
        fares=fares_of(scenario),
        setup=setup,
        fleet=fleet,
    )


def walking_of(scenario: Scenario) -> Walking:
    keys = scenario.service
    return Walking(
        station_km=keys.walk_station_km,
        trip_km=keys.walk_trip_km,
        speed_kmh=keys.walk_speed_kmh,
        stop_km=keys.walk_stop_km,
        compulsory=keys.must_walk,
        station_min=scenario.transit.station_min,
    )


def _limits(scenario: Scenario) -> Limits:
    keys = scenario.dispatch
    factor = keys.max_ride_factor or (math.inf if keys.max_ride_extra_min is None else 1.0)
    return Limits(
        wait_min=math.inf if keys.max_wait_min is None else keys.max_wait_min,
        ride_min=math.inf if keys.max_ride_min is None else keys.max_ride_min,
        ride_factor=factor,
        ride_extra_min=keys.max_ride_extra_min or 0.0,
        late_min=math.inf if keys.max_late_min is None else keys.max_late_min,
    )
