"""Exact driving times on roads, from a contraction hierarchy. docs/roads.md explains it.

Nodes are known here by their rank. Each has a parent of higher rank, and a quickest path climbs to
a common ancestor of its two ends and comes down again. Times are whole milliseconds.
"""

from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Records, record_type
from bimodal.agents.support.compiling import inline_kernel, inner_kernel

NO_WAY = 2**30 - 1  # twice this still fits 32 bits
UP, DOWN = 0, 1  # from a node to its ancestors, and from them to it
LANDMARKS = 16

NODE = record_type(
    ("parent", "i4"),
    ("depth", "i4"),  # the root's is 0
    # A chain is a run of ranks in which each is the parent of the one before.
    ("chain_end", "i4"),
    ("above_chain", "i4"),
    ("first_arc", "i4"),
    ("end_arc", "i4"),
    ("label", "i8"),  # where its two labels start in `labels`; -1 if they are not kept
)
ARC = record_type(("head", "i4"), ("up_ms", "i4"), ("down_ms", "i4"))  # to an ancestor
_REMEMBERED = record_type(("pair", "u8"), ("ms", "i8"))
_MEMORY_BITS = 17
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, as in Fibonacci hashing


class Hierarchy(NamedTuple):
    rank_of: np.ndarray  # by road node
    nodes: Records
    arcs: Records  # by lower end, and then by head
    # A label is a node's times to or from its ancestors, by their depth. Before those that are
    # kept come slots of `width` for the others, by direction and slot, and then one to work in.
    labels: np.ndarray
    width: int
    slot_owners: np.ndarray
    # By road node: the time from each landmark, and less the time to it.
    landmarks: np.ndarray
    # Times that were looked up lately, for a search that asks for the same again and again.
    remembered: Records = np.zeros(0, _REMEMBERED)

    def remembering(self) -> "Hierarchy":
        """The same roads, with a memory of their own."""
        return self._replace(remembered=np.zeros(2**_MEMORY_BITS, _REMEMBERED))


@inline_kernel
def ms_from_node(roads: Hierarchy, a: int, b: int) -> int:
    """The time between two road nodes."""
    if not len(roads.remembered):
        return ms_between(roads, roads.rank_of[a], roads.rank_of[b])
    # Each pair has one place in the memory, which it shares with others. A blank one is from node
    # 0 to itself, which does take no time.
    pair = np.uint64(a) << np.uint64(32) | np.uint64(b)
    known = roads.remembered[pair * _SCATTER >> np.uint64(64 - _MEMORY_BITS)]
    if known.pair != pair:
        known.pair, known.ms = pair, ms_between(roads, roads.rank_of[a], roads.rank_of[b])
    return known.ms


@inline_kernel
def least_ms(roads: Hierarchy, a: int, b: int) -> tuple[int, int]:
    """Lower bounds on the time from one road node to another and back, by the triangle
    inequality. The indices are unsigned, to skip the check for negative ones."""
    landmarks, start, end = roads.landmarks, np.uint64(a), np.uint64(b)
    most, least = np.int32(0), np.int32(0)
    for k in range(landmarks.shape[1]):
        gap = np.int32(landmarks[end, k] - landmarks[start, k])
        most, least = max(most, gap), min(least, gap)
    return int(most), -int(least)


@inner_kernel
def ms_between(roads: Hierarchy, a: int, b: int) -> int:
    """The time between two ranks: the least sum of their labels, over their common ancestors."""
    count = roads.nodes[common_ancestor(roads.nodes, a, b)].depth + 1
    up, down = label_start(roads, a, UP), label_start(roads, b, DOWN)
    ups, downs, least = roads.labels[up : up + count], roads.labels[down:], np.int32(NO_WAY)
    for depth in range(len(ups)):
        least = min(least, np.int32(ups[depth] + downs[depth]))
    return int(least)


@inline_kernel
def common_ancestor(nodes: Records, a: int, b: int) -> int:
    """The lowest. A subtree's ranks are one run, which ends with its root."""
    low, high = min(a, b), max(a, b)
    while nodes[low].chain_end < high:
        low = nodes[low].above_chain
    return max(low, high)


@inline_kernel
def label_start(roads: Hierarchy, rank: int, direction: int) -> int:
    """Where a label starts. One not kept holds until the next of that direction is asked for."""
    node = roads.nodes[rank]
    if node.label >= 0:
        return node.label + direction * (node.depth + 1)
    return _label_in_slot(roads, rank, direction)


@inner_kernel
def _label_in_slot(roads: Hierarchy, rank: int, direction: int) -> int:
    """Climb to the ancestors whose labels are kept, and take the rest from theirs."""
    nodes, slots = roads.nodes, roads.slot_owners.shape[1]
    start = (direction * slots + rank % slots) * roads.width
    if roads.slot_owners[direction, rank % slots] == rank:
        return start
    roads.slot_owners[direction, rank % slots] = rank
    label = roads.labels[start : start + nodes[rank].depth + 1]
    climbed = roads.labels[2 * slots * roads.width :]
    for depth in range(len(label)):
        label[depth] = climbed[depth] = NO_WAY
    climbed[nodes[rank].depth], node = 0, nodes[rank]
    while True:
        so_far = label[node.depth] = climbed[node.depth]
        for k in range(node.first_arc, node.end_arc):
            depth = nodes[roads.arcs[k].head].depth
            climbed[depth] = min(climbed[depth], so_far + arc_ms(roads.arcs[k], direction))
        if nodes[node.parent].label >= 0:
            break
        node = nodes[node.parent]
    # The last node climbed has an arc to every ancestor that the climb reached.
    for k in range(node.first_arc, node.end_arc):
        head = nodes[roads.arcs[k].head]
        if climbed[head.depth] < label[head.depth]:
            extend_label(label, roads.labels, head, direction, climbed[head.depth])
    return start


@inline_kernel
def arc_ms(arc: Any, direction: int) -> int:
    return arc.up_ms if direction == UP else arc.down_ms


@inline_kernel
def extend_label(label: np.ndarray, labels: np.ndarray, head: Any, direction: int, ms: int) -> None:
    """Lower a label by the ways through an ancestor `ms` away, whose own label is kept."""
    start = head.label + direction * (head.depth + 1)
    theirs, step = labels[start : start + head.depth + 1], np.int32(ms)
    for depth in range(len(theirs)):
        label[depth] = min(label[depth], np.int32(step + theirs[depth]))
