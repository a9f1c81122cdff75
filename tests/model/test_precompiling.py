import gc
import os
import signal
import subprocess
import sys
import threading

import numba
import pytest
from helpers import scenario

from bimodal.agents.support import compiling
from bimodal.model import precompiling
from bimodal.model.precompiling import claims, compile_ahead, compile_kernels, processes
from bimodal.model.precompiling.news import on_compile
from bimodal.model.precompiling.stages import STAGES, Stage
from bimodal.model.scenario.conditions import Facts

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

PAPER = Facts(scenario())
TIMETABLES = next(stage for stage in STAGES if stage.name == "timetables")

# A kernel that is loaded from disk gains a signature just as one that is compiled does. Each run
# needs a stage that none before it did, so a stage that is left out shows as well as a wrong one.
SCRIPT = """
from bimodal.agents.support.compiling import CACHED_KERNELS
from bimodal.model import BimodalModel, Scenario
from bimodal.model.precompiling.stages import STAGES
from bimodal.model.scenario.conditions import Facts

def signatures():
    return {(each.__name__, s) for each in CACHED_KERNELS for s in each.signatures}

short = {"demand.minutes": 30, "fleet.size": 12, "dispatch.gamma": 1}
better = {k: v for k, v in Scenario.load("anticipatory").to_dict().items() if "dispatch" in k}
better |= {"relocation.policy": "coverage", "dispatch.max_wait_min": 9}
booked = {"service.booked_share": 0.7, "service.arrive_by_share": 0.5, "dispatch.max_wait_min": 9}
again = booked | {"dispatch.replan": True, "dispatch.replan_rounds": 10}
batches, late = {"dispatch.batch_s": 120}, {"region.speed_noise": 0.2}
for base in ("paper", "town"):
    for values in ({}, better, batches, late, booked, again):
        scenario = Scenario.load(base).with_values(short | values)
        for stage in STAGES:
            if stage.needed_for(Facts(scenario)):
                stage.compile()
        before = signatures()
        model = BimodalModel(scenario, explain=True)
        model.run_model()
        model.result()
        for name, _ in signatures() - before:
            print("compiled late:", name)
print("in no stage:", [each.__name__ for each in CACHED_KERNELS if not each.signatures])
"""


@pytest.mark.slow
def test_the_stages_leave_no_kernel_to_compile_in_mid_run():
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True)
    # The one that is left is inside the search, and only tests call it from Python.
    assert printed in ("in no stage: []\n", "in no stage: ['short_path']\n")


@pytest.mark.parametrize(
    ("base", "values", "own", "expected"),
    [
        ("paper", {}, (), "dispatch by TSPPD, relocation by P2, tours"),
        ("paper", {}, ("relocation.policy",), "dispatch by TSPPD, tours"),
        ("paper", {"relocation.solver": "highs"}, (), "dispatch by TSPPD, tours"),
        ("anticipatory", {}, (), "dispatch by insertion, tours, relocation by coverage"),
        (
            "town",
            {"transit.enabled": False, "relocation.policy": "waiting", "dispatch.batch_s": 30},
            (),
            "dispatch by TSPPD on roads, routes on roads, tours on roads, batches on roads",
        ),
    ],
)
def test_a_run_needs_only_what_it_uses(base, values, own, expected):
    facts = Facts(scenario(values, base), own)
    assert ", ".join(stage.name for stage in STAGES if stage.needed_for(facts)) == expected


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(claims, "_done", set())
    claims.marks_folder.cache_clear()
    yield tmp_path
    claims.marks_folder.cache_clear()


@pytest.fixture
def started(empty_cache, monkeypatch):
    """The extra processes, with a spare core for one. These never compile anything."""
    made = []

    def start(stages):
        command = [sys.executable, "-S", "-c", "input()"]
        made.append(subprocess.Popen(command, stdin=subprocess.PIPE))
        return made[-1]

    monkeypatch.setattr(processes, "_start", start)
    monkeypatch.setattr(precompiling, "spare_cores", lambda: 1)
    return made


@pytest.fixture
def compiled(started, monkeypatch):
    """The stages that were compiled, of the made-up a, b and c."""
    names = []
    stages = [Stage(name, lambda name=name: names.append(name)) for name in "abc"]
    monkeypatch.setattr(precompiling, "STAGES", stages)
    return names


def test_progress_is_shown_and_only_the_first_time(compiled, started):
    said = []
    with on_compile(said.append):
        compile_kernels(PAPER)
        claims._done.clear()  # as in the next process
        compile_kernels(PAPER)
    assert (compiled, len(started)) == (["a", "b", "c"], 1)
    assert [text for text in said if "ready" in text] == [
        "First use: compiling a. Parts ready: 0 of 3.",
        "First use: compiling b. Parts ready: 1 of 3.",
        "First use: compiling c. Parts ready: 2 of 3.",
    ]


@pytest.mark.parametrize(("other_fails", "expected"), [(False, "bc"), (True, "bca")])
def test_a_run_waits_for_a_stage_that_another_has_taken(compiled, other_fails, expected):
    taken, awaited = threading.Event(), threading.Event()

    def other():
        with claims.claim("a"):
            taken.set()
            awaited.wait(60)
            if not other_fails:
                (claims.marks_folder() / "a").touch()

    (thread := threading.Thread(target=other)).start()
    taken.wait(60)
    with on_compile(lambda text: "compiling a." in text and awaited.set()):
        compile_kernels(PAPER)
    thread.join()
    assert "".join(compiled) == expected


def test_but_not_for_ever(compiled, monkeypatch):
    monkeypatch.setattr(precompiling, "PATIENCE_S", 0.01)
    with claims.claim("a"):
        compile_kernels(PAPER)
    assert compiled == ["b", "c", "a"]


def test_runs_at_once_share_the_spare_cores(compiled, started):
    with processes.extra_processes(STAGES, 1):
        compile_kernels(PAPER)
    assert (compiled, len(started)) == (["a", "b", "c"], 1)


def test_ctrl_c_ends_the_extra_processes_and_leaves_the_stage_to_do(started, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    stages = [Stage("a", interrupt), Stage("b", interrupt)]
    monkeypatch.setattr(precompiling, "STAGES", stages)
    with pytest.raises(KeyboardInterrupt):
        compile_kernels(PAPER)
    assert [process.poll() is not None for process in started] == [True]
    assert claims.missing(stages) == stages
    assert gc.isenabled()


def test_ctrl_c_is_not_lost_in_a_destructor(empty_cache, request):
    class Freed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def compile_something():
        Freed()
        numba.njit(lambda: 1)()
        pytest.fail("the compiling went on")

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    with pytest.raises(KeyboardInterrupt):
        claims.compile_stage(Stage("a", compile_something))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("trouble", ["no cache", "inside another program"])
def test_where_no_process_can_help_the_run_compiles_alone(compiled, started, monkeypatch, trouble):
    if trouble == "no cache":
        monkeypatch.setattr(compiling, "cache_root", lambda: None)
    else:
        monkeypatch.setattr(sys, "executable", "qgis-bin.exe")
    compile_kernels(PAPER)
    compile_kernels(PAPER)
    assert (compiled, started) == (["a", "b", "c"], [])


def test_ahead_of_time_the_first_run_comes_first_and_nothing_is_left_out(empty_cache, monkeypatch):
    lists = []

    def start(stages):
        lists.append([stage.name for stage in stages])
        return subprocess.Popen([sys.executable, "-S", "-c", ""])

    monkeypatch.setattr(processes, "_start", start)
    monkeypatch.setattr(precompiling, "spare_cores", lambda: 0)
    compile_ahead(PAPER, Facts(scenario(base="anticipatory")))
    [names] = lists
    assert names[:3] == ["dispatch by TSPPD", "relocation by P2", "tours"]
    assert names[3:5] == ["dispatch by insertion", "relocation by coverage"]
    assert sorted(names) == sorted(stage.name for stage in STAGES)


def test_a_real_process_fills_the_cache(empty_cache, monkeypatch):
    (empty_cache / "numpy.py").write_text("raise SystemExit('a file of the user')")
    monkeypatch.setattr(sys, "path", [os.path.abspath(each) for each in sys.path])
    monkeypatch.chdir(empty_cache)
    with processes.extra_processes([TIMETABLES], 1) as [process]:
        assert process.wait(120) == 0
    assert claims.missing([TIMETABLES]) == []
    assert len([*empty_cache.rglob("connection_scan.scan-*.nbc")]) == 1


@pytest.mark.slow
def test_it_ends_when_its_parent_is_killed(empty_cache):
    with processes.extra_processes(STAGES, 1) as [process]:
        process.stdin.close()  # which is what the system then does
        assert process.wait(120) == 1
    assert claims.missing(STAGES) == list(STAGES)
