"""A journey as it was, beside the estimate on which its way was chosen."""

from collections import defaultdict

from bimodal.agents.support.record import Journey
from bimodal.agents.trips.itinerary import Drive, Itinerary, Transit
from bimodal.model import BimodalModel
from bimodal.model.scenario.conditions import can_be_late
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
# Traffic, a late train or a new plan may be the cause too. Then say only where the time went.
_PLACES = {"on detours and stops": "in vehicles", "for a later train": "on trains and platforms"}
_WORTH_SAYING_MIN = 0.3


def outcome(model: BimodalModel, row: Journey, parts: list[Part]) -> list[Block]:
    dispatcher, number = model.dispatcher, row.passenger_id
    if number not in dispatcher.choices or not row.mode:
        return []
    way = dispatcher.trips[number].itinerary(dispatcher.choices[number])
    estimate = _estimate(way, row.request_min)
    bars = [
        {"label": label, "grows": grows, "parts": [part._asdict() for part in own]}
        for label, grows, own in (("Estimate", False, estimate), ("Journey", True, parts))
    ]
    blocks = during([{"bars": bars}], row.booked_min)
    if row.status == "served":
        words = _why_longer(estimate, parts, can_be_late(model.world.facts))
        blocks += during([text(words)], row.arrival_min)
    return blocks


def _estimate(way: Itinerary, start_min: float) -> list[Part]:
    """Its times take it that vehicles come at once and go straight there."""
    spans = []
    for segment in way.segments:
        minutes = segment.end_min - segment.start_min
        if isinstance(segment, Drive):
            which = "the second vehicle" if segment.leg.after_train else "the vehicle"
            spans.append(
                ("waiting", f"waiting for {which}", segment.pickup_min - segment.start_min)
            )
            spans.append(("riding", f"in {which}", segment.end_min - segment.pickup_min))
        elif isinstance(segment, Transit):
            stairs = ("walking", "walking", segment.station_min)
            spans += [stairs, ("train", "on the train", minutes - 2 * segment.station_min), stairs]
        else:
            spans.append(("walking", "walking", minutes))
    parts = []
    for kind, what, minutes in spans:
        if minutes > 1e-7:
            parts.append(Part(kind, what, start_min, start_min := start_min + minutes))
    return parts


def _why_longer(estimate: list[Part], parts: list[Part], with_lateness: bool) -> str:
    extra = defaultdict[str, float](float)
    for sign, own in ((1, parts), (-1, estimate)):
        for part in own:
            extra[_CAUSES.get(part.what, "on foot")] += sign * part.minutes
    total_min = sum(extra.values())
    if total_min < _WORTH_SAYING_MIN:
        return "That is no longer than the estimate."
    causes = [
        f"{minutes:.1f} {_PLACES.get(cause, cause) if with_lateness else cause}"
        for cause, minutes in extra.items()
        if minutes >= _WORTH_SAYING_MIN
    ]
    causes += [
        f"less {-minutes:.1f} saved {_PLACES.get(cause, cause)}"
        for cause, minutes in extra.items()
        if minutes <= -_WORTH_SAYING_MIN
    ]
    return (
        f"That is {total_min:.1f} min over the estimate{': ' * bool(causes)}{', '.join(causes)}. "
        "The estimate assumes that vehicles come at once and drive straight there."
    )
