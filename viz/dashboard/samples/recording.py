"""Runs a model ahead of the page, and takes a sample of it at each tick.

The page keeps the samples, and plays them at its own pace, forwards or back. So a live run and a
replay are drawn by the same scripts.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bimodal.agents.dispatch.refusals import INELIGIBLE
from bimodal.agents.fleet.plans import Stop
from bimodal.agents.passenger import Passenger, State
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model import BimodalModel, Scenario
from bimodal.model.results.collector import vehicle_min
from bimodal.model.scenario.world_keys import PAPER_MINUTES
from bimodal.viz.dashboard.limits import MAX_VEHICLES, check_size
from bimodal.viz.dashboard.samples.callers import Callers
from bimodal.viz.dashboard.samples.history import IDLE, RELOCATING, STOPS_SHOWN, EpochSeen, History
from bimodal.viz.dashboard.samples.journeys import WAYS
from bimodal.viz.dashboard.samples.packing import packed
from bimodal.viz.dashboard.samples.people import (
    SEEN,
    booked_for_later,
    held_for_a_batch,
    packed_people,
)
from bimodal.viz.dashboard.samples.scenery import scenery
from bimodal.viz.dashboard.samples.trains import Trains

MOST_PEOPLE = 3_000  # on the map at once
TICKS_MIN = (0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 240)
_MOST_TICKS = 5_000
_WHOLE_ROUTES = 150  # in a larger fleet on roads, only the way to the next stop is drawn

Sample = dict[str, Any]


def watched(scenario: Scenario) -> BimodalModel:
    """A model that keeps its reasons, if it is small enough to be watched."""
    demand = scenario.demand
    hours = (demand.minutes or PAPER_MINUTES) / 60
    check_size(scenario.fleet.size, 0 if demand.file else (demand.per_hour or 0) * hours)
    return BimodalModel(scenario, explain=True)


def tick_for(models: Sequence[BimodalModel], most_marks: int) -> float:
    """The shortest time between samples that keeps the vehicles and people in them to so many."""
    minutes = max(model.world.minutes for model in models) + 30
    marks = sum(model.fleet.size * minutes + 8 * model.arrivals.total for model in models)
    shortest = max(marks / most_marks, minutes / _MOST_TICKS)
    return next((tick for tick in TICKS_MIN if tick >= shortest), TICKS_MIN[-1])


class Recording:
    def __init__(self, model: BimodalModel, tick_min: float, followed: int = MAX_VEHICLES) -> None:
        """Only the first `followed` vehicles have their tours and routes kept."""
        check_size(model.fleet.size, model.arrivals.total)
        self.model, self.history, self.tick_min = model, History(model), tick_min
        self.ticks, self.crowded = 0, False
        self._followed, self._legs = followed, self.history.legs
        self._trains = Trains(model, self._legs.tracks)
        self.callers = Callers(model, tick_min)
        self._last_seen = np.full((3, model.fleet.size), -1.0)
        self._calls_told = self._outside = self._lacked = 0
        self._rides, self._waited_min, self._rejected = np.zeros((3, len(model.world.zones.names)))

    def scenery(self) -> dict[str, Any]:
        lattice, seats = self._legs.lattice, [shift.seats for shift in self.model.fleet.shifts]
        moving = {"timetable": self._trains.timetable(lattice), "seats": packed(seats)}
        return scenery(self.model.world, lattice) | moving

    def next_sample(self) -> Sample:
        model = self.model
        model.advance_to(round(self.ticks * self.tick_min, 6))
        self._count_finished()
        xy, states = model.fleet.motion.positions(model.now_min), self.history.vehicle_states()
        steps = self._legs.lattice.steps(self._on_streets(xy))
        held, queues = held_for_a_batch(model), list(model.record.zone_queues)
        for each in held:
            queues[each.journey.zone] += 1
        sample = {
            "vehicles": packed(np.column_stack([steps, states + 8 * self._seats_taken()])),
            "people": self._people(held),
            "plans": self._changed_plans(xy, states),
            "news": self._news(),
            "metrics": self._metrics() | {"queue": sum(queues)},
            "callers": self.callers.newly_known(),
            "states": np.bincount(states, minlength=5).tolist(),
        }
        if self.ticks % math.ceil(len(self._rides) / 64) == 0:  # many zones are sent less often
            sample["zones"] = self._zones(xy[states <= RELOCATING]) | {"queue": queues}
        self.ticks += 1
        return sample

    def _count_finished(self) -> None:
        record, done = self.model.record, self.history.done
        finished = record.passengers[len(done) :]
        if self.model.dispatcher.late_trips:
            under_way = [each.journey for each in self.model.passengers.values()]
            self.history.note_misses([*finished, *under_way])
        for row in finished:
            done[row.passenger_id] = row
            self.callers.add(row)
            if row.request_min < record.warm_up_min:
                continue
            self._lacked += row.status == "served" and row.lacked_vehicle
            if row.status == "rejected" and row.reason in INELIGIBLE:
                self._outside += 1
            elif row.status == "rejected":
                self._rejected[row.zone] += 1
            elif row.status == "served" and row.vehicle_id >= 0:
                self._rides[row.zone] += 1
                self._waited_min[row.zone] += row.pickup_min - row.ready_min

    def _seats_taken(self) -> Ints:
        fleet = self.model.fleet
        seats = fleet.loads.copy()
        for vehicle in np.flatnonzero(seats).tolist() if fleet.rules.has_spaces else ():
            seats[vehicle] -= self.history.wheelchairs_in(vehicle)
        return seats

    def _on_streets(self, xy: Floats) -> Floats:
        fleet, bends = self.model.fleet, self._legs.bends
        return bends.on_streets(xy, fleet.motion.streets(self.model.now_min)) if bends else xy

    def _people(self, held: list[Passenger]) -> str:
        seen = [each for each in self.model.passengers.values() if each.state in SEEN]
        seen += held
        self.crowded |= len(seen) > MOST_PEOPLE
        return packed_people(seen[:MOST_PEOPLE], self._legs, self._trains)

    def _changed_plans(self, xy: Floats, states: np.ndarray) -> str:
        """For each vehicle whose plan is new: its number, the points of its route, how many of
        them lead to the next stop, and their x and y."""
        fleet = self.model.fleet
        numbers: list[Any] = []
        seen = np.array([states, fleet.stop_counts, fleet.motion.ends_min])
        changed, self._last_seen = (seen != self._last_seen).any(axis=0), seen
        if fleet.rules.puts_off:  # stops may then be swapped or put off, with none of those signs
            for vehicle in np.flatnonzero(
                (fleet.stop_counts * ~changed)[: self._followed]
            ).tolist():
                changed[vehicle] = self.history.has_other_stops(vehicle)
        for vehicle in np.flatnonzero(changed[: self._followed]).tolist():
            tour, state = fleet.tour(vehicle)[:STOPS_SHOWN], int(states[vehicle])
            self.history.note_tour(vehicle, state)
            if state != IDLE:
                first, rest = self._route(vehicle, xy[vehicle], tour)
                points = self._legs.lattice.steps(np.concatenate([first, *rest]))
                numbers += [[vehicle, len(points), len(first)], points.ravel()]
        return packed(np.concatenate(numbers) if numbers else [])

    def _route(self, vehicle: int, at: Floats, tour: list[Stop]) -> tuple[Floats, list[Floats]]:
        fleet, bends = self.model.fleet, self._legs.bends
        first = np.vstack([at, fleet.motion.ahead(vehicle, fleet.now_min)])
        if bends:
            first = np.vstack([at, bends.along(first[1:])])
        onward = itertools.pairwise(tour if fleet.size <= _WHOLE_ROUTES or not bends else [])
        return first, [self._legs.route(a.place, b.place)[1:] for a, b in onward]

    def _news(self) -> list[dict[str, Any]]:
        """The decisions since the last sample."""
        model, items = self.model, []
        trips, epoch = model.dispatcher.trips, model.relocation_manager.last_epoch
        for number in itertools.islice(reversed(trips), len(trips) - self._calls_told):
            row = self.history.row_of(number)
            assert row is not None
            way = model.world.words(row.reason or WAYS[row.mode])
            if assignments := model.dispatcher.assignments.get(number):
                leg, bookings = assignments[0].leg.id, self.history.bookings_of(number)
                vehicles = [each.vehicle for each in bookings if each.leg.id == leg]
                way = f"vehicle {vehicles[-1]}, {way}"  # it may have moved already
            items.append((row.booked_min, f"Passenger {number}: {way}", "passenger", number))
        self._calls_told, epochs = len(trips), self.history.epochs
        if epoch and not (epochs and epochs[-1].time_min == epoch.time_min):
            rates, plan = epoch.arrivals_per_hour, model.relocation_manager.last_solution
            epochs.append(
                EpochSeen(epoch.time_min, rates, epoch.service_per_hour, epoch.idle_by_zone, plan)
            )
            last = model.record.epochs[-1]
            text = f"Relocation: {last.moved} of {last.idle} idle vehicles sent"
            items.append((last.time_min, text, "zone", int(rates.argmax())))
        return [
            {"time": round(max(time, 0.0), 3), "text": text, "pick": [kind, number]}
            for time, text, kind, number in sorted(items)
        ]

    def _metrics(self) -> dict[str, Any]:
        """The counts so far. Those whom no fleet could serve are not among the rejected."""
        record = self.model.record
        names = ("requests", "served", "declined", "cancelled", "no_show")
        return {name: getattr(record, name) for name in names} | {
            "rejected": record.rejected - self._outside,
            "outside": self._outside,
            "lacked": self._lacked,
            "later": booked_for_later(self.model),
            "driving": round(vehicle_min(self.model), 4),
            "warming": self.model.now_min < record.warm_up_min,
        }

    def _zones(self, idle_xy: Floats) -> dict[str, list[Any]]:
        """The values that the map can be shaded by."""
        epochs, count = self.history.epochs, len(self._rides)
        return {
            "rate": epochs[-1].arrivals_per_hour.round(1).tolist() if epochs else [0] * count,
            "idle": np.bincount(self.model.world.zones.locate(idle_xy), minlength=count).tolist(),
            "wait": self._mean_waits().round(1).tolist(),
            "rejected": self._rejected.astype(int).tolist(),
        }

    def _mean_waits(self) -> Floats:
        """At the door, by zone. Those still waiting count with their wait so far: without them, the
        zones with the longest waits would have none."""
        counts, minutes = self._rides.copy(), self._waited_min.copy()
        for each in self.model.passengers.values():
            row, is_waiting = each.journey, each.state is State.WAITING and not each.past_entry
            # Someone who arrives by a time is not counted as waiting before their quoted pick-up.
            is_waiting &= not row.arrives_by or self.model.now_min >= row.ready_min
            if row.request_min >= self.model.record.warm_up_min and (
                is_waiting or row.vehicle_id >= 0
            ):
                counts[row.zone] += 1
                minutes[row.zone] += (
                    self.model.now_min if is_waiting else row.pickup_min
                ) - row.ready_min
        return minutes / np.maximum(counts, 1)
