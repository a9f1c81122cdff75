"""A run, or a pair, as one HTML file that holds the page's scripts and all that they ask for."""

import base64
import gzip
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bimodal.experiments.sweeps import loaded
from bimodal.model import InputError, Scenario
from bimodal.model.results import storage
from bimodal.viz.dashboard.bundle import as_json, script_for, styles
from bimodal.viz.dashboard.explain import counts, explain
from bimodal.viz.dashboard.lesson_files import load_lesson
from bimodal.viz.dashboard.playback import samples_message, setup_message
from bimodal.viz.dashboard.samples.recording import (
    MOST_PEOPLE,
    TICKS_MIN,
    Recording,
    tick_for,
    watched,
)
from bimodal.viz.dashboard.setting import Setting

MOST_MARKS = 700_000  # vehicles and people in all samples
MOST_EXPLAINED = {"passenger": 2_000, "vehicle": 200}
MOST_ZONE_EPOCHS = 4_000
_MARK = '<meta name="generator" content="bimodal replay">'
# The page can ask no server for anything, and run no script but its own.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data:"
)


def replay(
    scenario: Scenario | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    compare: Scenario | Mapping[str, Any] | None = None,
    lesson: str | os.PathLike[str] | None = None,
) -> list[str]:
    """Write one HTML file that plays a run in any browser, as `bimodal replay` does.

    `compare` is a second scenario, or the keys to change for one, to play beside the first.
    `lesson` is a lesson file, or the name of a built-in lesson. It brings its own sides.
    Returns a sentence for each thing that was thinned to keep the file small.
    """
    out, scenarios = Path(out), [loaded(scenario)]
    if compare:
        scenarios.append(
            compare if isinstance(compare, Scenario) else scenarios[0].with_values(compare)
        )
    _check_destination(out)
    setting = Setting(tuple(scenarios))
    if lesson:
        setting = Setting.of(load_lesson(lesson))
        if scenarios != [Scenario()]:
            raise InputError(
                "A lesson brings its own settings. Give the lesson and no other setting, or put "
                "the settings in a lesson file."
            )
    page, thinned = replay_page(setting.scenarios, setting.labels(), setting.lesson_card())
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        storage.write_whole(out, page)
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from None
    return thinned


def _check_destination(out: Path) -> None:
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out {out}: name a file that ends in .html.")
    if out.exists() and out.stat().st_size:
        with out.open("rb") as stream:
            if _MARK.encode() not in stream.read(500):
                raise InputError(f"{out} is there already, and is no replay. Choose another name.")


def replay_page(
    scenarios: Sequence[Scenario], labels: Sequence[str], lesson: dict[str, Any] | None = None
) -> tuple[str, list[str]]:
    """The file's text, and what was thinned."""
    # A replay has no settings, so it leaves out what to try next, and a lesson that was changed.
    lesson = lesson | {"more": ""} if lesson and "question" in lesson else None
    models = [watched(scenario) for scenario in scenarios]
    tick_min = tick_for(models, MOST_MARKS)
    runs = [Recording(model, tick_min, MOST_EXPLAINED["vehicle"]) for model in models]
    # A swamped fleet may drive on for days.
    last_min = 3 * max(model.world.minutes for model in models) + 240
    ticks = [[run.next_sample() for run in runs]]
    while any(model.running for model in models) and models[0].now_min < last_min:
        ticks.append([run.next_sample() for run in runs])

    kept = [_explained(run) for run in runs]
    finished = not any(model.running for model in models)
    thinned = _thinned(runs, kept, finished)
    content = {
        "setup": setup_message(runs) | {"labels": labels, "lesson": lesson, "thinned": thinned},
        "samples": samples_message(runs, ticks, ended=True),
        "explanations": [
            {
                kind: [explain(run.history, kind, k) for k in range(count)]
                for kind, count in own.items()
            }
            for run, own in zip(runs, kept, strict=True)
        ],
    }
    data = base64.b64encode(gzip.compress(as_json(content).encode(), 6, mtime=0)).decode()
    page = f"""<!doctype html>
<html lang="en"><meta charset="utf-8">{_MARK}
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>bimodal replay</title><style>{styles()}</style>
<body><noscript>This replay needs JavaScript.</noscript>
<script id="run" type="text/plain">{data}</script>
<script type="module">{script_for("replay.js")}</script></body></html>
"""
    return page, thinned


def _explained(run: Recording) -> dict[str, int]:
    """How many of each kind, from number 0 on."""
    most = MOST_EXPLAINED | {"zone": MOST_ZONE_EPOCHS // max(len(run.history.epochs), 1)}
    return {kind: min(count, most[kind]) for kind, count in counts(run.history).items()}


def _thinned(runs: list[Recording], kept: list[dict[str, int]], finished: bool) -> list[str]:
    notes = []
    if runs[0].tick_min > TICKS_MIN[0]:
        notes.append(
            f"Positions are kept every {60 * runs[0].tick_min:g} s, and vehicles cut corners"
            " between."
        )
    for run, own in zip(runs, kept, strict=True):
        for kind, count in counts(run.history).items():
            if own[kind] < count:
                what = "have routes and explanations" if kind == "vehicle" else "are explained"
                notes.append(f"The first {own[kind]:,} of {count:,} {kind}s {what}.")
        if run.crowded:
            notes.append(f"At most {MOST_PEOPLE:,} people are drawn at once.")
    if not finished:
        notes.append(f"It stops at minute {runs[0].model.now_min:g}, before the run's end.")
    return list(dict.fromkeys(notes))
