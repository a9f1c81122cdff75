"""The page's counts and stories, where people are put off and vehicles and trains are late."""

import math
from collections import defaultdict

import pytest
from combinations import PEOPLE, any_service
from helpers import TINY, scenario
from hypothesis import given, settings
from playwright.sync_api import expect

from bimodal.model import InputError, simulate
from bimodal.model.results.tables.promises import BREACHES
from bimodal.viz import replay
from bimodal.viz.dashboard.bundle import as_json
from bimodal.viz.dashboard.controls import typed_value
from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.samples.recording import Recording, watched
from bimodal.viz.dashboard.setting import Setting

LATE = PEOPLE | {
    "seed": 3,  # with which someone is driven on from the entry
    "demand.minutes": 60,
    "demand.per_hour": 200,
    "dispatch.max_wait_min": 15,
    "dispatch.max_late_min": 2,
    "region.speed_noise": 0.5,
    "transit.delay_min": 2,
    "transit.headway_min": 20,
    "relocation.policy": "waiting",
}
COUNTS = ("served", "declined", "cancelled", "no_show")
WORDS_OF_STATES = {
    "waiting": "vehicle.",
    "riding": "and is in the ",
    "on_platform": "and is waiting for the train",
    "on_train": "and is on the train",
    "walking": ("and is walking", "and is going to the platform", "and is leaving the station"),
}


def said(blocks, time_min):
    return [
        block["text"]
        for block in blocks
        if "text" in block and block["from"] <= time_min + 1e-6 < block.get("until", math.inf)
    ]


def check_page(run):
    """Against the summary, the waypoints, and the states that the agents were really in."""
    model, states = run.model, defaultdict(list)
    while model.running:
        sample = run.next_sample()
        for number, passenger in model.passengers.items():
            if passenger.state in WORDS_OF_STATES and math.isnan(passenger.journey.cancelled_min):
                states[number].append((model.now_min, passenger.state))
            if (run.ticks + number) % 8 == 0:  # the live page asks while the trip is under way
                as_json(explain(run.history, "passenger", number))
    result, counts = model.result(), sample["metrics"]
    summary = result.summary
    # Those whom no fleet could serve are counted apart from the rejected.
    assert counts["outside"] == summary["ineligible"]
    assert counts["lacked"] == summary["no_vehicle_free"]
    assert counts["rejected"] == summary["turned_away"]
    for name in COUNTS:
        assert counts[name] == summary[name], name
    assert sum(counts[name] for name in (*COUNTS, "outside", "rejected")) == counts["requests"]
    for name in ("journey", "wait"):
        assert run.callers.figures()[name] == pytest.approx(summary[f"mean_{name}_min"], abs=1e-3)

    stories = {}
    for person in result.passengers.itertuples():
        story = explain(run.history, "passenger", person.passenger_id)
        as_json(story)
        blocks = story["blocks"]
        for time_min, state in states[person.passenger_id]:
            (now,) = [each for each in said(blocks, time_min) if each.startswith("Called")]
            if person.arrives_by and "has a window for the pick-up" in now:
                assert state in ("walking", "waiting")
                assert not person.pickup_min <= time_min
                assert time_min < person.ready_min + 1e-6
                continue
            words = WORDS_OF_STATES[state]
            assert any(each in now for each in ([words] if type(words) is str else words)), now
            assert ("and is waiting" in now) == (state in ("waiting", "on_platform")), now
        stories[person.passenger_id] = words = " ".join(said(blocks, model.now_min))
        assert "nan" not in words.split()
        assert ("Missed" in words) == (person.missed_trains > 0)
        broken = any(getattr(person, name) for name in BREACHES)
        assert ("A promise was broken" in words) == broken
    for stop in result.waypoints.query("event == 'no_show'").itertuples():
        assert f"vehicle {stop.vehicle_id} came, but they did not" in stories[stop.passenger_id]
        blocks = explain(run.history, "vehicle", stop.vehicle_id)["blocks"]
        assert f"waits for passenger {stop.passenger_id}," in str(said(blocks, stop.time_min))
    return result, stories


@settings(max_examples=8)
@given(values=any_service("paper"))
def test_the_page_agrees_with_the_results_of_any_service(values):
    check_page(Recording(watched(scenario(values)), 1))


def test_each_story_says_what_was_quoted_and_what_happened():
    run = Recording(watched(scenario(LATE)), 1)
    result, stories = check_page(run)
    with_a_train = result.trains.passenger_id.unique()
    people = result.passengers.assign(took_train=lambda rows: rows.passenger_id.isin(with_a_train))
    expected = {
        "status == 'declined'": "declined the quoted wait of {quoted_wait_min:.1f} min",
        "status == 'cancelled'": "At minute {cancelled_min:.1f} they cancelled",
        "status == 'no_show'": "Was quoted a wait of {quoted_wait_min:.1f} min.",
        "late_min > 5": " min late.",
        "late_min <= 5": "picked up on time",
        "missed_trains > 0 and not took_train and second_pickup_min > 0": (
            "Goes on from {entry_station} in a vehicle"
        ),
    }
    for who, words in expected.items():
        rows = people.query(who).to_dict("records")
        assert rows, who
        for row in rows:
            assert words.format(**row) in stories[row["passenger_id"]]
    for person in people.query("missed_trains > 0").itertuples():
        story = stories[person.passenger_id]
        planned = run.model.dispatcher.choices[person.passenger_id].exit
        as_planned = person.exit_station == run.model.stations[planned].site.key
        assert ("Takes a later one" in story) == as_planned
        assert (f"Gets off at {person.exit_station} in place" in story) == (
            person.took_train and not as_planned
        )
        points = len(explain(run.history, "passenger", person.passenger_id)["trip"]) / 2
        assert points == 3 + person.took_train


def test_the_shares_are_typed_as_rows_and_kept_in_the_address():
    key = "travellers.no_show_by_wait"
    start = Setting.of_lesson("")
    setting = start.changed(None, {key: typed_value(key, "[[5, 0.02], [30, 0.06]]")})
    assert Setting.from_address(setting.address()).scenarios[0].get(key) == ((5, 0.02), (30, 0.06))
    assert setting.changed(None, {key: typed_value(key, "")}) == start
    with pytest.raises(InputError, match=r"no_show_by_wait.*rows of"):
        start.changed(None, {key: typed_value(key, "10%")})


@pytest.mark.xdist_group("browser")
def test_a_replay_counts_each_outcome(open_tab, tmp_path):
    keys = scenario(TINY | {"demand.per_hour": 120, "fleet.size": 20})
    summary = simulate(keys.with_values(PEOPLE)).summary
    replay(keys, file := tmp_path / "r.html", compare=PEOPLE)
    tab = open_tab(file.as_uri())
    tab.play_to_the_end()
    expect(tab.page.locator(".counts")).to_contain_text(
        f"{summary['declined']} declined, {summary['cancelled']} cancelled, {summary['no_show']}"
        f" did not come"
    )
    on_time = tab.page.locator(".summary tr", has_text="On time").locator("td").nth(2)
    expect(on_time).to_have_text(f"{summary['on_time_share']:.1%}")
    cells = tab.page.locator(".differences tr", has_text="Did not come").locator("td")
    assert cells.all_text_contents()[1:3] == ["0", str(summary["no_show"])]
