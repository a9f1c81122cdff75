"""When a sweep or a sizing changes, what was made from its earlier results goes."""

import pytest
from helpers import TINY, scenario

from bimodal.experiments import size_fleet, sweep
from bimodal.experiments.running import runner
from bimodal.experiments.running.engines import run_one
from bimodal.model import export_run
from bimodal.viz.reports.page import Page

QUICK = TINY | {"relocation.policy": "waiting"}


@pytest.fixture(autouse=True)
def no_workers(monkeypatch):
    """To start a process would take longer than all the runs."""

    def run_here(pool, tasks):
        for run, *task in tasks:
            yield run, run_one(*task)

    monkeypatch.setattr(runner.Pool, "run", run_here)


def test_a_resumed_sweep_loses_its_report_only_if_it_gains_a_run(tmp_path):
    def resume():
        sweep(scenario(QUICK), {"fleet.size": [3, 6]}, 1, out=tmp_path, progress=False)

    resume()
    made = [Page(tmp_path, "A sweep").write(), tmp_path / "comparison.csv"]
    made[1].write_text("as the command writes it")
    resume()
    assert all(file.exists() for file in made)
    journal = tmp_path / "journal.jsonl"
    journal.write_text(journal.read_text().rpartition("\n")[0])  # as if it had been stopped
    resume()
    assert not any(file.exists() for file in made)


def test_a_sizing_with_new_targets_loses_its_report_exports_and_run(tmp_path):
    def size(target):
        return size_fleet(scenario(QUICK), target, 1, out=tmp_path, max_size=6, progress=False)

    first = size("mean_wait_min<=500")
    made = [Page(tmp_path, "A sizing").write(), *export_run(tmp_path)]
    size("mean_wait_min<=500")
    assert all(file.exists() for file in made)
    assert len(size("mean_wait_min<=600").runs) == len(first.runs)  # only the target is new
    assert not any(file.exists() for file in made)

    export_run(tmp_path / "run")
    (tmp_path / "run" / "notes.txt").write_text("mine")
    assert size("mean_wait_min<=0.001").fleet_size is None
    assert [file.name for file in (tmp_path / "run").iterdir()] == ["notes.txt"]
