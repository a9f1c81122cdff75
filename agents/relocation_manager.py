"""The relocation manager, which applies P2 or another policy at each epoch."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bimodal.agents.base import Agent, Host
from bimodal.agents.clock import Rank
from bimodal.agents.dispatch.refusals import BEYOND_SERVICE
from bimodal.agents.passenger import Passenger
from bimodal.agents.relocation.epoch import Epoch, RelocationPolicy
from bimodal.agents.relocation.estimates import Estimates
from bimodal.agents.relocation.policies import waiting
from bimodal.agents.relocation.problem import Solution
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.record import EpochRow
from bimodal.agents.support.space import Place, Zones, places
from bimodal.agents.travellers.offers import DECLINED
from bimodal.agents.trips.itinerary import Drive, Itinerary


class RelocationManager(Agent):
    """Table 1, step 6: shows its policy an `Epoch`, and sends the vehicles that the policy names.

    Attributes:
        last_epoch: What the policy last saw, or None.
        last_solution: The plan of P2 that it last followed, or None.
    """

    clock_rank = Rank.RELOCATION.value

    def __init__(
        self,
        model: Host,
        policy: RelocationPolicy,
        zones: Zones,
        bounds: tuple[float, float, float, float],
        interval_min: float,
        until_min: float,
        rng: np.random.Generator,
    ) -> None:
        super().__init__(model)
        self.policy = policy
        self.estimates = Estimates(zones.middles, interval_min)
        self.last_epoch: Epoch | None = None
        self.last_solution: Solution | None = None
        self._zones, self._bounds = zones, bounds
        self._interval_min, self._until_min = interval_min, until_min
        self._rng = rng
        self._epochs = 0
        self._wait_for_next_epoch()

    def take_turn(self) -> None:
        """Hold an epoch."""
        self.estimates.close_epoch(self.model.clock.now)
        if self.policy is waiting and not self.model.dispatcher.explain:
            self._record(len(self.model.fleet.idle()), 0, None)  # no one would read the estimates
            return
        epoch = self._observe()
        moves = self.policy(epoch)
        moved = self._send(moves, epoch)
        solution = getattr(moves, "solution", None)
        self.last_epoch, self.last_solution = epoch, solution
        self._record(len(epoch.idle), moved, solution)

    def send_late(self, moves: Mapping[int, Any]) -> None:
        """Add moves to the epoch just held, for an agent that decides between two steps."""
        epoch, rows = self.last_epoch, self.model.record.epochs
        if epoch is None or epoch.time_min != self.model.clock.now:
            raise PolicyError("Vehicles can be relocated only at the time of an epoch.")
        rows[-1] = rows[-1]._replace(moved=rows[-1].moved + self._send(moves, epoch))

    def note_request(self, passenger: Passenger, way: Itinerary | None) -> None:
        """Count a request in P2's estimates, unless a vehicle nearby would not have helped."""
        if way is None and passenger.journey.reason in (*DECLINED.values(), *BEYOND_SERVICE):
            return
        if self.model.fleet.rules.puts_off and passenger.request_min > self.model.clock.now:
            return  # a booking for later says nothing of where calls come now
        self.estimates.trip_seen(self.model.clock.now, passenger.origin)
        if way is None:
            self.note_call(passenger, passenger.journey.direct_min)
        elif not way.option.walks_first:
            self.note_call(passenger, way.option.access_min)

    def note_call(self, passenger: Passenger, direct_min: float) -> None:
        """Count a call for a vehicle, whether or not one can come."""
        self.estimates.request_seen(passenger.at_zone, passenger.at, direct_min)

    def _send(self, moves: Any, epoch: Epoch) -> int:
        targets = self._checked(moves, epoch).items()
        return sum(self.model.vehicles[vehicle].relocate(target) for vehicle, target in targets)

    def _record(self, idle: int, moved: int, solution: Solution | None) -> None:
        softened, gap = (solution.softened, solution.gap) if solution else (False, np.nan)
        self.model.record.epochs.append(EpochRow(self.model.clock.now, idle, moved, softened, gap))
        self._wait_for_next_epoch()

    def _wait_for_next_epoch(self) -> None:
        self._epochs += 1
        if self._epochs * self._interval_min < self._until_min:
            self.model.clock.wake(self, self._epochs * self._interval_min)

    def _observe(self) -> Epoch:
        fleet, now = self.model.fleet, self.model.clock.now
        idle = fleet.idle()
        arrivals_per_hour, service_per_hour = self.estimates.rates_per_hour()
        recent_origins, recent_min = self.estimates.recent_origins(now)
        return Epoch(
            time_min=now,
            interval_min=self._interval_min,
            centres=places(fleet.space, self.estimates.centres()),
            arrivals_per_hour=arrivals_per_hour,
            service_per_hour=service_per_hour,
            idle=idle.tolist(),
            idle_places=fleet.places(idle),
            idle_zones=self._zones.locate(fleet.motion.positions(now)[idle]),
            recent_origins=recent_origins,
            recent_min=recent_min,
            coming_exits=np.array(self.coming_exits()).reshape(-1, 3),
            bounds=self._bounds,
            fleet=fleet,
            rng=self._rng,
        )

    def coming_exits(self) -> list[tuple[float, float, float]]:
        """Where and about when passengers on their way by train will want a vehicle."""
        now, booked, coming = self.model.clock.now, self.model.dispatcher.booked, []
        for passenger in self.model.passengers.values():
            if not ((way := passenger.itinerary) and (transit := way.transit)):
                continue
            entry_min = max(passenger.request_min + way.option.access_min, now)
            due_min = transit.end_min if transit.rides else entry_min + way.option.train_min
            for drive in passenger.segments_ahead:
                if type(drive) is Drive and drive.leg.after_train and drive.leg.id not in booked:
                    coming.append((*drive.leg.origin.xy, due_min))
        return coming

    def _checked(self, moves: Any, epoch: Epoch) -> dict[int, Place]:
        problem = f"At minute {epoch.time_min:g} the relocation policy"
        if not isinstance(moves, Mapping):
            raise PolicyError(f"{problem} returned {moves!r:.80}. Return {{vehicle: (x, y)}}.")
        if not moves:
            return {}
        idle, area, targets = set(epoch.fleet.idle().tolist()), self.model.space, []
        for vehicle, target in moves.items():
            if vehicle not in idle:
                raise PolicyError(f"{problem} moved vehicle {vehicle!r}: move only epoch.idle.")
            try:
                x, y = float(target[0]), float(target[1])
            except (TypeError, ValueError, LookupError):
                x = y = np.nan
            if not (area.x_min <= x < area.x_max and area.y_min <= y < area.y_max):
                raise PolicyError(
                    f"{problem} sent vehicle {vehicle} to {target!r:.80}. "
                    "Give (x, y) in km, inside the region."
                )
            targets.append((x, y))
        xy, territory = np.array(targets), self.model.dispatcher.setup.territory
        xy = territory.waiting_points(xy) if territory else xy
        return dict(zip(map(int, moves), places(epoch.fleet.space, xy), strict=True))
