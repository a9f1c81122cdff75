"""Reports, sizings, sweeps and exports, where people are put off and promises are broken."""

import html
import json
import re

import pytest
from combinations import PEOPLE
from helpers import TINY, scenario

from bimodal.cli.main import main
from bimodal.experiments import size_fleet
from bimodal.model import InputError, simulate
from bimodal.model.results.export import export_run
from bimodal.viz import report
from bimodal.viz.figures.course import plot_requests
from bimodal.viz.figures.style import new_axes
from bimodal.viz.reports.sections.assumptions import assumptions
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.sections.outcomes import outcomes_by_zone, promise_words
from bimodal.viz.reports.sections.sizing import sizing_sentences

LATE = PEOPLE | {
    "demand.minutes": 60,
    "demand.warm_up_min": 10,
    "fleet.size": 25,
    "dispatch.max_wait_min": 12,
    "region.speed_noise": 0.4,
    "transit.delay_min": 2,
    "transit.headway_min": 8,
    "relocation.policy": "waiting",
}
SMALL = {
    "demand.minutes": 30,
    "demand.per_hour": 60,
    "fleet.size": 12,
    "fleet.start": "random",
    "transit.enabled": False,
    "relocation.policy": "waiting",
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    result, folder = simulate(scenario(LATE)), tmp_path_factory.mktemp("late")
    result.save(folder, overwrite=True)
    return result, folder


def test_the_report_accounts_for_every_request(saved):
    result, folder = saved
    page = report(folder).read_text(encoding="utf-8")
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())
    trips = result.passengers.query("not warm_up")
    counts, carried = trips.status.value_counts(), trips.query("status == 'served'")
    assert len(counts) == 5
    assert (
        f"serves {counts.served} of {len(trips)} requests, with {counts.rejected} turned away,"
        f" {counts.declined} declining a vehicle, {counts.cancelled} cancelling and"
        f" {counts.no_show} not coming to their vehicle."
    ) in text
    table = text.partition("Outcome Requests Share of all")[2].partition("100%")[0]
    *parts, whole = map(int, re.findall(r" (\d+) ", table))
    assert (sorted(parts), whole) == (sorted(counts), len(trips))
    for words in (
        f"{(carried.late_min <= 5).mean():.0%} of those carried are picked up on time",
        f"A promise is broken for {carried.over_wait_limit.sum()} of those carried",
        f"A planned connection is missed by {(trips.missed_trains > 0).sum()} of those",
        "5% to 30% decline it, 10% to 20% cancel later and 15% do not come",
        "2 min late on average",
        "standard deviation of 40%",
    ):
        assert words in text
    assert not re.search("Everyone takes|exactly to plan|still under way", text)


def test_the_zones_and_the_bars_add_up(saved):
    result, folder = saved
    zones = outcomes_by_zone(Case.load("", folder)).astype(int)
    assert zones.drop(columns="Requests").sum(axis=1).equals(zones.Requests)
    for shown, column in (("Requests", "requests"), ("Did not come", "no_show")):
        assert zones[shown].tolist() == result.zones.query("requests > 0")[column].tolist()
    plot_requests(result, ax := new_axes()[0, 0])
    assert sum(bar.get_height() for bar in ax.patches) == len(result.passengers)


def test_a_run_that_counted_no_promises_claims_none():
    assert promise_words(Case("", scenario(), {"served": 5, "carried": 5})) == ""


def test_the_tracks_count_the_no_shows(saved):
    result, folder = saved
    tracks = json.loads(export_run(folder)[1].read_text(encoding="utf-8"))["features"]
    no_shows = sum(track["properties"]["no_shows"] for track in tracks)
    assert no_shows == (result.passengers.status == "no_show").sum() > 0


def size(targets, values):
    return size_fleet(scenario(SMALL | values), targets, 2, workers=1, progress=False)


def test_putting_people_off_is_no_way_to_short_waits():
    # No one accepts a long wait, so a tiny fleet has short waits among those whom it carries.
    people = {f"travellers.{each}_by_wait": [[6, 0], [7, 0.5]] for each in ("cancel", "decline")}
    found = size("mean_wait_min<=8", people | {"fleet.size": 4})
    means = found.runs.groupby("fleet.size")[["mean_wait_min", "mean_offered_wait_min"]].mean()
    assert means.mean_wait_min[4] <= 8 < means.mean_offered_wait_min[4]
    assert means.mean_offered_wait_min[found.fleet_size] <= 8
    chosen = found.runs[found.runs["fleet.size"] == found.fleet_size]
    assert found.to_dict()["cancelled_share"] == chosen.cancelled_share.mean()
    assert f"and {chosen.cancelled_share.mean():.0%} cancel." in " ".join(sizing_sentences(found))


@pytest.mark.parametrize(
    ("field", "sign", "limit"), [("on_time_share", ">=", 0.9), ("broken_promise_share", "<=", 0.05)]
)
def test_targets_on_promises(field, sign, limit):
    values = {"region.speed_noise": 0.2} | ({"dispatch.max_late_min": 4} if sign == "<=" else {})
    found = size(f"{field}{sign}{limit}", values)
    means = found.runs.groupby("fleet.size")[field].mean()
    meets = means >= limit if sign == ">=" else means <= limit
    assert (meets[found.fleet_size], meets[found.fleet_size - 1]) == (True, False)
    assert "A long wait can be on time too" in sizing_sentences(found)[-1]


def test_with_no_limit_there_is_no_promise_to_size_for():
    with pytest.raises(InputError, match=r"dispatch\.max_wait_min"):
        size("broken_promise_share<=0.05", {})


def test_a_sweep_prints_the_outcomes_that_occur(tmp_path, capsys):
    settings = [f"--set={key}={value}" for key, value in TINY.items()]
    vary = "--vary=travellers.no_show_by_wait=none,[[0,0.3]]"
    assert main(["sweep", *settings, vary, "--seeds=2", "--workers=1", f"--out={tmp_path}"]) == 0
    printed = capsys.readouterr().out
    labels = ("Did not come", "Share picked up on time", "at most 5 min", "cancelled", "broken")
    assert [label in printed for label in labels] == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("promise", "words"), [(True, "Plans keep 2 min"), (False, "only the choice")]
)
def test_the_margin_is_described_as_it_works(promise, words):
    keys = scenario({"transit.margin_min": 2, "dispatch.promise": promise})
    text = " ".join(assumptions(keys))
    assert words in text
    assert "at each change" in text
    assert ("to spare" in text) == promise
