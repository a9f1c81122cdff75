"""Frames a second of the playing page, in headless Chromium with no GPU.

python benchmarks/dashboard.py

Porto is measured if BIMODAL_DATA names the folder of public data.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from browser import Tab, chromium, served
from helpers import COMMAND

from bimodal.model import init_scenario

TALLY = "[performance.now() / 1000, document.querySelector('.bimodal').tally.drawn]"
SECONDS = 8


def measure(name: str, scenario: str, size: int, scratch: str) -> None:
    values = {"fleet.size": size, "demand.per_hour": 2.5 * size, "fleet.start": "random"}
    flags = [f"--set={key}={value}" for key, value in values.items()]
    with (
        served([*COMMAND, "dashboard", scenario, *flags], scratch) as server,
        chromium() as browser,
    ):
        tab = Tab(browser, server.address)
        tab.go(20)
        tab.press("Play")
        for view in ("whole", "zoomed in"):
            before, minute = tab.page.evaluate(TALLY), tab.minute()
            time.sleep(SECONDS)
            seconds, drawn = (b - a for a, b in zip(before, tab.page.evaluate(TALLY), strict=True))
            pace = (tab.minute() - minute) / seconds
            print(f"{name}, {size}, {view}: {drawn / seconds:.0f} frames/s, {pace:.1f} min/s")
            for _ in range(5):
                tab.press("Zoom in")


with tempfile.TemporaryDirectory() as scratch:
    for size in (40, 2000):
        measure("The paper's plane", "paper", size, scratch)
    if "BIMODAL_DATA" in os.environ:
        porto, file = Path(os.environ["BIMODAL_DATA"]) / "porto", f"{scratch}/porto.toml"
        init_scenario(file, roads=porto / "porto.osm.pbf", gtfs=[porto / "gtfs_metro.zip"])
        measure("Porto", file, 1000, scratch)
