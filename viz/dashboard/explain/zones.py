"""What the relocation manager knew of a zone at each epoch, and what it planned there."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bimodal.agents.relocation.problem import Solution
from bimodal.viz.dashboard.explain.blocks import Block, during, formula, table, text
from bimodal.viz.dashboard.explain.mathml import (
    ABOUT,
    AT_MOST,
    MINUS,
    SUM,
    TIMES,
    Tree,
    brackets,
    fraction,
    power,
    row,
    sum_over,
)
from bimodal.viz.dashboard.samples.history import EpochSeen, History
from bimodal.viz.reports.wording import joined

_LAMBDA, _MU, _RHO, _ALPHA = "\u03bb", "\u03bc", "\u03c1", "\u03b1"
_SOFTENED = (
    "Too few vehicles were idle to keep the queue short in every zone, so the plan was allowed to "
    "fall short in some."
)


def explain_zone(history: History, zone: int) -> dict[str, Any]:
    model, epochs = history.model, history.epochs
    labels = model.world.zone_facts.labels
    starts_min = [*(epoch.time_min for epoch in epochs), math.inf]
    blocks = during([text(f"This is {_named(labels, zone)}.")], 0)
    blocks += during(
        [text("The relocation manager has not yet looked at the fleet.")], 0, starts_min[0]
    )
    solves = model.settings.relocation.policy in ("myopic", "nonmyopic")
    for epoch, until_min in zip(epochs, starts_min[1:], strict=True):
        blocks += during(_epoch(epoch, zone, labels, solves), epoch.time_min, until_min)
    return {"blocks": blocks}


def _named(labels: Sequence[str], zone: int) -> str:
    """Zones that share a label have their numbers in it already."""
    return f"zone {zone} ({labels[zone].removesuffix(f' ({zone})')})"


def _epoch(epoch: EpochSeen, zone: int, labels: Sequence[str], solves: bool) -> list[Block]:
    head, plan = [f"As seen at minute {epoch.time_min:g}", "Value"], epoch.plan
    rows: list[list[Any]] = [
        [f"Requests an hour here, {_LAMBDA}", float(epoch.arrivals_per_hour[zone])],
        [f"Trips an hour by one vehicle, {_MU}", float(epoch.service_per_hour[zone])],
        ["Idle vehicles", epoch.idle_by_zone[zone]],
    ]
    if plan is None:
        why = "With no idle vehicle or no demand, there was nothing to plan."
        if not solves:
            why = "This rule for idle vehicles makes no plan of how many each zone should have."
        return [table(head, rows), text(why)]
    rows.append(["Idle vehicles after the plan, m", plan.vehicles[zone]])
    if plan.vehicles[zone]:
        rows.append(["Requests an hour that they cover, in all", float(plan.load_per_hour[zone])])
    blocks = [table(head, rows), text(_moves(plan, zone, labels))]
    if plan.softened:
        blocks.append(text(_SOFTENED, "caution"))
    if not plan.problem.queueing:
        short_sighted = "This plan is myopic, or short-sighted: it ignores queues."
        return [*blocks, text(f"{short_sighted} It only keeps drives short.")]
    return blocks + ([_eq7(plan, zone), _eq17(plan, zone)] if plan.vehicles[zone] else [])


def _moves(plan: Solution, zone: int, labels: Sequence[str]) -> str:
    leaving, coming = plan.flows[zone], plan.flows[:, zone]
    moves = [f"{leaving[k]} to {_named(labels, k)}" for k in np.flatnonzero(leaving).tolist()]
    moves += [f"{coming[k]} here from {_named(labels, k)}" for k in np.flatnonzero(coming).tolist()]
    words = f"The plan sends {joined(moves)}." if moves else "The plan moves no vehicle in or out."
    if (server := int(plan.served_by[zone])) >= 0:
        where = "here" if server == zone else _named(labels, server)
        words += f" Requests here are covered from {where}."
    return words


def _capacity_per_hour(plan: Solution, zone: int) -> float:
    return float(plan.problem.capacity_per_hour(plan.vehicles)[zone])


def _eq7(plan: Solution, zone: int) -> Block:
    load, capacity = plan.load_per_hour[zone], _capacity_per_hour(plan, zone)
    mu, sign = plan.problem.service_per_hour[zone], AT_MOST if load <= capacity + 1e-6 else ">"
    product = row(f"{mu:.1f}", TIMES, f"{capacity / mu:.2f}", ABOUT, f"{capacity:.1f}")
    return formula(
        "Enough vehicles (Eq. 7)",
        "the requests an hour that a zone covers, its own and those of other zones, must not be "
        "more than its vehicles can take.",
        [
            ("", row(SUM, _LAMBDA, AT_MOST, _MU, TIMES, _RHO)),
            ("Can take", product),
            ("Covers", row(f"{load:.1f}", sign, f"{capacity:.1f}")),
        ],
    )


def _eq17(plan: Solution, zone: int) -> Block:
    m, b, alpha = plan.vehicles[zone], plan.problem.b, plan.problem.alpha
    rho = _capacity_per_hour(plan, zone) / plan.problem.service_per_hour[zone]
    return formula(
        "A short queue (Eq. 17)",
        f"{_RHO} is how many of the m vehicles may be busy, on average, if there is to be a chance "
        f"{_ALPHA} that at most b people queue.",
        [
            ("", _queue_equation()),
            ("With", row("m", "=", str(m), ",", "b", "=", str(b), ",", _ALPHA, "=", f"{alpha:g}")),
            ("It gives", row(_RHO, ABOUT, f"{rho:.2f}")),
        ],
    )


def _queue_equation() -> Tree:
    above = row(brackets("m", MINUS, "k"), "m", "!", power("m", "b"))
    below = row("k", "!", power(_RHO, row("m", "+", "b", "+", "1", MINUS, "k")))
    every_k = sum_over(row("k", "=", "0"), row("m", MINUS, "1"))
    return row(every_k, fraction(above, below), "=", fraction("1", row("1", MINUS, _ALPHA)))
