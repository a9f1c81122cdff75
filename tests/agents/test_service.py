"""The rules of a service, each on a case worked by hand.

Vehicles start at (0, 0) and drive a km a minute. Trains run two, along the axes, with a station
every 2 km. People walk a km in ten minutes.
"""

import json

import pytest
import shapely
from helpers import BY_HAND, HEADER, by_hand, scenario

from bimodal.model import InputError, Scenario, simulate
from bimodal.model.world import build_world

WALKS = {"service.walk_speed_kmh": 6}
TRAINS = WALKS | {"transit.enabled": True}
FEEDER = TRAINS | {
    "service.area": [-1, -1, 1, 4],
    "service.feeder_only": True,
    "service.walk_station_km": 0.5,
}


def column(result, name):
    return result.passengers[name].tolist()


def times(result, name):
    return pytest.approx(column(result, f"{name}_min"))


def test_eight_people_at_one_place_share_a_stop():
    values = {"fleet.capacity": 8, "fleet.stop_min": 1, "fleet.boarding_min": 0.1}
    result = by_hand([(0, 2, 0, 7, 0)] * 8, values)
    assert sorted(column(result, "pickup_min")) == pytest.approx([2 + k / 10 for k in range(8)])
    assert min(column(result, "arrival_min")) == pytest.approx(2 + 0.8 + 1 + 5)
    assert result.summary["vehicle_min"] == pytest.approx(7)


def test_someone_who_comes_during_a_stop_joins_it():
    result = by_hand([(0, 2, 0, 7, 0), (2.5, 2, 0, 7, 0)], {"fleet.stop_min": 1})
    assert (times(result, "pickup"), times(result, "arrival")) == ([2, 2.5], [8.5, 8.5])


@pytest.mark.parametrize(("extra_min", "pickup_min"), [(0.9, 20), (1.1, 6)])
def test_a_ride_limit_of_a_factor_plus_minutes(extra_min, pickup_min):
    # Stopping for the second costs the first 2 minutes: 1.1 x 10 allows one, so one more must do.
    values = {"fleet.stop_min": 2, "dispatch.max_ride_factor": 1.1, "dispatch.tour": "insertion"}
    values |= {"dispatch.max_ride_extra_min": extra_min}
    result = by_hand([(0, 0, 0, 10, 0), (1, 4, 0, 10, 0)], values)
    assert column(result, "pickup_min")[1] == pytest.approx(pickup_min)


def test_rides_stay_within_one_area():
    areas = [[-9, -1, -5, 1], [-1, -1, 3, 1], [3, -1, 6, 1]]  # the last two touch
    trips = [(0, 1, 0, 5, 0), (0, 1, 0, -6, 0), (0, 1, 0, 1, 2), (0, -6, 0, -8, 0)]
    reasons = by_hand(trips, {"service.area": areas}).passengers.reason.fillna("")
    assert reasons.tolist() == ["", "between two service areas", "outside the service area", ""]


def test_an_area_and_stops_from_files(write):
    ring = {"properties": {}, "geometry": shapely.box(-1, -1, 6, 1).__geo_interface__}
    values = WALKS | {
        "service.area": write(
            "a.json", json.dumps({"type": "FeatureCollection", "features": [ring]})
        ),
        "service.stops": write("s.csv", "Stop name;X;Y\n=Mill;1,0;0\nQuay;5;0\nFar;9;0\n"),
        "files.geojson_units": "km",
    }
    result = by_hand([(0, 1, 0.2, 5, 0.4)], values)
    assert (column(result, "pickup_stop"), column(result, "dropoff_stop")) == (["=Mill"], ["Quay"])
    assert "1 of the 3 stops" in " ".join(result.summary["notes"])


def test_a_feeders_far_end_is_walked():
    trips = [
        (0, 1, 2, 8, 0.3),
        (60, 8, 0.3, 1, 2),
        (0, 1, 2, 8, 3),
        (0, 1, 1, 1, 3),
        (0, 8, 0, -8, 0),
    ]
    result = by_hand(trips, FEEDER | {"fleet.shifts": [{"size": 1, "depot": [1, 2]}]})
    served, unserved = result.passengers[:2], result.passengers[2:]
    # A km to N2, 10 km by train, 300 m on foot; and the same way back.
    assert served.journey_min.tolist() == pytest.approx([1 + 5 + 3, 3 + 5 + 1])
    assert (served.entry_station.tolist(), served.exit_wait_min.tolist()) == (["N2", "E8"], [0, 0])
    outside = "outside the service area"
    assert unserved.reason.tolist() == [outside, "no train helps", outside]
    assert result.summary["ineligible"] == 3


def test_people_walk_to_fixed_stops():
    stops = WALKS | {"service.stops": [[1, 0], [5, 0], [9, 9]]}
    result = by_hand([(0, 1, 0.3, 5, -0.4), (20, 3, 0, 5, 0), (20, 1, 0.2, 1, -0.1)], stops)
    first, far, short = result.passengers.itertuples()
    parts = (first.pickup_min, first.wait_min, first.ride_min, first.walk_min, first.arrival_min)
    assert parts == pytest.approx((3, 0, 4, 7, 11))
    assert far.reason == "no stop within walking distance"
    assert (short.mode, short.journey_min) == ("walk", pytest.approx(3))


def test_the_best_stop_is_not_always_the_nearest():
    # The vehicle is at stop 1. It would reach stop 2 in 6 minutes, and the passenger is 4 from 1.
    stops = WALKS | {"service.stops": [[0, 0], [0, 0.6], [9, 0]], "fleet.speed_kmh": 6}
    values = stops | {"fleet.shifts": [{"size": 1, "depot": [0, 0]}]}
    result = by_hand([(0, 0, 0.4, 9, 0)], values)
    assert (column(result, "pickup_stop"), times(result, "pickup")) == (["1"], [4])


def test_a_shift_takes_no_one_that_it_cannot_deliver_and_drives_home():
    shifts = {"fleet.shifts": [{"size": 1, "depot": [-2, 0], "start": 10, "end": 40}]}
    # The second would be dropped at minute 36, but the depot is 5 km from there.
    trips = [(5, 0, 0, 6, 0), (29, 7, 0, 1, 4), (45, 0, 0, 1, 0)]
    result = by_hand(trips, shifts)
    assert column(result, "arrival_min")[0] == pytest.approx(10 + 2 + 6)
    assert column(result, "reason")[1:] == [
        "does not fit in any shift",
        "outside the service hours",
    ]
    way_home = result.waypoints.tail(2)[["event", "time_min", "x"]].to_numpy().tolist()
    assert way_home == [["home", pytest.approx(32), 6], ["stop", pytest.approx(40), -2]]
    assert (result.summary["vehicle_hours"], result.summary["vehicle_km"]) == pytest.approx(
        (0.5, 16)
    )


def test_each_shift_has_its_own_seats_and_hours_on_the_clock(write):
    shifts = [
        {"size": 1, "seats": 2, "start": "22:00", "end": "01:00"},
        {"size": 1, "seats": 6, "start": "00:30", "end": "02:00"},
    ]
    rows = "".join(f"{time},1,0,2,0,{party}\n" for time, party in [(0, 2), (5, 5), (80, 5)])
    values = {
        "demand.file": write("t.csv", HEADER.replace("\n", ",party\n") + rows),
        "demand.party_sizes": True,
        "demand.start": "23:00",
        "region.bounds": [-10, -10, 10, 10],
        "fleet.shifts": shifts,
        "fleet.size": 2,
    }
    people = simulate(scenario(BY_HAND | values)).passengers
    assert people.vehicle_id.fillna(-1).tolist() == [0, -1, 1]
    assert (people.reason[1], people.pickup_min[2]) == ("too many for the vehicles on duty", 91)


def test_the_fleets_size_follows_its_shifts_or_scales_them():
    keys = scenario({"fleet.shifts": [{"size": 6, "seats": 8}, {"size": 3}]})
    assert (keys.fleet.size, Scenario.from_toml(keys.to_toml())) == (9, keys)
    seats = build_world(keys.with_values({"fleet.size": 6})).roster.seats
    assert seats.tolist() == [8] * 4 + [4] * 2


@pytest.mark.parametrize("promised", [{}, {"dispatch.max_wait_min": 30}])
def test_the_way_to_the_platform_can_miss_a_train(promised):
    # Trains leave W8 eastwards at minutes 1, 6, 11... The passenger is at its kerb at minute 9.
    values = TRAINS | promised | {"transit.headway_min": 5, "service.walk_station_km": 1}
    values |= {"fleet.speed_kmh": 10}
    for station_min, board_min in ((2, 11), (2.5, 16)):
        result = by_hand([(0, -8, 0.9, 8, 0)], values | {"transit.station_min": station_min})
        (person,) = result.passengers.itertuples()
        assert (person.board_min, person.arrival_min) == (board_min, board_min + 8 + station_min)
        assert person.walk_min == pytest.approx(9 + 2 * station_min)


def test_a_warm_up_is_simulated_but_not_counted():
    result = by_hand([(0, 0, 0, 8, 0), (9, 8, 0, 8, 2)], {"demand.warm_up_min": 5})
    assert column(result, "warm_up") == [True, False]
    found = [result.summary[name] for name in ("requests", "mean_journey_min", "vehicle_km")]
    assert found == pytest.approx([1, 2, 3 + 2])
    assert (result.zones.requests.sum(), result.summary["vehicle_hours"]) == (1, 115 / 60)


@pytest.mark.parametrize(
    ("must_walk", "choice", "mode"),
    [(True, "fastest", "direct"), (False, "fastest", "bimodal"), (False, "marginal", "train")],
)
def test_walking_to_a_station_as_one_more_option(must_walk, choice, mode):
    # Direct, 16 minutes. By train 8, with either end 4.5 on foot or 0.45 by a vehicle far away.
    values = TRAINS | {"service.walk_station_km": 1, "service.must_walk": must_walk}
    result = by_hand([(0, -8, 0.45, 8, 0.45)], values | {"dispatch.mode_choice": choice})
    assert column(result, "mode") == [mode]


@pytest.mark.parametrize(("longest_min", "mode"), [(8.1, "bimodal"), (7.9, "direct")])
def test_a_limit_on_the_time_by_train(longest_min, mode):
    values = TRAINS | {"transit.longest_min": longest_min, "transit.nearest": 1}
    assert column(by_hand([(0, -8, 1, 8, 1)], values), "mode") == [mode]


def test_fares():
    fares = {"base": 2, "per_km": 0.5, "per_min": 0.25, "transit": 3, "train_discount": 0.4}
    result = by_hand(
        [(0, 1, 3, 1, 7), (30, -8, 1, 8, 1)],
        TRAINS | {"fares": fares, "transit.nearest": 1, "dispatch.exit_wait_min": 1},
    )
    assert column(result, "mode") == ["direct", "bimodal"]
    assert column(result, "fare") == pytest.approx([2 + 0.75 * 4, 3 + 0.6 * (2 + 0.75 * 2)])
    assert (result.summary["revenue"], result.summary["transit_revenue"]) == pytest.approx((7.1, 3))


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (FEEDER | {"service.stops": [[0, -1], [0, 4]]}, "no stop within"),
        ({"dispatch.max_ride_min": 5}, "longer than the ride limit"),
    ],
)
def test_no_size_of_fleet_would_help(values, reason):
    result = by_hand([(0, 1, 2, 8, 0.3)], values)
    assert (result.passengers.reason[0].startswith(reason), result.summary["ineligible"]) == (
        True,
        1,
    )


def test_a_daily_shift_is_worked_where_it_covers_most_of_the_run():
    night = {"size": 1, "start": "22:00", "end": "06:00"}
    world = build_world(
        scenario({"fleet.shifts": [night], "demand.start": "05:00", "demand.minutes": 1200})
    )
    assert (world.roster.start_min[0], world.roster.end_min[0]) == (1020, 1500)
    assert "add a shift with start = 0 and end = 60" in " ".join(world.notes)


def test_a_users_policy_that_turns_someone_down_is_named():
    keys = scenario(BY_HAND | {"demand.extra": [(0, 1, 0, 2, 0)]})
    result = simulate(keys, dispatch=lambda leg, fleet: None)
    assert column(result, "reason") == ["turned down by the dispatch policy"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {"fleet.shifts": [{"size": 2}, {"size": 1, "ends": 5}]},
            "shift 2 has ends. Did you mean end",
        ),
        ({"fleet.shifts": [{"size": 2, "end": "25:00"}]}, "the end of shift 1 must be a time from"),
        ({"fleet.shifts": [{"size": 2, "start": 9, "end": 7}]}, "shift 1 starts at minute 9"),
        ({"fleet.shifts": [{"size": 2, "depot": [40, 0]}]}, "depot of shift 1"),
        ({"service.area": [20, 20, 30, 30]}, "service.area lies outside the region"),
        ({"service.stops": [[20, 20], [30, 30]]}, "No stop of service.stops"),
        ({"service.stops": 0.05}, "over 100,000 stops"),
        ({"service.feeder_only": True, "transit.enabled": False}, "no transit to feed"),
        ({"service.feeder_only": True, "service.area": [3, 3, 6, 6]}, "no transit stop lies in"),
        (
            {"service.feeder_only": True, "dispatch.mode_choice": "direct"},
            "sends no one by transit",
        ),
        ({"demand.warm_up_min": 120}, "raise demand.minutes"),
    ],
)
def test_a_service_that_cannot_be_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        build_world(scenario(values))
