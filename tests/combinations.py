"""Random combinations of the features. A new feature's keys join them here."""

import functools
import operator

from helpers import RUSH
from hypothesis import strategies as st

from bimodal.agents import Passenger, Vehicle

POLICIES = ["waiting", "busiest", "myopic", "nonmyopic", "coverage"]
PEOPLE = {
    "travellers.decline_by_wait": [[0, 0.05], [30, 0.3]],
    "travellers.cancel_by_wait": [[0, 0.1], [20, 0.2]],
    "travellers.no_show_by_wait": [[0, 0.15]],
}
# In half of these nothing can be late, so that every limit must hold.
SURPRISES = [
    {},
    PEOPLE | {"region.speed_noise": 0.5, "transit.delay_min": 6},
    PEOPLE | {"travellers.no_show_by_wait": None},
    {"region.speed_noise": 0.5},
    {},
    {"transit.delay_min": 6},
    {},
    PEOPLE,
]
AHEAD = {
    "service.booked_share": 0.7,
    "service.booked_ahead_min": 10,
    "service.booked_spread_min": 40,
    "service.arrive_by_share": 0.5,
}
REPLAN = {"dispatch.replan": True, "dispatch.replan_rounds": 10}
WHEELCHAIRS = {"service.wheelchair_share": 0.3, "fleet.wheelchair_boarding_min": 1.5}
BOOKINGS = [
    {},
    AHEAD | REPLAN | WHEELCHAIRS | {"fleet.wheelchairs": 1},
    AHEAD,
    REPLAN,
    {},
    WHEELCHAIRS,
    AHEAD | REPLAN,
    WHEELCHAIRS | {"fleet.wheelchairs": 0},
]
OPTIONS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "demand.minutes": st.just(30),
        "demand.per_hour": st.sampled_from([60, 15, 120]),
        "demand.sample": st.just(0.4),  # of the town's trips
        "fleet.size": st.integers(2, 15),
        "fleet.capacity": st.integers(1, 4),
        "fleet.start": st.sampled_from(["depot", "random"]),
        "fleet.boarding_min": st.sampled_from([0, 0.7]),
        "transit.enabled": st.sampled_from([True, True, False]),
        "transit.headway_min": st.sampled_from([0, 3, 40]),
        "dispatch.gamma": st.sampled_from([0.5, 0, 1]),
        "dispatch.tour": st.sampled_from(["tsppd", "insertion"]),
        "dispatch.mode_choice": st.sampled_from(["fastest", "marginal"]),
        "dispatch.book_exit": st.booleans(),
        "dispatch.rechoose_exit": st.booleans(),
        "dispatch.reassign": st.booleans(),
        "dispatch.max_wait_min": st.sampled_from([None, None, 10]),
        "dispatch.max_ride_min": st.sampled_from([None, None, 18]),
        "dispatch.max_ride_factor": st.sampled_from([None, None, 1.4]),
        "service.walk_station_km": st.sampled_from([0, 0, 1.5]),
        "service.walk_trip_km": st.sampled_from([0, 0, 2]),
        "transit.longest_min": st.sampled_from([None, None, 12]),
        "dispatch.promise": st.sampled_from([None, None, True]),
        "service.booked_share": st.sampled_from([0, 0.5]),
    }
)


def service(base):
    """Every rule of a service, in the units of the paper's square or of the town."""
    areas, depot = [[-10, -3, 5, 7], [[-10, -10, -1, 10], [1, -10, 10, 3]]], [3, -4]
    if base == "town":
        areas = [
            [-30.04, 39.97, -29.94, 40.04],
            [[-30.1, 39.9, -30.01, 40.1], [-30, 39.9, -29.9, 40]],
        ]
        depot = [-30.0, 40.02]
    shifts = [
        [{"size": 3, "seats": 6, "end": 28, "depot": depot}, {"size": 4, "start": 18, "end": 70}],
        [{"size": 5, "seats": 2, "end": 45}, {"size": 2, "start": 5, "wheelchairs": 2}],
    ]
    rules = st.fixed_dictionaries(
        {
            "fleet.stop_min": st.sampled_from([0.5, 0, 2]),
            "fleet.shifts": st.sampled_from([*shifts, None]),
            "dispatch.max_ride_extra_min": st.sampled_from([None, 6]),
            "transit.station_min": st.sampled_from([1.5, 0]),
            "demand.warm_up_min": st.sampled_from([0, 8]),
            "service.area": st.sampled_from([None, *areas, None]),
            "service.stops": st.sampled_from([None, 1, None]),
            "service.walk_stop_km": st.just(0.9),
            "service.feeder_only": st.sampled_from([False, False, True]),
            "service.must_walk": st.booleans(),
            "fares.per_km": st.sampled_from([0.3, 0]),
            "fares.transit": st.sampled_from([1, 0]),
            "travellers.choice": st.sampled_from(["accept", "logit"]),
            "dispatch.max_late_min": st.sampled_from([None, 2, 0]),
            "transit.margin_min": st.sampled_from([0, 2]),
        }
    )
    parts = st.tuples(rules, st.sampled_from(SURPRISES), st.sampled_from(BOOKINGS))
    return parts.map(lambda each: functools.reduce(operator.or_, each))


@st.composite
def any_service(draw, base):
    """The values of a scenario in which any feature may meet any other."""
    values = draw(OPTIONS) | draw(st.sampled_from([{}, RUSH])) | draw(service(base))
    values["relocation.policy"] = draw(st.sampled_from(POLICIES))
    values["dispatch.batch_s"] = draw(st.sampled_from([None, None, None, 120]))
    values["transit.enabled"] |= values["service.feeder_only"]
    if values["fleet.shifts"]:
        del values["fleet.size"]
    return values


class Fickle(Passenger):
    """Now and then cancels, in any state, between steps or in the middle of an event."""

    def step(self):
        if self.random.random() < 0.02:
            self.random.choice([self.cancel, self.remove])()

    def on_answer(self):
        if self.random.random() < 0.05:
            self.cancel()

    def on_pickup(self, vehicle):
        self.on_answer()


class Fragile(Vehicle):
    """The same for a vehicle that retires."""

    def step(self):
        if self.random.random() < 0.01:
            self.random.choice([self.retire, self.remove])()

    def on_stop(self, kind, passenger):
        if self.random.random() < 0.04:
            self.retire()
