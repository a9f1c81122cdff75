"""People who decline their quote, cancel or do not come."""

import functools

import numpy as np
import pytest
from helpers import BY_HAND, assert_same, by_hand, scenario
from invariants import check_run

from bimodal.agents.travellers.patience import Intent, Patience
from bimodal.model import InputError, simulate
from bimodal.model.support.streams import stream

DECLINE, CANCEL, NO_SHOW = (f"travellers.{x}_by_wait" for x in ("decline", "cancel", "no_show"))
ALL_AT_3_MIN = [[2.9, 0], [3, 1], [3.1, 0]]
SOME = {DECLINE: [[0, 0.2]], CANCEL: [[0, 0.15]], NO_SHOW: [[0, 0.1]]}
SMALL = {"demand.minutes": 40, "fleet.size": 25, "relocation.policy": "waiting"}


def test_someone_who_declines_moves_no_vehicle_and_counts_with_their_quote():
    result = by_hand([[0, 3, 0, 3, 4], [10, 1, 0, 2, 0]], {DECLINE: ALL_AT_3_MIN})
    first, second = result.passengers.itertuples()
    assert (first.status, first.reason) == ("declined", "declined the quoted wait")
    assert (first.quoted_wait_min, second.quoted_wait_min, second.pickup_min) == (3, 1, 11)
    figures = ("vehicle_km", "declined_share", "mean_wait_min", "mean_offered_wait_min")
    assert [result.summary[name] for name in figures] == [2, 0.5, 1, 2]


def test_a_vehicle_drives_until_the_cancellation_and_no_further():
    result = by_hand([[0, 3, 0, 3, 4]], {CANCEL: ALL_AT_3_MIN})
    (person,) = result.passengers.itertuples()
    assert (person.status, person.outcome) == ("cancelled", "cancelled_vehicle")
    assert 0 < person.cancelled_min < 3
    assert result.summary["vehicle_km"] == pytest.approx(person.cancelled_min)
    assert not any("Python" in note for note in result.summary["notes"])


def test_a_vehicle_waits_for_a_no_show_and_so_is_late_for_the_next():
    values = {NO_SHOW: ALL_AT_3_MIN, "fleet.no_show_min": 6, "dispatch.max_late_min": 1}
    result = by_hand([[0, 3, 0, 5, 0], [0.5, 6, 0, 7, 0]], values | {"fares.base": 2})
    absent, later = result.passengers.itertuples()
    assert (absent.status, absent.cancelled_min, absent.fare) == ("no_show", 3, 0)
    assert (later.quoted_wait_min, later.pickup_min, later.late_min) == (5.5, 12, 6)
    stop = result.waypoints.set_index("event").loc["no_show"]
    assert (stop.time_min, stop.x, stop.passenger_id, stop.load) == (3, 3, 0, 0)
    figures = ("no_show", "no_show_share", "on_time_share", "over_late_limit", "broken_promises")
    assert [result.summary[name] for name in figures] == [1, 0.5, 0, 1, 1]
    assert "1 did not come" in str(result)


def test_a_waiting_vehicle_is_not_offered_before_its_wait_is_over():
    values = {NO_SHOW: ALL_AT_3_MIN, "fleet.no_show_min": 6, "fleet.stop_min": 1}
    person = by_hand([[0, 3, 0, 5, 0], [4, 4, 0, 5, 0]], values).passengers.iloc[1]
    assert (person.quoted_wait_min, person.pickup_min) == (6, 10)


@pytest.mark.parametrize("tour", ["insertion", "tsppd"])
@pytest.mark.parametrize(("most_min", "late_min"), [(None, 2), (2, 2), (1.9, 0)])
def test_a_later_booking_pushes_a_pickup_only_so_far(tour, most_min, late_min):
    """The second trip, a km the other way, is best made first."""
    values = {"dispatch.max_late_min": most_min, "dispatch.tour": tour}
    first = by_hand([[0, 8, 0, 9, 0], [0, 0, 0, -1, 0]], values).passengers.iloc[0]
    assert (first.quoted_wait_min, first.late_min) == (8, late_min)


def test_the_quote_includes_the_wait_for_a_batch_but_not_the_walk_to_a_stop():
    values = {"dispatch.batch_s": 120, "service.stops": [[5, 0], [9, 0]], "service.walk_stop_km": 1}
    values["fleet.shifts"] = [{"size": 1, "depot": [0, 0]}]
    person = by_hand([[0.5, 5, 0.08, 9, 0]], values).passengers.iloc[0]
    assert (person.pickup_min, person.quoted_wait_min) == pytest.approx((7, 5.5))
    assert person.late_min == 0


def test_the_shares_are_of_all_who_are_quoted_that_wait():
    rows = [[10, 0.1], [20, 0.3]], [[0, 0.25]], [[20, 0.1], [30, 0.9]]
    patience = Patience(*rows, cancel_after_min=4, rng_of=functools.partial(stream, 0, "test"))
    reactions = [patience.react(person, 15, until_pickup_min=8) for person in range(8000)]
    shares = [np.mean([each.intent is intent for each in reactions]) for intent in (None, *Intent)]
    assert shares == pytest.approx([0.45, 0.2, 0.25, 0.1], abs=0.015)
    # Of all, a half would cancel within 4 minutes and three quarters within 8.
    after_min = np.array([each.after_min for each in reactions if each.intent is Intent.CANCEL])
    assert after_min.max() < 8
    assert (after_min < 4).mean() == pytest.approx(2 / 3, abs=0.03)


@pytest.mark.parametrize(
    "policy",
    [
        {"dispatch.batch_s": 60, "dispatch.max_late_min": 0},
        {"dispatch.reassign": True, "dispatch.gamma": 0.9, "fleet.size": 9},
        {"service.stops": 0.5, "transit.enabled": False, "service.booked_share": 0.5},
        {"service.walk_station_km": 0.7, "transit.headway_min": 6, "region.speed_noise": 0.3},
    ],
)
def test_the_same_people_drop_out_under_every_policy(policy):
    usual = simulate(scenario(SMALL | SOME)).passengers
    result = simulate(scenario(SMALL | SOME | policy))
    check_run(result)
    quoted = result.passengers.quoted_wait_min.notna()
    assert quoted.mean() > 0.9
    assert result.passengers.status[quoted].tolist() == usual.status[quoted].tolist()
    assert usual.status.nunique() == 4


def test_a_person_keeps_their_draws_when_parties_are_split_but_not_on_another_day(tmp_path):
    rows = [
        f"2026-03-{day} 08:{k:02},{k % 5},0,0,{1 + k % 3},{5 if k % 7 == 0 else 1}"
        for day in (10, 11)
        for k in range(40)
    ]
    header = "time,origin_x,origin_y,dest_x,dest_y,party"
    (file := tmp_path / "trips.csv").write_text("\n".join([header, *rows]))
    values = SMALL | {"demand.file": file, "demand.party_sizes": True, DECLINE: [[0, 0.5]]}

    def decliners(day, seats):
        keys = scenario(values | {"demand.start": f"2026-03-{day} 08:00", "fleet.capacity": seats})
        people = simulate(keys).passengers
        assert (people.groupby("request_min").status.nunique() == 1).all()
        return set(people.request_min[people.status == "declined"])

    assert decliners(10, seats=4) == decliners(10, seats=8) != decliners(11, seats=8)


def test_they_act_on_those_who_chose_the_service():
    values = SMALL | {"travellers.choice": "logit", "travellers.service_min": -20}
    people = simulate(scenario(values | {DECLINE: [[0, 1]]})).passengers
    assert set(people.status) == {"declined"}
    assert {"declined the quoted wait", "chose their own car"} <= set(people.reason)


def test_shares_of_nothing_change_nothing():
    plain = simulate(scenario(SMALL))
    assert_same(plain, simulate(scenario(SMALL | dict.fromkeys(SOME, ((0, 0), (30, 0))))))


@pytest.mark.parametrize(
    ("rows", "cure"),
    [
        ([[5, 14]], "write 0.25"),
        ([[10, 0.1], [5, 0.2]], "shortest wait first"),
        ([5, 0.1], r"rows of \[quoted wait"),
        (0.1, r"rows of \[quoted wait"),
    ],
)
def test_bad_rows_are_refused_with_the_cure(rows, cure):
    with pytest.raises(InputError, match=f"{CANCEL}.*{cure}"):
        scenario({CANCEL: rows})


def test_shares_that_pass_everyone_get_a_note():
    values = BY_HAND | {DECLINE: [[0, 0], [30, 1]], NO_SHOW: [[0, 0.1]]}
    assert "30 minutes" in " ".join(simulate(scenario(values)).summary["notes"])
