"""The stop record, the one timing function and the one commit."""

import math

import numpy as np
import plain
import pytest
from helpers import BY_HAND, scenario

from bimodal.agents import Leg, Place, Plan, PolicyError, Vehicle
from bimodal.agents.dispatch.bookings import NewTour
from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.stops import DEPOT, DROPOFF, NO_LEG, PICKUP, STOP, stops_of
from bimodal.model import BimodalModel, simulate

PAUSE_MIN = 4


def test_a_leg_fills_the_fields_of_its_stops():
    leg = Leg(8, Place(1, 2, 3), Place(4, 5, 6), 2, 10, 11, 12, 13)
    pickup, dropoff = np.frombuffer(stops_of(leg, 8, Rules(0, 0, 0.25, 4, False, 0.5)), STOP)
    both = {"leg": 8, "duration": 0.25, "dwell": 0.5}
    first = {"x": 1, "y": 2, "node": 3, "kind": PICKUP, "seats": 2, "ready": 10, "latest": 11}
    last = {"x": 4, "y": 5, "node": 6, "kind": DROPOFF, "seats": -2, "latest": 12, "max_ride": 13}
    for stop, fields in ((pickup, first | both), (dropoff, last | both)):
        assert {name: stop[name] for name in fields} == fields


class Pausing(Vehicle):
    """Ends some of its tours with a stop that is for no passenger, and has its own duration."""

    def step(self):
        fleet, tour = self.model.fleet, self.tour
        if tour and all(each.kind != "depot" for each in tour) and self.random.random() < 0.2:
            pause = np.zeros(1, STOP)
            pause[["node", "kind", "leg", "duration"]] = -1, DEPOT, NO_LEG, PAUSE_MIN
            latest_min = tour[-1].time_min + 1 + fleet.space.minutes(tour[-1].place, Place(0, 0))
            pause[["latest", "max_ride", "dwell"]] = latest_min, math.inf, fleet.rules.stop_min
            stops = np.append(fleet.arrays().stops[self.number, : len(tour)], pause)
            self.model.dispatcher.bookings.commit(tours=[NewTour(self.number, stops, [])])


def checked_against_plain(leg, fleet):
    costs, plan = plain.costs(leg, fleet), fleet.cheapest(leg)
    assert (plan.cost if plan else math.inf) == pytest.approx(costs.min(), abs=1e-7)
    return plan


@pytest.mark.parametrize(
    "search",
    [{"dispatch.tour": "insertion"}, {"dispatch.tour": "tsppd"}, {"dispatch.batch_s": 120}],
)
def test_every_search_times_a_stop_of_another_kind(search):
    values = {"demand.minutes": 45, "demand.per_hour": 30, "fleet.size": 6, "fleet.stop_min": 0.3}
    values |= {"fleet.boarding_min": 0.5, "dispatch.max_ride_min": 30, "transit.enabled": False}
    result = simulate(
        scenario(values | search), vehicle_class=Pausing, dispatch=checked_against_plain
    )
    points = result.waypoints
    until_next = -points.groupby("vehicle_id").time_min.diff(-1)
    pauses = until_next[points.event == "depot"].dropna()
    assert len(pauses) > 3
    assert (pauses >= PAUSE_MIN - 1e-9).all()
    assert result.passengers.ride_min.max() <= 30 + 1e-6


def two_vehicles():
    values = BY_HAND | {"fleet.size": 2, "demand.extra": [(0, 5, 0, 8, 0)]}
    model = BimodalModel(scenario(values))
    model.advance_to(1)
    return model


def test_a_stop_that_is_made_late_moves_the_rest_of_the_tour():
    model = two_vehicles()
    model.clock.now = 7.0  # the pick-up was planned for minute 5
    assert model.fleet.serve_next_stop(0).time_min == 10


@pytest.mark.parametrize(
    ("second", "error"), [(Plan(1, [1, 0]), PolicyError), (Plan(0, [0, 1, 2, 3]), ValueError)]
)
def test_a_commit_changes_all_or_nothing(second, error):
    model = two_vehicles()
    bookings = model.dispatcher.bookings
    before = dict(bookings.waiting), [each.tour for each in model.vehicles]
    (booking,) = bookings.waiting.values()
    with pytest.raises(error):
        bookings.commit(cancel=[booking], book=[(booking.leg, second)])
    assert (bookings.waiting, [each.tour for each in model.vehicles]) == before
