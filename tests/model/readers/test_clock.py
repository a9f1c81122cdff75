"""Times in trip files. In Berlin, 2026 skips 02:00 on 29 March and repeats it on 25 October."""

import datetime as dt
import tempfile
import zoneinfo
from pathlib import Path

import pytest
from helpers import scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from bimodal.model import InputError
from bimodal.model.readers.city_clock import clock_changes
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

BERLIN = {"region.timezone": "Europe/Berlin"}


def read(times, values=None, column="time"):
    """The world, and each row's minute in the order of the file."""
    rows = "".join(f"{time},{k},0,0,1\n" for k, time in enumerate(times))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "trips.csv")
        file.write_text(f"{column},origin_x,origin_y,dest_x,dest_y\n{rows}")
        world = build_world(scenario({"demand.file": file} | (values or {})))
        again = build_world(world.scenario)
    assert again.requests.time_min.tolist() == world.requests.time_min.tolist()
    return world, world.requests.time_min[world.requests.origin[:, 0].argsort()].tolist()


def autumn(times):
    return [f"2026-10-25 {time}" for time in times.split()]


@pytest.mark.parametrize(
    ("times", "values", "minutes"),
    [
        (["2026-03-29 01:50", "2026-03-29 03:10"], BERLIN, [0, 20]),
        (["2026-03-29T01:50+01:00", "2026-03-29T03:10+02:00"], {}, [0, 20]),
        (["2026-10-25T02:50+02:00", "2026-10-25T02:10+01:00"], {}, [0, 20]),
        (["2026-10-25T02:10+01:00", "2026-10-25T02:30+01:00"], BERLIN, [0, 20]),
        (["2026-10-25 02:50 CEST", "2026-10-25 02:10 CET"], {}, [0, 20]),
        (
            ["2026-03-01T08:05+01:00", "2026-04-01T08:05+02:00"],
            {"demand.start": "2026-04-01 08:00"},
            [5],
        ),
        (["2026-06-10T06:05Z"], BERLIN | {"demand.start": "08:00"}, [5]),
        (["10.06.2026 09:05 GMT+3"], BERLIN | {"demand.start": "08:00"}, [5]),
        (["2026-06-10 08:05"], BERLIN | {"demand.start": "2026-06-10 06:00Z"}, [5]),
        (["06:05"], {"demand.from_utc": "Europe/Berlin", "demand.start": "2026-06-10 08:00"}, [5]),
        (["23:05"], {"demand.from_utc": "Asia/Tokyo", "demand.start": "2026-06-10 08:00"}, [5]),
        (["23:50", "00:10"], {"demand.start": "23:30", "demand.minutes": 60}, [20, 40]),
        (["20260610T060500Z", "2026-06-10 02:10:00 -0400 EDT"], BERLIN, [0, 5]),
        (["08:00-09:00", "09:00-10:00"], BERLIN, [0, 60]),
        (["1969-12-31 23:55", "1970-01-01 00:05"], {}, [0, 10]),
        (["1955-05-05 07:35"], BERLIN | {"demand.start": "07:30"}, [5]),
        (["1781071500000000000"], BERLIN | {"demand.start": "2026-06-10 08:00"}, [5]),
        (["1.7810715e15"], BERLIN | {"demand.start": "2026-06-10 08:00"}, [5]),
    ],
)
def test_minutes_are_elapsed_time(times, values, minutes):
    assert read(times, values)[1] == minutes


@pytest.mark.parametrize(
    ("times", "minutes", "how"),
    [
        ("01:50 02:20 02:40 02:10 03:00", [0, 30, 50, 80, 130], "order of the rows"),
        ("01:50 02:10 02:20 02:30 02:40 03:00", [0, 20, 90, 40, 110, 130], "shared between"),
        ("01:50 02:10 02:20", [0, 20, 30], "in the first"),
        ("02:10 02:20 03:00", [80, 90, 130], "in the second"),
    ],
)
def test_the_hour_that_comes_twice(times, minutes, how):
    world, found = read(autumn(times), BERLIN | {"demand.start": "2026-10-25 01:50"})
    assert found == minutes
    assert how in world.notes[0]


def test_a_window_can_be_the_second_round_of_that_hour():
    times, window = autumn("01:50 02:20 02:40 02:10 03:00"), BERLIN | {"demand.minutes": 60}
    first = read(times, window | {"demand.start": "2026-10-25 02:00"})
    assert (first[1], first[0].skipped) == ([20, 40], {"outside the time window": 3})
    assert 'write "2026-10-25 02:00:00+01:00"' in " ".join(first[0].notes)
    assert read(times, window | {"demand.start": "2026-10-25 02:00:00+01:00"})[1] == [10]


@settings(max_examples=40)
@given(
    st.sampled_from(
        [
            ("Europe/Berlin", "2026-10-24 22:00Z"),
            ("America/New_York", "2016-03-13 04:00Z"),
            ("Australia/Lord_Howe", "2026-04-04 12:00Z"),
            ("America/Sao_Paulo", "2018-11-04 00:00Z"),
        ]
    ),
    st.lists(st.integers(0, 360), min_size=1, max_size=8),
    st.booleans(),
)
def test_stated_offsets_give_the_same_minutes_with_or_without_a_zone(change, minutes, zoned):
    zone, zero = zoneinfo.ZoneInfo(change[0]), dt.datetime.fromisoformat(change[1])
    times = [(zero + dt.timedelta(minutes=each)).astimezone(zone) for each in minutes]
    found = read(times, {"region.timezone": change[0]} if zoned else {})[1]
    assert found == [each - min(minutes) for each in minutes]


@pytest.mark.parametrize(
    ("column", "times", "advice", "cure"),
    [
        ("time", [300, 600], '{time_s = "time"}', {"time_s": "time"}),
        ("seconds", [1781071500, 1781071800], '{time = "seconds"}', {"time": "seconds"}),
    ],
)
def test_the_advice_for_plain_numbers_works(column, times, advice, cure):
    with pytest.raises(InputError, match=advice):
        read(times, column=column)
    first, second = read(times, {"demand.columns": cure}, column)[1]
    assert second - first == 5


def test_the_dashboards_clock_is_told_of_changes():
    world, _ = read(autumn("01:50"), BERLIN)
    assert clock_changes(world.start, 200) == [(70, -60)]


@pytest.mark.parametrize("time", ["08:{}:00.0000000", "08:{}:00.000-04:00", "1899-12-30 08:{}:00"])
def test_a_date_column_joins_any_time_that_has_no_date(time):
    rows = [f"2026-03-10,{time.format(10)}", f"2026-03-11,{time.format(20)}"]
    assert read(rows, column="date,time")[1] == [0, 1450]


def test_a_day_column_that_holds_no_dates_is_noted():
    world, minutes = read(["Tuesday,08:10", "Tuesday,08:20"], column="day,time")
    assert (minutes, "day holds no dates" in world.notes[0]) == ([0, 10], True)
