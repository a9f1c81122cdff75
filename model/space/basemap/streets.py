"""Sorts streets by importance, and joins them into long lines, which are quick to draw."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model.space.roads import Roads

SIDE_STREET, MAIN_ROAD, MOTORWAY = range(3)
_CLASSES = {  # OpenStreetMap's
    SIDE_STREET: "residential|unclassified|service|living_street",
    MAIN_ROAD: "primary|secondary|tertiary",
    MOTORWAY: "motorway|trunk",
}
_MAIN_ROAD_SPEED = 1.3  # times the usual street's


def class_tiers(class_names: Sequence[str]) -> Ints:
    """For each class of road, which of the three it is, or -1 if the class is not known."""
    tiers = np.full(len(class_names), -1)
    for tier, names in _CLASSES.items():
        # OSMnx lists the classes of a simplified edge's parts. The highest counts.
        tiers[np.array([re.search(names, each.lower()) for each in class_names], bool)] = tier
    return tiers


def streets_by_tier(roads: Roads, class_names: Sequence[str]) -> list[np.ndarray]:
    """LineStrings, by their classes or else by their speeds. A two-way street is there once."""
    if (by_class := class_tiers(class_names)).max(initial=-1) >= 0:
        tiers = by_class.clip(SIDE_STREET)[roads.details.classes]
    else:
        speeds = roads.km / roads.ms
        tiers = np.where(speeds > _MAIN_ROAD_SPEED * np.median(speeds), MAIN_ROAD, SIDE_STREET)
    # Where a street's two directions differ, the higher counts.
    street = np.sort(roads.edges, axis=1) @ [len(roads.xy), 1]
    tiers = pd.Series(tiers).groupby(street).transform("max").to_numpy()
    return [roads.outlines(tiers == tier) for tier in _CLASSES]


def long_lines(lines: np.ndarray) -> np.ndarray:
    """The same lines joined end to end, going as straight as can be through each junction."""
    if not len(lines):
        return lines
    points, counts = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    # Line k has the ends 2k and 2k + 1, so `end ^ 1` is a line's other end.
    tips = np.column_stack([counts.cumsum() - counts, counts.cumsum() - 1]).ravel()
    inwards = np.tile([1, -1], len(lines))
    partners = _partners(points[tips], points[tips + inwards] - points[tips])
    tip_of, step_of, done = tips.tolist(), inwards.tolist(), set()
    order: list[int] = []  # of the points
    chain_of: list[int] = []
    # Loose ends come first, so that a chain is begun in its middle only if it is a ring.
    starts = sorted(range(len(tips)), key=lambda end: end in partners)
    for chain, end in enumerate(starts):
        while end >= 0 and end // 2 not in done:
            done.add(end // 2)
            along = range(tip_of[end], tip_of[end ^ 1] + step_of[end], step_of[end])
            order += along
            chain_of += [chain] * len(along)
            end = partners.get(end ^ 1, -1)
    numbers = np.unique(chain_of, return_inverse=True)[1]
    return np.asarray(shapely.linestrings(points[order], indices=numbers))


def _partners(tips: Floats, headings: Floats) -> dict[int, int]:
    """For each end of a line, the end that it goes on with, if any. The straightest pair first."""
    angles = np.arctan2(headings[:, 1], headings[:, 0])
    ends = pd.DataFrame({"x": tips[:, 0], "y": tips[:, 1], "end": range(len(tips))})
    pairs = ends.merge(ends, on=["x", "y"])[["end_x", "end_y"]].to_numpy()
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    sharpness = np.cos(angles[pairs[:, 0]] - angles[pairs[:, 1]])
    partners: dict[int, int] = {}
    for a, b in pairs[sharpness.argsort(kind="stable")].tolist():
        if a not in partners and b not in partners:
            partners[a], partners[b] = b, a
    return partners
