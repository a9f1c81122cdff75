"""Whom each figure counts, and over what time, on cases worked by hand.

Vehicles start at (0, 0) and drive a km a minute. People walk a km in ten minutes.
"""

import pytest
from helpers import BY_HAND, HEADER, by_hand, scenario

from bimodal.model import simulate
from bimodal.model.world import build_world


def figures(result, expected):
    return {name: result.summary[name] for name in expected} == pytest.approx(expected)


def test_each_request_is_in_one_group():
    trips = [
        (0, 2, 0, 5, 0),  # picked up after 2 minutes
        (10, 5, 1, 5, 1.5),  # walks
        (20, 5, 4, 9, 4),  # declines a wait of 4 minutes, and a journey of 8
        (30, -9, 0, -5, 0),  # 14 minutes from the vehicle
        (40, 5, 0, 5, 9),  # ends outside the area
    ]
    values = {
        "service.walk_trip_km": 1,
        "service.walk_speed_kmh": 6,
        "service.area": [-10, -5, 10, 5],
        "dispatch.max_wait_min": 5,
        "travellers.choice": "logit",
    }

    def choice(offers, traveller):
        return offers[0] if offers[0].wait_min < 3 else offers[-1]

    result = by_hand(trips, values, choice=choice)
    groups = ["carried", "no_vehicle_needed", "declined_vehicle", "turned_away", "ineligible"]
    assert result.passengers.outcome.tolist() == groups
    expected = dict.fromkeys(groups, 1) | {"requests": 5, "served": 2, "wanted_vehicle": 3}
    expected |= dict.fromkeys(["served_share", "rejected_share", "declined_share"], 1 / 3)
    expected |= {"mean_wait_min": 2, "p50_wait_min": 2, "mean_start_wait_min": 1}
    expected |= {"p50_wait_all_min": 4, "mean_offered_wait_min": 3, "mean_offered_journey_min": 6.5}
    assert figures(result, expected)
    assert result.zones.mean_wait_min.dropna().tolist() == [2]
    assert result.zones[["wanted_vehicle", "turned_away"]].sum().tolist() == [3, 1]


@pytest.mark.parametrize(
    ("wait_min", "outcome"), [(5, "no_vehicle_free"), (9, "no_vehicle_needed")]
)
def test_being_sent_by_train_for_want_of_a_vehicle_counts_against_the_fleet(wait_min, outcome):
    # A vehicle at the door would be quicker than the walk to the station. The real one is 8 away.
    values = {"transit.enabled": True, "service.walk_station_km": 1, "service.must_walk": False}
    values |= {"dispatch.mode_choice": "marginal", "dispatch.max_wait_min": wait_min}
    result = by_hand([(0, -8, 0.3, 8, 0)], values)
    assert result.passengers[["mode", "outcome"]].to_numpy().tolist() == [["train", outcome]]
    assert result.summary["rejected_share"] == (1 if wait_min == 5 else None)


def test_the_fleets_work_and_its_trips_are_counted_over_the_same_period():
    # Of the period from 5 to 25: 3 of the first ride's 8 km, all of the second, 1 of the last's 4.
    trips = [(0, 0, 0, 8, 0), (9, 8, 0, 8, 2), (24, 8, 2, 8, 6)]
    values = {"demand.warm_up_min": 5, "demand.minutes": 25, "fares.base": 8}
    result = by_hand(trips, values | {"costs.per_vehicle_hour": 39})
    expected = {"carried": 2, "trips_in_period": 3 / 8 + 1 + 1 / 4, "vehicle_hours": 1 / 3}
    expected |= {"vehicle_km": 6, "vehicle_min": 6, "solo_km": 6, "km_over_solo": 1}
    assert figures(result, expected | {"cost": 13, "cost_per_trip": 8, "subsidy": 0})


def test_a_detour_is_measured_between_the_stops():
    result = by_hand([(0, 0.6, 0, 5.4, 0)], {"service.stops": [[1, 0], [5, 0]]})
    assert figures(result, {"detour_ratio": 1, "mean_direct_min": 4.8})


def test_a_detour_is_measured_at_the_speeds_of_the_ride():
    # Requested in a slow hour, and ridden in a fast one.
    hours = {"region.speed_by_hour": [0.5] + [1] * 23, "demand.start": "00:00"}
    assert figures(by_hand([(50, 5, 0, 9, 0)], hours), {"detour_ratio": 1})


@pytest.mark.parametrize(("size", "reason"), [(1, "no vehicle in time"), (10, "")])
def test_a_shift_that_a_small_fleet_leaves_empty_makes_no_one_ineligible(size, reason):
    shifts = [{"size": 9, "start": 60}, {"size": 1, "end": 120}]
    values = {"fleet.shifts": shifts, "fleet.size": size, "demand.extra": [(0, 1, 0, 2, 0)]}
    result = simulate(scenario(BY_HAND | values))
    assert result.passengers.reason.fillna("").tolist() == [reason]
    assert figures(result, {"ineligible": 0, "served_share": float(not reason)})


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        ((55, 0, 0, 1, 0, 1), "outside the service hours"),
        ((45.1, 1, 0, 3, 0, 1), "does not fit in any shift"),  # 2 km, and 3 home
        ((44.9, 1, 0, 3, 0, 1), "no vehicle in time"),  # a vehicle at the door would do
        ((14, 0, 0, 1, 0, 1), "does not fit in any shift"),  # 6 minutes before it opens
        ((25, 0, 0, 1, 0, 3), "too many for the vehicles on duty"),
    ],
)
@pytest.mark.parametrize("batch_s", [None, 6])
def test_what_no_shift_could_serve_is_ineligible(write, request_, reason, batch_s):
    shifts = [{"size": 1, "seats": 2, "start": 20, "end": 50}, {"size": 1, "start": 100}]
    trips = HEADER.replace("\n", ",party\n") + ",".join(map(str, request_))
    values = {"demand.file": write("t.csv", trips), "demand.party_sizes": True}
    values |= {"fleet.shifts": shifts, "fleet.size": 2, "region.bounds": [-9, -9, 9, 9]}
    values |= {"dispatch.max_wait_min": 5, "dispatch.batch_s": batch_s}
    result = simulate(scenario(BY_HAND | values))
    assert result.passengers.reason.tolist() == [reason]
    assert result.summary["ineligible"] == (reason != "no vehicle in time")


def test_a_ride_that_its_own_stop_takes_over_the_limit_is_ineligible():
    result = by_hand([(0, 0, 0, 4.5, 0)], {"dispatch.max_ride_min": 5, "fleet.stop_min": 1})
    assert result.passengers.reason.tolist() == ["longer than the ride limit"]


@pytest.mark.parametrize(
    ("run_starts", "minutes", "shift_starts", "start_min", "note"),
    [
        ("00:30", 120, "22:00", 0, "the day before"),
        ("23:00", 120, "00:30", 90, "the day after"),
        ("00:30", 1440, "22:00", 1290, "If it began the evening before"),
        ("07:00", 120, "20:00", 780, "after the last request"),
        ("18:00", 1440, "06:00", 0, ""),
    ],
)
def test_a_shift_with_no_end_is_put_on_the_right_day(
    run_starts, minutes, shift_starts, start_min, note
):
    values = {"fleet.shifts": [{"size": 1, "start": shift_starts}], "demand.start": run_starts}
    world = build_world(scenario(values | {"demand.minutes": minutes}))
    assert world.roster.start_min.tolist() == [start_min]
    assert [note in each for each in world.notes if each.startswith("Shift")] == [True] * bool(note)
