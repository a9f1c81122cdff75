"""What a passenger asked for, the window that they were told, and whether each was kept."""

import math

from bimodal.agents.support.arrays import UNSEEN_MIN
from bimodal.agents.support.record import Journey
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.explain.standing import at_the_door
from bimodal.viz.dashboard.explain.story import Story
from bimodal.viz.dashboard.samples.promises import first_pickup_min
from bimodal.viz.reports.wording import joined


def bookings(story: Story) -> list[Block]:
    asked = during(map(text, [*_asked(story), *_wheelchairs(story)]), story.row.booked_min)
    return [*asked, *_window(story), *at_the_door(story.history, story.row), *_arrival(story.row)]


def _asked(story: Story) -> list[str]:
    row, wishes = story.row, []
    if not math.isnan(row.latest_pickup_min):
        start_min = math.nan if row.arrives_by else row.request_min
        wishes.append(f"to be picked up {_span(start_min, row.latest_pickup_min)}")
    elif not row.arrives_by and row.request_min > row.booked_min:
        wishes.append(f"to leave at minute {row.request_min:.1f}")
    if arrival := _span(row.earliest_arrival_min, row.latest_arrival_min):
        wishes.append(f"to arrive {arrival}")
    if story.needs.max_ride_min < math.inf:
        wishes.append(f"to ride for at most {story.needs.max_ride_min:g} min")
    if not wishes:
        return []
    return [f"Asked {joined(wishes)}." + " The trip was planned back from that." * row.arrives_by]


def _span(start_min: float, end_min: float) -> str:
    """Either may be NaN, for no limit."""
    if math.isnan(start_min):
        return "" if math.isnan(end_min) else f"by minute {end_min:z.1f}"
    if math.isnan(end_min):
        return f"at minute {start_min:z.1f} or later"
    if f"{start_min:.1f}" == f"{end_min:.1f}":
        return f"at minute {start_min:z.1f}"
    return f"between minutes {start_min:z.1f} and {end_min:z.1f}"


def _wheelchairs(story: Story) -> list[str]:
    row = story.row
    if not row.wheelchairs:
        return []
    place = "wheelchair space" if story.model.fleet.rules.has_spaces else "seat"
    if row.party == 1:
        return [f"Uses a wheelchair, and needs a {place}."]
    who = "uses a wheelchair, and needs" if row.wheelchairs == 1 else "use wheelchairs. Each needs"
    return [f"Of the party of {row.party}, {row.wheelchairs} {who} a {place}."]


def _window(story: Story) -> list[Block]:
    row = story.row
    if math.isnan(row.window_start_min):
        return []
    where = story.words(" to the station") if story.chosen and story.chosen.walks_first else ""
    span = _span(row.window_start_min, row.window_end_min)
    told = f"Was told that the vehicle would come{where} {span}."
    if row.arrives_by and not where:
        told += " Only a pick-up after the quoted time counts as a wait."
    if math.isnan(pickup_min := first_pickup_min(row)):
        return during([text(told)], story.answered_min)
    came = f"{told} Was picked up at minute {pickup_min:.1f}"
    if (late_min := pickup_min - row.window_end_min) > UNSEEN_MIN:
        came += f", {_gap(pickup_min, row.window_end_min)} after the end of the window"
    elif not math.isnan(late_min):
        came += ", so the window was kept"
    before = during([text(told)], story.answered_min, pickup_min)
    return before + during([text(f"{came}.")], pickup_min)


def _arrival(row: Journey) -> list[Block]:
    if row.status != "served" or math.isnan(row.latest_arrival_min):
        return []
    gap = _gap(row.arrival_min, row.latest_arrival_min)
    verdict = f"in time, with {gap} to spare"
    if row.arrival_min > row.latest_arrival_min + UNSEEN_MIN:
        verdict = f"{gap} too late"
    return during([text(f"Arrived at minute {row.arrival_min:.1f}, {verdict}.")], row.arrival_min)


def _gap(one_min: float, other_min: float) -> str:
    """Between two times as they are shown, so that the sentence adds up."""
    gap_min = abs(round(one_min, 1) - round(other_min, 1))
    return f"{gap_min:.1f} min" if gap_min else "less than 0.1 min"
