import shutil

import pytest
from helpers import REFERENCE, ROOT
from invariants import check_run

from bimodal.cli.main import main
from bimodal.model import InputError, Scenario, init_scenario, simulate

TOWN = ROOT / "model" / "builtin" / "town"


def test_the_towns_files_give_a_scenario_that_runs_wherever_it_is_moved(tmp_path, capsys):
    folder = shutil.copytree(TOWN, tmp_path / "a")
    files = [
        f"--roads={folder / 'roads'}",
        f"--gtfs={folder / 'gtfs'}",
        f"--trips={folder / 'trips.csv'}",
    ]
    assert main(["init", *files, "--set=fleet.capacity=6", f"--out={folder / 'city.toml'}"]) == 0
    assert "bimodal run" in capsys.readouterr().out
    file = folder.rename(tmp_path / "b") / "city.toml"
    assert len(file.read_text().splitlines()) < 70
    result = simulate(file)
    check_run(result)
    keys = result.scenario
    assert (keys.demand.start, keys.transit.date) == ("2026-03-10 07:00:00", "2026-03-10")
    assert (keys.fleet.capacity, result.summary["requests"]) == (6, 240)
    assert result.summary["served"] > 0.95 * 240


def test_with_no_demand_requests_are_spread_over_the_streets(tmp_path):
    keys = init_scenario(tmp_path / "c.toml", roads=REFERENCE / "osmnx" / "made_up.osm")
    notes = " ".join(simulate(keys.with_values({"demand.minutes": 2})).summary["notes"])
    assert "spread over the streets" in notes
    assert "favours driving" not in notes
    assert "# An allowance for traffic" in (tmp_path / "c.toml").read_text()


def test_the_hours_are_those_in_which_every_feed_runs(tmp_path):
    late = shutil.copytree(TOWN / "gtfs", tmp_path / "buses")
    rows = "".join(
        f"{name},13:00:00,16:00:00,300\n"
        for name in ("Red-out", "Red-back", "Blue-out", "Blue-back")
    )
    (late / "frequencies.txt").write_text("trip_id,start_time,end_time,headway_secs\n" + rows)
    (late / "routes.txt").write_text("route_id,route_type\nRed,3\nBlue,3\n")
    keys = init_scenario(tmp_path / "c.toml", gtfs=[TOWN / "gtfs", late])
    assert (keys.demand.start, keys.transit.modes) == ("13:00:00", ("rail", "bus"))


@pytest.mark.parametrize("given", [{}, {"demand.start": "07:00"}])
def test_a_day_of_bookings_gets_that_days_timetable(write, tmp_path, given):
    header = "booked,time,origin_lon,origin_lat,dest_lon,dest_lat\n"
    trips = write("trips.csv", header + "2026-06-17 12:00,2026-06-19 08:00,-30.07,40,-30.02,40\n")
    keys = init_scenario(tmp_path / "c.toml", gtfs=TOWN / "gtfs", trips=trips, values=given)
    assert keys.transit.date == "2026-06-19"


def test_nothing_is_overwritten_or_written_in_vain(write, tmp_path):
    with pytest.raises(InputError, match="--overwrite"):
        init_scenario(mine := write("mine.toml", "seed = 3"), roads=TOWN / "roads")
    assert Scenario.load(mine).seed == 3
    far = write("far.csv", "lon,lat,population\n-29.0,41.0,5\n-29.01,41.0,5\n")
    with pytest.raises(InputError, match="files of the same city"):
        init_scenario(tmp_path / "c.toml", roads=TOWN / "roads", places=far)
    assert not (tmp_path / "c.toml").exists()


@pytest.mark.parametrize("city", [{"gtfs": TOWN / "gtfs"}, {"roads": TOWN / "roads"}])
def test_places_the_wrong_way_round_are_refused(write, tmp_path, city):
    file = write("grid.csv", "lon,lat,population\n40.0,-30.0,5\n40.01,-30.01,5\n")
    with pytest.raises(InputError, match="swap_lon_lat"):
        init_scenario(tmp_path / "c.toml", places=file, **city)
