import json
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT

from bimodal.cli.main import main

SMALL = ["--set=demand.minutes=12", "--set=fleet.size=8"]


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())


def test_run_prints_and_saves(call, tmp_path):
    code, printed, _ = call("run", *SMALL, "--seed=3", "--json", "--out=run")
    assert code == 0
    assert json.loads(printed) == json.loads((tmp_path / "run" / "summary.json").read_text())
    journey = f"{json.loads(printed)['mean_journey_min']:.1f} min"
    assert journey in call("run", "run/scenario.toml")[1]
    assert call("run", *SMALL, "--out=run")[0] == 2
    assert call("run", *SMALL, "--out=run", "--overwrite")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run papr", "Did you mean paper"),
        ("run --set fleet.size", "KEY=VALUE"),
        ("run --set fleet.speed_kmh=nan", "fleet.speed_kmh"),
        ("run --seed -1", "seed is -1"),
        ("check --set demand.file=gone.csv", "no such file"),
        ("sweep --vary fleet.size=5,0 --out s", "fleet.size is 0"),
        ("sweep --vary transit.lines=none,gone.csv --out s", "no such file"),
        ("sweep --vary fleet.size=5 --seeds 0 --out s", "at least one seed"),
        ("sweep --metric costs --out s", "Did you mean cost"),
        ("report .", "no run or sweep"),
        ("init --out city.toml", "--roads"),
        ("dashboard --policy colour=x.py:f", "begin with one of"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(call, tmp_path, arguments, message):
    code, printed, complaint = call(*arguments.split())
    assert (code, printed, complaint.count("\n"), [*tmp_path.iterdir()]) == (2, "", 1, [])
    assert message in complaint


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", ROOT / "run.py", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "sweep" in done.stdout
    assert "numpy" not in done.stderr


def test_check_says_what_is_read_and_skipped(call):
    printed = call("check", "town", "--set=demand.minutes=60")[1]
    for words in ("2 lines, 11 stations", "outside the time window", "road nodes are left out"):
        assert words in printed


def test_check_and_the_report_plot_the_fit_of_speeds(call, tmp_path, write):
    rows = "".join(f"{k / 10},0,{k / 10},5,10\n" for k in range(60))
    write("seen.csv", "origin_x,origin_y,dest_x,dest_y,duration_min\n" + rows)
    fitted = "--set=region.observed_trips=seen.csv"
    printed = call("check", fitted, "--plot=fit.png")[1]
    assert "bias -16.7%" in printed  # 5 km at 36 km/h is 8.33 of the 10 minutes
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert "observed_trips" in call("check", "--plot=none.png")[2]
    call("run", *SMALL, fitted, "--out=run")
    call("report", "run")
    assert "speed_fit" in figures_in(tmp_path / "run")


def figures_in(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    names = sorted(file.stem for file in folder.glob("*.svg"))
    assert names == sorted(file.stem for file in folder.glob("*.png"))
    assert page.count('src="data:') == page.count("src=") == len(names)
    return names


def test_the_report_of_a_run(call, tmp_path):
    call("run", "town", *SMALL, "--out=run")
    assert call("report", "run")[0] == 0
    assert figures_in(tmp_path / "run") == [
        "course",
        "map",
        "occupancy",
        "stations",
        "vehicle_days",
        "waits",
        "who_gains",
        "who_waits",
    ]


def test_a_sweep_with_failed_runs_and_its_report(call, tmp_path, write):
    write("mine.py", "def bad(epoch):\n    raise ValueError('<b>no</b>')\n")
    vary = ["--vary=relocation.policy=waiting,mine.py:bad", "--vary=region.zones=[2,2],[3,3]"]
    code, _, complaint = call("sweep", *SMALL, *vary, "--seeds=2", "--workers=1", "--out=s")
    assert (code, "4 of 8 runs failed" in complaint) == (1, True)
    runs = pd.read_csv(tmp_path / "s" / "runs.csv")
    assert runs.error.isna().tolist() == runs.served.notna().tolist() == [True] * 4 + [False] * 4
    assert call("report", "s")[0] == 0
    assert "vehicle_min" in figures_in(tmp_path / "s")
    assert "&lt;b&gt;no" in (tmp_path / "s" / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_experiments_in_miniature(call, tmp_path):
    arguments = ["experiment", "all", "--seeds=2", "--per-hour=30", "--workers=1", "--out=e"]
    assert call(*arguments, *SMALL)[0] == 0
    for number, settings in enumerate([41, 22, 10, 5], 1):
        folder = tmp_path / "e" / f"experiment{number}"
        assert len(pd.read_csv(folder / "table.csv").query("metric == 'vehicle_min'")) == settings
        assert "means" in figures_in(folder)
    assert "journey_against_driving" in figures_in(folder)
    reported, tuned = (pd.read_csv(f"{folder}{end}/runs.csv") for end in ("", "-calibration"))
    assert not set(reported.seed) & set(tuned.seed)
    assert reported["dispatch.beta"].between(0.000737, 0.0152).all()
    assert call("report", "e")[0] == 0
    page = (tmp_path / "e" / "report.html").read_text(encoding="utf-8")
    assert (page.count("<h2>Experiment"), page.count("<img")) == (5, 10)
    assert "Against no transit, the grid changes driving by" in page
    assert "look-ahead" in page.partition("<h2>Experiment")[0]  # the conclusions come first
