"""A short open path from point 0 through all the others: Christofides, then 2-opt."""

import math

import numpy as np

from bimodal.agents.support.arrays import EPS, Floats, Ints
from bimodal.agents.support.compiling import (
    allocating_kernel,
    inner_allocating_kernel,
    inner_kernel,
)

EXACT_MATCHING = 16  # with more odd points than this, pairs are made greedily and then swapped


@allocating_kernel
def short_path(minutes: Floats, count: int) -> Ints:
    """An order of the first `count` points. `minutes` may be asymmetric."""
    path = np.empty(count, np.int64)
    if count <= 3:
        for k in range(count):
            path[k] = k
    else:
        links = np.zeros((count, count), np.int8)
        _add_spanning_tree(minutes, links)
        _add_matching(minutes, links)
        _shortcut_euler_tour(links, path)
    # Of the two ways round the cycle, take the one that is shorter without its last edge.
    forwards = _length(minutes, path)
    _reverse(path, 1, count - 1)
    if _length(minutes, path) >= forwards - EPS:
        _reverse(path, 1, count - 1)
    _two_opt(minutes, path)
    return path


@inner_kernel
def _both_ways(minutes: Floats, a: int, b: int) -> float:
    return minutes[a, b] + minutes[b, a]


@inner_allocating_kernel
def _add_spanning_tree(minutes: Floats, links: np.ndarray) -> None:
    """Prim's algorithm."""
    count = len(links)
    nearest = np.zeros(count, np.int64)  # the nearest point of the tree; -1 once in it
    last = 0
    nearest[0] = -1
    for _ in range(count - 1):
        best, joins = math.inf, 0
        for point in range(count):
            if nearest[point] >= 0:
                if _both_ways(minutes, last, point) < _both_ways(minutes, nearest[point], point):
                    nearest[point] = last
                if _both_ways(minutes, nearest[point], point) < best:
                    best, joins = _both_ways(minutes, nearest[point], point), point
        links[joins, nearest[joins]] += 1
        links[nearest[joins], joins] += 1
        nearest[joins], last = -1, joins


@inner_allocating_kernel
def _add_matching(minutes: Floats, links: np.ndarray) -> None:
    odd = np.empty(len(links), np.int64)
    count = 0
    for point in range(len(links)):
        degree = 0
        for other in range(len(links)):
            degree += links[point, other]
        if degree % 2:
            odd[count] = point
            count += 1
    if count > EXACT_MATCHING:
        _pair_greedily(minutes, odd[:count])
    elif count > 2:
        _pair_exactly(minutes, odd[:count])
    for k in range(0, count, 2):
        links[odd[k], odd[k + 1]] += 1
        links[odd[k + 1], odd[k]] += 1


@inner_allocating_kernel
def _pair_exactly(minutes: Floats, points: Ints) -> None:
    """Reorder points so that neighbours form a least matching, by a programme over subsets."""
    count = len(points)
    cost = np.full(1 << count, math.inf)
    came_from = np.zeros(1 << count, np.int64)
    cost[0] = 0.0
    for paired in range((1 << count) - 1):
        if cost[paired] < math.inf:
            a = 0
            while paired >> a & 1:
                a += 1
            for b in range(a + 1, count):
                more = paired | 1 << a | 1 << b
                total = cost[paired] + _both_ways(minutes, points[a], points[b])
                if not paired >> b & 1 and total < cost[more]:
                    cost[more], came_from[more] = total, paired
    names, paired, k = points.copy(), (1 << count) - 1, 0
    while paired:
        for a in range(count):
            if (paired ^ came_from[paired]) >> a & 1:
                points[k] = names[a]
                k += 1
        paired = came_from[paired]


@inner_kernel
def _pair_greedily(minutes: Floats, points: Ints) -> None:
    """Reorder points, swapping partners between two pairs for as long as that helps."""
    improved = True
    while improved:
        improved = False
        for a in range(0, len(points), 2):
            for b in range(a + 2, len(points)):
                now = _both_ways(minutes, points[a], points[a + 1])
                now += _both_ways(minutes, points[b], points[b ^ 1])
                swapped = _both_ways(minutes, points[a], points[b])
                swapped += _both_ways(minutes, points[a + 1], points[b ^ 1])
                if swapped < now - EPS:
                    points[a + 1], points[b] = points[b], points[a + 1]
                    improved = True


@inner_allocating_kernel
def _shortcut_euler_tour(links: np.ndarray, path: Ints) -> None:
    """Hierholzer's algorithm, lowest neighbour first, keeping each point's first visit."""
    stack = np.zeros(2 * len(links), np.int64)
    seen = np.zeros(len(links), np.int64)
    top = found = 0
    while top >= 0:
        point, other = stack[top], 0
        while other < len(links) and links[point, other] == 0:
            other += 1
        if other < len(links):
            links[point, other] -= 1
            links[other, point] -= 1
            top += 1
            stack[top] = other
        else:
            top -= 1
            if not seen[point]:
                seen[point], path[found] = 1, point
                found += 1


@inner_kernel
def _two_opt(minutes: Floats, path: Ints) -> None:
    improved = True
    while improved:
        improved = False
        for i in range(1, len(path) - 1):
            turned = 0.0  # what driving the stretch backwards adds
            for j in range(i + 1, len(path)):
                turned += minutes[path[j], path[j - 1]] - minutes[path[j - 1], path[j]]
                change = turned + minutes[path[i - 1], path[j]] - minutes[path[i - 1], path[i]]
                if j + 1 < len(path):
                    change += minutes[path[i], path[j + 1]] - minutes[path[j], path[j + 1]]
                if change < -EPS:
                    _reverse(path, i, j)
                    improved = True
                    break


@inner_kernel
def _length(minutes: Floats, path: Ints) -> float:
    total = 0.0
    for k in range(1, len(path)):
        total += minutes[path[k - 1], path[k]]
    return total


@inner_kernel
def _reverse(path: Ints, i: int, j: int) -> None:
    while i < j:
        path[i], path[j] = path[j], path[i]
        i, j = i + 1, j - 1
