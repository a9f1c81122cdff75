"""A journey as it was, beside the estimate on which its way was chosen."""

from collections import defaultdict

from bimodal.agents.dispatch.mode_choice import Option
from bimodal.agents.support.record import Journey
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.samples.journeys import Part

_CAUSES = {
    "waiting for the vehicle": "waiting for the vehicle",
    "waiting for the second vehicle": "waiting for the second vehicle",
    "in the vehicle": "on detours and stops",
    "in the second vehicle": "on detours and stops",
    "waiting for the train": "for a later train",
    "on the train": "for a later train",
}
_WORTH_SAYING_MIN = 0.3


def outcome(model: BimodalModel, row: Journey, parts: list[Part]) -> list[Block]:
    way = model.dispatcher.choices.get(row.passenger_id)
    if way is None or row.reason:
        return []
    estimate = _estimate(way, row.request_min, model.settings.transit.station_min)
    bars = [
        {"label": label, "grows": grows, "parts": [part._asdict() for part in own]}
        for label, grows, own in (("Estimate", False, estimate), ("Journey", True, parts))
    ]
    blocks = during([{"bars": bars}], row.booked_min)
    if row.status == "served":
        blocks += during([text(_why_longer(estimate, parts))], row.arrival_min)
    return blocks


def _estimate(way: Option, start_min: float, station_min: float) -> list[Part]:
    """The option's times, which take it that vehicles come at once and go straight there."""
    before, after = (point.walk_min if point else 0.0 for point in (way.pickup, way.dropoff))
    stairs_min = 2 * station_min if way.by_train else 0.0
    first = ("walking", "walking") if way.walks_first else ("riding", "in the vehicle")
    last = ("walking", "walking") if way.walks_last else ("riding", "in the second vehicle")
    spans = [
        ("walking", "walking", before),
        (*first, way.access_min - before - (0 if way.by_train else after)),
        ("walking", "walking", stairs_min / 2),
        ("train", "on the train", way.train_min - stairs_min),
        ("walking", "walking", stairs_min / 2),
        ("waiting", "waiting for the second vehicle", way.exit_wait_min),
        (*last, way.egress_min - after if way.by_train else 0),
        ("walking", "walking", after),
    ]
    parts = []
    for kind, what, minutes in spans:
        if minutes > 1e-7:
            parts.append(Part(kind, what, start_min, start_min := start_min + minutes))
    return parts


def _why_longer(estimate: list[Part], parts: list[Part]) -> str:
    extra = defaultdict[str, float](float)
    for sign, own in ((1, parts), (-1, estimate)):
        for part in own:
            extra[_CAUSES.get(part.what, "on foot")] += sign * part.minutes
    total_min = sum(extra.values())
    if total_min < _WORTH_SAYING_MIN:
        return "That is no longer than the estimate."
    causes = [
        f"{minutes:.1f} {cause}" for cause, minutes in extra.items() if minutes >= _WORTH_SAYING_MIN
    ]
    return (
        f"That is {total_min:.1f} min over the estimate{': ' * bool(causes)}{', '.join(causes)}. "
        "The estimate assumes that vehicles come at once and drive straight there."
    )
