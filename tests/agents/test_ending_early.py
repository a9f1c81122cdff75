"""Passengers who cancel, and vehicles that retire. By hand, a vehicle drives a km a minute."""

import numpy as np
import pytest
from combinations import Fickle, Fragile, any_service
from helpers import BY_HAND, TINY, scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from invariants import check_run

from bimodal.agents import Leg, Place, Plan
from bimodal.model import BimodalModel
from bimodal.viz import plot_occupancy

# To the station at (0, 0) in a minute, 5 minutes by train to (10, 0), and a km on.
BY_TRAIN = [(0, -1, 0, 10, 1)], {"transit.enabled": True, "fleet.size": 2}


def started(requests, values=None, until_min=0, **options):
    values = BY_HAND | {"demand.extra": requests} | (values or {})
    model = BimodalModel(scenario(values), **options)
    model.advance_to(until_min)
    return model


def finished(model):
    model.run_model()
    result = model.result()
    check_run(result, model.fleet.retired_min)
    assert not model.passengers
    assert not model.dispatcher.booked
    assert not any(model.record.zone_queues)
    assert not any(station.platform for station in model.stations)
    assert not model.fleet.stop_counts.any()
    return result


@pytest.mark.parametrize("how", ["cancel", "remove"])
def test_the_vehicle_stops_where_it_hears_of_a_cancellation(how):
    model = started([(0, 5, 0, 8, 0)], {"fares.base": 2}, until_min=2)
    passenger = model.passengers[0]
    getattr(passenger, how)()
    assert (passenger.state, passenger in model.agents) == ("cancelled", False)
    passenger.cancel()  # a second time does nothing
    result = finished(model)
    row, summary = result.passengers.iloc[0], result.summary
    assert (row.status, row.outcome, row.cancelled_min) == ("cancelled", "cancelled_vehicle", 2)
    assert (summary["vehicle_km"], summary["revenue"], summary["cancelled"]) == (2, 0, 1)
    assert (summary["served_share"], summary["cancelled_share"]) == (0, 1)
    assert summary["p50_wait_all_min"] is None
    assert "requests cancelled: 1" in summary["notes"][-1]


def test_the_others_in_the_tour_arrive_sooner():
    model = started([(0, 0, 4, 3, 4), (0, 3, 4, 6, 8)], until_min=0)
    assert model.vehicles[0].tour[-1].time_min == 12
    model.passengers[0].cancel()
    assert finished(model).passengers.arrival_min[1] == 10


def test_a_cancellation_makes_no_other_ride_too_long():
    """Without the first trip, the second passenger would get in at minute 1, and sit until 20."""

    def last(leg, fleet):
        return Plan(0, range(len(fleet.tour(0)) + 2))

    requests = [(0, -4, 0, -5, 0), (0, 1, 0, 4, 0)]
    model = started(requests, {"dispatch.max_ride_min": 11}, dispatch=last)
    later = Leg(100, Place(2, 0), Place(3, 0), seats=1, ready_min=20)
    model.dispatcher.bookings.commit(book=[(later, Plan(0, [0, 1, 2, 4, 5, 3]))])
    model.passengers[0].cancel()
    assert [stop.time_min for stop in model.vehicles[0].tour] == [11, 20, 21, 22]


def test_someone_aboard_for_the_last_ride_is_delivered():
    model = started([(0, 0, 0, 8, 0)], until_min=2)
    passenger = model.passengers[0]
    passenger.remove()
    model.step()
    assert (passenger in model.agents, passenger.pos) == (False, None)
    assert finished(model).passengers.arrival_min[0] == 8


@pytest.mark.parametrize("promise", [False, True])
@pytest.mark.parametrize(
    ("state", "rode", "trains"),
    [("waiting", False, 0), ("riding", True, 0), ("on_platform", True, 0), ("on_train", True, 1)],
)
def test_a_trip_by_train_can_be_cancelled_at_each_stage(state, rode, trains, promise):
    requests, values = BY_TRAIN
    model = started(requests, values | {"dispatch.promise": promise, "transit.headway_min": 3})
    while model.passengers[0].state != state:
        model.advance_to(model.now_min + 0.1)
    model.passengers[0].cancel()
    assert not model.dispatcher.booked
    result = finished(model)
    row = result.passengers.iloc[0]
    assert (row.status, row.pickup_min > 0, len(result.trains)) == ("cancelled", rode, trains)
    assert np.isnan(row.second_pickup_min)


def test_a_request_that_is_held_for_a_batch_can_be_cancelled():
    model = started([(0.1, 5, 0, 8, 0)], {"dispatch.batch_s": 60}, until_min=0.5)
    model.passengers[0].cancel()
    summary = finished(model).summary
    assert (summary["cancelled_vehicle"], summary["vehicle_km"]) == (1, 0)


def test_a_policy_that_cancels_or_retires_is_first_allowed_to_finish():
    def policy(leg, fleet):
        plan = fleet.cheapest(leg)
        if leg.passenger == 0:
            fleet.passengers[0].cancel()
        elif plan.vehicle == 0:
            fleet.vehicles[0].retire()
        return plan

    model = started([(0, 5, 0, 8, 0), (1, 0, 5, 0, 8)], {"fleet.size": 2}, dispatch=policy)
    people = finished(model).passengers
    assert (people.status.tolist(), people.vehicle_id[1]) == (["cancelled", "served"], 1)


def test_a_retired_vehicle_delivers_those_aboard_and_its_booking_moves():
    requests = [(0, 0, 0, 6, 0), (1, 4, 0, 6, 0)]
    model = started(requests, {"fleet.size": 2, "demand.minutes": 60}, until_min=2)
    assert {stop.passenger for stop in model.vehicles[0].tour} == {0, 1}
    model.vehicles[0].remove()
    assert model.fleet.idle().tolist() == []
    result = finished(model)
    people = result.passengers
    assert (people.vehicle_id.tolist(), people.arrival_min.tolist()) == ([0, 1], [6, 8])
    # One is in service until its last drop-off, and the other for the whole hour.
    assert result.summary["vehicle_hours"] == pytest.approx((6 + 60) / 60)


def test_a_booking_that_no_other_vehicle_can_keep_is_rejected():
    values = {"fleet.size": 2, "dispatch.max_wait_min": 6}
    model = started([(0, 5, 0, 8, 0)], values, until_min=2)
    model.vehicles[0].retire()
    row = finished(model).passengers.iloc[0]
    assert (row.status, row.outcome, row.cancelled_min) == ("rejected", "turned_away", 2)
    assert "retired" in row.reason


def test_no_one_is_left_at_the_exit_while_a_vehicle_is_left():
    requests, values = BY_TRAIN
    model = started(requests, values | {"dispatch.max_wait_min": 4}, until_min=5)
    assert model.passengers[0].state == "on_train"
    (booking,) = model.dispatcher.booked.values()
    model.vehicles[booking.vehicle].retire()
    row = finished(model).passengers.iloc[0]
    assert (row.status, row.second_vehicle_id) == ("served", 1 - booking.vehicle)
    assert row.exit_wait_min > 4


def test_a_retired_vehicle_goes_to_its_depot_at_once():
    shifts = {"fleet.shifts": [{"size": 1, "end": 90}], "demand.minutes": 60}
    model = started([(0, 0, 0, 6, 0)], shifts, until_min=10)
    model.vehicles[0].retire()
    assert finished(model).waypoints.time_min.max() == 16


def test_half_the_fleet_removed_at_the_start_is_a_fleet_of_half_the_size():
    values = {"demand.minutes": 40, "relocation.policy": "waiting"}
    model = BimodalModel(scenario(values))
    for vehicle in model.vehicles[20:]:
        vehicle.remove()
    halved, smaller = finished(model), finished(BimodalModel(scenario(values | {"fleet.size": 20})))
    assert halved.passengers.equals(smaller.passengers)
    assert halved.summary["vehicle_hours"] == smaller.summary["vehicle_hours"]


@pytest.mark.parametrize("values", [{}, {"dispatch.batch_s": 60}, {"travellers.choice": "logit"}])
def test_a_run_ends_when_every_agent_is_removed(values):
    model = BimodalModel(scenario(TINY | values))
    model.advance_to(10)
    model.remove_all_agents()
    people = finished(model).passengers
    assert set(people.status[people.request_min > 10]) == {"rejected"}


@pytest.mark.parametrize("base", ["paper", "town"])
@settings(max_examples=25)
@given(data=st.data())
def test_any_combination_keeps_the_invariants(base, data):
    values = data.draw(any_service(base))
    finished(BimodalModel(scenario(values, base), passenger_class=Fickle, vehicle_class=Fragile))


def test_a_passenger_whose_new_vehicle_misses_the_train_is_promised_the_next():
    requests, values = BY_TRAIN
    values = values | {"fleet.size": 3, "dispatch.promise": True, "transit.headway_min": 1}
    values |= {"demand.extra": [(0, -0.9, 0.1, 10, 1)], "fleet.speed_kmh": 6}
    model = started(requests, values, until_min=8)
    promised_min = model.passengers[0].itinerary.transit.rides[0].board_min
    model.vehicles[0].retire()
    row = finished(model).passengers.iloc[0]
    # The new vehicle sets out 8 minutes after the old one did.
    assert (row.status, row.board_min) == ("served", pytest.approx(promised_min + 8))


def test_the_figure_does_not_show_retired_vehicles_as_spare():
    model = started([(0, 0, 0, 8, 0)], {"fleet.size": 3}, until_min=2)
    model.vehicles[2].retire()
    result = finished(model)
    assert result.summary["retired_min"] == {"2": 2}
    bands = {each.get_label(): each.get_paths()[0] for each in plot_occupancy(result).collections}
    assert [bands["Retired"].contains_point((time, 2.5)) for time in (1, 3)] == [False, True]
