"""Runs a model ahead of the page, and takes a sample of it at each tick.

The page keeps the samples, and plays them at its own pace, forwards or back. So a live run and a
replay are drawn by the same scripts.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from bimodal.agents.fleet.plans import Stop
from bimodal.agents.passenger import State
from bimodal.agents.support.arrays import Floats
from bimodal.model import BimodalModel, InputError, Scenario
from bimodal.model.results.collector import mean_journey_min, vehicle_min
from bimodal.model.results.costs import takings
from bimodal.model.results.tables.passengers import plain_table
from bimodal.model.scenario.world_keys import PAPER_MINUTES
from bimodal.viz.dashboard.samples.history import IDLE, RELOCATING, EpochSeen, History, TourSeen
from bimodal.viz.dashboard.samples.journeys import WAYS, parts_of
from bimodal.viz.dashboard.samples.packing import Lattice, packed
from bimodal.viz.dashboard.samples.promises import PromiseTally
from bimodal.viz.dashboard.samples.scenery import scenery

MAX_VEHICLES, MAX_REQUESTS = 20_000, 200_000
MOST_PEOPLE = 3_000  # on the map at once
TICKS_MIN = (0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 240)
_MOST_TICKS = 5_000
_WHOLE_ROUTES = 150  # in a larger fleet on roads, only the way to the next stop is drawn
_STOPS_SHOWN = 12
_PEOPLE = {State.WAITING: 0, State.ON_TRAIN: 1, State.WALKING: 2, State.ON_PLATFORM: 3}

Sample = dict[str, Any]


def watched(scenario: Scenario) -> BimodalModel:
    """A model that keeps its reasons, if it is small enough to be watched."""
    demand = scenario.demand
    hours = (demand.minutes or PAPER_MINUTES) / 60
    _check_size(scenario.fleet.size, 0 if demand.file else (demand.per_hour or 0) * hours)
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
        _check_size(model.fleet.size, model.arrivals.total)
        self.model, self.history, self.tick_min = model, History(model), tick_min
        self.ticks, self.crowded = 0, False
        self._followed, self._lattice = followed, Lattice(model.world)
        self._last_seen = np.full((3, model.fleet.size), -1.0)
        self._calls_told, self._revenue = 0, 0.0
        self._promises = PromiseTally(model.settings)
        self._minutes = dict.fromkeys(("waiting", "riding", "train", "walking"), 0.0)
        self._rides, self._waited_min, self._rejected = np.zeros((3, len(model.world.zones.names)))

    def scenery(self) -> dict[str, Any]:
        return scenery(self.model.world, self._lattice)

    def next_sample(self) -> Sample:
        model = self.model
        model.advance_to(round(self.ticks * self.tick_min, 6))
        self._count_finished()
        xy, states = model.fleet.motion.positions(model.now_min), self.history.vehicle_states()
        sample = {
            "vehicles": packed(
                np.column_stack([self._lattice.steps(xy), states + 8 * model.fleet.loads])
            ),
            "people": self._people(),
            "plans": self._changed_plans(xy, states),
            "queues": self._station_queues(),
            "news": self._news(),
            "metrics": self._metrics(),
            "states": np.bincount(states, minlength=5).tolist(),
        }
        if self.ticks % math.ceil(len(self._rides) / 64) == 0:  # many zones are sent less often
            sample["zones"] = self._zones(xy[states <= RELOCATING])
        self.ticks += 1
        return sample

    def _count_finished(self) -> None:
        record, done = self.model.record, self.history.done
        finished = record.passengers[len(done) :]
        if self.model.dispatcher.late_trips:
            under_way = [each.journey for each in self.model.passengers.values()]
            self.history.note_misses([*finished, *under_way])
        if any(row.fare for row in finished):
            self._revenue += takings(plain_table(finished), self.model.settings)[0]
        for row in finished:
            done[row.passenger_id] = row
            if row.request_min < record.warm_up_min:
                continue
            self._promises.add(row)
            self._rejected[row.zone] += row.status == "rejected"
            if row.status != "served":
                continue
            if row.vehicle_id >= 0:
                self._rides[row.zone] += 1
                self._waited_min[row.zone] += row.pickup_min - row.ready_min
            for part in parts_of(row, self.model.settings.transit.station_min):
                self._minutes[part.kind] += part.minutes

    def _people(self) -> str:
        """For each: x, y, the state, and the two halves of the number."""
        seen = [each for each in self.model.passengers.values() if each.state in _PEOPLE]
        self.crowded |= len(seen) > MOST_PEOPLE
        seen = seen[:MOST_PEOPLE]
        xy = self._lattice.steps(np.reshape([each.position(()) for each in seen], (-1, 2)))
        rest = [(_PEOPLE[each.state], *divmod(each.number, 2**16)) for each in seen]
        return packed(np.hstack([xy, np.reshape(rest, (-1, 3))]))

    def _changed_plans(self, xy: Floats, states: np.ndarray) -> str:
        """For each vehicle whose plan is new: its number, the points of its route, how many of
        them lead to the next stop, and their x and y."""
        fleet = self.model.fleet
        numbers: list[Any] = []
        seen = np.array([states, fleet.stop_counts, fleet.motion.ends_min])
        changed, self._last_seen = (seen != self._last_seen).any(axis=0), seen
        for vehicle in np.flatnonzero(changed[: self._followed]).tolist():
            tour, state = fleet.tour(vehicle)[:_STOPS_SHOWN], int(states[vehicle])
            stops = np.array([(stop.passenger, stop.seats, stop.time_min) for stop in tour])
            load = fleet.loads.item(vehicle)
            self.history.tours[vehicle].append(TourSeen(fleet.now_min, state, load, stops))
            if state != IDLE:
                first, rest = self._route(vehicle, xy[vehicle], tour)
                points = self._lattice.steps(np.concatenate([first, *rest]))
                numbers += [[vehicle, len(points), len(first)], points.ravel()]
        return packed(np.concatenate(numbers) if numbers else [])

    def _route(self, vehicle: int, at: Floats, tour: list[Stop]) -> tuple[Floats, list[Floats]]:
        fleet, space = self.model.fleet, self.model.world.space
        first = np.vstack([at, fleet.motion.ahead(vehicle, fleet.now_min)])
        if not space.on_roads:
            return first, [np.array([stop.place.xy]) for stop in tour[1:]]
        legs = itertools.pairwise(tour if fleet.size <= _WHOLE_ROUTES else [])
        return _simpler(first), [_simpler(space.route(a.place, b.place).xy) for a, b in legs]

    def _station_queues(self) -> list[tuple[int, int]]:
        """Those on a platform, and those waiting at a station for a vehicle."""
        queues = Counter[int]()
        for each in self.model.passengers.values():
            if each.state is State.ON_PLATFORM:
                queues[each.platform_station] += 1
            elif each.state is State.WAITING and each.past_entry:
                row = each.journey  # with no train to take, they are still at the entry
                queues[row.exit_station if row.rides else row.entry_station] += 1
        return queues.most_common(200)

    def _news(self) -> list[dict[str, Any]]:
        """The decisions since the last sample."""
        model, items = self.model, []
        trips, epoch = model.dispatcher.trips, model.relocation_manager.last_epoch
        for number in itertools.islice(reversed(trips), len(trips) - self._calls_told):
            row = self.history.row_of(number)
            assert row is not None
            way = row.reason or WAYS[row.mode]
            if assignments := model.dispatcher.assignments.get(number):
                way = f"vehicle {assignments[0].vehicle}, {way}"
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
            {"time": round(time, 3), "text": text, "pick": [kind, number]}
            for time, text, kind, number in sorted(items)
        ]

    def _metrics(self) -> dict[str, Any]:
        record = self.model.record
        served, journey = max(record.served, 1), mean_journey_min(self.model)
        means = {part: minutes / served for part, minutes in self._minutes.items()}
        means |= {"driving": vehicle_min(self.model), "share": 100 * record.by_train / served}
        return {
            "journey": None if math.isnan(journey) else round(journey, 4),
            **{name: round(value, 4) for name, value in means.items()},
            **{
                name: getattr(record, name)
                for name in ("requests", "served", "rejected", "declined", "cancelled", "no_show")
            },
            **self._promises.metrics(),
            "revenue": round(self._revenue, 2),
            "warming": self.model.now_min < record.warm_up_min,
        }

    def _zones(self, idle_xy: Floats) -> dict[str, list[Any]]:
        """The values that the map can be shaded by."""
        epochs, count = self.history.epochs, len(self._rides)
        return {
            "queue": list(self.model.record.zone_queues),
            "rate": epochs[-1].arrivals_per_hour.round(1).tolist() if epochs else [0] * count,
            "idle": np.bincount(self.model.world.zones.locate(idle_xy), minlength=count).tolist(),
            "wait": (self._waited_min / np.maximum(self._rides, 1)).round(1).tolist(),
            "rejected": self._rejected.astype(int).tolist(),
        }


def _simpler(points: Floats) -> Floats:
    """Without the junctions at which it goes straight on."""
    if len(points) < 3:
        return points
    return shapely.get_coordinates(
        shapely.simplify(shapely.linestrings(points), 0.005, preserve_topology=False)
    )


def _check_size(vehicles: int, requests: float) -> None:
    if vehicles > MAX_VEHICLES or requests > MAX_REQUESTS:
        raise InputError(
            f"The page shows up to {MAX_VEHICLES:,} vehicles and {MAX_REQUESTS:,} requests. "
            "Lower them, or use bimodal run."
        )
