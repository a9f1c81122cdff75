import itertools
import json
import math

import highspy
import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, TINY, scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from bimodal.agents.relocation.branch_and_price import solve
from bimodal.agents.relocation.milp import solve_literal
from bimodal.agents.relocation.policies import P2
from bimodal.agents.relocation.problem import Problem
from bimodal.agents.relocation.queueing import rho_table
from bimodal.model import simulate

pytestmark = pytest.mark.lowest

CASES = json.loads((REFERENCE / "p2_cases.json").read_text())


def random_problem(seed, zones, vehicles, theta=0.2, queueing=True, load=1.0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 20, zones) + 1j * rng.uniform(0, 20, zones)
    uphill = np.maximum(points.imag - points.imag[:, None], 0) / 2  # so that t is not symmetric
    arrivals = rng.exponential(size=zones) * (rng.random(zones) < 0.8) + np.eye(zones)[0] / 10
    arrivals *= load * 3 * vehicles / arrivals.sum()
    idle = rng.multinomial(vehicles, rng.dirichlet(np.ones(zones)))
    travel, service = abs(points[:, None] - points) + uphill, rng.uniform(2, 4, zones)
    return Problem(travel, arrivals, service, idle, theta, 0.25, 2, queueing)


def check_plan(plan):
    problem = plan.problem
    assert (plan.flows >= 0).all()
    assert (plan.flows.sum(axis=1) <= problem.idle).all()
    assert (plan.vehicles[plan.served_by[problem.arrivals_per_hour > 0]] > 0).all()
    if problem.queueing and not plan.softened:
        assert (plan.load_per_hour <= problem.capacity_per_hour(plan.vehicles) + 1e-6).all()


def enumerated(problem):
    """Eq. 4's optimum over every placement of vehicles and every assignment of zones."""
    zones, lam, mu = range(len(problem.idle)), problem.arrivals_per_hour, problem.service_per_hour
    sources = np.repeat(zones, problem.idle)
    rho, best = rho_table(problem.alpha, problem.b, len(sources)), {False: math.inf, True: math.inf}
    for targets in itertools.combinations_with_replacement(zones, len(sources)):
        drives = problem.travel_min[np.ix_(sources, targets)]
        moving = problem.theta * drives[linear_sum_assignment(drives)].sum()
        capacity = mu * rho[np.bincount(targets, minlength=len(zones))]
        for servers in itertools.product(set(targets), repeat=len(zones)):
            excess = np.maximum(np.bincount(servers, lam, len(zones)) - capacity, 0)
            excess *= problem.queueing
            cost = moving + lam @ problem.travel_min[servers, zones] + excess @ (60 / mu)
            best[bool(excess.any())] = min(best[bool(excess.any())], cost)
    return (best[True], True) if best[False] == math.inf else (best[False], False)


def test_rho_matches_the_reference():
    for row in pd.read_csv(REFERENCE / "rho.csv").itertuples():
        assert rho_table(row.alpha, row.b, row.m)[row.m] == pytest.approx(row.rho, abs=1e-6)


@pytest.mark.parametrize("m", [1, 200, 5000])
@pytest.mark.parametrize(("alpha", "b"), [(0.25, 2), (0.999, 0), (0.001, 30)])
def test_rho_gives_the_asked_chance_by_erlangs_recursion(m, alpha, b):
    rho, blocked = rho_table(alpha, b, m)[m], 1.0
    for servers in range(1, m + 1):
        blocked = rho * blocked / (servers + rho * blocked)
    waits = blocked / (1 - rho / m * (1 - blocked))
    assert waits * (rho / m) ** (b + 1) == pytest.approx(1 - alpha, rel=1e-6)


@pytest.mark.parametrize("solver", [solve, solve_literal])
@pytest.mark.parametrize("kind", ["myopic", "nonmyopic"])
@pytest.mark.parametrize(
    "case",
    [  # The cases with more than four zones take long.
        pytest.param(case, marks=pytest.mark.slow) if len(case["idle"]) > 4 else case
        for case in CASES
    ],
)
def test_reference_cases(case, kind, solver):
    arrays = [
        case[name] for name in ("travel_min", "arrivals_per_hour", "service_per_hour", "idle")
    ]
    problem = Problem(
        *map(np.array, arrays), case["theta"], case["alpha"], case["b"], kind == "nonmyopic"
    )
    plan, expected = solver(problem), case[f"{kind}_objective"]
    check_plan(plan)
    assert plan.softened == (expected is None)
    if expected is not None:
        assert plan.objective == pytest.approx(expected, rel=1e-4, abs=1e-3)


PROBLEMS = {
    "seed": st.integers(0, 10**6),
    "theta": st.sampled_from([0.2, 0, 1, 12]),
    "queueing": st.sampled_from([True, True, False]),
    "load": st.sampled_from([0.8, 0.2, 1.05, 2]),
}


@settings(max_examples=150)
@given(st.builds(random_problem, zones=st.integers(1, 4), vehicles=st.integers(1, 5), **PROBLEMS))
def test_the_solver_finds_the_optimum_of_enumeration(problem):
    plan, (cost, softened) = solve(problem), enumerated(problem)
    check_plan(plan)
    assert (plan.objective, plan.softened) == (pytest.approx(cost, rel=1e-4, abs=1e-6), softened)


@settings(max_examples=25)
@given(st.builds(random_problem, zones=st.integers(5, 8), vehicles=st.integers(3, 16), **PROBLEMS))
def test_the_solver_agrees_with_the_literal_model(problem):
    fast, literal = solve(problem), solve_literal(problem)
    check_plan(fast)
    assert fast.softened == literal.softened
    assert fast.objective == pytest.approx(literal.objective, rel=2e-4, abs=1e-6)


def test_the_solver_agrees_with_the_literal_model_on_many_zones():
    problem = random_problem(0, 48, 30, load=0.25)
    assert (problem.arrivals_per_hour > 0).sum() > 30  # enough for the solver to warm up
    assert solve(problem).objective == pytest.approx(solve_literal(problem).objective, rel=2e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_search_cut_short_states_a_gap_that_holds(seed):
    problem = random_problem(seed, 14, 25, load=0.9)
    rough = solve(problem, nodes=1)
    check_plan(rough)
    assert rough.objective * (1 - rough.gap) <= solve(problem).objective * (1 + 1e-9)


@pytest.mark.parametrize("solver", [solve, solve_literal])
def test_with_free_moves_the_plan_that_moves_least_wins(solver):
    travel = np.array([[0, 5, 9], [5, 0, 4], [9, 4, 0.0]])
    problem = Problem(
        travel, np.array([0, 0, 1.0]), np.full(3, 3.0), np.array([3, 3, 0]), 0, 0.25, 2
    )
    assert solver(problem).flows.tolist() == [[0, 0, 0], [0, 0, 1], [0, 0, 0]]


def test_the_vehicles_sent_are_those_of_the_plan():
    sent = []

    def watched(epoch):
        moves = P2(0.2, 0.25, 2, True)(epoch)
        if moves.solution:
            flows = np.zeros_like(moves.solution.flows)
            for vehicle, target in moves.items():
                flows[epoch.idle_zones[epoch.idle.index(vehicle)], epoch.centres.index(target)] += 1
            assert (flows == moves.solution.flows).all()
            sent.extend(moves)
        return moves

    simulate(scenario({"demand.minutes": 40}), relocation=watched)
    assert len(sent) > 20


def test_a_run_can_use_the_literal_model():
    fast, literal = (
        simulate(scenario(TINY | {"relocation.solver": name})).summary for name in ("fast", "highs")
    )
    assert literal["relocation_km"] == pytest.approx(fast["relocation_km"])
    assert literal["relocation_km"] > 0


def test_the_literal_model_gets_on_with_a_users_own_highs():
    def users_solve():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.maximize(highs.addIntegral(0, 3.5))
        return highs.getInfo().objective_function_value

    problem = random_problem(0, 5, 8)
    assert users_solve() == 3
    assert solve_literal(problem).objective == pytest.approx(solve(problem).objective, rel=2e-4)
    assert users_solve() == 3


@pytest.mark.parametrize("nodes", [0, 1])
def test_the_literal_model_at_its_node_limit_gives_a_plan_and_its_gap(nodes):
    problem = random_problem(7, 14, 25, load=0.9)
    rough, best = solve_literal(problem, nodes=nodes), solve(problem)
    check_plan(rough)
    assert rough.gap > 1e-4
    assert rough.softened == best.softened
    assert rough.objective * (1 - rough.gap) <= best.objective * (1 + 1e-6)
