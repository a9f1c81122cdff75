"""The ways that a passenger could have gone, with the one that holds marked."""

from typing import Any

from bimodal.agents.dispatch.marginal import marginal
from bimodal.agents.dispatch.mode_choice import fastest
from bimodal.agents.dispatch.refusals import INELIGIBLE
from bimodal.agents.travellers.logit import Logit
from bimodal.agents.travellers.market import Decision
from bimodal.agents.travellers.offers import Offer
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.trip import Trip
from bimodal.viz.dashboard.explain.blocks import Block, during, table, text
from bimodal.viz.dashboard.explain.deadlines import spare_min
from bimodal.viz.dashboard.explain.estimates import Estimate
from bimodal.viz.dashboard.explain.rounding import adding_up
from bimodal.viz.dashboard.explain.story import Story
from bimodal.viz.dashboard.explain.transit_words import words_on
from bimodal.viz.dashboard.samples.journeys import WAYS


def choices(story: Story) -> list[Block]:
    trip, first, last = story.trip, story.first_estimate, story.last_estimate
    if trip is None or story.row.reason in INELIGIBLE:
        return []
    if story.decision:
        at_first = _offers(story, story.decision)
    else:
        at_first = [*_ways(story, trip, [first] if first else []), *_who_chose(story, trip)]
    at_first += _stops(story, story.chosen)
    blocks = during(at_first, story.answered_min, story.changed_min)
    if story.change and first and last:
        later = [*_ways(story, trip, [first, last]), *_stops(story, last.option)]
        blocks += during(later, story.changed_min)
    return blocks


def _ways(story: Story, trip: Trip, taken: list[Estimate]) -> list[Block]:
    """Door to door, the fastest way by train, and those `taken`, of which the last is marked."""
    stations = {(each.option.entry, each.option.exit) for each in taken}
    others = [way for way in [trip.direct, *trip.by_train[:1]] if way is not NO_WAY]
    ways = [story.estimate(way) for way in others if (way.entry, way.exit) not in stations] + taken
    ways.sort(key=lambda each: each.option.by_train)
    rows = [_way_row(story, each) for each in ways]
    if trip.direct is NO_WAY:
        rows.insert(0, ["Door to door", "", "", "", "", "not offered"])
    marked = ways.index(taken[-1]) + (trip.direct is NO_WAY) if taken else -1
    if not any(each.option.by_train for each in ways):
        return [table(["Estimate (min)", "Total"], [[row[0], row[-1]] for row in rows], marked)]
    words = words_on(story.model.world, [line for each in ways for line in each.lines])
    head = ["Estimate (min)", words("To train"), words("Train"), "Onward", "Spare", "Total"]
    if not story.row.arrives_by:
        head, *rows = ([*before, total] for *before, _spare, total in [head, *rows])
        return [table(head, rows, marked)]
    backwards = words(
        f"Each way is timed back from minute {story.row.latest_arrival_min:.1f}, and its total is"
        " from setting out until then. So a train that arrives early leaves time to spare, which"
        " counts against it."
    )
    return [table(head, rows, marked), text(backwards)]


def _way_row(story: Story, estimate: Estimate) -> list[Any]:
    way = estimate.option
    if not way.by_train:
        return ["Door to door", "", "", "", "", estimate.total_min]
    entry, exit = story.station(way.entry), story.station(way.exit)
    name = f"{words_on(story.model.world, estimate.lines)('Train')} {entry} to {exit}"
    if way.entry == way.exit:
        name = f"{'On foot' if way.walks_last else 'By vehicle'} from {entry}"
    return [name, *estimate.stages_min, estimate.spare_min, estimate.total_min + estimate.spare_min]


def _who_chose(story: Story, trip: Trip) -> list[Block]:
    """The table explains the choice only where the quickest way was taken for being that."""
    rule, chosen = story.model.dispatcher.setup.choose_mode, story.chosen
    if not (chosen and trip.by_train):
        return []
    if story.is_for_a_batch:
        return [text("The batch chose the way, and not by these times alone.")]
    if rule is marginal:
        return [text("The dispatcher also weighed the real waits, and the driving for each way.")]
    if rule is not fastest:
        return [text("The rule for choosing a way does not go by these times alone.")]
    quickest = fastest(trip, story.model.fleet)
    if (quickest.entry, quickest.exit) != (chosen.entry, chosen.exit):
        return [text("The way that looked quickest did not work out, once vehicles were asked.")]
    early_min = story.model.dispatcher.setup.limits.early_min
    if spare_min(story.model, trip, quickest) < early_min <= spare_min(story.model, trip, chosen):
        return [text("The vehicles could not meet the last departure, so an earlier one is taken.")]
    return []


def _stops(story: Story, way: Option | None) -> list[Block]:
    stops, blocks = story.model.world.service.stops, []
    if way and stops and way.pickup:
        name = stops.names[way.pickup.stop]
        blocks.append(text(f"Gets in at stop {name}, since vehicles call only at fixed stops."))
    if way and stops and way.dropoff:
        name = stops.names[way.dropoff.stop]
        blocks.append(text(f"Gets out at stop {name}, and walks from there."))
    return blocks


def _offers(story: Story, decision: Decision) -> list[Block]:
    head, offers = ["Choice (min)", "Wait", "Ride", "Walk", "Price"], decision.offers
    rows = [_offer_row(story, offer) for offer in offers]
    chosen, market = offers.index(decision.chosen), story.model.dispatcher.market
    if not (market and isinstance(logit := market.choose, Logit)):
        return [table(head, rows, chosen), text("The traveller chose by your own rule.")]
    chances = adding_up((100 * logit.chances(offers)).tolist(), 0)
    for row, offer, chance in zip(rows, offers, chances, strict=True):
        row += [f"{logit.cost_min(offer):.0f}", f"{chance:.0f}%"]
    why = (
        "\u201cFeels\u201d counts the waits, walks, changes and price as minutes of riding. The "
        "longer a way feels, the smaller its chance. The traveller drew lots by those chances."
    )
    return [table([*head, "Feels", "Chance"], rows, chosen), text(why)]


def _offer_row(story: Story, offer: Offer) -> list[Any]:
    name = story.words(WAYS[offer.mode]).capitalize()
    if offer.mode == "stay":
        return [name, "", "", "", ""]
    minutes = [float(each) for each in (offer.wait_min, offer.ride_min, offer.walk_min)]
    if story.decision and offer is story.decision.chosen and story.first_estimate:
        shown = story.first_estimate.shown  # rounded as its bar is
        columns = (["waiting"], ["riding", "train"], ["walking"])
        minutes = [sum((p.minutes for p in shown if p.kind in kinds), 0.0) for kinds in columns]
    return [name, *minutes, f"{offer.price:.2f}"]
