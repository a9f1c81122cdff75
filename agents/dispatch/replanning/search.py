"""The two searches: one makes room for new legs, and one lowers the cost of the stretches.

In each round a few legs are taken out (ruin.py) and put back (recreate.py), in a trial draft. The
trial is then kept, or forgotten. This follows Christiaens and Vanden Berghe, "Slack induction by
string removals for vehicle routing problems", Transportation Science 54(2), 2020.
"""

import math

from bimodal.agents.dispatch.replanning.desk import (
    FIXED,
    Desk,
    Draft,
    chance,
    copy_stretch,
    pick,
)
from bimodal.agents.dispatch.replanning.recreate import put_back
from bimodal.agents.dispatch.replanning.ruin import ruin
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.support.compiling import inline_kernel, inner_kernel, kernel
from bimodal.agents.support.travel import Metric

LEAST_GAIN = 1e-4  # in Eq. 3, for tours to be changed
_SEEDS_TRIED = 4  # stops drawn, of which the nearest in time is where a ruin is
_HOPELESS_SHARE = 0.05  # of the rounds, by which a new leg must have been in a tour once
_WIDEST_AIM_MIN = 30.0  # room is made at the start of a wider window


@kernel
def make_room(
    metric: Metric, rules: Rules, desk: Desk, trial: Draft, kept: Draft, rounds: int, now: float
) -> bool:
    """True once `kept` has a place for every leg.

    An absent leg may push another out, which is then the one that needs a place. A trial is kept if
    those that it leaves out have been missed less often, so the legs that are hard to place go in.
    """
    tally, has_hope = desk.tally[0], False
    for done in range(rounds):
        if done > _HOPELESS_SHARE * rounds and not has_hope:
            return False  # as when no vehicle could come in time, whoever else were moved
        missed, leg = _miss_the_absent(desk), desk.legs[desk.absent[pick(tally, tally.absent)]]
        window_min = min(desk.notes[leg.pickup].latest - leg.ready, _WIDEST_AIM_MIN)
        time = leg.ready + chance(tally) * (window_min + leg.direct)
        may_be_kept = ruin(metric, rules, desk, trial, -1, desk.stops[leg.pickup], time, now)
        _shuffle(desk, tally.absent)
        left_out = 0
        for k in range(tally.out):
            number = desk.out[k]
            desk.legs[number].is_out = False
            if may_be_kept and not put_back(metric, rules, desk, trial, number, now):
                desk.out[left_out], left_out = number, left_out + 1
                missed -= desk.legs[number].misses + (k >= tally.absent)
                may_be_kept = missed >= 0
        is_kept = may_be_kept and (missed > 0 or _added_cost(desk, trial, kept) < 0)
        has_hope |= missed > 0
        _settle(desk, trial, kept, is_kept)
        if is_kept:
            tally.absent = left_out
            for k in range(left_out):
                desk.absent[k] = desk.out[k]
            if left_out == 0:
                return True
    return False


@inline_kernel
def _miss_the_absent(desk: Desk) -> int:
    """They are the first that are out in a new round. Returns how often they have been missed."""
    tally, missed = desk.tally[0], 0
    tally.out = tally.absent
    for k in range(tally.absent):
        desk.out[k] = number = desk.absent[k]
        desk.legs[number].misses += 1
        missed += desk.legs[number].misses
    return missed


@kernel
def improve(
    metric: Metric,
    rules: Rules,
    desk: Desk,
    trial: Draft,
    kept: Draft,
    best: Draft,
    rounds: int,
    heat: float,
    cooling: float,
    around_min: float,
    now: float,
) -> bool:
    """Simulated annealing: a trial that costs `heat` more is kept about one time in three, and the
    heat is multiplied by `cooling` at each round. True if `best` has been given a draft that beats
    `tally.best_cost`. Ruins are mostly near the time `around_min`, unless that is NaN."""
    tally, improved = desk.tally[0], False
    cost = 0.0
    for s in range(tally.stretches):
        cost += kept.totals[s].cost
    for _ in range(rounds):
        heat, tally.out = heat * cooling, 0
        s, k = _seed(desk, trial, around_min)
        if k < 0:
            continue
        seed, time = desk.stops[trial.orders[s, k]], trial.steps[s, k + 1].time
        fits = ruin(metric, rules, desk, trial, s, seed, time, now)
        _shuffle(desk, 0)
        for number in desk.out[: tally.out]:
            desk.legs[number].is_out = False
            fits = fits and put_back(metric, rules, desk, trial, number, now)
        added = _added_cost(desk, trial, kept) if fits else math.inf
        is_kept = added < -heat * math.log(1 - chance(tally))
        _settle(desk, trial, kept, is_kept)
        cost += added if is_kept else 0.0
        if cost < tally.best_cost - LEAST_GAIN:
            tally.best_cost, improved = cost, True
            for s in range(tally.stretches):
                copy_stretch(kept, best, s)
    return improved


@inline_kernel
def _seed(desk: Desk, trial: Draft, around_min: float) -> tuple[int, int]:
    """The stretch and position of a random stop that may move, or -1 for the position."""
    tally, found, least_min = desk.tally[0], (0, -1), math.inf
    for _ in range(_SEEDS_TRIED):
        s = pick(tally, tally.stretches)
        k = pick(tally, trial.totals[s].stops)
        if trial.totals[s].stops and desk.notes[trial.orders[s, k]].leg != FIXED:
            if math.isnan(around_min):
                return s, k
            if abs(trial.steps[s, k + 1].time - around_min) < least_min:
                found, least_min = (s, k), abs(trial.steps[s, k + 1].time - around_min)
    return found


@inline_kernel
def _shuffle(desk: Desk, first: int) -> None:
    """The legs that are out, from that place on."""
    out, tally = desk.out, desk.tally[0]
    for k in range(first, tally.out - 1):
        other = k + pick(tally, tally.out - k)
        out[k], out[other] = out[other], out[k]


@inline_kernel
def _added_cost(desk: Desk, trial: Draft, kept: Draft) -> float:
    added = 0.0
    for s in range(desk.tally[0].stretches):
        added += trial.totals[s].cost - kept.totals[s].cost
    return added


@inner_kernel
def _settle(desk: Desk, trial: Draft, kept: Draft, keep_trial: bool) -> None:
    """Make the two drafts the same again."""
    for s in range(desk.tally[0].stretches):
        if desk.stretches[s].touched:
            desk.stretches[s].touched = False
            if keep_trial:
                copy_stretch(trial, kept, s)
            else:
                copy_stretch(kept, trial, s)
