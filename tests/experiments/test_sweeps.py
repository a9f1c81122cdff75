import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from helpers import COMMAND, HEADER, REFERENCE, TINY, scenario, wait_for

from bimodal.cli.main import main
from bimodal.experiments import compare, sweep
from bimodal.model import InputError, simulate
from bimodal.model.support.version import VERSION
from bimodal.viz.reports import report

VARY = {"fleet.size": [4, 8], "relocation.policy": ["waiting", "myopic"]}
# Runs of three vehicles wait at their first epoch for as long as the file `gate` exists.
GATED = """
import os, pathlib, time
def policy(epoch):
    gate = pathlib.Path({gate!r})
    while epoch.fleet.size == 3 and gate.exists():
        gate.with_name(f"held-{{os.getpid()}}").touch()
        time.sleep(0.05)
    return {{}}
"""


def rows(runs):
    return runs.drop(columns="simulation_s")


def journal(folder):
    file = folder / "journal.jsonl"
    return [json.loads(line) for line in file.read_text().split("\n")[1:]] if file.exists() else []


@pytest.fixture
def start():
    """Starts processes, and ends them with their children after the test."""
    started = []

    def start(*command, **options):
        # A shell's background job ignores Ctrl+C, and would pass that on.
        usual = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(psutil.Popen([*map(str, command)], **options))
        signal.signal(signal.SIGINT, usual)
        return started[-1]

    yield start
    for process in started:
        with contextlib.suppress(psutil.NoSuchProcess):
            for each in [*process.children(recursive=True), process]:
                each.kill()
        process.wait()


@pytest.fixture
def gated(write, tmp_path):
    policy = write("inputs/gated.py", GATED.format(gate=str(write("gate", ""))))
    trips = write("inputs/trips.csv", HEADER + "1,-8,1,8,1\n7,2,2,5,5\n")
    settings = [f"--set=relocation.policy={policy}:policy", f"--set=demand.file={trips}"]
    return ["sweep", *settings, "--vary=fleet.size=2,3,4", "--seeds=3", f"--out={tmp_path / 'out'}"]


def test_rows_are_those_of_single_runs_with_any_number_of_workers():
    one, two = (sweep(scenario(TINY), VARY, 2, workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(rows(one), rows(two))
    assert list(one.columns[:3]) == [*VARY, "seed"]
    last = simulate(scenario(TINY | {"fleet.size": 8, "relocation.policy": "myopic"}), 1)
    assert one.vehicle_km.iloc[-1] == last.summary["vehicle_km"]
    assert (one.groupby("seed").requests.nunique() == 1).all()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_stopped_sweep_resumes_and_loses_nothing(start, gated, tmp_path, how, capsys):
    process = start(*COMMAND, *gated, "--workers=2", stderr=subprocess.PIPE, text=True)
    wait_for(lambda: len([*tmp_path.glob("held-*")]) == 2 and len(journal(tmp_path / "out")) == 3)
    assert main(gated) == 2
    assert "A sweep is running" in capsys.readouterr().err
    workers, before = process.children(), journal(tmp_path / "out")
    process.send_signal(getattr(signal, how))
    assert "Traceback" not in process.communicate(timeout=60)[1]
    wait_for(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    (tmp_path / "gate").unlink()
    assert main([*gated, "--workers=1"]) == 0
    after = journal(tmp_path / "out")
    assert (after[:3], sorted(run for run, *_ in after)) == (before, list(range(9)))
    assert len(pd.read_csv(tmp_path / "out" / "runs.csv")) == 9


@pytest.mark.slow
def test_a_run_that_kills_its_process_is_recorded_and_the_rest_go_on(write):
    file = write("fatal.py", "import os\ndef policy(epoch):\n    os._exit(9)\n")
    policies = ["waiting", f"{file}:policy", "busiest"]
    runs = sweep(scenario(TINY), {"relocation.policy": policies}, 1, workers=2)
    assert runs.error.notna().tolist() == [False, True, False]


def test_a_folder_with_another_sweep_is_refused(tmp_path, write):
    keys, out = scenario({"demand.file": write("t.csv", HEADER + "1,0,0,1,1\n")}), tmp_path / "out"
    sweep(keys, {"fleet.size": [1]}, 1, out=out)
    with pytest.raises(InputError, match="differs in its settings"):
        sweep(keys, {"fleet.size": [2]}, 1, out=out)
    write("t.csv", HEADER + "2,0,0,1,1\n")
    with pytest.raises(InputError, match="differs in its input files"):
        sweep(keys, {"fleet.size": [1]}, 1, out=out)


def test_runs_are_made_again_once_their_policy_is_edited(tmp_path, write):
    tables = []
    for moves in ("{}", "dict.fromkeys(epoch.idle, (9, 9))"):
        file = write("mine.py", f"def policy(epoch):\n    return {moves}\n")
        vary = {"relocation.policy": ["busiest", f"{file}:policy"]}
        tables.append(sweep(scenario(TINY), vary, 1, out=tmp_path / "out", workers=1))
    assert tables[0].simulation_s[0] == tables[1].simulation_s[0]
    assert tables[0].relocation_km[1] == 0 < tables[1].relocation_km[1]


def test_a_sweep_tells_of_a_key_that_does_nothing(caplog):
    sweep(scenario({"demand.minutes": 5}, "town"), {"transit.headway_min": [2, 20]}, 1, workers=1)
    assert caplog.text.count("transit.headway_min does not apply") == 1


def test_rejections_stand_beside_the_means_that_they_flatter():
    runs = sweep(scenario(TINY), {"dispatch.max_wait_min": [None, 3]}, 2, workers=1)
    assert compare(runs).query("metric == 'rejected'").difference.iloc[1] > 0


def test_a_sweep_begun_by_the_first_version_resumes(tmp_path, caplog):
    out = shutil.copytree(REFERENCE / "sweep_format_1", tmp_path / "sweep")
    lines = (out / "journal.jsonl").read_text().split("\n")
    (out / "journal.jsonl").write_text("\n".join(lines[:3]))
    runs = sweep(scenario({"demand.minutes": 10}), {"fleet.size": [2, 4]}, 2, out=out, workers=1)
    assert sorted(runs.version) == ["0.1.0", "0.1.0", VERSION, VERSION]
    assert json.loads((out / "sweep.json").read_text())["version"] == "0.1.0"
    assert "has runs of bimodal 0.1.0" in caplog.text


def test_a_sweep_of_format_1_still_opens(tmp_path):
    out = shutil.copytree(REFERENCE / "sweep_format_1", tmp_path / "sweep")
    saved = pd.read_csv(out / "runs.csv")
    runs = sweep(scenario({"demand.minutes": 10}), {"fleet.size": [2, 4]}, 2, out=out)
    assert runs.simulation_s.tolist() == pytest.approx(
        saved.simulation_s.tolist()
    )  # none ran again
    assert report(out).exists()


@pytest.mark.slow
def test_a_dask_cluster_with_a_worker_killed_and_no_shared_disk(start, gated, tmp_path):
    dask, contact = [sys.executable, "-m", "distributed.cli.dask_{}"], tmp_path / "scheduler.json"
    common = ["--host=127.0.0.1", "--no-dashboard", f"--scheduler-file={contact}"]
    start(
        *dask[:2],
        dask[2].format("scheduler"),
        *common,
        "--port=0",
        "--dashboard-address=127.0.0.1:0",
    )
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    workers = [
        start(
            *(*dask[:2], dask[2].format("worker"), *common, "--no-nanny", "--nthreads=1"),
            *(f"--local-directory={tmp_path / name}", "--dashboard-address=127.0.0.1:0"),
        )
        for name in "ab"
    ]
    process = start(*COMMAND, *gated, "--scheduler", json.loads(contact.read_text())["address"])
    wait_for(lambda: len([*tmp_path.glob("held-*")]) == 2)
    # From here on, the inputs exist only where the workers were sent them.
    (tmp_path / "inputs").rename(tmp_path / "away")
    workers[0].kill()
    (tmp_path / "gate").unlink()
    assert process.wait(180) == 0
    (tmp_path / "away").rename(tmp_path / "inputs")
    assert main([*gated[:-1], f"--out={tmp_path / 'here'}", "--workers=1"]) == 0
    there, here = (pd.read_csv(tmp_path / name / "runs.csv") for name in ("out", "here"))
    pd.testing.assert_frame_equal(rows(there), rows(here))
