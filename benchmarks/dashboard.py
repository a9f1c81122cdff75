"""Frames a second of the playing page, in headless Chromium with no GPU.

python benchmarks/dashboard.py
"""

import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from browser import Tab, chromium, served
from helpers import COMMAND

TALLY = "[performance.now() / 1000, ...Object.values(document.querySelector('.bimodal').tally)]"

for size in (40, 2000):
    values = [f"--set=fleet.size={size}", f"--set=demand.per_hour={2.5 * size}"]
    with (
        tempfile.TemporaryDirectory() as scratch,
        served([*COMMAND, "dashboard", *values, "--set=fleet.start=random"], scratch) as server,
        chromium() as browser,
    ):
        tab = Tab(browser, server.address)
        tab.play_past(20)
        tab.speed(2)
        tab.press("Play")
        before = tab.page.evaluate(TALLY)
        time.sleep(15)
        seconds, new, drawn = (b - a for a, b in zip(before, tab.page.evaluate(TALLY), strict=True))
        print(
            f"{size} vehicles: {drawn / seconds:.0f} drawn, {new / seconds:.0f} new from the model"
        )
