"""Relocation as a Gymnasium environment, with a step for each epoch."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bimodal.agents import Epoch
from bimodal.agents.support.space import places
from bimodal.experiments.cost import REJECTION_MIN, total_cost_min
from bimodal.experiments.sweeps import loaded
from bimodal.model import BimodalModel, InputError, Scenario
from bimodal.model.own_policies import Policy
from bimodal.model.policies import make_policies
from bimodal.model.results.collector import vehicle_min

try:
    import gymnasium
    from gymnasium import spaces
except ImportError:
    raise ImportError('This needs Gymnasium. In the checkout, run: pip install ".[gym]"') from None

__all__ = ["RelocationEnv"]

Observation = dict[str, np.ndarray]
_MOST = 1e6  # of any count or rate


def _leave_it_to_the_agent(epoch: Epoch) -> dict[int, Sequence[float]]:
    return {}


class RelocationEnv(gymnasium.Env[Any, np.ndarray]):
    """An episode is one run of a scenario, in which the agent is the relocation policy.

    Args:
        scenario: A Scenario, a built-in name or a TOML file.
        actions: "zones" names a zone for each vehicle; "points" gives a flag, x and y.
        rejection_min: What a rejected or declined request costs, in minutes of a passenger's time.
        render_mode: Only None, since it draws nothing.

    Attributes:
        model: The run in hand.
        zone_minutes: Driving times between the zones' middles.
    """

    _cost: float  # so far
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
        if actions not in ("zones", "points"):
            raise InputError(f'actions is {actions!r}, but must be "zones" or "points".')
        if not (isinstance(rejection_min, int | float) and 0 <= rejection_min < np.inf):
            raise InputError(f"rejection_min is {rejection_min!r}, but must be a number from 0.")
        self._scenario, self._by_zone = loaded(scenario), actions == "zones"
        self._rejection_min = rejection_min
        self._begin(self._scenario.seed)
        world, fleet = self.model.world, self.model.fleet
        middles = places(fleet.space, world.zones.middles)
        self.zone_minutes = fleet.space.matrix(middles, middles)
        zones = len(middles)
        by_zone = ("arrivals_per_hour", "service_per_hour", "idle", "waiting")
        self.observation_space = spaces.Dict(
            {
                "time": spaces.Box(0, 1, (1,)),
                **{name: spaces.Box(0, _MOST, (zones,)) for name in by_zone},
                "vehicle_zones": spaces.MultiDiscrete(np.full(fleet.size, zones + 1)),
            }
        )
        if self._by_zone:
            self.action_space = spaces.MultiDiscrete(np.full(fleet.size, zones + 1))
        else:
            area, rows = self.model.space, (fleet.size, 1)
            low, high = (0, area.x_min, area.y_min), (1, area.x_max, area.y_max)
            self.action_space = spaces.Box(
                np.tile(low, rows), np.tile(high, rows), dtype=np.float64
            )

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
        return self._observe(), {}

    def step(self, action: np.ndarray) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Send the idle vehicles, and run to the next epoch, or after the last to the end."""
        model = self.model
        if self._over:
            raise InputError("The episode is over. Call reset.")
        model.relocation_manager.send_late(self._moves(np.asarray(action)))
        self._over = not self._to_next_epoch()
        before, self._cost = self._cost, self._cost_so_far()
        return self._observe(), before - self._cost, self._over, False, {}

    def action_of(self, policy: str | Policy) -> np.ndarray:
        """What a relocation policy, or one of that name, would do now."""
        if isinstance(policy, str):
            if policy not in self._named:  # it is kept, as it may remember
                scenario = self.model.settings.with_values({"relocation.policy": policy})
                self._named[policy] = make_policies(scenario)["relocation.policy"]
            policy = self._named[policy]
        moves, size = policy(self.epoch), self.model.fleet.size
        if not self._by_zone:
            west, south, _, _ = self.epoch.bounds
            points = np.tile([0.0, west, south], (size, 1))
            for vehicle, (x, y, *_) in moves.items():
                points[vehicle] = 1, x, y
            return points
        zone_at = {centre.xy: zone for zone, centre in enumerate(self.epoch.centres)}
        action = np.full(size, len(self.epoch.centres))
        for vehicle, (x, y, *_) in moves.items():
            if (x, y) not in zone_at:
                raise InputError('This policy does not keep to zones. Use actions="points".')
            action[vehicle] = zone_at[x, y]
        return action

    def _begin(self, seed: int) -> None:
        scenario = self._scenario.with_values({"seed": seed})
        self.model = BimodalModel(scenario, relocation=_leave_it_to_the_agent)
        self._cost, self._over = 0.0, False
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

    def _moves(self, action: np.ndarray) -> Mapping[int, Sequence[float]]:
        epoch, area = self.epoch, self.model.space
        if action.shape != self.action_space.shape or (
            self._by_zone and action not in self.action_space
        ):
            each = (
                f"a whole number from 0 to {len(epoch.centres)}" if self._by_zone else "3 numbers"
            )
            raise InputError(
                f"An action needs {each} for each of {self.model.fleet.size} vehicles."
            )
        if self._by_zone:
            stay = len(epoch.centres)
            return {v: epoch.centres[action[v]] for v in epoch.idle if action[v] != stay}
        # Mesa's space leaves out its upper edges.
        xy = action[:, 1:].clip((area.x_min, area.y_min), (area.x_max - 1e-9, area.y_max - 1e-9))
        return {vehicle: xy[vehicle] for vehicle in epoch.idle if action[vehicle, 0] > 0.5}

    def _cost_so_far(self) -> float:
        """Eq. 3's weighting of all driving and all passengers' time, after any warm-up."""
        model, record = self.model, self.model.record
        calls_min = (each.request_min for each in model.passengers.values())
        under_way_min = sum(
            model.now_min - t for t in calls_min if record.warm_up_min <= t < model.now_min
        )
        unserved_min = self._rejection_min * (record.rejected + record.declined)
        # Someone who declines still has the trip to make, which takes both driving and time.
        return record.declined_direct_min + total_cost_min(
            model.settings.dispatch.gamma,
            driven_min=vehicle_min(model) * model.fleet.size,
            passenger_min=record.journey_min + under_way_min + unserved_min,
        )

    def _observe(self) -> Observation:
        epoch, model = self.epoch, self.model
        vehicle_zones = np.full(model.fleet.size, len(epoch.centres))
        vehicle_zones[epoch.idle] = epoch.idle_zones
        values = {
            "time": [min(model.now_min / model.world.minutes, 1)],
            "arrivals_per_hour": epoch.arrivals_per_hour,
            "service_per_hour": epoch.service_per_hour,
            "idle": epoch.idle_by_zone,
            "waiting": model.record.zone_queues,
        }
        seen = {name: np.array(each, np.float32).clip(0, _MOST) for name, each in values.items()}
        return seen | {"vehicle_zones": vehicle_zones}


gymnasium.register("bimodal/Relocation-v0", f"{__name__}:RelocationEnv")
