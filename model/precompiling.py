"""Compiles every kernel before the first run's minute 0, so that none stalls a run half way."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any

import numba

from bimodal.agents.support.compiling import announce, announce_compiling, compiled_mark
from bimodal.model.scenario.scenario import Scenario

_SHORT = {"demand.minutes": 6, "fleet.size": 12, "relocation.policy": "waiting"}
_POISSON = _SHORT | {"demand.file": None, "transit.enabled": False}
# Small changes to `town`, whose runs between them call every kernel.
STAGES: dict[str, dict[str, Any]] = {
    "dispatch": _POISSON,
    "relocation by P2": _POISSON | {"relocation.policy": "nonmyopic", "demand.minutes": 30},
    "other policies": _POISSON | {"relocation.policy": "coverage", "dispatch.reassign": True},
    "timetables": _SHORT,
}
_LOCK = threading.RLock()  # a second tab waits for the first
_begun: set[bool] = set()


def compile_once(on_roads: bool, run: Callable[[Scenario], None]) -> None:
    """`run` plays a scenario to its end. With the kernels already on disk, this does nothing.

    The plane and roads have dispatch kernels of their own, and many users never need both.
    """
    with _LOCK:
        if on_roads in _begun or numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return
        _begun.add(on_roads)
        mark = compiled_mark("roads" if on_roads else "plane")
        if mark and mark.exists():
            return
        announce_compiling()
        for number, (what, scenario) in enumerate(stage_scenarios(on_roads).items(), 1):
            announce(f"Compiling {number} of {len(STAGES)}: {what}.")
            run(scenario)
        if mark:
            with contextlib.suppress(OSError):
                mark.touch()


def stage_scenarios(on_roads: bool) -> dict[str, Scenario]:
    town = Scenario.load("town").with_values({} if on_roads else {"region.roads": None})
    return {what: town.with_values(values) for what, values in STAGES.items()}
