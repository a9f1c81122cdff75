"""Vehicles and trains that stray from the plan. In the cases by hand, the draws are replaced."""

import copy
import functools
import pickle

import numpy as np
import pytest
from helpers import BY_HAND, HEADER, assert_same, by_hand, scenario
from invariants import check_run

from bimodal.agents.fleet.traffic import Traffic
from bimodal.agents.lateness.delays import Delays
from bimodal.model import BimodalModel, simulate
from bimodal.model.support.streams import stream
from bimodal.model.world import build_world

NOISE = {"region.speed_noise": 0.3}
LATE = NOISE | {"transit.delay_min": 4, "transit.headway_min": 10, "demand.minutes": 30}
# A train leaves W10 eastwards at minute 0 and at every headway; it is at W8 a minute later, at the
# centre at 5 and at E8 at 9. One leaves S10 at the same times. Vehicles wait at W8 and E8.
BY_TRAIN = {
    "transit.enabled": True,
    "transit.nearest": 1,
    "transit.headway_min": 10,
    "fleet.size": 2,
    "fleet.shifts": [{"size": 1, "depot": [-8, 2]}, {"size": 1, "depot": [8, 0]}],
}
ACROSS = [[8, -8, 2, 8, 1]]  # at W8 at minute 10, for the train at 11; at E8 at 19; home at 20
SLOW = 0.2  # a vehicle's speed for the first 2 minutes of that drive, which then takes 3.6


@pytest.fixture
def speeds(monkeypatch):
    """Sets each vehicle's factors for the first spells. Later ones are 1."""

    def set_speeds(*by_vehicle):
        def factors(_, vehicle, block):
            own = by_vehicle[vehicle] if vehicle < len(by_vehicle) and block == 0 else []
            return np.append(own, np.ones(64 - len(own)))

        monkeypatch.setattr(Traffic, "_factors", factors)

    return set_speeds


@pytest.fixture
def delays(monkeypatch):
    def set_delays(by_train):
        monkeypatch.setattr(Delays, "_delay_min", lambda _, train: by_train.get(train, 0))

    return set_delays


def test_speeds_have_the_spread_that_was_asked_for():
    traffic = Traffic(0.2, 40, functools.partial(stream, 1, "test"))
    minutes = [traffic.real_min(v, 10 * spell, 0.1) for v in range(40) for spell in range(100)]
    factors = 0.1 / np.array(minutes)
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.2), abs=0.01)
    # A drive takes as long in two parts as in one.
    first_min = traffic.real_min(3, 7, 12)
    whole_min = first_min + traffic.real_min(3, 7 + first_min, 20)
    assert traffic.real_min(3, 7, 32) == pytest.approx(whole_min)


def test_the_dispatcher_learns_of_a_slow_drive_only_as_it_happens(speeds):
    speeds([0.5])  # 5 km in the first 10 minutes
    values = NOISE | {"dispatch.max_wait_min": 9, "dispatch.max_ride_min": 3}
    result = by_hand([[0, 8, 0, 9, 0], [8, 9, 0, 10, 0]], values)
    first, second = result.passengers.itertuples()
    assert (first.quoted_wait_min, first.pickup_min, first.over_wait_limit) == (8, 13, True)
    # At minute 8 it is at km 4, and past saving for the first. It still takes the second.
    assert (second.quoted_wait_min, second.pickup_min, second.over_wait_limit) == (5, 14, False)
    assert [result.summary[name] for name in ("on_time_share", "broken_promise_share")] == [1, 0.5]


def test_no_booking_makes_a_broken_promise_worse(speeds):
    speeds([0.5])
    values = NOISE | {"dispatch.max_wait_min": 9, "dispatch.gamma": 1}
    people = by_hand([[0, 8, 0, 9, 0], [8, 2, 0, 1, 0]], values).passengers
    assert people.status.tolist() == ["served", "rejected"]


def test_a_limit_that_gave_way_holds_again_once_the_vehicle_has_caught_up(speeds):
    """The first pick-up is due by minute 20. At minute 10 it is planned for 25, and at 12 for 21.
    Turning back for someone half a km behind would make that 22."""
    speeds([0.5, 3])
    requests = [[0, 10, 0, 10, 1], [10, -10, -10, 10, -10], [12, 0.5, 0, 0, 0]]
    values = {"dispatch.max_wait_min": 20, "fleet.shifts": [{"size": 1, "depot": [-10, 0]}]}
    people = by_hand(requests, NOISE | values).passengers
    assert people.status.tolist() == ["served", "rejected", "served"]
    assert people.pickup_min[0] == pytest.approx(15)
    assert people.pickup_min[2] > 15


def test_a_slow_ride_is_counted_and_a_fast_vehicle_waits_for_a_booking(speeds, tmp_path):
    (tmp_path / "trips.csv").write_text(HEADER + "10,8,0,8,4\n")
    speeds([2, 0.5])
    values = {"service.booked_share": 1, "region.bounds": [-9, -9, 9, 9]}
    values |= {"dispatch.max_ride_factor": 1.5}
    person = by_hand([], NOISE | values | {"demand.file": tmp_path / "trips.csv"}).passengers.iloc[
        0
    ]
    assert (person.pickup_min, person.ride_min, person.over_ride_limit) == (10, 8, True)


def trip(values, requests=ACROSS):
    result = by_hand(requests, BY_TRAIN | NOISE | values)
    person = result.passengers.iloc[0]
    assert result.summary["missed_connections"] == (person.missed_trains > 0)
    return person


def test_someone_who_misses_the_train_takes_the_next_and_is_met(speeds):
    speeds()
    assert trip({})[["board_min", "arrival_min", "missed_trains"]].tolist() == [11, 20, 0]
    speeds([SLOW])  # at W8 at 11.6
    person = trip({})
    assert (person.board_min, person.second_pickup_min, person.missed_trains) == (21, 29, 1)


@pytest.mark.parametrize(("speed", "board_min"), [(SLOW, 21), (1, 11)])
def test_a_margin_plans_for_a_later_train_and_those_on_time_take_the_earlier(
    speeds, speed, board_min
):
    speeds([speed])
    person = trip({"transit.margin_min": 1.5, "dispatch.mode_choice": f"{__name__}:by_train"})
    assert (person.board_min, person.missed_trains) == (board_min, 0)
    assert person.second_pickup_min == board_min + 8


@pytest.mark.parametrize(("margin_min", "alight_min"), [(0, 19), (0.5, 29)])
def test_the_margin_is_kept_at_a_change_too(margin_min, alight_min):
    """The trains of both lines pass the centre at minute 15."""
    values = {"transit.margin_min": margin_min, "dispatch.mode_choice": f"{__name__}:by_train"}
    person = by_hand([[8, -8, 2, 0, 8.5]], BY_TRAIN | values).passengers.iloc[0]
    assert (person.board_min, person.alight_min) == (11, alight_min)


def by_train(trip, fleet):
    return trip.by_train[0]


def test_a_late_passenger_catches_a_train_that_is_late_too(speeds, delays):
    speeds([SLOW])
    delays({"West-East 1 1": 3})
    person = trip({"transit.delay_min": 3})
    assert (person.board_min, person.arrival_min, person.missed_trains) == (14, 23, 0)


def test_the_first_train_that_comes_is_taken(speeds, delays):
    """The second vehicle finds no one at minute 19, and is booked again."""
    speeds()
    delays({"West-East 1 1": 15})
    person = trip({"transit.delay_min": 3})
    assert (person.board_min, person.arrival_min, person.missed_trains) == (21, 30, 0)


def test_rather_than_wait_long_they_are_driven(speeds):
    speeds([1] * 5 + [SLOW])
    person = trip({"transit.headway_min": 60}, [[58, -8, 2, 8, 0.001]])
    assert (person["mode"], person.missed_trains) == ("direct", 1)
    assert (person.second_pickup_min, person.arrival_min) == pytest.approx((61.6, 77.6))


@pytest.mark.parametrize(("headway_min", "mode"), [(60, "bimodal"), (120, "direct")])
def test_a_feeder_drives_them_on_only_to_save_over_an_hour(speeds, headway_min, mode):
    speeds([1] * 11 + [SLOW])
    values = {"transit.headway_min": headway_min, "service.feeder_only": True}
    assert trip(values, [[118, -8, 2, 8, 1]])["mode"] == mode


def test_a_missed_change_is_made_good_from_that_station(speeds, delays):
    """The trains of both lines pass the centre at minute 65."""
    speeds()
    delays({"West-East 1 1": 1})
    shifts = [{"size": 1, "depot": [-8, 2]}, {"size": 1, "depot": [0, 8]}]
    values = {"transit.headway_min": 60, "transit.delay_min": 1, "fleet.shifts": shifts}
    values |= {"dispatch.mode_choice": f"{__name__}:by_train"}
    person = trip(values, [[58, -8, 2, 0, 8.5]])
    assert (person.exit_station, person.alight_min, person.missed_trains) == ("Centre", 66, 1)
    assert (person.second_pickup_min, person.arrival_min) == (74, 82.5)


def test_someone_who_set_out_on_foot_is_quoted_the_vehicle_that_saves_them(speeds, delays):
    speeds()
    delays({"West-East 1 1": 1})
    values = {"transit.headway_min": 60, "transit.delay_min": 1, "service.walk_station_km": 0.1}
    values |= {"dispatch.mode_choice": f"{__name__}:by_train"}
    person = trip(values, [[58, -8, 0.08, 0, 8.08]])
    assert (person.outcome, person.exit_station) == ("carried", "Centre")
    assert (person.quoted_wait_min, person.late_min) == pytest.approx((8, 0))


def test_they_walk_from_the_entry_if_that_is_the_soonest_way(speeds):
    """A feeder drives them on only to save a walk of over 15 minutes."""
    speeds([1] * 5 + [SLOW])
    values = {
        "transit.headway_min": 60,
        "service.feeder_only": True,
        "service.walk_station_km": 0.1,
    }
    person = trip(values, [[58, -8, 2, -6, 0]])
    assert (person.missed_trains, person.walk_min, person.arrival_min) == pytest.approx(
        (1, 0, 63.6)
    )
    person = trip(values | {"service.walk_speed_kmh": 12}, [[58, -8, 2, -6, 0]])
    assert (person.missed_trains, person.walk_min, person.arrival_min) == pytest.approx(
        (1, 10, 71.6)
    )


def test_tiny_delays_change_next_to_nothing():
    """The paper's lines meet with no time in hand, so the train must wait a moment."""
    keys = scenario({"transit.headway_min": 10, "relocation.policy": "waiting"})
    tiny = keys.with_values({"transit.delay_min": 1e-6, "region.speed_noise": 1e-9})
    plain, late = simulate(keys), simulate(tiny)
    assert plain.trains.passenger_id.duplicated().any()
    assert late.passengers.journey_min.tolist() == pytest.approx(
        plain.passengers.journey_min, abs=1e-3
    )


def test_a_journey_does_not_show_a_delay_before_the_train_comes(delays):
    delays({"West-East 1 1": 3})
    values = BY_HAND | BY_TRAIN | {"transit.delay_min": 3, "demand.extra": ACROSS}
    model = BimodalModel(scenario(values))
    for now_min, board_min in ((13, 11), (14, 14)):
        model.advance_to(now_min)
        assert model.passengers[0].journey.rides[0].board_min == board_min


def test_a_vehicle_works_past_its_shift_rather_than_leave_someone(speeds, delays):
    speeds()
    delays({"West-East 1 1": 6})
    shifts = [shift | {"end": 22} for shift in BY_TRAIN["fleet.shifts"]]
    result = by_hand(ACROSS, BY_TRAIN | {"transit.delay_min": 3, "fleet.shifts": shifts})
    assert result.passengers.arrival_min.tolist() == [26]
    assert result.summary["vehicle_hours"] == pytest.approx((22 + 27) / 60)


def test_trains_are_late_by_the_mean_and_alike_under_every_policy():
    def late_min(values):
        """A train leaves the end of its line at a multiple of the headway."""
        keys = scenario({"transit.delay_min": 0.5, "transit.headway_min": 4} | values)
        rides = simulate(keys.with_values({"relocation.policy": "waiting"})).trains
        rides = rides[rides.from_station.str.match(r"W\d") & rides.to_station.str.match("[CE]")]
        from_the_end_min = 0.75 * (10 - rides.from_station.str[1:].astype(int))
        return set((rides.board_min - from_the_end_min).round(6))

    one, other = (
        late_min({"demand.per_hour": 300}),
        late_min({"demand.per_hour": 250, "dispatch.gamma": 0.8}),
    )
    assert len({time // 4 for time in one | other}) == len(one | other) > 15
    assert len(one & other) > 3
    transit = build_world(scenario()).transit
    drawn = Delays(2, transit, functools.partial(stream, 0))
    assert np.mean([drawn._delay_min(str(k)) for k in range(3000)]) == pytest.approx(2, abs=0.1)


def test_a_change_of_trains_in_a_timetable_takes_its_time():
    transit = build_world(scenario(base="town")).transit
    stations = range(len(transit.stations))
    journeys = [transit.journey(a, b, 5) for a in stations for b in stations if a != b]
    changes = [rides for rides in journeys if len(rides) == 2]
    assert changes
    for first, second in changes:
        assert (first.change_min, first.train != second.train) == (0, True)
        assert 0 < second.change_min <= second.board_min - first.alight_min + 1e-9


@pytest.mark.parametrize("tour", ["insertion", "tsppd"])
def test_the_search_still_finds_the_cheapest_vehicle(tour):
    def check(leg, fleet):
        costs = [plan.cost for v in range(fleet.size) if (plan := fleet.quote(v, leg))]
        plan = fleet.cheapest(leg)
        assert (plan.cost if plan else None) == pytest.approx(min(costs, default=None))
        return plan

    values = {"dispatch.tour": tour, "dispatch.max_late_min": 2, "fleet.size": 12}
    result = simulate(scenario(LATE | values | {"dispatch.max_ride_factor": 1.5}), dispatch=check)
    check_run(result)
    assert result.summary["broken_promises"] > 3


def test_a_late_run_repeats_at_any_step_and_from_a_copy():
    people = {"travellers.cancel_by_wait": [[0, 0.2]], "travellers.no_show_by_wait": [[0, 0.2]]}
    keys = scenario(LATE | people | {"dispatch.promise": True, "relocation.policy": "busiest"})
    model = BimodalModel(keys, step_min=0.7)
    for _ in range(20):
        model.step()
    for each in (copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        each.run_model()
        assert_same(each.result(), simulate(keys))
