"""The kinds of action of the Gymnasium environment, and the moves that each stands for."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from gymnasium import spaces
from scipy.optimize import linear_sum_assignment

from bimodal.agents import Epoch
from bimodal.agents.support.arrays import Ints
from bimodal.model import BimodalModel, InputError
from bimodal.model.support.rounding import whole_parts

Moves = Mapping[int, Sequence[float]]  # what a relocation policy returns


class Actions(Protocol):
    """One kind of action. It holds nothing that depends on the seed."""

    @property
    def space(self) -> spaces.Space[np.ndarray]: ...

    def moves(self, action: np.ndarray, epoch: Epoch) -> Moves:
        """Where an action sends the idle vehicles."""

    def action(self, moves: Moves, epoch: Epoch) -> np.ndarray:
        """The action that stands for a policy's moves."""

    def mask(self, epoch: Epoch) -> np.ndarray:
        """True for each choice that is open."""


class ZoneActions:
    """A zone for each vehicle. The number after the last zone leaves the vehicle alone."""

    def __init__(self, model: BimodalModel) -> None:
        self._vehicles, self._stay = model.fleet.size, len(model.world.zones.names)
        self.space = spaces.MultiDiscrete(np.full(self._vehicles, self._stay + 1))

    def moves(self, action: np.ndarray, epoch: Epoch) -> Moves:
        if action.shape != self.space.shape or action not in self.space:
            raise InputError(
                f"An action needs a whole number from 0 to {self._stay} "
                f"for each of {self._vehicles} vehicles."
            )
        return {v: epoch.centres[action[v]] for v in epoch.idle if action[v] != self._stay}

    def action(self, moves: Moves, epoch: Epoch) -> np.ndarray:
        zone_at = _zones_by_centre(epoch)
        action = np.full(self._vehicles, self._stay)
        for vehicle, (x, y, *_) in moves.items():
            if (x, y) not in zone_at:
                raise InputError('This policy does not keep to zones. Use actions="points".')
            action[vehicle] = zone_at[x, y]
        return action

    def mask(self, epoch: Epoch) -> np.ndarray:
        """A row for each vehicle. One that is not idle can only be left alone."""
        mask = np.zeros((self._vehicles, self._stay + 1), bool)
        mask[epoch.idle] = mask[:, self._stay] = True
        return mask


class PointActions:
    """A row for each vehicle: above 0.5 to move it, and x and y in km."""

    def __init__(self, model: BimodalModel) -> None:
        area, self._vehicles = model.space, model.fleet.size
        low, high = (0, area.x_min, area.y_min), (1, area.x_max, area.y_max)
        rows = (self._vehicles, 1)
        # float32 would round a policy's points, and playing them would then give another run.
        self.space = spaces.Box(np.tile(low, rows), np.tile(high, rows), dtype=np.float64)
        # Mesa's space leaves out its upper edges.
        self._corners = (area.x_min, area.y_min), (area.x_max - 1e-9, area.y_max - 1e-9)

    def moves(self, action: np.ndarray, epoch: Epoch) -> Moves:
        if action.shape != self.space.shape:
            raise InputError(f"An action needs 3 numbers for each of {self._vehicles} vehicles.")
        xy = action[:, 1:].clip(*self._corners)
        return {vehicle: xy[vehicle] for vehicle in epoch.idle if action[vehicle, 0] > 0.5}

    def action(self, moves: Moves, epoch: Epoch) -> np.ndarray:
        west, south, _, _ = epoch.bounds
        action = np.tile([0.0, west, south], (self._vehicles, 1))
        for vehicle, (x, y, *_) in moves.items():
            action[vehicle] = 1, x, y
        return action

    def mask(self, epoch: Epoch) -> np.ndarray:
        """The vehicles whose rows are read."""
        return np.isin(np.arange(self._vehicles), epoch.idle)


class ShareActions:
    """A number from -1 to 1 for each zone, whatever the size of the fleet.

    A zone at -0.5 sends away half of its idle vehicles. The zones above 0 share all that are sent,
    in proportion to their numbers. So zeros move no one, and a small action moves few.
    """

    def __init__(self, model: BimodalModel) -> None:
        self._zones = model.world.zones
        self.space = spaces.Box(-1, 1, (len(self._zones.names),), np.float32)

    def moves(self, action: np.ndarray, epoch: Epoch) -> Moves:
        is_numbers = action.dtype.kind in "iuf" and not np.isnan(action).any()
        if action.shape != self.space.shape or not is_numbers:
            raise InputError(
                f"An action needs a number from -1 to 1 for each of {len(epoch.centres)} zones."
            )
        shares = action.astype(float).clip(-1, 1)
        leaving = np.floor(np.maximum(-shares, 0) * epoch.idle_by_zone + 0.5).astype(np.int64)
        if not leaving.any() or shares.max() <= 0:
            return {}
        weights = np.maximum(shares, 0)
        arriving = whole_parts(leaving.sum() * (weights / weights.sum()))
        return _least_driving(leaving, arriving, epoch)

    def action(self, moves: Moves, epoch: Epoch) -> np.ndarray:
        """It gives each zone as many idle vehicles as the moves would."""
        zone_at = _zones_by_centre(epoch)
        zone_of = dict(zip(epoch.idle, epoch.idle_zones.tolist(), strict=True))
        gain = np.zeros(len(epoch.centres))
        for vehicle, (x, y, *_) in moves.items():
            if vehicle not in zone_of:
                raise InputError(f"This policy moved vehicle {vehicle!r}: move only epoch.idle.")
            gain[zone_of[vehicle]] -= 1
            # A centre is looked up first, since that of a curved zone can lie outside it.
            gain[zone_at.get((x, y), self._zones.locate(np.array([(x, y)], float))[0])] += 1
        out_of = np.where(gain < 0, epoch.idle_by_zone, max(gain[gain > 0].sum(), 1))
        return (gain / out_of).astype(np.float32)

    def mask(self, epoch: Epoch) -> np.ndarray:
        """The zones that have a vehicle to send. Any zone can receive one."""
        return epoch.idle_by_zone > 0


def _zones_by_centre(epoch: Epoch) -> dict[tuple[float, float], int]:
    return {centre.xy: zone for zone, centre in enumerate(epoch.centres)}


def _least_driving(leaving: Ints, arriving: Ints, epoch: Epoch) -> Moves:
    """Choose which vehicles leave each zone, and the centre to which each drives.

    It is an assignment problem. Each vehicle of a sending zone takes one slot: either in a zone
    that receives, or, at no cost, one of those left in its own zone.
    """
    zones = np.arange(len(leaving))
    candidates = np.flatnonzero(leaving[epoch.idle_zones] > 0)
    targets = np.repeat(zones, arriving)
    stays = np.repeat(zones, np.where(leaving > 0, epoch.idle_by_zone - leaving, 0))
    drive_min = epoch.fleet.space.matrix([epoch.idle_places[k] for k in candidates], epoch.centres)
    stay_min = np.where(epoch.idle_zones[candidates, None] == stays, 0.0, np.inf)
    _, slots = linear_sum_assignment(np.hstack([drive_min[:, targets], stay_min]))
    return {
        epoch.idle[k]: epoch.centres[targets[slot]]
        for k, slot in zip(candidates, slots, strict=True)
        if slot < len(targets)
    }
