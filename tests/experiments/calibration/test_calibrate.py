"""From an operator's records to a fitted scenario, its report and a what-if."""

import base64
import contextlib
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from other_operator import Service, records

from bimodal.cli.main import main
from bimodal.experiments import Calibration, calibrate, compare, sweep, what_if
from bimodal.model import InputError, Scenario, init_scenario, simulate

pytestmark = pytest.mark.xdist_group("calibrate")  # so that the fixtures are made once

SMALL = Service(shifts=((0, 999), (60, 999)), requests=(40, 60), days=6, opens="22:30", minutes=180)
# With these stated, only the speed is searched, which is quick.
STATED = {
    "dispatch.gamma": 0.3,
    "dispatch.max_wait_min": 30,
    "dispatch.max_late_min": 8,
    "dispatch.max_ride_factor": 1,
    "dispatch.max_ride_extra_min": 7,
    "fleet.boarding_min": 0.4,
    "costs.per_vehicle_hour": 55,
}


def started(folder, table):
    """The file of some records, and the scenario that `init` makes of it."""
    table.to_csv(file := folder / "records.csv", index=False)
    init_scenario(folder / "first.toml", trips=file)
    return folder / "first.toml", file


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main([*map(str, arguments), "--workers", "1"]) == 0
    return text.getvalue()


@pytest.fixture(scope="module")
def table():
    table = records(SMALL)
    table.loc[5::40, "Destination Lat"] += 1  # far outside the region
    return table


@pytest.fixture(scope="module")
def fitted(tmp_path_factory, table):
    """The folder that the command writes, and the answer that it prints."""
    folder = tmp_path_factory.mktemp("calibrate")
    first, file = started(folder, table)
    stated = [f"--set={key}={value}" for key, value in STATED.items()]
    out = folder / "fitted"
    text = printed("calibrate", first, "--records", file, "--out", out, "--json", *stated)
    return out, json.loads(text)


def dates_of(table):
    return (pd.to_datetime(table["Request Creation Time"]) - pd.Timedelta(hours=12)).dt.date.map(
        str
    )


def test_days_csv_has_the_records_and_what_an_ordinary_run_gives(fitted, table):
    days = pd.read_csv(fitted[0] / "days.csv")
    assert days.held_out.sum() == 3
    for day in days.itertuples():
        own = table[(dates_of(table) == day.date) & (table["Destination Lat"] < 41)]
        trips = own[own["Request Status"] == "Completed"]
        asked, met = (
            pd.to_datetime(trips[f"{n} Time"]) for n in ("Request Creation", "Actual Pickup")
        )
        assert day.observed_trips == len(trips)
        assert day.observed_wait_min == pytest.approx((met - asked).mean().total_seconds() / 60)

        summary = simulate(fitted[0] / "scenario.toml", **{"demand.start": day.start}).summary
        assert day.requests == len(own) == summary["requests"]
        assert day.simulated_trips == summary["served"]
        assert day.simulated_wait_min == pytest.approx(summary["mean_wait_min"])
        assert day.simulated_ride_min == pytest.approx(summary["mean_ride_min"])


def test_the_answer_is_of_the_held_out_days_and_stated_values_stand(fitted):
    folder, answer = fitted
    held = pd.read_csv(folder / "days.csv").query("held_out")
    assert answer["held_out_days"] == held.date.tolist()
    real = np.average(held.observed_wait_min, weights=held.observed_trips)
    ours = np.average(held.simulated_wait_min, weights=held.simulated_trips)
    assert answer["held_out"]["wait_min"]["error"] == pytest.approx(ours / real - 1)
    scenario = Scenario.load(folder / "scenario.toml")
    assert {key: scenario.get(key) for key in STATED} == STATED
    assert [(each["size"], each["start"]) for each in scenario.fleet.shifts] == [
        (1, "22:30"),
        (1, "23:30"),
    ]


@pytest.mark.slow
def test_what_happened_on_the_held_out_days_does_not_change_the_fit(fitted, table, tmp_path):
    folder, answer = fitted
    changed, held = table.copy(), dates_of(table).isin(answer["held_out_days"])
    changed.loc[held & (changed.index % 2 == 0), "Request Status"] = "Cancel"
    changed.loc[held, ["On-demand ETA", "Direct trip duration (min)"]] *= 2
    changed.loc[held, "Vehicle ID"] = "another"
    for name, later_min in (("Actual Pickup Time", 20), ("Actual Dropoff Time", 30)):
        times = pd.to_datetime(changed[name]) + pd.Timedelta(minutes=later_min)
        changed[name] = changed[name].mask(held, times.dt.strftime("%Y-%m-%d %H:%M:%S"))
    first, file = started(tmp_path, changed)
    again = calibrate(Scenario.load(first).with_values(STATED), file, keep=STATED, workers=1)

    before = Scenario.load(folder / "scenario.toml")
    assert again.scenario == before.with_values({"demand.file": file})
    assert again.match == "poor"
    assert again.errors["wait_min"] < -0.4


def test_no_row_of_the_records_is_in_the_folder(fitted, table):
    files = [file for file in fitted[0].iterdir() if file.suffix != ".png"]
    assert {"scenario.toml", "days.csv", "report.html"} <= {file.name for file in files}
    text = "".join(file.read_text("utf-8") for file in files if file.suffix != ".svg")
    images = re.findall(r"base64,([^\"]+)", text)
    text = re.sub(r"base64,[^\"]+", "", text)
    drawn = (re.findall(r"<!-- (.*?) -->", base64.b64decode(each).decode()) for each in images)
    text += " ".join(words for figure in drawn for words in figure)
    assert "Observed Simulated" in text  # so the figures' words are searched too

    assert "VAN-" not in text
    times = {time[11:] for time in table.filter(like="Time").stack().dropna()}
    assert not [time for time in times if time in text and not time.endswith("0:00")]
    degrees = table.filter(regex="Lat|Lng").stack()
    assert not [each for each in degrees if f"{each:.6f}"[:-2] in text]


def test_the_report_gives_the_verdict_and_can_be_written_again(fitted):
    folder, answer = fitted
    assert main(["report", str(folder), "--title", "<b>Night van</b>"]) == 0
    page = (folder / "report.html").read_text("utf-8")
    assert "&lt;b&gt;Night van" in page
    assert f"The match is {answer['match']}." in page
    assert all(f"{each['error']:+z.1%}" in page for each in answer["held_out"].values())
    assert "What the records cannot tell apart" in page
    assert "outside region.bounds" in page


def test_a_folder_is_not_replaced_unasked(fitted, tmp_path):
    folder = fitted[0]
    with pytest.raises(InputError, match=r"holds a calibration.*--overwrite"):
        calibrate(folder / "scenario.toml", folder.parent / "records.csv", out=folder)
    calibration = Calibration.load(folder)
    with pytest.raises(InputError, match="holds other files"):
        calibration.save(folder.parent, overwrite=True)
    calibration.save(tmp_path)
    calibration.save(tmp_path, overwrite=True)
    assert Calibration.load(tmp_path).to_dict() == fitted[1]


def test_the_fitted_scenario_sweeps_and_answers_what_if(fitted):
    folder = fitted[0]
    runs = sweep(folder / "scenario.toml", {"fleet.size": [1, 4]}, seeds=1, workers=1)
    assert runs.carried[1] > runs.carried[0]

    runs = what_if(folder, {"fleet.size": [4]}, days=3, workers=1)
    assert runs["fleet.size"].tolist() == [2, 2, 2, 4, 4, 4]
    assert runs.requests.tolist() == 2 * pd.read_csv(folder / "days.csv").requests[-3:].tolist()
    assert compare(runs, metrics=["mean_wait_min"]).difference[1] < -1

    text = printed("what-if", folder, "--vary=demand.sample=2", "--days=1", "--metric=requests")
    count = runs.requests.iloc[-1]
    assert re.search(rf"With demand.sample = 2\n +Requests +{2 * count} +\+{count}", text)


def test_what_if_stops_if_the_export_has_changed_and_tells_of_idle_keys(
    fitted, table, tmp_path, caplog
):
    found = Calibration.load(fitted[0])
    what_if(found, {"demand.per_hour": [5]}, days=1, workers=1)
    assert "demand.per_hour does not apply" in caplog.text
    table[:-30].to_csv(tmp_path / "shorter.csv", index=False)
    moved = found.scenario.with_values({"demand.file": tmp_path / "shorter.csv"})
    with pytest.raises(InputError, match=r"now has .* requests on 2025-09-06"):
        what_if(Calibration(moved, found.days, found.details), {"fleet.size": [3]}, 1, workers=1)


def test_too_few_vans_copied_rows_and_unequal_hours_get_cautions(tmp_path):
    weekdays = records(Service(requests=(90, 90), days=4, minutes=180))
    longer = records(Service(requests=(90, 90), days=6, minutes=420))
    table = pd.concat([weekdays, weekdays[:40], longer[dates_of(longer) > "2025-09-04"]])
    first, file = started(tmp_path, table.drop(columns="Vehicle ID"))
    keep = [*STATED, "fleet.speed_kmh"]
    found = calibrate(
        Scenario.load(first).with_values(STATED), file, vehicles=1, keep=keep, workers=1
    )
    cautions = " ".join(found.details["cautions"])
    assert re.search("at least [23] vehicles", cautions)
    assert re.search("^40 of .* the same as another", "\n".join(found.details["cautions"]), re.M)
    assert "about 3 hours on a" in cautions


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (lambda t: t[dates_of(t) == "2025-09-02"], "only one usable day"),
        (lambda t: t[t["Request Status"] != "Completed"], "no completed trips"),
        (lambda t: t.drop(columns="Actual Dropoff Time"), "how long the ride of.*actual_dropoff"),
        (lambda t: t.drop(columns="Actual Pickup Time"), "the wait or the ride.*actual pick-up"),
        (lambda t: t[::12], "too few completed trips"),
    ],
)
def test_records_with_too_little_say_what_is_missing(table, tmp_path, cut, message):
    cut(table).to_csv(file := tmp_path / "thin.csv", index=False)
    with pytest.raises(InputError, match=message):
        calibrate(Scenario().with_values({"transit.enabled": False}), file, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_completed_trips_alone_are_fitted_with_a_caution(table, tmp_path):
    thin = table[table["Request Status"] == "Completed"].drop(
        columns=["On-demand ETA", "Vehicle ID"]
    )
    first, file = started(tmp_path, thin)
    keep = [*STATED, "fleet.speed_kmh"]
    found = calibrate(first, file, vehicles=3, keep=keep, workers=1)
    assert (found.scenario.fleet.size, found.scenario.travellers.cancel_by_wait) == (3, None)
    cautions = " ".join(found.to_dict()["cautions"])
    assert "only completed trips" in cautions
    assert "no quoted waits" in cautions


@pytest.mark.slow
def test_it_finds_the_vans_of_another_dispatcher_and_matches_days_that_it_has_not_seen(tmp_path):
    service = Service(requests=(110, 200), days=24, van_fewer_share=0.1)
    found = calibrate(*started(tmp_path, records(service).drop(columns="Vehicle ID")), workers=1)
    assert found.scenario.fleet.size == 3
    assert max(map(abs, found.errors.values())) < 0.1
    sizes = found.details["rivals"]["sizes"]
    assert [row["fleet.size"] for row in sizes] == [2, 3, 4]
