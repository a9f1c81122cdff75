"""Windows, arriving by a time, pick-ups that are put off, and wheelchairs, worked by hand."""

import math

import pandas as pd
import pytest
from combinations import AHEAD, PEOPLE, REPLAN
from helpers import BY_HAND, RUSH, scenario
from invariants import check_run

from bimodal.agents.dispatch.refusals import NO_SPACE, NO_VEHICLE, NO_WINDOW, TOO_LONG
from bimodal.model import simulate

TRAINS = {"transit.enabled": True, "transit.headway_min": 20, "fleet.size": 2}


def trip(origin, dest, **stated):
    """Along the x axis, unless points are given."""
    ends = [end if isinstance(end, tuple) else (end, 0) for end in (origin, dest)]
    places = zip(("origin_x", "origin_y", "dest_x", "dest_y"), (*ends[0], *ends[1]), strict=True)
    return {"booked_min": -60, "time_min": math.nan, **dict(places), **stated}


@pytest.fixture
def run(write):
    def people(trips, values=None):
        file = write("trips.csv", pd.DataFrame(trips).to_csv(index=False))
        keys = {"demand.file": file, "demand.minutes": 200, "region.bounds": [-10, -10, 10, 10]}
        return simulate(scenario(BY_HAND | keys | (values or {}))).passengers

    return people


def test_a_pickup_is_put_off_so_that_no_one_sits_in_a_waiting_van(run):
    # The first must be picked up by minute 30, and the second not before 31, a km further on.
    # Delivering the first beforehand would drive 15 km more.
    trips = [trip(1, 9, time_min=10, latest_pickup_min=30), trip(2, 9, time_min=31)]
    people = run(trips, {"dispatch.gamma": 1})
    assert people.pickup_min.tolist() == pytest.approx([30, 31])
    assert people.ride_min.tolist() == pytest.approx([8, 7])
    assert (people.window_start_min[0], people.window_end_min[0]) == (10, 30)


def test_it_is_put_off_no_further_than_its_window(run):
    trips = [trip(1, 9, time_min=10, latest_pickup_min=25), trip(2, 9, time_min=31)]
    assert run(trips, {"dispatch.gamma": 1}).pickup_min.tolist() == pytest.approx([25, 31])


def test_a_ride_limit_is_kept_by_putting_the_pickup_off(run):
    window = {"earliest_arrival_min": 100, "latest_arrival_min": 110}
    (row,) = run([trip(2, 7, time_min=0, max_ride_min=12, boarding_min=3, **window)]).itertuples()
    assert (row.pickup_min, row.arrival_min) == pytest.approx((97, 105))
    assert (row.window_start_min, row.window_end_min) == pytest.approx((88, 102))


@pytest.mark.parametrize(
    ("values", "window"),
    [
        ({}, (65, 95)),  # 15 minutes early, after a ride that is 15 minutes longer than it need be
        ({"dispatch.max_wait_min": 8}, (86, 94)),
        ({"dispatch.max_wait_min": 20}, (75, 95)),
        ({"dispatch.max_late_min": 0}, (90, 90)),
    ],
)
def test_someone_who_arrives_by_a_time_is_told_a_window_and_is_a_little_early(run, values, window):
    (row,) = run([trip(2, 7, latest_arrival_min=100)], values).itertuples()
    assert (row.window_start_min, row.window_end_min) == pytest.approx(window)
    assert (row.wait_min, row.quoted_wait_min, row.booked_min) == (0, 0, -60)
    assert row.journey_min == pytest.approx(5)
    assert row.arrival_min == pytest.approx(row.pickup_min + 5)
    assert 94 - 1e-9 <= row.arrival_min <= 95 + 1e-9


@pytest.mark.parametrize(("deadline_min", "board_min"), [(111, 100), (110.4, 80), (130, 100)])
def test_a_trip_by_train_takes_the_last_that_arrives_in_time(run, deadline_min, board_min):
    # Trains leave the west end every 20 minutes and take 10. The door is half a minute further.
    trips = [trip((-10, 0.5), (10, 0.5), latest_arrival_min=deadline_min)]
    (row,) = run(trips, TRAINS | {"service.feeder_only": True, "transit.nearest": 1}).itertuples()
    assert (row.board_min, row.arrival_min) == pytest.approx((board_min, board_min + 10.5))
    assert row.entry_min == pytest.approx(board_min - 5, abs=1e-5)


@pytest.mark.parametrize(("deadline_min", "mode"), [(112, "bimodal"), (125, "direct")])
def test_a_train_that_arrives_long_before_the_deadline_counts_as_slow(run, deadline_min, mode):
    trips = [trip((-10, 0.5), (10, 0.5), latest_arrival_min=deadline_min)]
    (row,) = run(trips, TRAINS | {"transit.nearest": 1}).itertuples()
    assert row.mode == mode
    assert row.arrival_min <= deadline_min


def test_of_two_exits_from_one_train_the_better_is_taken(run):
    (row,) = run([trip((-10, 0.5), (10, 0.5), latest_arrival_min=53)], TRAINS).itertuples()
    assert row.exit_station == "E10"


def test_an_arrival_window_long_after_the_time_is_met_by_a_later_train(run):
    window = {"time_min": 40, "earliest_arrival_min": 105, "latest_arrival_min": 125}
    values = TRAINS | {"service.feeder_only": True, "dispatch.max_wait_min": 10}
    assert run([trip((-10, 0.5), (10, 0.5), **window)], values).board_min[0] == 100


@pytest.mark.parametrize("deadline", [{}, {"latest_arrival_min": 190}])
@pytest.mark.parametrize("earliest_min", [0, 8])
def test_an_earliest_arrival_that_no_ride_could_break_changes_nothing(run, earliest_min, deadline):
    # The van is 9 minutes from the first, and 2 from the second.
    trips = [trip(9, 4, time_min=3, **deadline), trip(2, 7, time_min=60, **deadline)]
    trips = [each | {"earliest_arrival_min": earliest_min} for each in trips]
    people = run(trips, {"dispatch.max_wait_min": 5})
    assert people.reason[0] == NO_VEHICLE
    assert (people.window_start_min[1], people.window_end_min[1]) == (60, 65)
    assert (people.pickup_min[1], people.arrival_min[1]) == pytest.approx((60, 65))


@pytest.mark.parametrize("deadline", [{}, {"latest_arrival_min": 600}])
@pytest.mark.parametrize("earliest_min", [38, 120])
def test_a_time_that_is_too_soon_for_the_earliest_arrival_is_moved(run, earliest_min, deadline):
    trips = [trip(2, 7, time_min=30, earliest_arrival_min=earliest_min, **deadline)]
    (row,) = run(trips, {"dispatch.max_wait_min": 10, "fleet.boarding_min": 1}).itertuples()
    leaving_min = earliest_min - 6
    assert (row.request_min, row.wait_min, row.arrives_by) == (leaving_min, 0, False)
    assert (row.window_start_min, row.window_end_min) == (leaving_min, leaving_min + 10)
    assert row.arrival_min == pytest.approx(earliest_min)


WALKS = {"service.walk_trip_km": 2}
STOPS = {"service.stops": 1, "service.walk_stop_km": 0.9}


@pytest.mark.parametrize("windows", [{}, {"latest_pickup_min": 75, "latest_arrival_min": 170}])
@pytest.mark.parametrize(
    ("ends", "values"),
    [
        ((2, 3.9), WALKS),
        (((9, -7), (6, -1)), STOPS),
        (((5, 5), (6, -7)), TRAINS | {"service.feeder_only": True, "fleet.speed_kmh": 30}),
    ],
)
def test_an_earliest_arrival_is_judged_by_a_way_that_can_be_had(run, ends, values, windows):
    request = trip(*ends, time_min=60, **windows)
    (free,) = run([request], values).itertuples()
    earliest_min = free.arrival_min - 1
    assert 60 + free.direct_min < earliest_min  # so a drive from door to door would be too early
    (row,) = run([request | {"earliest_arrival_min": earliest_min}], values).itertuples()
    assert (row.request_min, row.arrives_by, row.mode) == (60, False, free.mode)
    assert row.arrival_min == pytest.approx(free.arrival_min)


@pytest.mark.parametrize(("ends", "values"), [((2, 3.9), WALKS), (((9, -7), (6, -1)), STOPS)])
def test_a_time_that_is_moved_allows_for_walking(run, ends, values):
    (row,) = run([trip(*ends, time_min=60, earliest_arrival_min=120)], values).itertuples()
    assert (row.arrival_min, row.request_min + row.journey_min) == pytest.approx((120, 120))


def test_a_walk_to_an_appointment_starts_by_the_latest_time_to_leave(run):
    (row,) = run([trip(2, 3.9, latest_pickup_min=25, latest_arrival_min=120)], WALKS).itertuples()
    assert (row.mode, row.request_min) == ("walk", 25)


def test_a_time_that_is_moved_leaves_some_of_its_own_window(run):
    trips = [trip(2, 7, time_min=30, latest_pickup_min=60, earliest_arrival_min=70)]
    (row,) = run(trips).itertuples()
    assert (row.window_start_min, row.window_end_min) == (45, 60)
    assert (row.pickup_min, row.arrival_min) == pytest.approx((60, 70))


def test_a_deadline_that_no_train_meets_is_not_blamed_on_the_trains(run):
    trips = [trip((-10, 0.5), (10, 0.5), time_min=81, latest_arrival_min=100)]
    assert run(trips, TRAINS | {"service.feeder_only": True}).reason[0] == NO_WINDOW


def test_a_generous_ride_limit_lets_no_one_be_fetched_an_hour_early_or_sit_at_their_door(run):
    values = {"dispatch.max_ride_min": 90, "dispatch.max_wait_min": 15, "dispatch.gamma": 1}
    for time_min in (60, 110):
        trips = [trip(1, 9, time_min=time_min), trip(1, 9, latest_arrival_min=150)]
        people = run(trips, values | REPLAN)
        assert people.ride_min[1] == pytest.approx(8)
        assert 120 <= people.arrival_min[1] <= 150


def test_a_latest_pickup_long_before_the_deadline_is_kept(run):
    (row,) = run([trip(2, 7, latest_pickup_min=100, latest_arrival_min=190)]).itertuples()
    assert row.pickup_min == pytest.approx(95)


def test_bookings_are_cancelled_at_any_time_before_the_trip(run):
    trips = [trip(1, 2, time_min=180 + k / 10) for k in range(30)]
    people = run(trips, {"travellers.cancel_by_wait": [[0, 1]], "fleet.capacity": 30})
    assert 60 < people.cancelled_min.mean() < 120


def test_someone_who_walks_to_the_train_sets_out_just_in_time(run):
    values = TRAINS | {"service.walk_station_km": 1, "service.walk_speed_kmh": 6}
    trips = [trip((-10, 0.5), (10, 0.5), latest_arrival_min=116)]
    (row,) = run(trips, values | {"fleet.speed_kmh": 20}).itertuples()
    assert (row.request_min, row.board_min, row.arrival_min) == pytest.approx((95, 100, 115))


# Trains leave every 20 minutes and take 10. The walk at each end takes 5.
ON_FOOT = TRAINS | {"service.walk_station_km": 1, "service.walk_speed_kmh": 6}
ON_FOOT |= {"service.feeder_only": True}
WEST, EAST = (-10, 0.5), (10, 0.5)


def test_someone_who_walks_to_the_train_sets_out_by_their_latest_pickup(run):
    trips = [trip(WEST, (10, 3), latest_pickup_min=70, latest_arrival_min=160)]
    (row,) = run(trips, ON_FOOT).itertuples()
    assert (row.request_min, row.board_min) == pytest.approx((70, 80))
    assert row.second_pickup_min <= row.window_end_min


def test_no_one_walks_to_the_train_after_their_latest_pickup(run):
    assert (
        run([trip(WEST, EAST, time_min=50, latest_pickup_min=49)], ON_FOOT).reason[0] == NO_WINDOW
    )


@pytest.mark.parametrize("start", [WEST, (-10, 3)])
@pytest.mark.parametrize("earliest_min", [96, 100, 105, 110, 115])
def test_a_trip_that_ends_on_foot_takes_the_first_train_that_is_late_enough(
    run, start, earliest_min
):
    trips = [trip(start, EAST, time_min=30, earliest_arrival_min=earliest_min)]
    (row,) = run(trips, ON_FOOT).itertuples()
    assert (row.board_min, row.arrival_min) == pytest.approx((100, 115))


@pytest.mark.parametrize("values", [{"transit.delay_min": 0.1}, {"transit.longest_min": 15}])
def test_it_sets_out_for_that_train_and_does_not_wait_at_the_station(run, values):
    trips = [trip(WEST, EAST, time_min=30, earliest_arrival_min=116)]
    (row,) = run(trips, ON_FOOT | values).itertuples()
    assert (row.request_min, row.arrival_min) == pytest.approx((115, 135), abs=0.5)


def test_an_earliest_arrival_does_not_leave_someone_to_wait_hours_for_a_train(run):
    # The van cannot reach the train of minute 180, and the next is three hours later.
    values = TRAINS | {"transit.headway_min": 180, "dispatch.promise": True}
    trips = [trip((-10, 1), EAST, booked_min=178, time_min=178, earliest_arrival_min=195)]
    assert run(trips, values)["mode"][0] == "direct"


@pytest.mark.parametrize(
    ("headway_min", "stated"),
    [
        (20, {"earliest_arrival_min": 100, "latest_arrival_min": 110}),
        (180, {"time_min": 0, "earliest_arrival_min": 20, "latest_arrival_min": 190}),
        (20, {"time_min": 30, "latest_pickup_min": 45, "earliest_arrival_min": 150}),
    ],
)
def test_times_that_no_train_suits_cannot_be_met(run, headway_min, stated):
    values = ON_FOOT | {"transit.headway_min": headway_min}
    assert run([trip((-10, 3), EAST, **stated)], values).reason[0] == NO_WINDOW


@pytest.mark.parametrize(
    ("stated", "reason"),
    [
        ({"time_min": 50, "max_ride_min": 7}, TOO_LONG),
        (
            {"time_min": 0, "latest_pickup_min": 5, "earliest_arrival_min": 60, "max_ride_min": 20},
            NO_WINDOW,
        ),
    ],
)
def test_a_slow_train_does_not_put_the_blame_for_impossible_limits_on_the_fleet(
    run, stated, reason
):
    assert run([trip((-4, 1), (4, 1), **stated)], TRAINS).reason[0] == reason


@pytest.mark.parametrize("deadline_min", [125, 130, 135, 140])
def test_an_appointment_just_after_the_rush_hour_is_served(run, deadline_min):
    # The drive takes 10 minutes from minute 120 on, and 20 before that.
    rush = {"region.speed_by_hour": [1] * 7 + [0.5] * 2 + [1] * 15, "demand.start": "07:00"}
    trips = [trip(-5, 5, latest_arrival_min=deadline_min, max_ride_min=16)]
    (row,) = run(trips, rush | {"dispatch.max_wait_min": 20}).itertuples()
    assert row.status == "served"
    assert row.ride_min <= 16 + 1e-6
    assert row.arrival_min <= deadline_min


@pytest.mark.parametrize(
    "stated",
    [
        {"time_min": 50, "latest_arrival_min": 40},
        {"time_min": 50, "latest_arrival_min": 54},  # the drive takes 5 minutes
        {"time_min": 50, "latest_pickup_min": 49},
        {"earliest_arrival_min": 61, "latest_arrival_min": 60},
        {"time_min": 0, "latest_pickup_min": 5, "earliest_arrival_min": 60, "max_ride_min": 20},
        {"booked_min": 58, "latest_arrival_min": 60},
    ],
)
@pytest.mark.parametrize("replan", [False, True])
def test_times_that_cannot_be_met_have_their_own_reason_and_the_rest_run(run, stated, replan):
    people = run([trip(2, 7, **stated), trip(1, 3, time_min=150)], {"dispatch.replan": replan})
    assert people.outcome.tolist() == ["ineligible", "carried"]
    assert people.reason[0] == NO_WINDOW


def test_a_window_that_only_this_fleet_cannot_keep_is_turned_away(run):
    people = run([trip(9, 7, time_min=0, latest_pickup_min=5)])
    assert (people.outcome[0], people.reason[0]) == ("turned_away", NO_VEHICLE)


def test_bookings_are_answered_in_the_order_in_which_they_were_made(run):
    first, second = (trip(x, 0, time_min=20 + x / 9, latest_pickup_min=22) for x in (-9, 9))
    for booked_min, statuses in ((-61, ["rejected", "served"]), (-59, ["served", "rejected"])):
        assert run([first, second | {"booked_min": booked_min}]).status.tolist() == statuses


def test_a_window_may_wait_for_a_shift_that_starts_much_later(run):
    values = {"fleet.shifts": [{"size": 1, "start": 60}]}
    assert run([trip(2, 7, time_min=0, latest_pickup_min=90)], values).pickup_min[0] == 62


def test_a_wheelchair_takes_a_space_and_no_seat(run):
    def riders(values):
        chairs = [
            trip(1, 9, booked_min=k - 9, time_min=5 + k / 9, latest_pickup_min=6, wheelchairs=count)
            for k, count in enumerate((1, 0, 1, 0))
        ]
        people = run(chairs, values | {"fleet.capacity": 1})
        return people.passenger_id[people.status == "served"].tolist()

    assert riders({}) == [0]  # with no spaces given, it takes the one seat
    assert riders({"fleet.wheelchairs": 1}) == [0, 1]
    assert riders({"fleet.wheelchairs": 2}) == [0, 1, 2]
    assert riders({"fleet.wheelchairs": 0}) == [1]


@pytest.mark.parametrize("search", [{}, REPLAN, {"dispatch.batch_s": 60}])
def test_only_a_shift_with_a_space_takes_a_wheelchair(run, search):
    shifts = [{"size": 1, "depot": [1, 0]}, {"size": 1, "wheelchairs": 1, "end": 60}]
    trips = [trip(1, 3, booked_min=time, time_min=time, wheelchairs=1) for time in (5, 90)]
    people = run(trips, search | {"fleet.size": 2, "fleet.shifts": shifts})
    assert people.vehicle_id[0] == 1
    assert (people.outcome[1], people.reason[1]) == ("turned_away", NO_SPACE)


def test_a_call_for_now_finds_room_in_a_tour_too_long_for_a_batch(run):
    booked = [trip(1, 2, time_min=30 + 10 * k) for k in range(14)]
    values = {"dispatch.batch_s": 60, "dispatch.max_wait_min": 10}
    people = run([trip(2, 3, booked_min=5.5, time_min=5.5), *booked], values)
    assert set(people.status) == {"served"}
    assert people.pickup_min[0] == pytest.approx(7)


def test_a_batch_policy_may_turn_a_call_down_in_a_day_of_bookings(write):
    trips = [trip(2, 3, booked_min=5.5, time_min=5.5), trip(1, 2, time_min=60)]
    file = write("trips.csv", pd.DataFrame(trips).to_csv(index=False))
    values = {"demand.file": file, "dispatch.batch_s": 60, "dispatch.max_wait_min": 10}
    result = simulate(scenario(BY_HAND | values), batch=lambda batch: [])
    assert result.passengers.status.tolist() == ["rejected", "served"]


def test_a_call_stays_turned_down_though_its_vehicle_takes_another(write):
    def only_the_second(batch):
        (way,) = batch.requests[-1].ways if len(batch.requests) == 2 else [None]
        return [group for group in batch.groups if way and [*group.legs] == [*way.legs]]

    calls = [trip(2, 9, booked_min=5.4, time_min=5.4), trip(1, 3, booked_min=5.5, time_min=5.5)]
    file = write("trips.csv", pd.DataFrame([*calls, trip(1, 2, time_min=60)]).to_csv(index=False))
    values = {"demand.file": file, "dispatch.batch_s": 60, "dispatch.max_wait_min": 10}
    result = simulate(scenario(BY_HAND | values), batch=only_the_second)
    assert result.passengers.status.tolist() == ["rejected", "served", "served"]


def test_a_party_has_its_own_boarding_time(run):
    trips = [trip(1, 3, time_min=5, latest_pickup_min=5, boarding_min=4), trip(3, 4, time_min=6)]
    people = run(trips, {"fleet.boarding_min": 0.5, "fleet.capacity": 1})
    assert [*people.arrival_min, people.pickup_min[1]] == pytest.approx([11, 16.5, 15])


@pytest.mark.parametrize(
    "values",
    [
        # Its legs are priced with no limits, so with no deadline to be put off to.
        RUSH | {"dispatch.mode_choice": "marginal"},
        # Some first legs then have no vehicle, while passengers' time costs nothing.
        PEOPLE
        | {"dispatch.mode_choice": "marginal", "dispatch.gamma": 1, "fleet.wheelchairs": 0}
        | {"service.wheelchair_share": 0.5},
        # A window that starts just as the walk to the stop ends.
        {"service.stops": 1, "service.walk_stop_km": 0.9, "dispatch.max_late_min": 0},
    ],
)
def test_trips_that_arrive_by_a_time_meet_other_features(values):
    ahead = AHEAD | {"service.booked_share": 1, "service.arrive_by_share": 1}
    result = simulate(scenario(ahead | values | {"demand.minutes": 90, "demand.per_hour": 80}))
    check_run(result)
    assert result.summary["carried"] > 20
