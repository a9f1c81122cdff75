"""Turns the policy names of a scenario into policies, built in or a user's own."""

from collections.abc import Mapping
from dataclasses import fields
from typing import NamedTuple

from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.batches.policies import Selective, inclusive
from bimodal.agents.dispatch.marginal import marginal
from bimodal.agents.dispatch.mode_choice import direct, fastest
from bimodal.agents.relocation.branch_and_price import solve
from bimodal.agents.relocation.coverage import Coverage
from bimodal.agents.relocation.milp import solve_literal
from bimodal.agents.relocation.policies import P2, busiest, waiting
from bimodal.agents.support.errors import InputError
from bimodal.agents.travellers.logit import Logit
from bimodal.agents.travellers.offers import accept
from bimodal.model.own_policies import Policy, make_own
from bimodal.model.scenario import Scenario


class PolicyKey(NamedTuple):
    argument: str  # of `BimodalModel`, which takes the policy itself in place of the key
    given: int  # the number of arguments that the policy is called with


POLICY_KEYS = {
    "dispatch.policy": PolicyKey("dispatch", 2),
    "dispatch.mode_choice": PolicyKey("mode_choice", 2),
    "dispatch.batch_policy": PolicyKey("batch", 1),
    "relocation.policy": PolicyKey("relocation", 1),
    "travellers.choice": PolicyKey("choice", 2),
}


def make_policies(
    scenario: Scenario, given: Mapping[str, Policy | None] | None = None
) -> dict[str, Policy]:
    """A policy for each key. Those that are `given` take the place of those that are named."""
    params, policies = scenario.params or {}, {}
    built_in, untaken, any_own = _built_in(scenario), set(params), False
    for key, kind in POLICY_KEYS.items():
        name, own = scenario.get(key), (given or {}).get(key)
        if own is None and ":" not in name:
            policies[key] = built_in[name]
            continue
        policies[key], taken = make_own(key, name if own is None else own, kind.given, params)
        untaken, any_own = untaken - set(taken), True
    # A sweep may set built-in policies beside the one that the parameters are for.
    if untaken and any_own:
        name = min(untaken)
        raise InputError(
            f"params.{name} is set, but no policy of your own has an argument {name}. Check the "
            "spelling, or add it to the function or to its class's __init__."
        )
    return policies


def _built_in(scenario: Scenario) -> dict[str, Policy]:
    keys = scenario.relocation
    solver = solve_literal if keys.solver == "highs" else solve
    return {
        "cheapest": cheapest,
        "fastest": fastest,
        "marginal": marginal,
        "direct": direct,
        "selective": Selective(),
        "inclusive": inclusive,
        "accept": accept,
        "logit": Logit(
            **{each.name: getattr(scenario.travellers, each.name) for each in fields(Logit)}
        ),
        "coverage": Coverage(keys.drive_weight),
        "waiting": waiting,
        "busiest": busiest,
        "myopic": P2(keys.theta, keys.alpha, keys.b, queueing=False, solver=solver),
        "nonmyopic": P2(keys.theta, keys.alpha, keys.b, queueing=True, solver=solver),
    }
