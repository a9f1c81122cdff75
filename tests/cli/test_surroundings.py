"""The command on machines and in pipes that are not a developer's."""

import json
import os
import subprocess
import sys
import tomllib

import pytest
from helpers import COMMAND, ROOT, TINY, assert_same, bimodal, scenario

from bimodal.model import Result, simulate
from bimodal.model.support.progress import progress_bar


def test_the_version_is_shown_and_recorded(tmp_path):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert bimodal("--version").stdout == f"bimodal {version}\n"
    assert simulate(scenario(TINY)).summary["version"] == version
    done = bimodal("sweep", "--set=demand.minutes=5", "--seeds=1", "--out", tmp_path)
    assert json.loads((tmp_path / "sweep.json").read_text())["version"] == version
    assert version in (tmp_path / "runs.csv").read_text()
    assert "%|" not in done.stderr  # no bar in a log


def test_a_bar_goes_to_a_terminal(monkeypatch, capsys):
    for terminal in (False, True):
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        progress_bar(True, total=3).close()
        assert ("0/3" in capsys.readouterr().err) == terminal


def test_a_console_that_lacks_a_letter(write):
    file = write("Łódź.csv", "time_min,origin_x,origin_y,dest_x,dest_y\n0,1,1,5,5\n")
    done = bimodal(
        "check",
        f"--set=demand.file={file}",
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        encoding="cp1252",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "\\u0141ód\\u017a.csv" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
@pytest.mark.parametrize("arguments", ["check", "--help"])
def test_output_into_head(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


@pytest.mark.checkout_only
def test_kernels_compile_where_nothing_can_be_written(write):
    # No folder can be made under a file, not even by root. Numba's own fallback is the package.
    nowhere = str(write("file", "") / "home")
    settings = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    script = (
        "import bimodal.model, bimodal.agents.fleet.straight_motion as m\n"
        "m.StraightMotion([m.Place(1, 2)], 1.0, None)\n"
        "print(m._fill_anchors.stats.cache_path)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=settings | {"HOME": nowhere, "XDG_CACHE_HOME": nowhere},
        capture_output=True,
        text=True,
    )
    assert done.stdout == "None\n"
    assert "set NUMBA_CACHE_DIR" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("base", ["paper", "town", "anticipatory"])
def test_uncompiled_kernels_give_the_same_run(tmp_path, base):
    values = {"demand.minutes": 12, "fleet.size": 8}
    settings = [f"--set={key}={value}" for key, value in values.items()]
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = bimodal("run", base, *settings, "--out", tmp_path, env=plain)
    assert (done.returncode, done.stderr) == (0, "")
    assert_same(Result.load(tmp_path), simulate(scenario(values, base)))
