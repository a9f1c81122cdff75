"""The environments that the project is checked in. `nox --list` names them.

Arguments after `--` go to pytest: `nox -s lowest -- tests/model/readers/test_gis.py`.
"""

import ast
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nox
from nox.command import CommandFailed
from python_discovery import get_interpreter

nox.options.default_venv_backend = "uv"
nox.options.download_python = "never"

# The tests of each session, by the markers that pyproject.toml explains.
CHECKOUT_TESTS = "not slow"
WHEEL_TESTS = "not (slow or checkout_only)"
LOWEST_TESTS = "lowest and not (slow or checkout_only or road_kernels)"

# The oldest Python and the newest that the README promises on each system.
OTHER_SYSTEMS = {
    "x86_64-pc-windows-msvc": ["3.11", "3.14"],
    "aarch64-apple-darwin": ["3.11", "3.14"],
    "x86_64-apple-darwin": ["3.11", "3.13"],
    "aarch64-manylinux_2_28": ["3.11", "3.14"],
}
OLDEST_MACOS = "14.0"

# The variable by which uv takes each of pip's settings.
UV_VARIABLES = {
    "index-url": "UV_DEFAULT_INDEX",
    "extra-index-url": "UV_INDEX",
    "find-links": "UV_FIND_LINKS",
    "constraint": "UV_CONSTRAINT",
    "cert": "SSL_CERT_FILE",
}


def add_pyenv_to_path() -> None:
    """pyenv hides all its Pythons but the selected one, so put them at the end of the PATH."""
    root = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for folder in root.glob("versions/3.*/bin"):
        os.environ["PATH"] += f"{os.pathsep}{folder}"


def first_installed(*versions: str) -> str | None:
    """The first of these Pythons that the machine has. With None, nox takes its own."""
    return next((version for version in versions if get_interpreter(version)), None)


add_pyenv_to_path()
OLDEST_PYTHON = first_installed("3.11")
NEWEST_PYTHON = first_installed("3.14", "3.13", "3.12")


@nox.session
def lint(session: nox.Session) -> None:
    """Run Ruff on all code, and mypy and the import check on the source."""
    install_checkout(session, "dev")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("mypy")
    session.run("lint-imports", "--no-logo")


@nox.session(python=OLDEST_PYTHON)
def tests(session: nox.Session) -> None:
    """Run the tests of `make test` on Python 3.11, from the checkout."""
    install_checkout(session, "test")
    run_tests(session, CHECKOUT_TESTS)


@nox.session(python=NEWEST_PYTHON)
def wheel(session: nox.Session) -> None:
    """Test the built wheel on the newest Python, and report coverage."""
    if session.python is None:
        session.warn("No Python after 3.11 was found, so the later Mesa and PuLP go untested.")
    follow_pip_settings(session)
    session.install(f"{build_wheel(session)}[test]")
    run_outside_the_checkout(session, "town", "paper")
    run_tests_with_coverage(session, WHEEL_TESTS)


@nox.session(python=OLDEST_PYTHON)
def lowest(session: nox.Session) -> None:
    """Test the built wheel with the lowest versions that pyproject.toml allows."""
    follow_pip_settings(session)
    session.install("--resolution=lowest-direct", "--requirements=pyproject.toml")
    # Pinned, so that the tools of the tests cannot bring later versions with them.
    pins = Path(session.create_tmp(), "lowest.txt")
    with pins.open("w") as file:
        session.run(
            "uv", "pip", "freeze", "--exclude=bimodal-ridesharing", stdout=file, stderr=None
        )
    session.install(f"--constraints={pins}", f"{build_wheel(session)}[test]")
    # On the plane alone: the oldest numba takes minutes to compile the kernels for roads.
    run_outside_the_checkout(session, "paper")
    run_tests(session, LOWEST_TESTS)


@nox.session
def other_systems(session: nox.Session) -> None:
    """Check that `pip install` needs no compiler on Windows, macOS or Linux on ARM."""
    follow_pip_settings(session)
    session.env["MACOSX_DEPLOYMENT_TARGET"] = OLDEST_MACOS
    for system, versions in OTHER_SYSTEMS.items():
        for version in versions:
            require_wheels(session, system, version)
    session.log("Every dependency has a wheel on Windows, macOS and Linux on ARM.")


@nox.session(python=NEWEST_PYTHON, default=False)
def coverage(session: nox.Session) -> None:
    """Report coverage from the checkout, for the same tests as the session `wheel`."""
    install_checkout(session, "test")
    run_tests_with_coverage(session, WHEEL_TESTS)
    session.run("coverage", "html")


def follow_pip_settings(session: nox.Session) -> None:
    """Make uv look for packages where pip does, since uv does not read pip's settings."""
    command = [sys.executable, "-m", "pip", "config", "list"]
    plain = os.environ | {"PIP_QUIET": "0", "PIP_VERBOSE": "0"}  # a quiet pip lists nothing
    # If nox was installed without pip, this prints nothing, and uv keeps its own settings.
    listed = subprocess.run(command, env=plain, capture_output=True, text=True).stdout
    settings = dict(line.split("=", 1) for line in listed.splitlines())
    for name, variable in UV_VARIABLES.items():
        for section in ("global", "install", ":env:"):  # as in pip, a later one wins
            if f"{section}.{name}" in settings and variable not in os.environ:
                values = ast.literal_eval(settings[f"{section}.{name}"]).split()
                separator = "," if name == "find-links" else " "
                session.env[variable] = separator.join(values)
    if "UV_INDEX" in session.env:
        # pip takes the best version of all its indexes. uv would stop at the first index.
        session.env["UV_INDEX_STRATEGY"] = "unsafe-best-match"


def install_checkout(session: nox.Session, extra: str) -> None:
    follow_pip_settings(session)
    session.install("--editable", f".[{extra}]")


def build_wheel(session: nox.Session) -> Path:
    """By way of the source archive, so that a file which that lacks is missed here too."""
    folder = Path(session.create_tmp(), "dist")
    session.run("uv", "build", "--quiet", "--clear", f"--out-dir={folder}")
    session.env["PYTHONPATH"] = None  # which could put a checkout before the wheel
    return next(folder.glob("*.whl"))


def run_outside_the_checkout(session: nox.Session, *scenarios: str) -> None:
    """Use the command as its users do. This also compiles the kernels before the tests."""
    with tempfile.TemporaryDirectory() as folder, session.chdir(folder):
        for scenario in scenarios:
            session.run("bimodal", "run", scenario, "--out", scenario, silent=True)
        session.run("bimodal", "report", scenarios[0], silent=True)


def run_tests(session: nox.Session, markers: str, *options: str) -> None:
    session.run("pytest", "-n", "auto", "-m", markers, *options, *session.posargs)


def run_tests_with_coverage(session: nox.Session, markers: str) -> None:
    run_tests(session, markers, "--cov", "--cov-report=")
    counted = " ".join([f'pytest -m "{markers}"', *session.posargs])
    session.run("python", ".ci/coverage_report.py", counted, log=False)


def require_wheels(session: nox.Session, system: str, version: str) -> None:
    """pip takes the newest version of each package even if it has no wheel. So find those
    versions first, and then ask for a wheel of each. Nothing is installed."""
    session.log(f"Python {version} on {system}")
    resolve = ["uv", "pip", "compile", "--quiet", f"--python-platform={system}"]
    resolve.append(f"--python-version={version}")
    newest = Path(session.create_tmp(), "newest.txt")
    newest.unlink(missing_ok=True)  # or uv would keep the versions in it
    session.run(*resolve, "--extra=test", f"--output-file={newest}", "pyproject.toml", log=False)
    # Offline, since the line above has just fetched each package's list of files.
    only_wheels = ["--offline", "--no-deps", "--only-binary=:all:", newest]
    try:
        session.run(*resolve, *only_wheels, log=False, silent=True)
    except CommandFailed:
        session.error(
            f"Python {version} on {system} cannot install from wheels. In pyproject.toml, hold "
            "that package to a version that has a wheel there, or leave it out by a marker."
        )
