"""Bookings and wheelchairs for made-up demand, and what `init` and `check` make of a file's."""

import numpy as np
import pandas as pd
import pytest
from helpers import HEADER, scenario

from bimodal.model import init_scenario, simulate
from bimodal.model.description import describe
from bimodal.model.readers.demand.service_days import service_days
from bimodal.model.scenario.conditions import plans_ahead
from bimodal.model.world import build_world

BOOKED = {"service.booked_share": 0.5, "service.booked_ahead_min": 30}
ALL = BOOKED | {
    "service.booked_spread_min": 600,
    "service.arrive_by_share": 0.4,
    "service.wheelchair_share": 0.1,
}


def world_of(values):
    return build_world(scenario(values))


def test_the_shares_are_drawn_without_changing_the_trips():
    rate = {"demand.per_hour": 2000}
    plain, world = world_of(rate).requests, world_of(rate | ALL | {"dispatch.max_wait_min": 7})
    requests, stated = world.requests, world.requests.stated
    assert (plain.time_min == requests.time_min).all()
    assert (plain.dest == requests.dest).all()
    notice_min = requests.time_min - stated["booked_min"]
    booked, by = np.isfinite(notice_min), stated["arrives_by"]
    shares = booked.mean(), by[booked].mean(), stated["wheelchairs"].mean()
    assert shares == pytest.approx((0.5, 0.4, 0.1), abs=0.03)
    assert np.quantile(notice_min[booked], [0, 0.5, 1]) == pytest.approx([30, 330, 630], abs=20)
    assert not by[~booked].any()
    drive_min = np.hypot(*(requests.dest - requests.origin).T) / 36 * 60
    expected = np.where(by, requests.time_min + drive_min + 7, np.nan)
    assert stated["latest_arrival_min"] == pytest.approx(expected, nan_ok=True)
    text = describe(world)
    assert f"{booked.sum():,} booked ahead" in text
    assert f"{by.sum():,} to arrive by a time" in text
    assert f"{stated['wheelchairs'].sum():,} with a wheelchair" in text


def test_a_spread_changes_when_people_book_but_not_who():
    small = {"demand.minutes": 20, "fleet.size": 9, "relocation.policy": "waiting"}
    passengers = simulate(scenario(small | BOOKED)).passengers
    booked = (passengers.booked_min < passengers.request_min).tolist()
    assert np.isfinite(world_of(small | ALL).requests.stated["booked_min"]).tolist() == booked
    assert f"{sum(booked)} booked ahead" in describe(world_of(small | BOOKED))


@pytest.mark.parametrize(
    ("values", "ahead"),
    [
        (BOOKED, False),
        (ALL | {"service.booked_share": 0}, False),
        (BOOKED | {"service.booked_spread_min": 5}, True),
        (BOOKED | {"service.arrive_by_share": 0.5}, True),
    ],
)
def test_replanning_is_recommended_for_a_day_of_bookings(values, ahead):
    world = world_of(values | {"dispatch.tour": "insertion"})
    notes = " ".join(world.notes)
    assert plans_ahead(world.facts) == ahead
    assert ("set dispatch.replan" in notes) == ("dispatch.tour does not apply" in notes) == ahead
    notes = " ".join(world_of(values | {"dispatch.replan": True, "dispatch.reassign": True}).notes)
    assert "set dispatch.replan" not in notes
    assert "dispatch.reassign does not apply" in notes


@pytest.mark.parametrize(
    ("own_limits", "values", "warned"),
    [
        (("", ""), {}, True),
        ((20, ""), {}, True),
        ((20, 30), {}, False),
        (("", ""), {"dispatch.max_ride_extra_min": 10}, False),
    ],
)
def test_bookings_with_no_ride_limit_are_warned_of(write, own_limits, values, warned):
    rows = "".join(f"-60,{limit},30,0,0,1,1\n" for limit in own_limits)
    file = write("trips.csv", f"booked_min,max_ride_min,{HEADER}{rows}")
    notes = build_world(scenario({"demand.file": file} | values)).notes
    assert ("rides have no limit" in " ".join(notes)) == warned


def test_a_files_own_needs_stand(write):
    file = write("trips.csv", f"booked_min,wheelchairs,{HEADER}-5,1,9,0,0,1,1\n,,20,0,0,1,1\n")
    own, world = world_of({"demand.file": file}), world_of({"demand.file": file} | ALL)
    assert own.requests.stated.tobytes() == world.requests.stated.tobytes()
    told = " ".join(note for note in world.notes if "not apply" in note)
    assert [key for key in ALL if key not in told] == []


def test_init_guesses_a_fleet_for_a_booked_day(tmp_path):
    # 400 trips in 8 hours on a square of 10 km, all booked the day before.
    rows = np.random.default_rng(0).random((400, 6)) * [-99, 480, 10, 10, 10, 10]
    file = tmp_path / "day.csv"
    np.savetxt(file, rows, delimiter=",", header=f"booked_min,{HEADER.strip()}", comments="")
    keys = init_scenario(tmp_path / "day.toml", trips=file, values={"fleet.speed_kmh": 25})
    assert (keys.dispatch.replan, keys.fleet.wheelchairs) == (True, None)
    assert 13 <= keys.fleet.size <= 18  # 13 to 16 larger vans serve nearly all of such a day
    assert "not apply" not in " ".join(build_world(keys).notes)


@pytest.mark.parametrize("days", [1, 5])
def test_init_takes_a_whole_day_of_bookings(write, tmp_path, days):
    rows = [
        f"2026-03-{10 + day} {hour:02}:00,{'yes' if hour == 9 else ''},0,0,{hour / 3},4\n"
        for day in range(days)
        for hour in range(8, 18)
    ]
    header = HEADER.replace("time_min", "Appointment Time,Wheelchair")
    keys = init_scenario(tmp_path / "day.toml", trips=write("trips.csv", header + "".join(rows)))
    requests = build_world(keys).requests
    assert (keys.dispatch.replan, keys.fleet.wheelchairs, len(requests)) == (True, 1, 10)
    assert requests.time_min[0] >= 60


@pytest.mark.parametrize(("hours", "lead_in_min"), [(range(8, 18), 60), (range(24), 0)])
def test_a_day_of_service_knows_whether_it_had_room_to_start_early(hours, lead_in_min):
    times = [f"2026-03-02 {hour:02}:{minute}" for hour in hours for minute in (10, 40)]
    assert service_days(pd.to_datetime(pd.Series(times)), 60).lead_in_min == lead_in_min


@pytest.mark.parametrize("by_init", [True, False])
def test_an_exports_day_starts_early_enough_for_its_first_appointments(write, tmp_path, by_init):
    header = "Request Creation Time,Request Status," + HEADER.replace("time_min", "arrive_by")
    rows = [
        f"2026-{month:02}-09 12:00,Completed,2026-{month:02}-10 {hour:02}:00,0,0,{hour / 3},4\n"
        for month in range(3, 8)
        for hour in range(8, 18)
    ]
    file = write("export.csv", header + "".join(rows))
    keys = scenario({"demand.file": file, "transit.enabled": False})
    result = simulate(init_scenario(tmp_path / "day.toml", trips=file) if by_init else keys)
    assert result.passengers.latest_arrival_min[0] == 60
    assert result.passengers.outcome.tolist() == ["carried"] * 10
