"""A trip file's own ids lead from the results back to its rows."""

import pandas as pd
import pytest
from helpers import BY_HAND, HEADER, assert_same, scenario

from bimodal.model import Result, export_run, simulate

# Out of order. Each trip ends at an x of its own, by which the tests know it.
ROWS = ["=B2,9,0,0,2,0", "007,5,0,0,1,0", "far,6,0,0,99,0", ",7,0,0,3,0", "NA 4,8,0,0,4,0"]
BY_DEST = {1: "007", 2: "=B2", 3: None, 4: "NA 4"}


def run(file, values=None):
    plane = {"demand.file": file, "region.bounds": [0, 0, 9, 9]}
    return simulate(scenario(BY_HAND | plane | (values or {})))


def ids_by(table, column):
    own = table.request_id.astype(object).where(table.request_id.notna(), None)
    return set(zip(table[column], own, strict=True))


def test_ids_reach_the_saved_tables_as_text(write, tmp_path):
    file = write("trips.csv", "Trip ID," + HEADER + "\n".join(ROWS))
    result = run(file, {"demand.extra": [(1, 0, 0, 5, 0)]})
    result.save(tmp_path / "run")
    again, expected = Result.load(tmp_path / "run"), {*BY_DEST.items(), (5, None)}
    assert_same(result, again)
    assert ids_by(again.passengers, "dest_x") == expected
    assert ids_by(again.manifests.query("action == 'dropoff'"), "x") == expected
    for name in ("passengers.csv", "manifests.csv"):
        assert ",'=B2" in (tmp_path / "run" / name).read_text()
    assert export_run(tmp_path / "run")[0].exists()


@pytest.mark.parametrize(
    "values", [{"demand.sample": 2.5, "demand.minutes": 60}, {"demand.spread_min": 30}]
)
def test_ids_follow_trips_that_are_copied_or_moved(write, values):
    file = write("trips.csv", "booking_id," + HEADER + "\n".join(ROWS))
    assert ids_by(run(file, values).passengers, "dest_x") == set(BY_DEST.items())


def test_the_parts_of_a_party_share_its_id(write):
    file = write("trips.csv", "ref,party," + HEADER + "b,6,1,0,0,1,0\na,1,2,0,0,2,0\n")
    values = {"demand.party_sizes": True, "demand.columns": {"request_id": "ref"}}
    assert run(file, values).passengers.request_id.tolist() == ["b", "b", "a"]


def test_twin_trips_get_the_same_ids_in_any_order_of_rows(write):
    rows = ["a,1,0,0,1,0\n", "b,1,0,0,1,0\n"]
    for order in (rows, rows[::-1]):
        file = write("trips.csv", "ride_id," + HEADER + "".join(order))
        assert run(file).passengers.request_id.tolist() == ["a", "b"]


def test_a_column_of_ids_may_stand_twice_or_be_left_out(write):
    file = write("trips.csv", "trip_id,trip_id," + HEADER + "a,a,1,0,0,1,0\n")
    assert run(file).passengers.request_id.tolist() == ["a"]
    unread = run(file, {"demand.columns": {"request_id": "none"}})
    assert "request_id" not in {*unread.passengers, *unread.manifests}


@pytest.mark.parametrize(("number", "kind"), [(2**53 + 1, "Int64"), (70, "float64")])
def test_whole_numbers_with_gaps_keep_their_form(tmp_path, number, kind):
    ends = {"origin_x": 0, "origin_y": 0, "dest_x": [1, 2], "dest_y": 0}
    table = pd.DataFrame({"trip_id": pd.array([number, None], kind), "time_min": 1} | ends)
    table.to_parquet(tmp_path / "trips.parquet")
    people = run(tmp_path / "trips.parquet").passengers
    assert ids_by(people, "dest_x") == {(1, str(number)), (2, None)}


def test_an_export_has_ids_too(write):
    header = "Request ID,Request Status," + HEADER.replace("time_min", "Request Creation Time")
    rows = "x,Error,2026-03-10 08:00,0,0,1,0\ny,Completed,2026-03-10 08:05,0,0,2,0\n"
    assert ids_by(run(write("export.csv", header + rows)).passengers, "dest_x") == {(2, "y")}
