import html
import re
import shutil

import pytest
from helpers import REFERENCE, TINY, scenario

from bimodal.experiments import sweep
from bimodal.model import InputError, simulate
from bimodal.viz import report

NAME = "<script>$x_{1$</script>"


def page_of(*arguments, **options):
    return report(*arguments, **options).read_text(encoding="utf-8")


def words(page):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S))


@pytest.fixture
def city(write, tmp_path):
    lines = write("my data/lines.csv", f"line,station,x,y\nA,{NAME},-8,0\nA,b,0,0\nA,c,8,0\n")
    values = {"transit.lines": lines, "demand.hotspots": [[-8, 0, 1, 0.6, 0], [8, 0, 1, 0, 0.6]]}
    return scenario(
        TINY | values | {"costs.per_km": 2, "costs.currency": "<b>", "relocation.policy": "waiting"}
    )


def test_a_runs_page_has_its_answer_first_and_can_be_handed_on(city, tmp_path):
    result = simulate(city)
    result.save(tmp_path / "run")
    page = page_of(tmp_path / "run", title=NAME)
    opening = words(page.partition("<img")[0])
    for figure in (
        f"{result.summary['cost_per_trip']:.2f} <b>",
        f"{result.summary['mean_journey_min']:.1f} min",
    ):
        assert figure in opening
    assert ("<script" in page, words(page).count(NAME) > 2) == (False, True)
    assert (str(tmp_path) in page, "my data" in page, "lines.csv" in page) == (False, False, True)
    assert "dispatch.gamma" in page.partition("<details")[2]
    assert not re.search(
        r"relocation\.theta|travellers\.\w|fares\.\w", page
    )  # which this run did not use

    shutil.rmtree(tmp_path / "my data")
    page = page_of(tmp_path / "run")
    assert ("no streets or lines" in page, "my data" in page) == (True, False)


@pytest.mark.slow
def test_two_runs_side_by_side(tmp_path):
    results = [simulate(scenario(TINY | {"fleet.size": size})) for size in (9, 3)]
    for name, result in zip(("large-fleet", "small-fleet"), results, strict=True):
        result.save(tmp_path / name)
    text = words(page_of(tmp_path / "large-fleet", tmp_path / "small-fleet"))
    a, b = (result.summary["mean_journey_min"] for result in results)
    assert re.search(rf"Mean journey\s+{a:.1f} min\s+{b:.1f} min\s+\u2212{b - a:.1f} min", text)
    assert "fleet.size (9 against 3)" in text


def test_sweeps_side_by_side_on_any_field(tmp_path):
    tables = [
        sweep(
            scenario(TINY | {"costs.per_km": rate}),
            {"fleet.size": [3, 6]},
            3,
            out=tmp_path / name,
            workers=1,
        )
        for name, rate in (("dear", 3), ("cheap", 1))
    ]
    text = words(page_of(tmp_path / "dear", tmp_path / "cheap", metrics=["cost"]))
    assert f"cost is {2 * tables[0].vehicle_km.mean():,.0f} higher" in text
    assert (tmp_path / "dear" / "cost.png").exists()
    text = words(page_of(tmp_path / "cheap"))
    assert "Mean journey: lowest with fleet.size 6" in text
    assert "The fleet's driving" in text  # beside the driving per vehicle
    with pytest.raises(InputError, match="two sweeps"):
        report(tmp_path / "dear", REFERENCE / "run_format_1")


def test_folders_of_format_1_have_reports(tmp_path):
    old = shutil.copytree(REFERENCE / "run_format_1", tmp_path / "old")
    simulate(old / "scenario.toml").save(tmp_path / "new")
    assert "serves 2 of 2 requests" in page_of(old, tmp_path / "new")
    runs = shutil.copytree(REFERENCE / "sweep_format_1", tmp_path / "sweep")
    with pytest.raises(InputError, match="later version"):
        report(runs, metrics=["cost"])


def test_a_run_with_no_requests(tmp_path):
    simulate(scenario({"demand.per_hour": 0})).save(tmp_path / "run")
    assert "None of the 0 requests" in page_of(tmp_path / "run")
