"""A passenger's trip as the map draws it: leg by leg, along its streets and rails."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import UNSEEN_MIN, Floats, Records
from bimodal.agents.support.record import Journey
from bimodal.agents.support.space import Place
from bimodal.agents.support.transit import Ride
from bimodal.agents.trips.itinerary import Drive, Itinerary, Transit
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.samples.packing import Lattice
from bimodal.viz.dashboard.samples.tracks import Tracks

_NO_WALK_KM = 0.02


class Leg(NamedTuple):
    kind: str  # "riding", "train" or "walking"
    points: Floats
    start_min: float | None = None  # None while it is only planned
    line: int | None = None


class Legs:
    def __init__(self, model: BimodalModel) -> None:
        world, self._model = model.world, model
        self.lattice, self.tracks = Lattice(world), Tracks(world)
        self.bends = world.bends
        self._drives: dict[int, list[Records]] = defaultdict(list)  # by vehicle
        self._moves_read = 0

    def drawn(self, row: Journey, changed_min: float | None) -> list[dict[str, Any]]:
        """The way, with the time from which it holds. If it was changed, the first comes first."""
        dispatcher, number = self._model.dispatcher, row.passenger_id
        ways = [(row.booked_min, self.of(row))]
        if changed_min is not None:
            first = dispatcher.choices[number]
            to_entry = self._driven(row.vehicle_id, row.pickup_min, row.entry_min)
            planned = self._planned(dispatcher.trips[number].itinerary(first), from_entry=True)
            before = _with_walks([*to_entry, *planned], row)
            ways = [(row.booked_min, before), (changed_min, ways[0][1])]
        return [
            {
                "from": round(from_min, 6),
                "legs": [
                    leg._asdict() | {"points": self.lattice.lines([leg.points])} for leg in legs
                ],
            }
            for from_min, legs in ways
        ]

    def of(self, row: Journey) -> list[Leg]:
        """As it was made; or while it is under way, as it is planned."""
        passenger = self._model.passengers.get(row.passenger_id)
        if passenger and passenger.itinerary:
            return _with_walks(list(self._planned(passenger.itinerary)), row)
        return _with_walks(self._carried(row), row, arrives=row.status == "served")

    def route(self, start: Place, end: Place) -> Floats:
        if not self.bends:
            return np.array([start.xy, end.xy])
        return self.bends.along(self._model.world.space.route(start, end).xy)

    def _carried(self, row: Journey) -> list[Leg]:
        out_min = row.dropoff_min if math.isnan(row.entry_min) else row.entry_min
        return [
            *self._driven(row.vehicle_id, row.pickup_min, out_min),
            *self._by_train(row.rides, made=True),
            *self._driven(row.second_vehicle_id, row.second_pickup_min, row.dropoff_min),
        ]

    def _planned(self, way: Itinerary, from_entry: bool = False) -> Iterator[Leg]:
        for segment in way.segments:
            if isinstance(segment, Drive) and (segment.leg.after_train or not from_entry):
                yield Leg("riding", self.route(segment.leg.origin, segment.leg.dest))
            elif isinstance(segment, Transit):
                rides = segment.rides or self._model.dispatcher.setup.trains.safe_journey(
                    segment.entry, segment.exit, segment.start_min, way.option.walks_first
                )
                yield from self._by_train(rides, made=False)

    def _by_train(self, rides: Sequence[Ride], made: bool) -> Iterator[Leg]:
        for ride in rides:
            start_min = round(ride.board_min, 3) if made else None
            yield Leg(
                "train", self.tracks.course(ride).points, start_min, self.tracks.line_of(ride)
            )

    def _driven(self, vehicle: int, from_min: float, until_min: float) -> Iterator[Leg]:
        """With the detours that it made for others."""
        self._read_new_moves()
        if not self._drives[vehicle]:
            return
        moves = np.concatenate(self._drives[vehicle])
        self._drives[vehicle] = [moves]
        within = moves["start_min"] >= from_min - UNSEEN_MIN
        moves = moves[within & (moves["end_min"] <= until_min + UNSEEN_MIN)]
        if len(moves):
            starts = np.column_stack([moves["start_x"], moves["start_y"]])
            points = np.vstack([starts, (moves["end_x"][-1], moves["end_y"][-1])])
            points = self.bends.along(points) if self.bends else points
            yield Leg("riding", points, round(from_min, 3))

    def _read_new_moves(self) -> None:
        moves = self._model.record.moves_after(self._moves_read)
        self._moves_read += len(moves)
        moves = moves[(moves["km"] > 0) & (moves["load"] > 0)]
        moves = moves[moves["vehicle"].argsort(kind="stable")]
        vehicles, firsts = np.unique(moves["vehicle"], return_index=True)
        for vehicle, own in zip(vehicles.tolist(), np.split(moves, firsts[1:]), strict=False):
            self._drives[vehicle].append(own)


def _with_walks(legs: list[Leg], row: Journey, arrives: bool = True) -> list[Leg]:
    """Whatever lies between two legs is walked, in a straight line."""
    ends = [Leg("", np.array([(row.dest_x, row.dest_y)]))] if arrives else []
    whole, at = [], np.array((row.origin_x, row.origin_y))
    for leg in [*legs, *ends]:
        if math.dist(at, leg.points[0]) > _NO_WALK_KM:
            whole.append(Leg("walking", np.array([at, leg.points[0]])))
        whole.append(leg)
        at = leg.points[-1]
    return [leg for leg in whole if leg.kind]
