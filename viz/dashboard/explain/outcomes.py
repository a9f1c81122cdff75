"""A journey as it was, beside its estimate."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from bimodal.model.scenario.conditions import can_be_late
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.explain.estimates import Estimate
from bimodal.viz.dashboard.explain.story import Story
from bimodal.viz.dashboard.samples.journeys import Part
from bimodal.viz.reports.wording import joined

_SEEN_MIN = 0.05  # a smaller difference shows only by rounding


def outcome(story: Story) -> list[Block]:
    first, last, row = story.first_estimate, story.last_estimate, story.row
    if not (first and last):
        return []
    name = "offer" if story.decision else "estimate"
    blocks = during([_bars(story, name, first)], story.answered_min, story.changed_min)
    if story.change:
        name = "new estimate"
        blocks += during([_bars(story, name, last)], story.changed_min)
    if row.status == "served":
        blocks += during([text(_difference(story, name, last))], row.arrival_min)
    return blocks


def _bars(story: Story, name: str, estimate: Estimate) -> Block:
    def bar(label: str, grows: bool, parts: Sequence[Part]) -> dict[str, Any]:
        pieces = [
            {
                "kind": part.kind,
                "what": story.what(part),
                "start_min": part.start_min,
                "end_min": part.end_min,
            }
            for part in parts
            if part.minutes
        ]
        return {"label": label, "grows": grows, "parts": pieces}

    return {
        "bars": [bar(name.capitalize(), False, estimate.shown), bar("Journey", True, story.shown)]
    }


def _difference(story: Story, name: str, estimate: Estimate) -> str:
    """Each figure is the difference between the two bars, so they add up as they are shown."""
    exact = _extra_min(story, story.parts, estimate.parts)
    shown = _extra_min(story, story.shown, estimate.shown)
    total_min = round(sum(shown.values()), 1)
    extra = {where: round(shown[where], 1) for where in shown if abs(exact[where]) >= _SEEN_MIN}
    extra["from rounding"] = round(total_min - sum(extra.values()), 1)
    words = f"That is {abs(total_min):.1f} min {'over' if total_min > 0 else 'under'} the {name}."
    if not total_min:
        words = f"That is the same as the {name}."
    if more := [f"{minutes:.1f} {where}" for where, minutes in extra.items() if minutes > 0]:
        words += f" More time: {joined(more)}."
    if less := [f"{-minutes:.1f} {where}" for where, minutes in extra.items() if minutes < 0]:
        words += f" Less time: {joined(less)}."
    waits = [story.what(part) for part in story.parts if part.what == "waiting for the train"]
    promised = story.model.dispatcher.setup.promises_to(story.needs)
    kept_booking = promised and not story.row.missed_trains
    if kept_booking and any(extra.get(each, 0) > 0 for each in waits):
        words += " They waited for the departure that was booked with their trip."
    if name != "offer" and any("vehicle" in each for each in more):
        words += f" {_assumption(story, estimate)}"
    return words


def _extra_min(story: Story, journey: list[Part], estimate: list[Part]) -> dict[str, float]:
    """By where the time went. Why it went there is not known: a ride may be longer for a detour,
    a stop, the traffic, or all three."""
    extra = defaultdict[str, float](float)
    for sign, parts in ((1, journey), (-1, estimate)):
        for part in parts:
            extra["on foot" if part.kind == "walking" else story.what(part)] += sign * part.minutes
    return extra


def _assumption(story: Story, estimate: Estimate) -> str:
    exit_wait_min = round(estimate.option.exit_wait_min, 6)
    come = "come at once"
    if exit_wait_min:
        come += f" (or in {exit_wait_min:g} min, for the way on)"
    traffic = ", in the usual traffic" if can_be_late(story.model.world.facts) else ""
    return f"An estimate assumes that vehicles {come} and drive straight there{traffic}."
