"""What lets Mesa's users extend the model: agents of their own, and subclasses of ours."""

from typing import Any, Self, TypeVar

import mesa

from bimodal.agents.passenger import Passenger
from bimodal.agents.support.errors import InputError

Kind = TypeVar("Kind")
# Mesa 3.3 counts ids in a table keyed by model. It would keep every model alive, and a copy of a
# model would count from 1 again.
_COUNTERS = getattr(mesa.Agent, "_ids", None)


class ExtensibleModel(mesa.Model):
    _arguments: tuple[tuple[Any, ...], dict[str, Any]]
    _last_id = 0
    # In a run whose `agents` no one will read, passengers stay out of them. That saves a tenth of
    # the time with a small fleet.
    unwatched = False

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        """Keep the arguments, so that a subclass can be made again whatever it takes."""
        model = super().__new__(cls)
        model._arguments = args, kwargs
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
        every `step_min`. Override it for another order, or to step your agents yourself."""
        for kind, agents in list(self.agents_by_type.items()):
            if has_step(kind):
                agents.do("step")


def has_step(kind: type[mesa.Agent]) -> bool:
    """The built-in agents have none: the clock gives them their turns."""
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
