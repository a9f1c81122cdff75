"""P2 as the paper writes it, Eq. 4 to 16, through PuLP and HiGHS."""

from typing import Any

import highspy
import numpy as np
import pulp

from bimodal.agents.relocation.problem import EXCESS_MIN, LEAST_THETA, Problem, Solution
from bimodal.agents.relocation.queueing import rho_table
from bimodal.agents.support.highs import THREADS, own_threads

_AT_LIMIT = highspy.HighsModelStatus.kSolutionLimit


def solve_literal(problem: Problem, gap: float = 1e-4, nodes: int = 100_000) -> Solution:
    """The paper's model where it has a solution, or else the softened one."""
    solution = solve_milp(problem, False, gap, nodes) or solve_milp(problem, True, gap, nodes)
    assert solution is not None
    return solution


def solve_milp(problem: Problem, soften: bool, gap: float, nodes: int) -> Solution | None:
    """None if there is no solution. The limit is on nodes, so the clock has no say."""
    lam, mu, idle = problem.arrivals_per_hour, problem.service_per_hour, problem.idle
    t, zones, total = problem.travel_min, range(len(idle)), int(idle.sum())
    steps = np.diff(rho_table(problem.alpha, problem.b, total))
    model = pulp.LpProblem("P2", pulp.LpMinimize)

    # Eq. 14 to 16
    x = [[model.add_variable(f"X_{i}_{j}", 0, 1, "Integer") for j in zones] for i in zones]
    y = [[model.add_variable(f"Y_{j}_{m}", 0, 1, "Integer") for m in range(total)] for j in zones]
    w = [[model.add_variable(f"W_{i}_{j}", 0, None, "Integer") for j in zones] for i in zones]
    supply = [model.add_variable(f"S_{i}", 0) for i in zones]
    demand = [model.add_variable(f"D_{j}", 0) for j in zones]
    excess = [model.add_variable(f"E_{j}", 0, None if soften else 0) for j in zones]

    theta = max(problem.theta, LEAST_THETA)
    model += (  # Eq. 4. The vehicle drives to the customer, which matters on one-way streets.
        pulp.lpSum(lam[i] * t[j, i] * x[i][j] for i in zones for j in zones)
        + pulp.lpSum(theta * t[i, j] * w[i][j] for i in zones for j in zones)
        + pulp.lpSum(EXCESS_MIN / mu[j] * excess[j] for j in zones)
    )
    model += pulp.lpSum(y[j][m] for j in zones for m in range(total)) == total  # Eq. 9
    for j in zones:
        model += pulp.lpSum(x[j]) == 1  # Eq. 5
        for m in range(1, total):
            model += y[j][m] <= y[j][m - 1]  # Eq. 6
        if problem.queueing:  # Eq. 7
            capacity = pulp.lpSum(mu[j] * steps[m] * y[j][m] for m in range(total))
            model += pulp.lpSum(lam[i] * x[i][j] for i in zones) <= capacity + excess[j]
        for i in zones:
            model += x[i][j] <= y[j][0]  # Eq. 8
        model += pulp.lpSum(w[j]) == supply[j]  # Eq. 10
        model += pulp.lpSum(w[i][j] for i in zones) == demand[j]  # Eq. 11
        model += supply[j] <= int(idle[j])  # Eq. 12
        model += pulp.lpSum(y[j]) <= int(idle[j]) + demand[j] - supply[j]  # Eq. 13, corrected

    highs = _run_highs(model, gapRel=gap, mip_max_nodes=nodes)
    if not _has_plan(highs) and highs.getModelStatus() == _AT_LIMIT:
        # To have found no plan yet does not show that there is none: go on to the first.
        highs = _run_highs(model, gapRel=gap, mip_max_improving_sols=1)
    if not _has_plan(highs):
        return None
    flows = np.rint([[each.value() for each in row] for row in w]).astype(np.int64)
    np.fill_diagonal(flows, 0)
    served_by = np.argmax([[each.value() for each in row] for row in x], axis=1)
    return Solution(
        problem, flows, np.where(lam > 0, served_by, -1), soften, highs.getInfo().mip_gap
    )


def _run_highs(model: pulp.LpProblem, **options: float) -> highspy.Highs:
    """Solve, and return HiGHS itself, since PuLP 3 and 4 report its status differently."""
    with own_threads():
        model.solve(_HiGHS(msg=False, threads=THREADS, **options))
    return model.solverModel


def _has_plan(highs: highspy.Highs) -> bool:
    return highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible


class _HiGHS(pulp.HiGHS):
    def findSolutionValues(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().findSolutionValues(*arguments, **options)
        except KeyError as error:  # PuLP 3 reads the values, but has no name for a node limit
            if error.args[0] != _AT_LIMIT:
                raise
            return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
