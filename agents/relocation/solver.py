"""P2 by branch and price: the optimum of `milp.py`, found many times sooner.

The paper's model chooses customers and vehicles one by one, and its relaxation is weak where
vehicles are few. Here each site makes one whole offer, which leaves little to branch on.
"""

import heapq
import itertools
import math
from collections.abc import Sequence

import numpy as np

from bimodal.agents.relocation.instance import Instance, Limits, instance_of
from bimodal.agents.relocation.master import Master, relax
from bimodal.agents.relocation.pricing import Knapsack
from bimodal.agents.relocation.problem import Problem, Solution
from bimodal.agents.relocation.rounding import complete
from bimodal.agents.world import Floats, Ints

GAP = 1e-4
# Limits on the search. They count work and not seconds, so that results repeat.
NODES = 1_000
EFFORT = 6e9
_WHOLE = 1e-4


def solve(problem: Problem, gap: float = GAP, nodes: int = NODES) -> Solution:
    """The paper's model where it has a solution, or else the softened one.

    There must be some demand and some idle vehicle.
    """
    instance = instance_of(problem)
    customers = np.flatnonzero(problem.arrivals_per_hour > 0)
    # With no weight on moving, the plan that moves least is only a hair better than the rest.
    search = _Search(instance, gap if problem.theta else 1e-8)
    search.try_plan(customers.copy(), instance.idle.astype(float), np.zeros(len(instance.idle)))
    if search.best > 0:
        search.run(nodes)
    served_by = np.full(len(instance.idle), -1)
    served_by[customers] = search.served_by
    proved = 1 - search.bound / search.best if search.best > 0 else 0.0
    softened = instance.excess_cost < math.inf
    return Solution(problem, search.flows, served_by, softened, max(proved, 0.0))


class _Search:
    served_by: Ints
    flows: Ints

    def __init__(self, instance: Instance, gap: float) -> None:
        self.instance = instance
        self.gap = gap
        self.best = self.bound = math.inf

    def try_plan(self, served_by: Ints, wished: Floats, prices: Floats) -> None:
        cost, flows = complete(self.instance, served_by, wished, prices, self.best)
        if cost < self.best:
            self.best, self.served_by, self.flows = cost, served_by, flows

    def run(self, nodes: int) -> None:
        """Follow the likelier branch down; at a dead end go on from the lowest open bound."""
        instance = self.instance
        sites, customers = instance.serving.shape
        most = np.full(sites, len(instance.rho) - 1)
        # Everything in the fastest zone is a plan whenever there is any.
        self.try_plan(np.full(customers, instance.service.argmax()), most * 1.0, np.zeros(sites))
        master, sack = Master.start(instance), Knapsack.for_customers(customers)
        # No better plan has a pairing that alone costs more than the best one so far.
        root = Limits(instance.serving <= self.best, np.zeros(sites, np.int64), most)
        order = itertools.count()
        waiting: list[tuple[float, int, Limits]] = []
        bound, effort = self._warm_up(root, master, sack)
        node: tuple[float, int, Limits] | None = (bound, next(order), root)
        severity = 20
        while (node or waiting) and nodes and effort < EFFORT:
            bound, _, limits = node or heapq.heappop(waiting)
            node = None
            branches: Sequence[Limits] = ()
            if bound < self._cutoff:
                nodes -= 1
                penalty = 1 + severity * self.best
                found, spent = relax(
                    instance, limits, master, sack, self._cutoff, penalty, EFFORT - effort
                )
                bound, effort = max(bound, found), effort + spent + 1000 * sites**2
            if bound < self._cutoff:
                branches = self._round_and_branch(master, limits)
            if bound < self._cutoff and branches:
                node = (bound, next(order), branches[0])
                heapq.heappush(waiting, (bound, next(order), branches[1]))
            elif bound < self._cutoff and severity < 20_000:
                # Nothing to branch on: the relaxation pays the penalty to leave a customer out.
                node, severity = (bound, next(order), limits), 10 * severity
            else:
                self.bound = min(self.bound, bound)
        self.bound = min([self.bound, *(each[0] for each in [*waiting, node] if each)])

    def _warm_up(self, root: Limits, master: Master, sack: Knapsack) -> tuple[float, float]:
        """With many customers, prices settle far sooner if their cap is raised in steps."""
        bound = effort = 0.0
        customers = len(self.instance.demand)
        if customers > 30 and self.instance.excess_cost == math.inf:
            for share in (0.5, 2, 8, 32):
                cap = share * self.best / customers
                found, spent = relax(
                    self.instance, root, master, sack, self._cutoff, cap, EFFORT - effort
                )
                bound, effort = max(bound, found), effort + spent
                self._round_and_branch(master, root)
        return bound, effort

    @property
    def _cutoff(self) -> float:
        return self.best * (1 - self.gap)

    def _round_and_branch(self, master: Master, limits: Limits) -> Sequence[Limits]:
        sites, customers = self.instance.serving.shape
        rows = len(master.values)
        offers = np.flatnonzero((master.site[:rows] >= 0) & (master.values > _WHOLE))
        site, weight = master.site[offers], master.values[offers]
        vehicles = master.columns[customers + sites + site, offers]
        shares = np.zeros((sites, customers))
        np.add.at(shares, site, (master.columns[:customers, offers] * weight).T)
        wished = np.bincount(site, weight * vehicles, sites).astype(float)
        self.try_plan(shares.argmax(axis=0), wished, master.prices)

        # Numbers of vehicles first: once they are settled, little else is left open.
        split = np.floor(wished + _WHOLE).astype(np.int64).clip(limits.fewest, limits.most - 1)
        above = np.bincount(site, weight * (vehicles > split[site]), sites)
        doubt = np.minimum(above, 1 - above) * (limits.fewest < limits.most)
        if doubt.max() > 10 * _WHOLE:
            j = int((doubt * (1 + wished)).argmax())
            fewer, more = limits.most.copy(), limits.fewest.copy()
            fewer[j], more[j] = split[j], split[j] + 1
            pair = limits._replace(most=fewer), limits._replace(fewest=more)
            return pair[:: -1 if above[j] > 0.5 else 1]
        doubt = np.minimum(shares, 1 - shares) * limits.serves * (limits.serves.sum(axis=0) > 1)
        if doubt.max() > 10 * _WHOLE:
            j, i = divmod(int((doubt * self.instance.demand).argmax()), customers)
            only, never = limits.serves.copy(), limits.serves.copy()
            only[:, i] = np.arange(sites) == j
            never[j, i] = False
            return limits._replace(serves=only), limits._replace(serves=never)
        return ()
