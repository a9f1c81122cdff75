"""A kernel on disk is used until something that it calls or reads changes, and no longer."""

import importlib
import sys

import numba
import pytest

from bimodal.agents.relocation import coverage
from bimodal.agents.support import compiling
from bimodal.agents.support.fingerprints import fingerprint
from bimodal.model.precompiling.claims import kernels_fingerprint
from bimodal.model.transit import connection_scan

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

FILES = {
    "toy_constants": """
from typing import NamedTuple
import numpy as np

STEP = 1
BY_MODULE = 10
DEEP = 100
TABLE = np.array([1000])
UNUSED = 5

class Pair(NamedTuple):
    first: int
    second: int
""",
    "toy_parts": """
from bimodal.agents.support.compiling import inner_kernel
from toy_constants import DEEP

@inner_kernel
def part():
    return DEEP + 10_000

def not_a_kernel():
    return 7
""",
    "toy_kernel": """
import toy_constants
from bimodal.agents.support.compiling import inner_kernel, kernel
from toy_constants import STEP, TABLE, UNUSED
from toy_parts import part

@kernel
def total(pair):
    return STEP + toy_constants.BY_MODULE + TABLE[0] + further_down() + pair.first

@inner_kernel
def further_down():
    return part()
""",
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the files afresh, as a new process would, after an edit to one of them."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiling, "cache_root", lambda: tmp_path / "cache")
    for name, source in FILES.items():
        (tmp_path / f"{name}.py").write_text(source)

    def forget():
        for name in FILES:
            sys.modules.pop(name, None)

    def start(old="", new=""):
        for name, source in FILES.items():
            if old and old in source:
                (tmp_path / f"{name}.py").write_text(source.replace(old, new))
        forget()
        importlib.invalidate_caches()
        monkeypatch.setattr(compiling, "CACHED_KERNELS", [])
        total = importlib.import_module("toy_kernel").total
        answer = total(sys.modules["toy_constants"].Pair(first=0, second=500_000))
        return answer, bool(total.stats.cache_hits), kernels_fingerprint()

    yield start
    forget()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("STEP = 1", "STEP = 2", 11_112),
        ("BY_MODULE = 10", "BY_MODULE = 20", 11_121),
        ("DEEP = 100", "DEEP = 200", 11_211),
        ("[1000]", "[2000]", 12_111),
        ("DEEP + 10_000", "DEEP + 20_000", 21_111),
    ],
)
def test_a_change_in_another_file_compiles_the_kernel_again(start, old, new, expected):
    before, _, old_mark = start()
    after, from_disk, new_mark = start(old, new)
    assert (before, after, from_disk) == (11_111, expected, False)
    assert new_mark != old_mark


def test_so_does_a_new_order_of_an_arguments_fields(start):
    start()
    answer, from_disk, _ = start("first: int\n    second: int", "second: int\n    first: int")
    assert (answer, from_disk) == (11_111, False)


def test_a_change_to_what_no_kernel_uses_does_not(start):
    _, _, mark = start()
    assert start("UNUSED = 5", "UNUSED = 6") == (11_111, True, mark)
    assert start("return 7", "return 8  # no kernel calls this") == (11_111, True, mark)


def test_our_own_kernels_follow_a_constant_from_another_room(monkeypatch):
    def ours(module):
        kernels = compiling.CACHED_KERNELS
        return fingerprint(each for each in kernels if each.__module__ == module.__name__)

    scan, placing = ours(connection_scan), ours(coverage)
    monkeypatch.setattr(connection_scan, "HORIZON_MIN", 1.0)
    assert (ours(connection_scan) == scan, ours(coverage) == placing) == (False, True)


def test_an_inner_kernel_is_compiled_once_and_only_as_part_of_its_callers(monkeypatch):
    monkeypatch.setattr(compiling, "cache_root", lambda: None)

    @compiling.inner_kernel
    def double(number):
        return 2 * number

    @compiling.inline_kernel
    def with_constants(number):
        return double(number) + double(1) + double(20)

    assert compiling.kernel(lambda number: with_constants(number))(300) == 642
    [only] = double.overloads.values()
    assert only.library.get_pointer_to_function(only.fndesc.llvm_func_name) == 0
    assert not only.fndesc.inline  # although its caller is
