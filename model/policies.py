"""Turns the policy names of a scenario into policies, built in or a user's own."""

import functools
import importlib
import importlib.util
import sys
import traceback
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from bimodal.agents.dispatch.assignment import cheapest
from bimodal.agents.dispatch.marginal import marginal
from bimodal.agents.dispatch.mode_choice import direct, fastest
from bimodal.agents.relocation.branch_and_price import solve
from bimodal.agents.relocation.coverage import Coverage
from bimodal.agents.relocation.milp import solve_literal
from bimodal.agents.relocation.policies import P2, busiest, waiting
from bimodal.agents.support.errors import InputError, PolicyError
from bimodal.agents.travellers.logit import Logit
from bimodal.agents.travellers.offers import accept
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.checks import suggestion

POLICY_KEYS = ("dispatch.policy", "dispatch.mode_choice", "relocation.policy", "travellers.choice")

Policy = Callable[..., Any]


def make_policy(scenario: Scenario, key: str) -> Policy:
    name, keys = scenario.get(key), scenario.relocation
    solver = solve_literal if keys.solver == "highs" else solve
    built_in: dict[str, Policy] = {
        "cheapest": cheapest,
        "fastest": fastest,
        "marginal": marginal,
        "direct": direct,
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
    if name in built_in:
        return built_in[name]
    return _reporting(key, _reporting(key, _load)(key, name))


def _load(key: str, name: str) -> Policy:
    source, _, attribute = name.rpartition(":")
    # As for a script, what lies beside the file, or in the working directory, can be imported.
    home = str(Path(source).parent.absolute())
    if home not in sys.path:
        sys.path.append(home)
    if not source.endswith(".py"):
        module = importlib.import_module(source)
    elif Path(source).is_file():
        # Loaded afresh for each run, so that no state is carried from one to the next.
        spec = importlib.util.spec_from_file_location(f"_bimodal_{Path(source).stem}", source)
        assert spec is not None
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        # From the source: cached bytecode can miss an edit made within the same second.
        exec(compile(Path(source).read_bytes(), source, "exec"), vars(module))
    else:
        raise InputError(f"{key} names {source}, but there is no such file. Check the path.")
    policy = getattr(module, attribute, None)
    if isinstance(policy, type):
        policy = policy()
    if not callable(policy):
        raise InputError(
            f"{key} names {attribute}, but {source} has no such function, nor such a class with "
            f"__call__.{suggestion(attribute, vars(module))}"
        )
    return policy


def _reporting(key: str, function: Policy) -> Policy:
    """Turn a failure in a user's code into one message that says where it happened."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except InputError:
            raise
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            theirs = [f for f in frames if f.filename != __file__ and "importlib" not in f.filename]
            where = f" in {theirs[0].filename}, line {theirs[0].lineno}" if theirs else ""
            raise PolicyError(f"{key} failed{where}: {type(error).__name__}: {error}") from error

    return call
