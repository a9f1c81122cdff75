"""The Mesa model."""

import copy
import math
import os
from collections.abc import Sequence
from importlib.metadata import entry_points
from typing import Any, NamedTuple, Self

import numpy as np
from mesa.space import ContinuousSpace

from bimodal.agents.clock import Clock
from bimodal.agents.dispatch.assignment import DispatchPolicy
from bimodal.agents.dispatch.batches.batch import BatchPolicy
from bimodal.agents.dispatch.mode_choice import ModeChoice
from bimodal.agents.dispatcher import Dispatcher
from bimodal.agents.lateness.late_fleet import LateFleet
from bimodal.agents.passenger import Passenger
from bimodal.agents.relocation.epoch import RelocationPolicy
from bimodal.agents.relocation_manager import RelocationManager
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.errors import InputError
from bimodal.agents.support.record import Record
from bimodal.agents.travellers.offers import Choice
from bimodal.agents.vehicle import Vehicle
from bimodal.model import assembly, chance
from bimodal.model.added_requests import AddedRequests
from bimodal.model.demand.arrivals import Arrivals, known_times
from bimodal.model.extending import ExtensibleModel, checked_class, has_step
from bimodal.model.policies import POLICY_KEYS, make_policies
from bimodal.model.precompiling import compile_kernels
from bimodal.model.replications import warn_of_identical_iterations
from bimodal.model.results.building import RunSoFar, result_of
from bimodal.model.results.collector import EdgeOfPeriod, make_collector
from bimodal.model.results.counting import Period
from bimodal.model.results.result import Result
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.world_keys import DemandKeys
from bimodal.model.support.stopwatch import working_s
from bimodal.model.support.streams import stream
from bimodal.model.world import build_world


class _Restart(NamedTuple):
    """What `from_the_start` puts in place of the arguments that a model was made with."""

    scenario: Scenario
    step_min: float
    explain: bool


class BimodalModel(ExtensibleModel):
    """A fleet, a metro and their passengers.

    Between steps it can be copied with `copy.deepcopy`, or pickled.

    Args:
        scenario: A Scenario, a built-in name or a TOML file.
        rng: A seed in place of the scenario's, or a generator to draw one from.
        step_min: The simulated minutes in a step. Only a `step` of your own agents depends on it.
        explain: Keep the numbers behind each decision, in `dispatcher`.
        dispatch, mode_choice, relocation, choice, batch: Policies in place of the scenario's.
        vehicle_class, passenger_class: Your subclasses of `Vehicle` and `Passenger`.
        kwargs: Scenario keys to change, which lets `mesa.batch_run` vary "fleet.size".

    Attributes:
        world: Its space, zones, trains and requests. `plot_map` takes it.
        vehicles, stations: The agents, by number. `passengers` has those under way, by id.
        dispatcher, relocation_manager, fleet: Those who decide, and what they decide on.
        space, datacollector, running: As in any Mesa model.
    """

    _restart: _Restart | None = None
    _advancing = False

    def __init__(
        self,
        scenario: Scenario | str | os.PathLike[str] = "paper",
        rng: Any = None,
        *,
        step_min: float = 1.0,
        explain: bool = False,
        dispatch: DispatchPolicy | None = None,
        mode_choice: ModeChoice | None = None,
        relocation: RelocationPolicy | None = None,
        choice: Choice | None = None,
        batch: BatchPolicy | None = None,
        vehicle_class: type[Vehicle] | None = None,
        passenger_class: type[Passenger] | None = None,
        **kwargs: Any,  # Mesa's SolaraViz accepts no other name
    ) -> None:
        if self._restart:
            (scenario, step_min, explain), rng, kwargs = self._restart, None, {}
            self._restart = None
        vehicle_class = checked_class("vehicle_class", vehicle_class, Vehicle)
        passenger_class = checked_class("passenger_class", passenger_class, Passenger)
        self._has_subclasses = (vehicle_class, passenger_class) != (Vehicle, Passenger)
        if not isinstance(scenario, Scenario):
            scenario = Scenario.load(scenario)
        if rng is None or isinstance(rng, int | np.integer):
            warn_of_identical_iterations(rng)
        if rng is not None:
            is_seed = isinstance(rng, int | np.integer)
            kwargs["seed"] = int(rng if is_seed else np.random.default_rng(rng).integers(2**63))
        if not 0 < step_min < math.inf:
            raise InputError(f"step_min is {step_min!r}, but must be a number above 0.")
        scenario = scenario.with_values(kwargs)
        super().__init__(rng=scenario.seed)
        # Mesa 3.5 keeps its own scenario here, and its page's Reset would pass it for ours.
        self._scenario = None
        self.step_min = step_min
        arguments: dict[str, Any] = {
            "dispatch": dispatch,
            "mode_choice": mode_choice,
            "relocation": relocation,
            "choice": choice,
            "batch": batch,
        }
        given = {key: arguments[kind.argument] for key, kind in POLICY_KEYS.items()}
        self.world = world = build_world(scenario, [key for key in given if given[key] is not None])
        compile_kernels(world.facts)
        self.settings = world.scenario
        self.clock = Clock()
        self.record = Record(len(world.zones.names), scenario.demand.warm_up_min)
        self.space = ContinuousSpace(*assembly.extent(world))
        self.fleet = assembly.make_fleet(world, self.record, self.clock)
        self.vehicles = [
            vehicle_class(self, number, world.minutes) for number in range(self.fleet.size)
        ]
        self.stations = assembly.make_stations(self, world)
        self.passengers: dict[int, Passenger] = {}
        self.fleet.vehicles, self.fleet.passengers = self.vehicles, self.passengers
        policies = make_policies(scenario, given)
        choose_mode, choose_plan = policies["dispatch.mode_choice"], policies["dispatch.policy"]
        setup = assembly.dispatch_setup(world, self.fleet, self.stations, choose_mode, choose_plan)
        market = assembly.make_market(world, self.fleet, setup, policies["travellers.choice"])
        fares, patience = assembly.fares_of(scenario), chance.make_patience(world)
        self.dispatcher = Dispatcher(self, setup, fares, market, explain, patience)
        if world.transit and isinstance(self.fleet, LateFleet):
            self.dispatcher.expect_lateness(chance.make_delays(world, world.transit), self.fleet)
        if scenario.dispatch.replan:
            rng = stream(scenario.seed, "replanning")
            self.dispatcher.plan_again(scenario.dispatch.replan_rounds, rng)
        if batch_s := scenario.dispatch.batch_s:
            self.dispatcher.work_in_batches(
                batch_s / 60, world.minutes, policies["dispatch.batch_policy"]
            )
        elif batch:
            raise InputError("A batch policy needs batches. Set dispatch.batch_s, as to 30.")
        self.relocation_manager = RelocationManager(
            self,
            policy=policies["relocation.policy"],
            zones=world.zones,
            bounds=world.service.areas.whole.bounds if world.service.areas else world.bounds_km,
            interval_min=scenario.relocation.interval_min,
            until_min=world.minutes,
            rng=stream(scenario.seed, "relocation"),
        )
        known_min = known_times(world.requests, scenario.service, stream(scenario.seed, "booking"))
        self.arrivals = Arrivals(
            self, passenger_class, world.requests, known_min, world.space, world.zones
        )
        for request in scenario.demand.extra:
            self._add(request)
        self.datacollector = make_collector()
        if not (period := Period.of(self.settings)).is_whole_run:
            for edge_min in period:
                self.clock.wake(EdgeOfPeriod(self), edge_min)
        self.simulation_s = 0.0
        self._placed = self.fleet.motion.positions(0.0)
        for vehicle, xy in zip(self.vehicles, self._placed.tolist(), strict=True):
            if not vehicle.removed:
                self.space.place_agent(vehicle, tuple(xy))
        for station in self.stations:
            self.space.place_agent(station, station.site.xy)
        self.clock.run_until(-math.inf)  # no one has a turn yet, but vehicles can now be retired

    @property
    def settings(self) -> Scenario:
        """The scenario, with what its files decided filled in, and with the requests that were
        added. Mesa has a `scenario` of its own."""
        return self._added.scenario()

    @settings.setter
    def settings(self, scenario: Scenario) -> None:
        self._added = AddedRequests(scenario)

    @property
    def now_min(self) -> float:
        """The time, in minutes from the start of the run."""
        return self.clock.now

    def step(self) -> None:
        """Go on by `step_min`, give the agents their positions, and collect data."""
        self.advance_to(self.clock.now + self.step_min)
        started = working_s()
        self._place_agents()
        self.datacollector.collect(self)
        self.simulation_s += working_s() - started

    def advance_to(self, time_min: float) -> None:
        """Give the agents that have something due by then their turns, each at its exact time.
        On the way, step your own agents at each multiple of `step_min` until the run is over."""
        started, self._advancing = working_s(), True
        try:
            while self._has_agents_to_step() and (step_min := self._next_step(time_min)):
                self.clock.run_until(step_min)
                self._place_agents()
                self.step_agents()
            self.clock.run_until(time_min)
        finally:
            self._advancing = False
        self.running = self.clock.next_min < math.inf
        self.simulation_s += working_s() - started

    def add_request(self, origin: Sequence[float], dest: Sequence[float]) -> int:
        """Call for a ride now, between two points in km. Returns the passenger's id.

        The request joins `settings`, which therefore still repeats the run.
        """
        # A moment later, since everything due now has had its turn.
        request = (self.clock.now + 1e-6, origin[0], origin[1], dest[0], dest[1])
        if self._advancing:
            self._added.check_for_a_loop(self.clock.now)
        return self._add_to_settings(request)

    def result(self) -> Result:
        """The tables and metrics of the run so far."""
        motion, now = self.fleet.motion, self.clock.now
        moving = np.flatnonzero(motion.ends_min > motion.starts_min).tolist()
        run = RunSoFar(
            journeys=self.record.passengers + [each.row() for each in self.passengers.values()],
            moves=self.record.moves(motion.unrecorded(vehicle, now) for vehicle in moving),
            epochs=self.record.epochs,
            now_min=now,
            finished=not self.running,
            simulation_s=self.simulation_s,
            retired_min=self.fleet.retired_min,
            own_classes=[
                kind.__name__
                for kind in (type(self), *self.agents_by_type)
                if not kind.__module__.startswith("bimodal.")
            ],
        )
        return result_of(run, self.world, self.settings)

    def from_the_start(self, explain: bool = False) -> Self:
        """A new model of the same class at minute 0, with the same settings, policies and classes
        of agents, and with the requests that were added by hand."""
        args, kwargs = self._arguments
        twin: Any = type(self).__new__(type(self), *args, **kwargs)
        twin._restart = _Restart(self._added.first_scenario, self.step_min, explain)
        twin.__init__(*args, **kwargs)
        for request in self._added.by_hand[len(twin._added.by_hand) :]:
            twin._add_to_settings(request)
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "BimodalModel":
        """A copy shares the world, which no run changes, and the journeys that are over."""
        world = self.world
        shared = [world, *vars(world).values(), world.space.metric.roads, *self.record.passengers]
        memo |= {id(each): each for each in (*shared, self._arguments)}
        twin: Any = object.__new__(type(self))
        memo[id(self)] = twin
        twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """In a notebook, the live map. pyproject.toml names the function that draws it, so that
        the model need know nothing of its pictures."""
        about = f"A BimodalModel at minute {self.now_min:g}."
        for display in entry_points(group="bimodal.displays", name="model"):
            data, metadata = display.load()(self)._repr_mimebundle_(**options)
            return data | {"text/plain": f"{about} In Jupyter, this is its live map."}, metadata
        return {"text/plain": f"{about} To see its map, install bimodal again with pip."}, {}

    def _has_agents_to_step(self) -> bool:
        """Subclasses with no `step` count too, since their other methods may read `pos`."""
        overridden = type(self).step_agents is not ExtensibleModel.step_agents
        return self._has_subclasses or overridden or any(map(has_step, self.agents_by_type))

    def _next_step(self, until_min: float) -> float | None:
        """The next multiple of `step_min`, unless that is later. Once the run is over, only the
        last is left, so that advancing by a year takes no year's steps."""
        now = self.clock.now
        if self.clock.next_min == math.inf:
            now = max(now, until_min - self.step_min)
        time_min = (now + EPS) // self.step_min * self.step_min + self.step_min
        return min(time_min, until_min) if self.clock.now < time_min <= until_min + EPS else None

    def _add_to_settings(self, request: Sequence[float]) -> int:
        (request,) = DemandKeys(extra=(tuple(request),)).extra  # which checks it
        number, self.running = self._add(request), True
        self._added.keep(request, by_hand=not self._advancing)
        return number

    def _add(self, request: Sequence[float]) -> int:
        """Add a row of `demand.extra`."""
        time_min, origin_x, origin_y, dest_x, dest_y = request
        ends = (origin_x, origin_y), (dest_x, dest_y)
        west, south, east, north = self.world.bounds_km
        for x, y in ends:
            if not (west <= x <= east and south <= y <= north):
                raise InputError(
                    f"demand.extra: the point ({x:g}, {y:g}) is outside the region. Keep x from "
                    f"{west:g} to {east:g} and y from {south:g} to {north:g} km."
                )
        return self.arrivals.add(time_min, *ends)

    def _place_agents(self) -> None:
        xy = self.fleet.motion.positions(self.clock.now)
        points, space = list(map(tuple, xy.tolist())), self.space
        for number in np.flatnonzero((xy != self._placed).any(axis=1)).tolist():
            if not self.vehicles[number].removed:
                space.move_agent(self.vehicles[number], points[number])
        self._placed = xy
        for passenger in self.passengers.values():
            if not passenger.removed and (point := passenger.position(points)) != passenger.pos:
                put = space.place_agent if passenger.pos is None else space.move_agent
                put(passenger, point)
