import shutil
import sys

import pytest
from browser import Tab, chromium, served
from helpers import ROOT, in_ci

from bimodal.model import simulate


@pytest.fixture(scope="session")
def browser():
    if not (shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if in_ci() else pytest.skip)("Chromium is not on PATH")
    simulate()  # so that no page waits for the kernels to compile
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The page as teachers start it, on a machine where Solara has never run."""
    command = [sys.executable, "-m", "solara", "run", ROOT / "viz" / "app.py", "--no-check-version"]
    with served(command, tmp_path_factory.mktemp("home")) as server:
        yield server


@pytest.fixture
def open_tab(browser):
    tabs = []

    def open_tab(address, **options):
        tabs.append(Tab(browser, address, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
        assert tab.faults == []


@pytest.fixture
def tab(open_tab, server):
    return open_tab(server.address)
