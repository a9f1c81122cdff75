"""Kernels that take a few legs out of the stretches, around one time and place."""

import math
from typing import Any

from bimodal.agents.dispatch.replanning.desk import (
    FIXED,
    Desk,
    Draft,
    chance,
    pick,
    position_at,
    retime,
)
from bimodal.agents.fleet.arrays import starts_in_time
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.stops import PICKUP
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, crow_km

_MOST_RUINED = 3  # stretches in one round
_LONGEST_STRING = 3  # stops in a row, whose legs are taken out
_SWAP_SHARE = 0.15  # of the rounds, in which two vehicles also swap the rest of their stretches
_RIVALS = 2  # stretches drawn, of which the nearest is ruined


@inner_kernel
def ruin(
    metric: Metric,
    rules: Rules,
    desk: Desk,
    trial: Draft,
    first: int,
    seed: Any,
    time: float,
    now: float,
) -> bool:
    """Ruin stretch `first`, if that is not -1, and others that pass near the stop `seed` at about
    that time. False if what is left breaks a limit, as it can where speeds change."""
    tally, last = desk.tally[0], -1
    swaps = chance(tally) < _SWAP_SHARE
    for turn in range(2 if swaps else 1 + pick(tally, _MOST_RUINED)):
        s = first if turn == 0 and first >= 0 else _near_stretch(desk, trial, seed, time)
        if desk.stretches[s].touched:
            continue
        desk.stretches[s].touched = True
        if not retime(metric, rules, desk, trial, s, _take_string(desk, trial, s, time), now):
            return False
        if swaps and last >= 0:
            return _swap_tails(metric, rules, desk, trial, last, s, time, now)
        last = s
    return True


@inline_kernel
def _near_stretch(desk: Desk, trial: Draft, seed: Any, time: float) -> int:
    nearest, least_km = 0, math.inf
    for _ in range(_RIVALS):
        s = pick(desk.tally[0], desk.tally[0].stretches)
        count, stretch = trial.totals[s].stops, desk.stretches[s]
        k = min(position_at(trial.steps[s], count, time), count - 1)
        stop = desk.stops[trial.orders[s, k] if count else stretch.start]
        km = crow_km(stop.x - seed.x, stop.y - seed.y) + 1e6 * stretch.touched
        if km < least_km:
            nearest, least_km = s, km
    return nearest


@inline_kernel
def _take_string(desk: Desk, trial: Draft, s: int, time: float) -> int:
    """Take out the legs of some stops in a row. Returns the first position that has changed."""
    tally, order, count = desk.tally[0], trial.orders[s], trial.totals[s].stops
    length = 1 + pick(tally, _LONGEST_STRING)
    begin = position_at(trial.steps[s], count, time) - pick(tally, length + 1)
    begin = max(min(begin, count - length), 0)
    for k in range(begin, min(begin + length, count)):
        number = desk.notes[order[k]].leg
        if number != FIXED and not desk.legs[number].is_out:
            desk.legs[number].is_out, desk.out[tally.out] = True, number
            tally.out += 1
    left, changed = 0, count
    for k in range(count):
        number = desk.notes[order[k]].leg
        if number != FIXED and desk.legs[number].is_out:
            changed = min(changed, k)
        else:
            order[left] = order[k]
            left += 1
    trial.totals[s].stops = left
    return min(changed, left)


@inline_kernel
def _swap_tails(
    metric: Metric, rules: Rules, desk: Desk, trial: Draft, a: int, b: int, time: float, now: float
) -> bool:
    """From where each is next empty, two vehicles do each other's stops. Putting legs back one at
    a time would seldom find that."""
    cut_a, cut_b = _empty_near(desk, trial, a, time), _empty_near(desk, trial, b, time)
    tail_a, tail_b = trial.totals[a].stops - cut_a, trial.totals[b].stops - cut_b
    if not (
        _may_take(desk, trial, a, cut_a, b, cut_b) and _may_take(desk, trial, b, cut_b, a, cut_a)
    ):
        return True
    for k in range(max(tail_a, tail_b)):
        of_a, of_b = trial.orders[a, cut_a + k], trial.orders[b, cut_b + k]
        trial.orders[a, cut_a + k], trial.orders[b, cut_b + k] = of_b, of_a
    trial.totals[a].stops, trial.totals[b].stops = cut_a + tail_b, cut_b + tail_a
    return retime(metric, rules, desk, trial, a, cut_a, now) and retime(
        metric, rules, desk, trial, b, cut_b, now
    )


@inline_kernel
def _empty_near(desk: Desk, trial: Draft, s: int, time: float) -> int:
    steps, count = trial.steps[s], trial.totals[s].stops
    k = position_at(steps, count, time)
    while k < count and steps[k].load:
        k += 1
    return k


@inline_kernel
def _may_take(desk: Desk, trial: Draft, taker: int, cut: int, giver: int, tail: int) -> bool:
    """Whether one stretch, as far as `cut`, may go on with another's stops from `tail`."""
    stretch, count = desk.stretches[taker], trial.totals[giver].stops
    allowed = cut + count - tail <= stretch.most_stops
    for place in trial.orders[giver, tail:count]:
        number, stop = desk.notes[place].leg, desk.stops[place]
        allowed &= number != FIXED and desk.legs[number].barred != stretch.vehicle
        allowed &= stop.kind != PICKUP or starts_in_time(desk.shifts[taker], stop)
    return allowed
