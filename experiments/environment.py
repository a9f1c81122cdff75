"""Relocation as a Gymnasium environment, with a step for each epoch."""

import dataclasses
import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np

try:
    import gymnasium
    from gymnasium import spaces
except ImportError:
    raise ImportError('This needs Gymnasium. In the checkout, run: pip install ".[gym]"') from None

from bimodal.agents import Epoch
from bimodal.agents.relocation.estimates import SHORTEST_SERVICE_MIN
from bimodal.agents.support.space import places
from bimodal.experiments.cost import REJECTION_MIN
from bimodal.experiments.environment_actions import (
    Actions,
    Moves,
    PointActions,
    ShareActions,
    ZoneActions,
)
from bimodal.experiments.environment_figures import Cost, Figures
from bimodal.experiments.sweeps import loaded
from bimodal.model import BimodalModel, InputError, Scenario
from bimodal.model.own_policies import Policy
from bimodal.model.policies import make_policies

__all__ = ["RelocationEnv"]

Observation = dict[str, np.ndarray]
_ID = "bimodal/Relocation-v0"
_ACTIONS: dict[str, Callable[[BimodalModel], Actions]] = {
    "zones": ZoneActions,
    "points": PointActions,
    "shares": ShareActions,
}


def _leave_it_to_the_agent(epoch: Epoch) -> Moves:
    return {}


class RelocationEnv(gymnasium.Env[Any, np.ndarray]):
    """An episode is one run of a scenario, in which the agent is the relocation policy.

    Args:
        scenario: A Scenario, a built-in name or a TOML file.
        actions: "zones" names a zone for each vehicle; "points" gives a flag, x and y for each
            vehicle; "shares" gives each zone a number from -1 (send all) to 1 (receive).
        rejection_min: What a rejected or declined request costs, in minutes of a passenger's time.
        render_mode: Only None, since it draws nothing.

    Attributes:
        model: The run in hand.
        zone_minutes: Driving times between the zones' middles.
    """

    _cost: Cost  # up to the end of the last step
    _over: bool

    def __init__(
        self,
        scenario: Scenario | str | os.PathLike[str] = "paper",
        actions: str = "zones",
        rejection_min: float = REJECTION_MIN,
        render_mode: str | None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError(f"render_mode is {render_mode!r}, but must be None: nothing is drawn.")
        if not (isinstance(actions, str) and actions in _ACTIONS):
            raise InputError(f'actions is {actions!r}, but must be "zones", "points" or "shares".')
        if not (isinstance(rejection_min, int | float) and 0 <= rejection_min < np.inf):
            raise InputError(f"rejection_min is {rejection_min!r}, but must be a number from 0.")
        self._scenario, self._rejection_min = loaded(scenario), rejection_min
        # The bounds come from one fixed seed, since a vector environment needs equal spaces.
        self._begin(0)
        self._boxes = _observed_boxes(self.model)
        if self._scenario.seed != 0:
            self._begin(self._scenario.seed)
        world, fleet = self.model.world, self.model.fleet
        middles = places(fleet.space, world.zones.middles)
        self.zone_minutes = fleet.space.matrix(middles, middles)
        self._actions = _ACTIONS[actions](self.model)
        self.action_space = self._actions.space
        self._shows_vehicles = actions != "shares"  # there, no size may depend on the fleet
        observed: dict[str, spaces.Space[Any]] = dict(self._boxes)
        if self._shows_vehicles:
            observed["vehicle_zones"] = spaces.MultiDiscrete(np.full(fleet.size, len(middles) + 1))
        self.observation_space = spaces.Dict(observed)
        if type(self) is RelocationEnv:  # as `gymnasium.make` does; `check_env` warns without it
            given = {"scenario": scenario, "actions": actions, "rejection_min": rejection_min}
            self.spec = dataclasses.replace(gymnasium.spec(_ID), kwargs=given)

    @property
    def epoch(self) -> Epoch:
        """All that a relocation policy would be shown now."""
        epoch = self.model.relocation_manager.last_epoch
        assert epoch is not None
        return epoch

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Run to the first epoch. A seed is the scenario's; without one, the next is drawn."""
        super().reset(seed=seed)
        self._begin(int(self.np_random.integers(2**62)) if seed is None else seed)
        return self._observe(), self._info(moved=0, cost_before=self._cost)

    def step(self, action: np.ndarray) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Send the idle vehicles, and run to the next epoch, or after the last to the end."""
        model, gamma = self.model, self.model.settings.dispatch.gamma
        if self._over:
            raise InputError("The episode is over. Call reset.")
        model.relocation_manager.send_late(self._actions.moves(np.asarray(action), self.epoch))
        moved = model.record.epochs[-1].moved
        self._over = not self._to_next_epoch()
        before, self._cost = self._cost, Cost.so_far(model, self._rejection_min)
        reward = before.total(gamma) - self._cost.total(gamma)
        return self._observe(), reward, self._over, False, self._info(moved, before)

    def action_of(self, policy: str | Policy) -> np.ndarray:
        """What a relocation policy, or one of that name, would do now."""
        if isinstance(policy, str):
            if policy not in self._named:  # it is kept, as it may remember
                scenario = self.model.settings.with_values({"relocation.policy": policy})
                self._named[policy] = make_policies(scenario)["relocation.policy"]
            policy = self._named[policy]
        return self._actions.action(policy(self.epoch), self.epoch)

    def action_masks(self) -> np.ndarray:
        """The choices that are open now, as one flat array of bool.

        With "zones" it has each choice of each vehicle in turn, as sb3-contrib expects. With
        "points" it is True for each idle vehicle, and with "shares" for each zone that has one.
        """
        return self._actions.mask(self.epoch).ravel()

    def _begin(self, seed: int) -> None:
        scenario = self._scenario.with_values({"seed": seed})
        self.model = BimodalModel(scenario, relocation=_leave_it_to_the_agent)
        self._cost, self._figures, self._over = Cost(), Figures(self.model), False
        self._named: dict[str, Policy] = {}
        if not self._to_next_epoch():
            raise InputError("The run has no epoch. Lower relocation.interval_min.")

    def _to_next_epoch(self) -> bool:
        model = self.model
        epoch_min = (len(model.record.epochs) + 1) * model.settings.relocation.interval_min
        if epoch_min < model.world.minutes:
            model.advance_to(epoch_min)
            return True
        model.advance_to(model.now_min)
        while model.running:
            model.advance_to(model.clock.next_min)
        return False

    def _observe(self) -> Observation:
        epoch, model = self.epoch, self.model
        values = {
            "time": [model.now_min / model.world.minutes],
            "arrivals_per_hour": epoch.arrivals_per_hour,
            "service_per_hour": epoch.service_per_hour,
            "idle": epoch.idle_by_zone,
            "waiting": model.record.zone_queues,
        }
        seen = {
            name: np.array(values[name], np.float32).clip(box.low, box.high)
            for name, box in self._boxes.items()
        }
        if self._shows_vehicles:
            seen["vehicle_zones"] = np.full(model.fleet.size, len(epoch.centres))
            seen["vehicle_zones"][epoch.idle] = epoch.idle_zones
        return seen

    def _info(self, moved: int, cost_before: Cost) -> dict[str, Any]:
        model = self.model
        info = {
            "time_min": float(model.now_min),
            **self._figures.so_far(),
            "moved": moved,
            "reward_parts": self._cost.reward_parts(cost_before, model.settings.dispatch.gamma),
        }
        if isinstance(self._actions, ZoneActions):  # a Box takes no mask
            info["action_mask"] = tuple(self._actions.mask(self.epoch).astype(np.int8))
        if self._over:
            info["summary"] = dict(model.result().summary)
            del info["summary"]["simulation_s"]  # so that a seed fixes all of the info
        return info


def _observed_boxes(model: BimodalModel) -> dict[str, spaces.Box]:
    """Each bound is the most that the scenario can give, so that no value is cut off."""
    # Another seed draws another number of requests. This allows for ten standard deviations.
    requests = math.ceil(model.arrivals.total + 10 * math.sqrt(model.arrivals.total) + 100)
    highs = {
        # At most, everyone calls in the same epoch: once for the train, and once from it.
        "arrivals_per_hour": 2 * requests * 60 / model.settings.relocation.interval_min,
        "service_per_hour": 60 / SHORTEST_SERVICE_MIN,
        "idle": model.fleet.size,
        "waiting": requests,
    }
    zones = len(model.world.zones.names)
    by_zone = {name: spaces.Box(0, high, (zones,), np.float32) for name, high in highs.items()}
    return {"time": spaces.Box(0, 1, (1,), np.float32), **by_zone}


gymnasium.register(_ID, f"{__name__}:RelocationEnv")
