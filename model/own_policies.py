"""A user's policy: loading it, giving it its parameters, and saying where it failed."""

import contextlib
import copy
import functools
import importlib
import importlib.util
import inspect
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import cloudpickle

from bimodal.agents.support.errors import InputError, PolicyError
from bimodal.model.scenario.checks import suggestion

Policy = Callable[..., Any]


class Named:
    """A policy that a scenario names. A failure in it becomes one message."""

    def __init__(self, key: str, policy: Policy) -> None:
        self.key, self.policy = key, policy

    def __call__(self, *arguments: Any) -> Any:
        with reporting(self.key):
            return self.policy(*arguments)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Named":
        return Named(self.key, copy.deepcopy(self.policy, memo))

    def __reduce__(self) -> tuple[Any, ...]:
        """With its code, since another process could not import its file."""
        return _unpickled, (self.key, cloudpickle.dumps(self.policy))


def _unpickled(key: str, pickled: bytes) -> Named:
    return Named(key, pickle.loads(pickled))


@contextlib.contextmanager
def reporting(key: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [f for f in frames if f.filename != __file__ and "importlib" not in f.filename]
        where = f" in {theirs[0].filename}, line {theirs[0].lineno}" if theirs else ""
        raise PolicyError(f"{key} failed{where}: {type(error).__name__}: {error}") from error


def make_own(
    key: str, own: Policy | str, given: int, params: Mapping[str, Any]
) -> tuple[Policy, dict[str, Any]]:
    """A user's policy, or the one of that name, ready to call; and the parameters that it took."""
    with reporting(key):
        policy = load(key, own) if isinstance(own, str) else own
        taken = taken_by(policy, given, params)
        policy = made_with(policy, taken)
    return Named(key, policy) if isinstance(own, str) else policy, taken


def taken_by(policy: Policy, given: int, params: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that a class, or a function after its `given` arguments, has names for."""
    try:
        own = list(inspect.signature(policy).parameters.values())
    except ValueError:  # as for some that are compiled
        return {}
    own = own[0 if isinstance(policy, type) else given :] + [
        p for p in own if p.kind is p.VAR_KEYWORD
    ]
    for each in own:
        needed = each.default is each.empty and each.kind not in (
            each.VAR_KEYWORD,
            each.VAR_POSITIONAL,
        )
        if needed and each.name not in params:
            raise InputError(
                f"Your policy takes {each.name}. Set params.{each.name}, or give it a default."
            )
    if any(each.kind is each.VAR_KEYWORD for each in own):
        return dict(params)
    names = [each.name for each in own]
    return {name: value for name, value in params.items() if name in names}


def made_with(policy: Policy, params: Mapping[str, Any]) -> Policy:
    if isinstance(policy, type):
        return policy(**params)
    return functools.partial(policy, **params) if params else policy


def load(key: str, name: str) -> Policy:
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
        cloudpickle.register_pickle_by_value(module)
    else:
        raise InputError(f"{key} names {source}, but there is no such file. Check the path.")
    policy = getattr(module, attribute, None)
    if not callable(policy) or (isinstance(policy, type) and "__call__" not in dir(policy)):
        raise InputError(
            f"{key} names {attribute}, but {source} has no such function, nor such a class with "
            f"__call__.{suggestion(attribute, vars(module))}"
        )
    return policy
