"""What the page says of bookings, windows, deadlines and wheelchairs."""

import base64

import pytest
from combinations import AHEAD, REPLAN, WHEELCHAIRS
from helpers import BY_HAND, TINY, scenario
from playwright.sync_api import expect
from stories import check_stories, shown_at, tables, words_of

from bimodal.model import simulate
from bimodal.viz import replay
from bimodal.viz.dashboard import launch
from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.samples.recording import Recording, watched
from bimodal.viz.dashboard.samples.summary import end_summary
from bimodal.viz.dashboard.session import Session

ENDS = "origin_x,origin_y,dest_x,dest_y"
A_DAY = TINY | AHEAD | REPLAN | WHEELCHAIRS | {"fleet.wheelchairs": 1, "dispatch.max_wait_min": 25}


def recorded(keys):
    run = Recording(watched(keys), 1)
    samples = [run.next_sample()]
    while run.model.running:
        samples.append(run.next_sample())
    check_stories(run.history, run.model.result())
    return run, samples


@pytest.fixture
def from_rows(tmp_path):
    """One vehicle at (0, 0), which drives a km a minute."""

    def from_rows(columns, rows, values=None):
        (file := tmp_path / "trips.csv").write_text("\n".join([f"{columns},{ENDS}", *rows]))
        own = {"demand.file": file, "region.bounds": [-11, -11, 11, 11]}
        return recorded(scenario(BY_HAND | own | (values or {})))

    return from_rows


def blocks_at(run, kind, number, time_min):
    return shown_at(explain(run.history, kind, number)["blocks"], time_min)


def said_at(*where):
    return words_of(blocks_at(*where))


def test_a_pick_up_that_is_put_off_is_explained_and_no_one_waits_before_their_time(from_rows):
    """The second is ready at 20, 2 km on. So the first, who is ready at 10, gets in at 18."""
    rows = ["-30,10,19,1,0,9,0", "-5,20,21,3,0,9,0"]
    run, samples = from_rows("booked_min,time_min,latest_pickup_min", rows)
    assert said_at(run, "passenger", 0, 0).startswith(
        "Called 30.0 min before minute 0, for minute 10.0. Asked to be picked up between minutes "
        "10.0 and 19.0. Was told that the vehicle would come between minutes 10.0 and 19.0. "
    )
    assert "come early for passenger 0, and stands until minute 18.0" in said_at(
        run, "vehicle", 0, 5
    )
    for time_min in (0.5, 9.9, 10, 17.9, 18):
        is_put_off = 10 <= time_min < 18
        assert ("put off until minute 18.0" in said_at(run, "passenger", 0, time_min)) == is_put_off
        assert ("puts off the pick-up" in said_at(run, "vehicle", 0, time_min)) == is_put_off
    assert "at minute 18.0, so the window was kept" in said_at(run, "passenger", 0, 18)
    for minute, waiting, later in [(0, 0, 2), (9, 0, 2), (10, 1, 1), (19, 0, 1), (21, 0, 0)]:
        counts, people = samples[minute]["metrics"], base64.b64decode(samples[minute]["people"])
        assert (counts["queue"], len(people) / 16, counts["later"]) == (waiting, waiting, later)


def test_an_arrive_by_trip_is_timed_back_from_its_deadline(from_rows):
    """Trains leave the west end every 20 minutes and take 10. The one at 40 is the last in time."""
    values = {"transit.enabled": True, "transit.headway_min": 20, "fleet.size": 2}
    values["transit.nearest"] = 1
    run, _ = from_rows("booked_min,latest_arrival_min", ["-9,53,-10,0.5,10,0.5"], values)
    (table,) = tables(blocks_at(run, "passenger", 0, 0), "Estimate")
    assert table["head"][-2:] == ["Spare", "Total"]
    assert [row[1:] for row in table["rows"]] == [
        ["", "", "", "", "20.0"],
        ["0.5", "10.0", "0.5", "2.5", "13.5"],
    ]
    assert "Arrived at minute 50.5, in time, with 2.5 min to spare" in said_at(
        run, "passenger", 0, 51
    )


def test_the_new_refusals_have_plain_words(from_rows):
    rows = ["0,2,0,1,0,9,0", "0,,1,1,0,9,0"]
    run, _ = from_rows("time_min,latest_arrival_min,wheelchairs", rows, {"fleet.wheelchairs": 0})
    assert "could not keep the times asked for" in said_at(run, "passenger", 0, 0)
    assert "turned down: no vehicle on duty has enough spaces" in said_at(run, "passenger", 1, 0)


def test_a_long_tour_is_cut_short_and_a_wheelchair_takes_no_seat(from_rows):
    rows = [f"-1,{5 * k},{int(k == 0)},0,0,2,0" for k in range(35)]
    values = {"fleet.wheelchairs": 2, "fleet.capacity": 4, "dispatch.max_wait_min": 1}
    run, _ = from_rows("booked_min,time_min,wheelchairs", rows, values)
    blocks = blocks_at(run, "vehicle", 0, 1)
    assert "0 of 4 seats and 1 of 2 wheelchair spaces taken" in blocks[0]["text"]
    assert blocks[1]["rows"][:2] == [
        ["Drop off 0 (wheelchair)", "2.0", "0"],
        ["Pick up 1", "5.0", "1"],
    ]
    assert blocks[2]["text"] == "These are the next 12 of its 69 stops."


def test_a_vehicle_with_bookings_is_off_duty_until_its_shift(from_rows):
    values = {"fleet.shifts": [{"size": 1, "start": 30}]}
    run, _ = from_rows("booked_min,time_min,latest_pickup_min", ["-1,40,50,5,0,9,0"], values)
    assert "is off duty" in said_at(run, "vehicle", 0, 29)
    assert "is fetching" in said_at(run, "vehicle", 0, 31)


def test_a_day_that_is_planned_again_is_told_as_it_is():
    run, samples = Recording(watched(scenario(A_DAY | {"demand.per_hour": 90})), 0.5), []
    while run.model.running:
        samples.append(run.next_sample())
        for vehicle in run.model.vehicles:
            plans = tables(blocks_at(run, "vehicle", vehicle.number, run.model.now_min), "Its plan")
            shown = [float(row[1]) for plan in plans for row in plan["rows"]]
            assert shown == pytest.approx([stop.time_min for stop in vehicle.tour[:12]], abs=0.051)
    check_stories(run.history, result := run.model.result())
    ends = [said_at(run, "passenger", k, run.model.now_min) for k in result.passengers.passenger_id]
    assert any("and has moved" in words for words in ends)
    served = result.passengers.query("status == 'served'")
    by_tick = [figures for sample in samples for figures in sample["callers"]]
    for tick, figures in enumerate(by_tick):
        begun = served.journey_min[served.request_min <= tick / 2]
        if figures and len(begun):
            assert figures["journey"] == pytest.approx(begun.mean(), abs=1e-3)

    own = f"{served.query('wheelchairs > 0').journey_min.mean():.1f} min"
    alone, pair = end_summary([run.model]), end_summary([run.model] * 2)
    assert alone["head"][1:] == ["Everyone", "Wheelchair users"]
    assert alone["rows"][0] == ["Mean journey", f"{served.journey_min.mean():.1f} min", own]
    assert pair["more"]["rows"][0] == ["Mean journey", own, own, "0"]


def test_changes_that_queue_up_are_followed_by_one_run(monkeypatch):
    monkeypatch.setattr(launch, "scenario", scenario(A_DAY))
    sent = []
    session = Session(lambda message, buffers=(): sent.append(message))
    session.receive({"do": "hello"})
    for size in (5, 4, 3):
        session.receive({"do": "set", "side": 0, "key": "fleet.size", "value": str(size)})
        session.receive({"do": "reset"})
    while not sent or sent[-1]["kind"] != "samples":
        session._turn()
    assert sum(sent[-1]["ticks"][0][0]["states"]) == 3
    assert "planning" in next(each for each in sent if each["kind"] == "setup")["working"]


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_a_replay_shows_bookings_and_wheelchair_users(open_tab, tmp_path):
    summary = simulate(keys := scenario(A_DAY)).summary
    replay(keys, file := tmp_path / "r.html", compare={"dispatch.replan": False})
    tab = open_tab(file.as_uri())
    expect(tab.page.locator(".counts")).to_contain_text("booked for later")
    expect(tab.page.locator(".working")).to_be_hidden()
    tab.play_to_the_end()
    table = tab.page.locator(".summary table", has_text="Wheelchair users")
    cell = table.locator("tr", has_text="Requests").locator("td").nth(1)
    expect(cell).to_have_text(str(summary["wheelchair_requests"]))
