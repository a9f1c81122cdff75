"""Operators' exports, as demand and as records. Every row here is made up."""

import datetime as dt
import io
import tomllib
from math import nan

import numpy as np
import pandas as pd
import pytest
from helpers import scenario

from bimodal.model import InputError, Scenario
from bimodal.model.inputs import reading_of, records_of
from bimodal.model.readers import tables
from bimodal.model.readers.demand import export
from bimodal.model.readers.demand.service_days import service_days
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

ENDS = {"Origin Lat": 47.37, "Origin Lng": 8.51, "Destination Lat": 47.39, "Destination Lng": 8.55}
NIGHT = """\
Request Creation Time,Request Status,Booking Type,Requested Pickup Time,Original Planned Pickup \
Time,On-demand ETA,Cancellation Time,No Show Time,Actual Pickup Time,Actual Dropoff Time,Direct \
trip duration (min),Number of Passengers,Vehicle ID
13 23:00,Completed,On Demand,13 23:02,13 23:07,7.5,,,13 23:09,13 23:20,9.5,2,7
13 23:10,Other Error,On Demand,13 23:12,,,,,,,,1,
13 23:20,Unaccepted Proposal,On Demand,13 23:22,,25,,,,,4,1,
13 23:30,Cancel,On Demand,13 23:32,13 23:42,,13 23:34,,,,5,1,7
13 23:50,No Show,On Demand,13 23:52,14 00:01,11,,14 00:04,,,6,,8
11 09:00,Completed,Prebooking,14 00:10,14 00:13,3793,,,14 00:08,14 00:18,7,3,8
14 00:20,Seat Unavailable,On Demand,19 00:22,,,,,,,8,1,
14 00:30,Completed,On Demand,14 00:32,14 00:35,5,,,17 00:36,14 00:50,9,1,7
14 00:40,Invalid,On Demand,,,,,,,,,1,
"""
EXPECTED = {
    "party": [2, 1, 1, 1, 3, 1, 1],
    "outcome": [
        "completed",
        "declined",
        "cancelled",
        "no_show",
        "completed",
        "rejected",
        "completed",
    ],
    "quoted_wait_min": [7.5, 25, 12, 11, 3, nan, 5],
    "wait_min": [9, nan, nan, nan, 0, nan, nan],
    "ride_min": [11, nan, nan, nan, 10, nan, nan],
    "cancel_after_min": [nan, nan, 4, nan, nan, nan, nan],
    "no_show_after_min": [nan, nan, nan, 3, nan, nan, nan],
    "direct_min": [9.5, 4, 5, 6, 7, 8, 9],
    "vehicle": ["7", "", "7", "8", "8", "", "7"],
    "booked_ahead": [False, False, False, False, True, False, False],
}
MINUTES = [0, 20, 30, 50, 70, 80, 90]  # of the requests, from 23:00


def night():
    table = pd.read_csv(io.StringIO(NIGHT)).assign(**ENDS)
    for name in table.filter(like="Time"):
        table[name] = pd.to_datetime("2025-03-" + table[name], format="%Y-%m-%d %H:%M")
    return table


def saved(tmp_path, table):
    table.to_csv(file := tmp_path / "export.csv", index=False)
    return file


def world_of(file, values=None):
    return build_world(scenario({"demand.file": file} | (values or {})))


def records(file, values=None):
    keys = scenario(values)
    return records_of(keys, file, reading_of(keys))


SAVERS = {
    "csv": lambda table, file: table.to_csv(file, index=False),
    "xlsx": lambda table, file: table.to_excel(file, index=False, engine="openpyxl"),
    "parquet": lambda table, file: table.to_parquet(file),
    "american": lambda table, file: table.to_csv(file, date_format="%m/%d/%Y %I:%M %p"),
    "european": lambda table, file: table[::-1].to_csv(
        file, sep=";", decimal=",", date_format="%d/%m/%Y %H:%M", na_rep="N/A"
    ),
}


@pytest.mark.parametrize("kind", SAVERS)
def test_records_and_demand_hold_the_same_requests_however_they_are_saved(tmp_path, kind):
    SAVERS[kind](night(), file := tmp_path / f"export.{kind}")
    found, world = records(file), world_of(file, {"demand.party_sizes": True})
    expected = pd.DataFrame(EXPECTED)
    pd.testing.assert_frame_equal(found.rows[list(EXPECTED)], expected, check_dtype=False)
    since = found.rows.time - pd.Timestamp("2025-03-13 23:00")
    assert (since.dt.total_seconds() / 60).tolist() == world.requests.time_min.tolist() == MINUTES
    assert world.requests.party.tolist() == EXPECTED["party"]
    skipped = {'with the status "Other Error"': 1, 'with the status "Invalid"': 1}
    assert found.skipped == world.skipped == skipped
    assert found.impossible == {"wait_min": 1, "ride_min": 1}


def test_an_export_too_large_to_keep_is_streamed(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "CHUNK_ROWS", 2)
    monkeypatch.setattr(export, "CHUNK_ROWS", 2)
    file = saved(tmp_path, night())
    assert world_of(file).requests.time_min.tolist() == MINUTES
    assert records(file).rows.outcome.tolist() == EXPECTED["outcome"]


def test_an_export_too_long_for_one_run_gives_a_typical_day(tmp_path):
    def moved(table, days):
        times = table.filter(like="Time") + pd.Timedelta(days=days)
        return table.assign(**times)

    table = night()
    file = saved(tmp_path, pd.concat([moved(table[:4], -20), table, moved(table, 20)]))
    world = world_of(file)
    assert (world.scenario.demand.start, world.minutes) == ("2025-03-13 23:00:00", 120)
    assert world.requests.time_min.tolist() == MINUTES
    assert any("a typical day of service was taken" in note for note in world.notes)
    assert len(world_of(file, {"demand.start": "2025-02-21 23:00"}).requests) == 3


def test_parties_that_are_asked_for_must_be_there(tmp_path):
    file = saved(tmp_path, night().drop(columns="Number of Passengers"))
    with pytest.raises(InputError, match="has no column for party"):
        world_of(file, {"demand.party_sizes": True})


def test_the_notes_say_what_counts_as_demand(tmp_path):
    notes = " ".join(world_of(saved(tmp_path, night())).notes)
    assert 'count as demand: "Completed" (3), "Unaccepted Proposal" (1, read as declined)' in notes
    assert 'left out: "Other Error" (1), "Invalid" (1)' in notes
    assert "were booked ahead (1 in all)" in notes


def test_an_unknown_word_is_asked_about_and_the_answer_can_be_pasted(tmp_path):
    file = saved(tmp_path, night().replace({"Invalid": 'Lost "in" app', "Cancel": "Été"}))
    with pytest.raises(InputError, match=r'not known: "Été" \(1\), "Lost') as error:
        world_of(file)
    line = str(error.value).partition("as in ")[2].partition("}")[0] + "}"
    words = tomllib.loads(line)["demand"]["statuses"]
    world = world_of(file, {"demand.statuses": words})
    assert world.requests.time_min.tolist() == [0, 20, 50, 70, 80, 90]
    (tmp_path / "saved.toml").write_text(world.scenario.to_toml(), "utf-8")
    assert Scenario.load(tmp_path / "saved.toml").demand.statuses == words


def test_known_words_can_be_overridden(tmp_path):
    others = ["cancel", "no_show", "Seat Unavailable", "Unaccepted Proposal", "Cancle"]
    world = world_of(saved(tmp_path, night()), {"demand.statuses": dict.fromkeys(others, "skip")})
    assert world.requests.time_min.tolist() == [0, 70, 90]
    assert 'demand.statuses names "Cancle", which no row has.' in world.notes
    with pytest.raises(InputError, match=r"demand\.statuses.*cancelled"):
        scenario({"demand.statuses": {"Gone": "canceled"}})


def test_with_no_status_the_times_tell_the_outcome(tmp_path):
    table = night().drop([1, 2, 8])
    outcomes = ["completed", "cancelled", "no_show", "completed", "rejected", "completed"]
    without = saved(tmp_path, table.drop(columns="Request Status"))
    assert records(without).rows.outcome.tolist() == outcomes
    table.loc[[0, 3], "Request Status"] = ""
    blank = saved(tmp_path, table)
    assert records(blank).rows.outcome.tolist() == outcomes
    assert world_of(blank, {"demand.statuses": {"": "skip"}}).skipped == {"with a blank status": 2}


def test_a_late_requested_pickup_is_a_booking_even_with_no_booking_type(tmp_path):
    table = night().drop(columns="Booking Type").drop(6)
    table.loc[2, "Request Creation Time"] = pd.NaT  # so the requested pick-up stands in
    assert world_of(saved(tmp_path, table)).requests.time_min.tolist() == [0, 22, 30, 50, 70, 90]


PLAIN = pd.DataFrame({"pickup_time": [f"2025-03-13 08:0{k}" for k in range(4)], **ENDS})


@pytest.mark.parametrize(
    "values",
    [["Y", "N", "Y", ""], ["active"] * 3 + ["cancelled"], [1, 2, 3, 4], ["valid", "invalid"] * 2],
)
def test_a_status_that_means_something_else_changes_nothing(tmp_path, values):
    file = saved(tmp_path, PLAIN.assign(status=values, created_at="2025-03-13 07:00"))
    world = world_of(file)
    assert (world.requests.time_min.tolist(), world.skipped) == ([0, 1, 2, 3], {})
    assert any(note.startswith("status is not read") for note in world.notes)
    assert any(note.startswith("created_at is not read") for note in world.notes)
    with pytest.raises(InputError, match="not known"):
        world_of(file, {"demand.columns": {"status": "status"}})


def test_another_operators_names_with_offsets_and_seconds(tmp_path):
    table = pd.DataFrame(
        {
            "createdAt": ["2025-03-30T00:55:00Z", "2025-03-30T01:10:00Z"],
            "status": ["completed", "noDriversAvailable"],
            "pickup_time": ["2025-03-30T03:05:00+02:00", ""],
            "travelDuration": [600, ""],
            **ENDS,
        }
    )
    rows = records(saved(tmp_path, table), {"region.timezone": "Europe/Zurich"}).rows
    assert rows.time.dt.strftime("%H:%M").tolist() == ["01:55", "03:10"]
    assert (rows.wait_min[0], rows.ride_min[0], rows.outcome[1]) == (10, 10, "rejected")


def test_durations_in_other_spellings(tmp_path):
    table = night().loc[[0, 0, 0]]
    table["Direct trip duration (min)"] = ["4.5", "4.5 min", "00:04:30"]
    assert records(saved(tmp_path, table)).rows.direct_min.tolist() == [4.5] * 3


def test_times_of_day_beside_a_date_may_pass_midnight(tmp_path):
    times = {"Call Time": "11:55 PM", "Actual Pickup Time": "12:05 AM", "Dropoff Time": "12:12 AM"}
    table = pd.DataFrame({"Service Date": ["3/13/2025"], **times, **ENDS})
    row = records(saved(tmp_path, table)).rows.iloc[0]
    assert (str(row.time), row.wait_min, row.ride_min) == ("2025-03-13 23:55:00", 10, 7)


def test_a_plain_trip_file_can_be_records(tmp_path):
    table = PLAIN.assign(request_time="2025-03-13 07:58", dropoff_time="2025-03-13 08:10")
    rows = records(saved(tmp_path, table)).rows
    assert (rows.wait_min.tolist(), rows.ride_min.tolist()) == ([2, 3, 4, 5], [10, 9, 8, 7])


def test_records_with_too_little_say_what_is_missing(tmp_path):
    with pytest.raises(InputError, match="has no dates"):
        records(saved(tmp_path, PLAIN.assign(pickup_time="08:00")))
    with pytest.raises(InputError, match=r"no row that counts as a request\. 2 are rows with the"):
        records(saved(tmp_path, night().loc[[1, 1]]))


@pytest.mark.parametrize(("start", "hours"), [("19:00", 8), ("06:30", 13), ("00:30", 4)])
def test_days_of_service_are_found_among_stray_rows(start, hours):
    rng = np.random.default_rng(0)
    days = pd.date_range(f"2025-03-03 {start}", periods=10, freq="2D")
    times = days.repeat(80) + pd.to_timedelta(rng.uniform(0, hours, 800), "h")
    strays = [days[0] + pd.Timedelta(hours=h) for h in (-3, hours + 4, 25, 24 * 400 + 1)]
    times = pd.Series([*times, *strays])
    found = service_days(times)
    assert (found.start, found.minutes) == (dt.time.fromisoformat(start), 60 * hours)
    assert [found.start_of(date) for date in found.dates] == list(days)
    assert found.date_of(times)[:800].tolist() == list(days.repeat(80).date)
    assert found.date_of(times)[800:].isna().all()


def test_a_service_that_never_stops_turns_in_its_quietest_hours():
    hours = np.repeat(np.arange(0, 72, 0.5), [2 if 6 <= k % 48 < 10 else 9 for k in range(144)])
    found = service_days(pd.Series(pd.Timestamp("2025-03-03") + pd.to_timedelta(hours, "h")))
    assert found.minutes == 1440
    assert dt.time(3) <= found.start <= dt.time(5)
