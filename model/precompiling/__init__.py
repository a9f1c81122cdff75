"""Compiles the kernels that a run needs before its minute 0, on several cores.

docs/kernels.md explains it.
"""

from collections.abc import Sequence

import numba

from bimodal.model.precompiling.claims import claim, compile_stage, missing
from bimodal.model.precompiling.news import announce, announce_compiling
from bimodal.model.precompiling.processes import extra_processes, spare_cores
from bimodal.model.precompiling.stages import STAGES, Stage
from bimodal.model.scenario.conditions import Facts

PATIENCE_S = 120.0  # a process that keeps a stage for longer has probably been suspended


def compile_kernels(*runs: Facts) -> None:
    """Return once all that these runs need is compiled. If it is on disk, that is at once."""
    stages = _to_compile(_needed_for(runs))
    if not stages:
        return
    announce_compiling()
    with extra_processes(stages, min(spare_cores(), len(stages) - 1)):
        for stage in stages:
            with claim(stage.name) as claimed:
                if claimed and missing([stage]):
                    _tell(stage, stages)
                    compile_stage(stage)
        # Others have taken the rest. Wait for them, and take over if they fail.
        while left := missing(stages):
            _tell(left[0], stages)
            with claim(left[0].name, PATIENCE_S):
                compile_stage(left[0])


def compile_ahead(*runs: Facts) -> None:
    """Compile every stage in extra processes: for each of these runs in turn, and then the rest.

    It waits for them and says nothing, so call it in a thread.
    """
    needed = [stage for facts in runs for stage in _needed_for([facts])]
    if stages := _to_compile(list(dict.fromkeys([*needed, *STAGES]))):
        count = min(max(spare_cores(), 1), len(stages))
        with extra_processes(stages, count, PATIENCE_S) as processes:
            for process in processes:
                process.wait()


def _needed_for(runs: Sequence[Facts]) -> list[Stage]:
    return [stage for stage in STAGES if any(map(stage.needed_for, runs))]


def _to_compile(stages: Sequence[Stage]) -> list[Stage]:
    return [] if numba.config.DISABLE_JIT else missing(stages)  # type: ignore[attr-defined]


def _tell(stage: Stage, stages: Sequence[Stage]) -> None:
    ready = len(stages) - len(missing(stages))
    announce(f"First use: compiling {stage.name}. Parts ready: {ready} of {len(stages)}.")
