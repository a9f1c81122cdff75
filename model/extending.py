"""What lets Mesa's users extend the model: agents of their own, and subclasses of ours."""

import functools
import inspect
import pickle
from typing import Any, NamedTuple, Self, TypeVar

import cloudpickle
import mesa

from bimodal.agents.base import Agent
from bimodal.agents.passenger import Passenger
from bimodal.agents.support.errors import InputError

Kind = TypeVar("Kind")
# Mesa 3.3 counts ids in a table keyed by model. It would keep every model alive, and a copy of a
# model would count from 1 again.
_COUNTERS = getattr(mesa.Agent, "_ids", None)


class _Arguments(NamedTuple):
    args: tuple[Any, ...]
    kwargs: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        """A lambda among them must not keep the model from being pickled."""
        return _unpickled, (cloudpickle.dumps(tuple(self)),)


def _unpickled(pickled: bytes) -> _Arguments:
    return _Arguments(*pickle.loads(pickled))


class ExtensibleModel(mesa.Model):
    _arguments: _Arguments
    _last_id = 0
    # In a run whose `agents` no one will read, passengers stay out of them. That saves a tenth of
    # the time with a small fleet.
    unwatched = False

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        """Keep the arguments, so that a subclass can be made again whatever it takes."""
        model = super().__new__(cls)
        model._arguments = _Arguments(args, kwargs)
        return model

    def register_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this for each new agent."""
        if _COUNTERS is not None:
            _COUNTERS.pop(self, None)
            agent.unique_id = self._last_id = self._last_id + 1
        if self.unwatched and type(agent) is Passenger:
            agent.removed = True
        else:
            super().register_agent(agent)

    def step_agents(self) -> None:
        """Call `step` on each agent whose class has one, class by class. It is called once in
        every `step_min`. Override it for another order, or to step your agents yourself.

        A model that has a `step` of its own is taken to step its other agents there, as is usual
        in Mesa. Only subclasses of our agents are then stepped here.
        """
        ours = next(kind for kind in type(self).__mro__ if kind.__module__.startswith("bimodal."))
        steps_its_own = type(self).step is not ours.step  # type: ignore[attr-defined]
        for kind, agents in list(self.agents_by_type.items()):
            if has_step(kind) and (issubclass(kind, Agent) or not steps_its_own):
                agents.do("step")


@functools.cache
def has_step(kind: type[mesa.Agent]) -> bool:
    """One that needs no argument. The built-in agents have none: the clock gives them turns."""
    try:
        inspect.signature(kind.step).bind("self")
    except TypeError:
        return False
    return kind.step is not mesa.Agent.step


def checked_class(argument: str, given: Any, base: type[Kind]) -> type[Kind]:
    if given is None:
        return base
    if not (isinstance(given, type) and issubclass(given, base)):
        raise InputError(
            f"{argument} is {given!r:.80}, but must be a class that inherits from "
            f"bimodal.agents.{base.__name__}."
        )
    return given
