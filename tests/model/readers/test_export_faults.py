"""Exports that are easy to misread. Every row here is made up."""

from math import nan

import pandas as pd
import pytest
from helpers import scenario

from bimodal.model import InputError
from bimodal.model.description import describe
from bimodal.model.inputs import reading_of, records_of
from bimodal.model.readers import tables
from bimodal.model.readers.demand import export
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

ENDS = {"Origin Lat": 47.37, "Origin Lng": 8.51, "Destination Lat": 47.39, "Destination Lng": 8.55}
TIMES = [f"2025-03-13 08:0{k}" for k in range(4)]
WORDS = ["Completed", "Error", "Declined", "No Show"]
NEW_YORK = {"region.timezone": "America/New_York"}


@pytest.fixture
def read(tmp_path):
    """The world and the records of some columns."""

    def both(columns, values=None, kind="csv"):
        table, file = pd.DataFrame({**columns, **ENDS}), tmp_path / f"export.{kind}"
        {"csv": table.to_csv, "xlsx": table.to_excel, "parquet": table.to_parquet}[kind](file)
        keys = scenario({"demand.file": file} | (values or {}))
        return build_world(keys), records_of(keys, file, reading_of(keys))

    return both


def told(world, text):
    return any(text in note for note in world.notes)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("time", ["Created At", "pickup_time"])
def test_a_status_under_any_name_is_found_by_its_words(read, time, kind):
    others = {
        "Payment": ["Completed", "Completed", "Declined", "Error"],
        "Reason": ["", "", "", "No Show"],
    }
    world, records = read({time: TIMES, **others, "Disposition": WORDS}, kind=kind)
    assert world.requests.time_min.tolist() == [0, 2, 3]
    assert records.rows.outcome.tolist() == ["completed", "declined", "no_show"]
    assert told(world, "values of Disposition count as demand")


def test_an_unknown_word_in_such_a_column_stops_an_export_but_not_a_plain_file(read, monkeypatch):
    monkeypatch.setattr(export, "_PEEK_ROWS", 3)
    words = [*WORDS[:3], "Lost"]
    with pytest.raises(InputError, match='not known: "Lost"'):
        read({"Created At": TIMES, "Disposition": words})
    world, _ = read({"pickup_time": TIMES, "Disposition": words})
    assert len(world.requests) == 4
    assert told(world, 'set demand.columns.status = "Disposition"')


def test_an_export_with_no_status_says_so(read):
    coded = {"Created At": TIMES, "Disposition": ["CP", "ER", "RF", "NS"]}
    assert told(read(coded)[0], "No status column was found")
    assert not told(read({"pickup_time": TIMES})[0], "status")
    refused = {"demand.columns": {"status": "none"}}
    world, _ = read({"Created At": TIMES, "Disposition": WORDS}, refused)
    assert len(world.requests) == 4
    assert not told(world, "No status column")


@pytest.mark.parametrize("chunk_rows", [2, 100])
def test_a_service_date_runs_past_midnight(read, monkeypatch, chunk_rows):
    monkeypatch.setattr(tables, "CHUNK_ROWS", chunk_rows)
    monkeypatch.setattr(export, "CHUNK_ROWS", chunk_rows)
    night = {
        "Service Date": "3/31/2025",
        "Call Time": ["21:00", "23:55", "23:00", "00:20", "01:30"],
        "Requested Pickup Time": ["21:00", "23:55", "00:10", "00:20", "01:30"],
        "Actual Pickup Time": ["21:05", "00:01", "00:17", "00:28", "01:39"],
    }
    world, records = read(night)
    assert world.requests.time_min.tolist() == [0, 175, 190, 200, 270]
    assert str(records.rows.time.iloc[-1]) == "2025-04-01 01:30:00"
    assert records.rows.wait_min.tolist() == [5, 6, 7, 8, 9]
    assert told(world, "are on the next date (3 rows)")


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Date", ["00:20", "21:00", "23:00"]),
        ("Service Date", ["05:00", "06:00", "09:00"]),  # all before the quietest hour
        ("Service Date", ["2025-03-13 00:20", "2025-03-13 21:00", "2025-03-13 23:00"]),
    ],
)
def test_other_dates_stay_as_they_are(read, name, times):
    world, records = read({name: "2025-03-13", "Call Time": times})
    assert records.rows.time.dt.day.tolist() == [13] * 3
    assert not told(world, "next date")


def test_a_service_day_with_no_dates_claims_no_next_date(tmp_path):
    table = pd.DataFrame({"Service Day": "Mon", "Call Time": ["23:00", "00:20"], **ENDS})
    table.to_csv(file := tmp_path / "export.csv")
    world = build_world(scenario({"demand.file": file}))
    assert told(world, "Service Day holds no dates")
    assert not told(world, "next date")


BOOKED = {"Created At": ["2025-03-12 08:00", "2025-03-12 09:00"], "Booking Type": "Prebooked"}
ASKED = ["2025-03-13 10:00", "2025-03-13 10:30"]


def test_a_booking_is_moved_to_the_pickup_that_it_prefers(read):
    world, records = read({**BOOKED, "Preferred Pickup Time": ASKED})
    assert records.rows.time.tolist() == list(pd.to_datetime(ASKED))
    assert told(world, "2 at Preferred Pickup Time")
    assert not told(world, "demand.columns.requested_pickup")
    by_date = {"Service Date": "2025-03-13", "Preferred Pickup Time": ["07:00", "07:30"]}
    assert read(BOOKED | by_date)[1].rows.time.dt.day.tolist() == [13, 13]


def test_bookings_that_cannot_be_moved_are_counted(read):
    columns = {**BOOKED, "Wish": ASKED, "Actual Pickup Time": ["", "2025-03-12 11:00"]}
    world, records = read(columns)
    assert told(world, "found for 2 of them. These are simulated at Created At")
    assert told(world, "demand.columns.requested_pickup")
    assert not told(world, "made at its pick-up time")
    assert records.rows.wait_min.count() == 0  # two hours from a booking is no wait
    world, _ = read({**columns, "Planned Pickup Time": [ASKED[0], ""]})
    assert told(
        world, "1 at Planned Pickup Time. No pick-up time after the booking was found for 1"
    )
    world, _ = read(columns, {"demand.columns": {"requested_pickup": "Wish"}})
    assert world.requests.time_min.tolist() == [0, 30]


def test_a_column_of_clock_times_is_not_taken_for_durations(read):
    pickups = ["2025-03-13 22:05", "2025-03-13 23:06", "2025-03-14 01:15"]
    world, records = read(
        {
            "Created At": ["2025-03-13 22:00", "2025-03-13 23:00", "2025-03-14 01:08"],
            "Pickup ETA": [f"{each[-5:]}:00" for each in pickups],
            "Planned Pickup Time": pickups,
            "Ride Duration": [10, -4, 12],
        }
    )
    assert records.rows.quoted_wait_min.tolist() == [5, 6, 7]
    assert "quoted_wait_min" not in records.columns
    text = describe(world)
    assert "Pickup ETA is not read, since 2 of its 3 values" in text
    assert "impossible  1 of ride_min" in text
    assert "ride_min = Ride Duration" in text
    assert not told(world, "Ride Duration")  # a run does not use it


def test_the_long_etas_of_bookings_do_not_spoil_the_others(read):
    columns = {
        "Created At": [*BOOKED["Created At"], "2025-03-13 11:00"],
        "Requested Pickup Time": [*ASKED, "2025-03-13 11:00"],
        "ETA": [1560, 1530, 6],
    }
    assert read(columns)[1].rows.quoted_wait_min.tolist() == pytest.approx(
        [nan, nan, 6], nan_ok=True
    )


@pytest.mark.parametrize(
    ("date", "day"), [({}, "2025-03-09 "), ({"Service Date": "2025-03-08"}, "")]
)
def test_the_hour_that_the_clock_skips_makes_no_booking(read, date, day):
    evening = "2025-03-08 23:00" if day else "23:00"
    columns = {
        "Created At": [evening, f"{day}01:59"],
        "Requested Pickup Time": [evening, f"{day}03:01"],
        "Actual Pickup Time": [evening, f"{day}03:05"],
    }
    world, records = read(date | columns, NEW_YORK)
    assert world.requests.time_min.tolist() == [0, 179]
    assert records.rows.wait_min.tolist() == [0, 6]
    assert not told(world, "booked ahead")


@pytest.mark.parametrize(("values", "stated"), [(NEW_YORK, {}), ({}, {"Ride Duration": 10})])
def test_rides_in_the_hour_that_comes_twice(read, values, stated):
    columns = {
        "Created At": "2025-11-02 01:50",
        "Actual Pickup Time": "2025-11-02 01:55",
        "Actual Dropoff Time": ["2025-11-02 01:05", "2025-11-02 02:05"],
    }
    rows = read(columns | stated, values)[1].rows
    assert (rows.wait_min.tolist(), rows.ride_min.tolist()) == ([5, 5], [10, 10])


def test_a_stop_that_was_recorded_hours_late_spoils_no_mean(read):
    columns = {
        "Created At": TIMES,
        "Status": "Completed",
        "On-demand ETA": 10,
        "Actual Pickup Time": [f"2025-03-13 {t}" for t in ("08:10", "08:11", "10:02", "08:43")],
        "Actual Dropoff Time": [f"2025-03-13 {t}" for t in ("10:40", "10:41", "10:09", "09:33")],
        "Ride Duration": [7, nan, 7, 50],
        "Direct trip duration (min)": 6,
    }
    _, records = read(columns)
    assert records.rows.ride_min.tolist() == pytest.approx([7, nan, 7, 50], nan_ok=True)
    assert records.rows.wait_min.tolist() == pytest.approx([10, 10, nan, 40], nan_ok=True)
    assert records.impossible == {"ride_min": 1, "wait_min": 1}
