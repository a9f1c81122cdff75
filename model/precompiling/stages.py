"""The kernels, in stages that can be compiled apart from each other, and which runs need each.

Numba compiles a kernel for the types of its arguments, so a stage only needs examples of them.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.dispatch.batches.growing import Found, grow_groups
from bimodal.agents.dispatch.batches.ordering import Pool
from bimodal.agents.dispatch.kernels.search import cheapest_vehicle
from bimodal.agents.dispatch.replanning.desk import Desk, Draft
from bimodal.agents.dispatch.replanning.loading import lay_out, measure_nearness
from bimodal.agents.dispatch.replanning.search import improve, make_room
from bimodal.agents.fleet import editing, timing
from bimodal.agents.fleet.arrays import TourArrays
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.fleet.straight_motion import StraightMotion
from bimodal.agents.fleet.street_motion import StreetMotion
from bimodal.agents.lateness.kernels import catch_up, move_limits
from bimodal.agents.relocation import branch_and_price
from bimodal.agents.relocation.coverage import place_vehicles
from bimodal.agents.relocation.problem import Problem
from bimodal.agents.support.compiling import bound_to
from bimodal.agents.support.hierarchy import ARC, NODE, Hierarchy
from bimodal.agents.support.record import Record
from bimodal.agents.support.space import Place
from bimodal.agents.support.travel import Metric
from bimodal.model.scenario.conditions import Facts, can_be_late, plans_ahead
from bimodal.model.space.roads import Details, Roads
from bimodal.model.transit.connection_scan import CONNECTION, Labels, Network, scan

_INTS, _FLOATS = np.zeros(1, np.int64), np.zeros(1)


class Stage(NamedTuple):
    name: str  # as the user reads it
    compile: Callable[[], None]
    on_roads: bool | None = None  # None if the plane and roads share its kernels
    applies: Callable[[Facts], object] = lambda facts: True

    def needed_for(self, facts: Facts) -> bool:
        return self.on_roads in (None, bool(facts["region.roads"])) and bool(self.applies(facts))


def _compile(kernel: Any, **examples: Any) -> None:
    """`examples` are by the names of the arguments. A plain number needs none."""
    numbers = {int: 0, float: 0.0}
    arguments = inspect.signature(kernel).parameters.items()
    bound_to(kernel, *(examples.get(name, numbers.get(it.annotation)) for name, it in arguments))


def _fleet(on_roads: bool) -> dict[str, Any]:
    """Examples of the arguments that the fleet's kernels share."""
    row, table = np.zeros(1, np.int32), np.zeros((1, 1), np.int32)
    roads = Hierarchy(row, np.zeros(1, NODE), np.zeros(1, ARC), row, 0, table, table)
    return {
        "metric": Metric(0.0, roads if on_roads else None),
        "rules": Rules(gamma=0.0, beta=0.0, boarding_min=0.0, capacity=1, rebuild=False),
        "tours": TourArrays.empty([Shift(seats=1)], on_roads),
        "order": _INTS,
    }


def _search(on_roads: bool, tsppd: bool) -> None:
    _compile(cheapest_vehicle, **_fleet(on_roads), tsppd=tsppd or None)


def _tours(on_roads: bool) -> None:
    changes = editing.try_adopt, editing.retime, editing.serve_first, editing.pass_time
    for kernel in (timing.current_terms, timing.check, timing.cost_without, *changes):
        _compile(kernel, **_fleet(on_roads))
    if not on_roads:
        StraightMotion([Place(0.0, 0.0)], 1.0, Record(1, 0.0))


def _lateness(on_roads: bool) -> None:
    for kernel in (move_limits, catch_up):
        _compile(kernel, **_fleet(on_roads))


def _batches(on_roads: bool) -> None:
    fleet = _fleet(on_roads)
    offers = fleet["tours"].stops
    _compile(grow_groups, **fleet, offers=offers, pool=Pool.empty(), found=Found.empty())


def _replanning(on_roads: bool) -> None:
    fleet, draft = _fleet(on_roads), Draft.empty()
    examples = fleet | {"desk": Desk.empty(), "trial": draft, "kept": draft, "best": draft}
    examples |= {"focus": fleet["tours"].offer, "new_stops": fleet["tours"].offer}
    for kernel in (measure_nearness, lay_out, make_room, improve):
        _compile(kernel, **examples, far=_FLOATS, vehicles=_INTS)


def _routes() -> None:
    """On one two-way street."""
    details = Details(np.ones(2, bool), np.zeros(2, np.int64), np.full(2, None))
    roads = Roads(np.eye(2), np.array([[0, 1], [1, 0]]), np.ones(2), np.ones(2), details)
    a, b = Place(1.0, 0.0, 0), Place(0.0, 1.0, 1)
    roads.minutes(a, b)
    roads.matrix([a], [b])
    roads.route(a, b)
    StreetMotion([a], roads, Record(1, 0.0))


def _p2() -> None:
    """Two zones share one vehicle. With no gap allowed, the search goes through all its steps."""
    problem = Problem(
        travel_min=1 - np.eye(2),
        arrivals_per_hour=np.ones(2),
        service_per_hour=np.full(2, 60.0),
        idle=np.array([1, 0]),
        theta=1.0,
        alpha=0.9,
        b=0,
    )
    branch_and_price.solve(problem, gap=-1.0, nodes=1)


def _coverage() -> None:
    ints, floats = np.zeros((1, 1), np.int64), np.zeros((1, 1))
    bound_to(place_vehicles, ints, floats, _FLOATS, ints, ints, floats)


def _timetables() -> None:
    network = Network(np.zeros(1, CONNECTION), _INTS, _INTS, _INTS, _FLOATS, _INTS, _INTS)
    _compile(scan, network=network, labels=Labels.blank(1, 1, 1, 1), exits=_INTS)


def _by_tsppd(facts: Facts) -> bool:
    return facts["dispatch.tour"] == "tsppd" and not plans_ahead(facts)


def _by_insertion(facts: Facts) -> bool:
    return not _by_tsppd(facts)


def _in_batches(facts: Facts) -> bool:
    return bool(facts["dispatch.batch_s"])


def _plans_again(facts: Facts) -> bool:
    return bool(facts["dispatch.replan"])


def _solves_p2(facts: Facts) -> bool:
    by_p2 = facts["relocation.policy"] in ("myopic", "nonmyopic")
    return by_p2 and facts["relocation.solver"] == "fast"


def _covers(facts: Facts) -> bool:
    return facts["relocation.policy"] == "coverage"


def _has_timetable(facts: Facts) -> bool:
    return bool(facts["transit.enabled"] and facts["transit.gtfs"])


# The longest come first, so that the cores finish at about the same time.
STAGES = (
    Stage("dispatch by TSPPD on roads", partial(_search, True, True), True, _by_tsppd),
    Stage("dispatch by insertion on roads", partial(_search, True, False), True, _by_insertion),
    Stage("dispatch by TSPPD", partial(_search, False, True), False, _by_tsppd),
    Stage("dispatch by insertion", partial(_search, False, False), False, _by_insertion),
    Stage("planning again on roads", partial(_replanning, True), True, _plans_again),
    Stage("planning again", partial(_replanning, False), False, _plans_again),
    Stage("relocation by P2", _p2, None, _solves_p2),
    Stage("routes on roads", _routes, True),
    Stage("tours on roads", partial(_tours, True), True),
    Stage("tours", partial(_tours, False), False),
    Stage("batches on roads", partial(_batches, True), True, _in_batches),
    Stage("batches", partial(_batches, False), False, _in_batches),
    Stage("late tours on roads", partial(_lateness, True), True, can_be_late),
    Stage("late tours", partial(_lateness, False), False, can_be_late),
    Stage("relocation by coverage", _coverage, None, _covers),
    Stage("timetables", _timetables, None, _has_timetable),
)
