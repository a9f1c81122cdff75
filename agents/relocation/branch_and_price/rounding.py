"""From a rough assignment of customers to a whole plan that keeps every constraint."""

import math

import numpy as np

from bimodal.agents.relocation.branch_and_price.instance import (
    Instance,
    excess_cost,
    vehicles_needed,
)
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.compiling import (
    allocating_kernel,
    inner_allocating_kernel,
    inner_kernel,
)


@allocating_kernel
def complete(
    instance: Instance, served_by: Ints, wished: Floats, prices: Floats, cutoff: float
) -> tuple[float, Ints]:
    """Mend `served_by` until there are vehicles enough; return the plan's cost and its flows.

    `wished` is about how many vehicles each site should get, and `prices` what one costs there.
    """
    sites = len(instance.idle)
    loads, vehicles = np.zeros(sites), np.zeros(sites, np.int64)
    flows = np.zeros((sites, sites), np.int64)
    for customer in range(len(served_by)):
        loads[served_by[customer]] += instance.demand[customer]
    if not _fit(instance, served_by, loads, vehicles, prices):
        return math.inf, flows
    if instance.excess_rate < math.inf:
        _share_out(instance, loads, vehicles, wished, prices)
    cost = 0.0
    for customer in range(len(served_by)):
        cost += instance.serving[served_by[customer], customer]
    for site in range(sites):
        cost += excess_cost(instance, site, loads[site], vehicles[site])
    if cost < cutoff:
        cost += _transport(instance, vehicles, flows)
    return cost, flows


@inner_kernel
def _least_vehicles(instance: Instance, site: int, load: float) -> int:
    needed = vehicles_needed(instance, site, load)
    return needed if instance.excess_rate == math.inf else min(needed, 1)


@inner_kernel
def _fit(
    instance: Instance, served_by: Ints, loads: Floats, vehicles: Ints, prices: Floats
) -> bool:
    """Move customers, at the least cost for each vehicle freed, until the vehicles suffice."""
    over = 0
    for site in range(len(loads)):
        vehicles[site] = _least_vehicles(instance, site, loads[site])
        over += vehicles[site] - instance.idle[site]
    while over > 0:
        least, who, to = math.inf, -1, -1
        for customer in range(len(served_by)):
            old, demand = served_by[customer], instance.demand[customer]
            freed = vehicles[old] - _least_vehicles(instance, old, loads[old] - demand)
            for site in range(len(loads) if freed else 0):
                taken = _least_vehicles(instance, site, loads[site] + demand) - vehicles[site]
                if site != old and taken < freed:
                    cost = instance.serving[site, customer] - instance.serving[old, customer]
                    cost += prices[site] * taken - prices[old] * (freed - min(freed - taken, over))
                    if cost / min(freed - taken, over) < least:
                        least, who, to = cost / min(freed - taken, over), customer, site
        if who < 0:
            return False
        old, served_by[who] = served_by[who], to
        loads[old] -= instance.demand[who]
        loads[to] += instance.demand[who]
        for site in (old, to):
            over -= vehicles[site]
            vehicles[site] = _least_vehicles(instance, site, loads[site])
            over += vehicles[site]
    return True


@inner_kernel
def _share_out(
    instance: Instance, loads: Floats, vehicles: Ints, wished: Floats, prices: Floats
) -> None:
    """In the softened model: give sites what they wish for, then the rest where it saves most."""
    spare = 0
    for site in range(len(loads)):
        spare += instance.idle[site] - vehicles[site]
    for site in range(len(loads)):
        useful = min(vehicles_needed(instance, site, loads[site]), len(instance.rho) - 1)
        more = min(max(min(int(wished[site] + 1e-3), useful) - vehicles[site], 0), spare)
        vehicles[site] += more
        spare -= more
    for _ in range(spare):
        most, to = -math.inf, -1
        for site in range(len(loads)):
            if vehicles[site] + 1 < len(instance.rho) and wished[site] > vehicles[site] + 1e-3:
                saved = excess_cost(instance, site, loads[site], vehicles[site])
                saved -= excess_cost(instance, site, loads[site], vehicles[site] + 1)
                if saved > 0 and saved - prices[site] > most:
                    most, to = saved - prices[site], site
        if to < 0:
            break
        vehicles[to] += 1


@inner_allocating_kernel
def _transport(instance: Instance, vehicles: Ints, flows: Ints) -> float:
    """The cheapest flows that give each site its vehicles, by successive shortest paths.

    Travel obeys the triangle inequality, so a site uses its own vehicles first.
    """
    sites, moving = len(vehicles), instance.moving
    left, before = np.zeros(sites, np.int64), np.zeros(sites, np.int64)
    potential, distance, done = np.zeros(sites), np.zeros(sites), np.zeros(sites, np.int64)
    for site in range(sites):
        left[site] = instance.idle[site] - vehicles[site]
    for short in range(sites):
        while left[short] < 0:
            # Dijkstra's algorithm, back from the site that is short to one with some left.
            for site in range(sites):
                distance[site], done[site] = math.inf, 0
            at, distance[short] = short, 0.0
            while left[at] <= 0:
                done[at], nearest = 1, -1
                takes = instance.idle[at] < vehicles[at]
                for site in range(sites):
                    if done[site]:
                        continue
                    cost = math.inf
                    if takes and instance.idle[site] > vehicles[site]:
                        cost = moving[site, at]
                    elif not takes and flows[at, site] > 0:
                        cost = -moving[at, site]
                    cost += distance[at] + potential[at] - potential[site]
                    if cost < distance[site]:
                        distance[site], before[site] = cost, at
                    if nearest < 0 or distance[site] < distance[nearest]:
                        nearest = site
                at = nearest
            for site in range(sites):
                potential[site] += min(distance[site], distance[at])
            amount, site = min(left[at], -left[short]), before[at]
            while site != short:
                amount = min(amount, flows[before[site], site])
                site = before[before[site]]
            left[at] -= amount
            left[short] += amount
            while True:
                site = before[at]
                flows[at, site] += amount
                if site == short:
                    break
                at = before[site]
                flows[at, site] -= amount
    cost = 0.0
    for source in range(sites):
        for site in range(sites):
            cost += moving[source, site] * flows[source, site]
    return cost
