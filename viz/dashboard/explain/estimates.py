"""A way as it was estimated, in the rounded parts that its table and its bar both show."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from bimodal.agents.support.transit import aboard_min
from bimodal.agents.trips.itinerary import Drive, Itinerary, Segment, Transit
from bimodal.agents.trips.option import Option
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.rounding import adding_up
from bimodal.viz.dashboard.samples.journeys import Part


class Estimate(NamedTuple):
    option: Option
    parts: list[Part]  # exact
    shown: list[Part]  # the same in whole tenths of a minute
    stages_min: list[float]  # those tenths: before the train, from kerb to kerb, and after it
    spare_min: float = 0.0  # after those, until the deadline from which it was timed back

    @property
    def total_min(self) -> float:
        return sum(self.stages_min)

    @property
    def lines(self) -> list[str]:
        return [part.line for part in self.parts if part.line]


class _Span(NamedTuple):
    kind: str
    what: str
    minutes: float
    line: str = ""


def estimate_of(model: BimodalModel, way: Itinerary, start_min: float) -> Estimate:
    """It is drawn from `start_min`, even if a batch made it later."""
    parts, stages, stage = [], [], 0
    for segment in way.segments:
        stage = 1 if isinstance(segment, Transit) else 2 * bool(stage)
        for kind, what, minutes, line in _spans(model, segment, way.option):
            if minutes > 1e-7:
                parts.append(Part(kind, what, start_min, start_min := start_min + minutes, line))
                stages.append(stage)
    shown, stages_min = in_tenths(parts), [0.0, 0.0, 0.0]
    for stage, part in zip(stages, shown, strict=True):
        stages_min[stage] += part.minutes
    return Estimate(way.option, parts, shown, stages_min)


def in_tenths(parts: Sequence[Part]) -> list[Part]:
    """The same parts in whole tenths of a minute, which add up to their rounded total."""
    if not parts:
        return []
    total_min = parts[-1].end_min - parts[0].start_min
    rounded = adding_up([part.minutes for part in parts], 1, total_min)
    shown, start_min = [], math.floor(100 * parts[0].start_min) / 100
    for part, minutes in zip(parts, rounded, strict=True):
        end_min = round(start_min + minutes, 2)
        shown.append(part._replace(start_min=start_min, end_min=end_min))
        start_min = end_min
    return shown


def _spans(model: BimodalModel, segment: Segment, option: Option) -> list[_Span]:
    if isinstance(segment, Drive):
        which = "the second vehicle" if segment.leg.after_train else "the vehicle"
        return [
            _Span("waiting", f"waiting for {which}", segment.pickup_min - segment.start_min),
            _Span("riding", f"in {which}", segment.end_min - segment.pickup_min),
        ]
    if not isinstance(segment, Transit):
        return [_Span("walking", "walking", segment.minutes)]
    if segment.entry == segment.exit:  # no train is taken after all
        return []
    stairs = _Span("walking", "walking", segment.station_min)
    return [stairs, *_on_trains(model, segment, option), stairs]


def _on_trains(model: BimodalModel, transit: Transit, option: Option) -> list[_Span]:
    """An option has one time for the waits and the rides. The timetable tells them apart."""
    minutes = transit.end_min - transit.start_min - 2 * transit.station_min
    rides = transit.rides or model.dispatcher.setup.trains.safe_journey(
        transit.entry, transit.exit, transit.start_min, option.walks_first
    )
    line = rides[0].line if rides else ""
    if not rides or aboard_min(rides) > minutes + 1e-7:
        return [_Span("train", "on the train", minutes, line)]
    spans, spare_min = [], minutes - aboard_min(rides)
    for before, ride in zip([None, *rides], rides, strict=False):
        if before:
            change_min = min(ride.board_min - before.alight_min, spare_min)
            spans.append(_Span("waiting", "waiting for the train", change_min, ride.line))
            spare_min -= change_min
        spans.append(_Span("train", "on the train", ride.alight_min - ride.board_min, ride.line))
    return [_Span("waiting", "waiting for the train", spare_min, line), *spans]
