"""What the relocation manager knew of a zone at each epoch, and what it planned there."""

import math
from typing import Any

import numpy as np

from bimodal.agents.relocation.problem import Solution
from bimodal.viz.dashboard.explain.blocks import Block, during, formula, table, text
from bimodal.viz.dashboard.samples.history import EpochSeen, History

_LAMBDA, _MU, _RHO, _ALPHA = "\u03bb", "\u03bc", "\u03c1", "\u03b1"
_SUM, _TIMES, _MINUS, _AT_MOST = "\u03a3", "\u00d7", "\u2212", "\u2264"
_SOFTENED = (
    "Softened: too few vehicles were idle to give every zone the capacity that Eq. 7 asks for, so "
    "the plan was allowed to fall short, at a penalty."
)


def explain_zone(history: History, zone: int) -> dict[str, Any]:
    model, epochs = history.model, history.epochs
    starts_min = [*(epoch.time_min for epoch in epochs), math.inf]
    blocks = during([text(f"{model.world.zone_facts.labels[zone]}.")], 0)
    blocks += during(
        [text("The relocation manager has not yet looked at the fleet.")], 0, starts_min[0]
    )
    solves = model.settings.relocation.policy in ("myopic", "nonmyopic")
    for epoch, until_min in zip(epochs, starts_min[1:], strict=True):
        blocks += during(_epoch(epoch, zone, solves), epoch.time_min, until_min)
    return {"blocks": blocks}


def _epoch(epoch: EpochSeen, zone: int, solves: bool) -> list[Block]:
    head, plan = [f"As seen at minute {epoch.time_min:g}", "Value"], epoch.plan
    rows: list[list[Any]] = [
        [f"Requests an hour, {_LAMBDA}", float(epoch.arrivals_per_hour[zone])],
        [f"Trips an hour by one vehicle, {_MU}", float(epoch.service_per_hour[zone])],
        ["Idle vehicles", epoch.idle_by_zone[zone]],
    ]
    if plan is None:
        why = "With no idle vehicle or no demand, there was nothing to plan."
        if not solves:
            why = "This policy does not use P2, the paper's plan for moving idle vehicles."
        return [table(head, rows), text(why)]
    rows.append(["Idle vehicles after the plan, m", plan.vehicles[zone]])
    blocks = [table(head, rows), text(_moves(plan, zone))]
    if plan.softened:
        blocks.append(text(_SOFTENED, "caution"))
    if not plan.problem.queueing:
        return [*blocks, text("The myopic plan only keeps drives short: it ignores queues.")]
    return blocks + (_equations(plan, zone) if plan.vehicles[zone] else [])


def _moves(plan: Solution, zone: int) -> str:
    moves = [f"{plan.flows[zone, k]} to zone {k}" for k in np.flatnonzero(plan.flows[zone])]
    moves += [
        f"{plan.flows[k, zone]} here from zone {k}" for k in np.flatnonzero(plan.flows[:, zone])
    ]
    words = (
        f"The plan sends {', '.join(moves)}." if moves else "The plan moves no vehicle in or out."
    )
    if (server := plan.served_by[zone]) >= 0:
        words += (
            f" Requests here are covered from {'here' if server == zone else f'zone {server}'}."
        )
    return words


def _equations(plan: Solution, zone: int) -> list[Block]:
    problem, m, load = plan.problem, int(plan.vehicles[zone]), plan.load_per_hour[zone]
    mu, capacity = problem.service_per_hour[zone], problem.capacity_per_hour(plan.vehicles)[zone]
    rho, b, alpha = capacity / mu, problem.b, problem.alpha
    sign = _AT_MOST if load <= capacity + 1e-6 else ">"

    def eq17(m: object, b: object, rho: object, alpha: object) -> str:
        terms = f"({m} {_MINUS} k) {m}! {m}^{b} / (k! {rho}^({m} + {b} + 1 {_MINUS} k))"
        return f"{_SUM} over k < {m} of {terms} = 1 / (1 {_MINUS} {alpha})"

    return [
        formula(
            "Eq. 7",
            "the requests an hour that are given to a zone must not be more than its vehicles can"
            " take.",
            [
                f"{_SUM}{_LAMBDA} {_AT_MOST} {_MU} {_TIMES} {_RHO}",
                f"{load:.1f} {sign} {mu:.1f} {_TIMES} {rho:.2f} = {capacity:.1f}",
            ],
        ),
        formula(
            "Eq. 17",
            f"{_RHO} is how busy m vehicles may be, on average, for a chance {_ALPHA} = {alpha:g} "
            f"that at most b = {b} people queue.",
            [eq17("m", "b", _RHO, _ALPHA), eq17(m, b, f"{rho:.2f}", f"{alpha:g}")],
        ),
    ]
