import subprocess
import sys

import pytest

from bimodal.agents.support.compiling import on_compile
from bimodal.model import precompiling

# A kernel that is loaded from disk gains a signature just as one that is compiled does.
SCRIPT = """
import gc, sys
from bimodal.model import BimodalModel, Scenario, precompiling

def signatures():
    kernels = [each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher"]
    return {(each.__name__, str(s)) for each in kernels for s in each.signatures}

base = sys.argv[1]
for scenario in precompiling.stage_scenarios(base == "town").values():
    BimodalModel(scenario).run_model()
before = signatures()
better = {k: v for k, v in Scenario.load("anticipatory").to_dict().items() if "dispatch" in k}
for values in ({}, better | {"relocation.policy": "coverage", "dispatch.max_wait_min": 9}):
    model = BimodalModel(base, explain=True, **values)
    model.run_model()
    model.result()
print(len(before) > 10, sorted(name for name, _ in signatures() - before))
"""


@pytest.mark.parametrize("base", ["paper", "town"])
def test_the_stages_leave_no_kernel_to_compile_in_mid_run(base):
    assert subprocess.check_output([sys.executable, "-c", SCRIPT, base], text=True) == "True []\n"


def test_progress_is_shown_and_only_the_first_time(monkeypatch, tmp_path):
    monkeypatch.setattr(precompiling, "compiled_mark", lambda kind: tmp_path / kind)
    for expected in (len(precompiling.STAGES), 0):
        said, runs = [], []
        monkeypatch.setattr(precompiling, "_begun", set())
        with on_compile(said.append):
            precompiling.compile_once(False, runs.append)
        assert (
            sum(f"of {len(precompiling.STAGES)}" in text for text in said) == len(runs) == expected
        )
