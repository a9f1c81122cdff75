"""Policies that a sweep is given as functions, such as those of a notebook, and not by name."""

import contextlib
import hashlib
import inspect
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

from bimodal.model import InputError, Scenario
from bimodal.model.own_policies import Policy
from bimodal.model.policies import POLICY_KEYS

Pickled = dict[str, bytes]  # by scenario key


@dataclass
class Functions:
    """Each gets a name that stands for it in scenarios and tables, as in "python:fill_gaps"."""

    _given: dict[str, Policy] = field(default_factory=dict)
    _pickled: dict[str, bytes] = field(default_factory=dict)

    def named(self, setting: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: self._name(key, value) if key in POLICY_KEYS and callable(value) else value
            for key, value in setting.items()
        }

    def _name(self, key: str, policy: Policy) -> str:
        for name, known in self._given.items():
            if known is policy:
                return name
        own = getattr(policy, "__name__", type(policy).__name__).strip("<>")
        name = f"python:{own if own.isidentifier() else 'policy'}"
        if name in self._given:
            name += f"_{len(self._given) + 1}"
        try:
            self._given[name], self._pickled[name] = policy, cloudpickle.dumps(policy)
        except Exception as error:
            raise InputError(
                f"{key}: {own} cannot be sent to other processes ({error}). Make what it uses, "
                "such as a file or a lock, inside it."
            ) from None
        return name

    def of(self, scenario: Scenario) -> Pickled:
        names = {key: scenario.get(key) for key in POLICY_KEYS}
        return {key: self._pickled[name] for key, name in names.items() if name in self._pickled}

    def digests(self, scenario: Scenario) -> list[str]:
        """They change with the code. That of a function from a module is not in its pickle."""
        found = []
        for key, pickled in self.of(scenario).items():
            source = ""
            with contextlib.suppress(OSError, TypeError):
                source = inspect.getsource(self._given[scenario.get(key)])
            found.append(hashlib.sha256(pickled + source.encode()).hexdigest())
        return found


def unpickled(pickled: Pickled) -> dict[str, Policy]:
    """Afresh, so that no run starts with what another has left in a policy."""
    return {key: pickle.loads(each) for key, each in pickled.items()}
