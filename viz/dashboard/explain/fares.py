"""How each fare is made up. `Fares.price` sets it; this takes it apart again."""

import math
from typing import NamedTuple

from bimodal.viz.dashboard.explain.blocks import Block, during, table, text
from bimodal.viz.dashboard.explain.rounding import adding_up
from bimodal.viz.dashboard.explain.story import Story
from bimodal.viz.dashboard.samples.journeys import WAYS


class _Item(NamedTuple):
    name: str
    amount: float


def fares(story: Story) -> list[Block]:
    """Of each way that the service offered, or else of the one on which they were sent."""
    model, row, trip, chosen = story.model, story.row, story.trip, story.chosen
    rates, blocks = model.dispatcher.fares, []
    if story.decision:
        offers = [each for each in story.decision.offers if each.mode in ("direct", "bimodal")]
        blocks += [_fare(story, each.mode, each.price) for each in offers if rates.any]
        if any(each.mode == "car" for each in story.decision.offers):
            keys = model.settings.travellers
            costs = f"{keys.car_per_km:g} a km, and {keys.car_parking:g} to park"
            blocks.append(text(f"Their own car costs {costs}."))
    elif trip and chosen and (price := rates.price(trip.itinerary(chosen), model.fleet.space)):
        blocks.append(_fare(story, chosen.mode, price))
    if row.fare and row.party > 1:
        blocks.append(text(f"That is for one. The party of {row.party} pays {row.fare:.2f}."))
    blocks = during(blocks, story.answered_min)
    if rates.any and row.mode and not math.isnan(row.cancelled_min):
        blocks += during(
            [text("The trip was not finished, so no fare is paid.")], row.cancelled_min
        )
    elif row.fare and story.change:
        blocks += during([text("The fare stays as it was agreed.")], story.changed_min)
    return blocks


def _fare(story: Story, mode: str, price: float) -> Block:
    rates, by_train, items = story.model.dispatcher.fares, mode != "direct", []
    if mode != "train":  # which has no vehicle
        items = [_Item("Base fare", rates.base), *_for_driving(story, by_train, price)]
    if by_train:
        discount = rates.train_discount * sum(item.amount for item in items)
        off = story.words(f"{100 * rates.train_discount:g}% off, for going by train")
        items += [_Item(off, -discount), _Item(story.words("Train fare"), rates.transit)]
    items = [item for item in items if abs(item.amount) > 1e-9]
    amounts = adding_up([item.amount for item in items], 2, price)
    rows = [[item.name, f"{amount:z.2f}"] for item, amount in zip(items, amounts, strict=True)]
    return table([story.words(f"Fare, {WAYS[mode]}"), "Price"], [*rows, ["Total", f"{price:.2f}"]])


def _for_driving(story: Story, by_train: bool, price: float) -> list[_Item]:
    """An offer keeps only its price. So this is what is left of that, or else from the trip's
    option that has the same price."""
    rates, space, trip = story.model.dispatcher.fares, story.model.fleet.space, story.trip
    assert trip is not None
    ways = [story.chosen, trip.direct, *trip.by_train]
    for way in (each for each in ways if each and each.total_min < math.inf):
        if way.by_train == by_train and math.isclose(
            rates.price(trip.itinerary(way), space), price
        ):
            legs = trip.legs(way)
            km = sum(space.km_between(leg.origin, leg.dest) for leg in legs)
            minutes = sum(space.minutes(leg.origin, leg.dest, leg.ready_min) for leg in legs)
            return [
                _Item(f"Distance: {km:.2f} km at {rates.per_km:g}", km * rates.per_km),
                _Item(f"Time: {minutes:.2f} min at {rates.per_min:g}", minutes * rates.per_min),
            ]
    # It was through other fixed stops than the option's. With all of it off, any option matches.
    rides = (price - rates.transit) / (1 - rates.train_discount) if by_train else price
    name = "Distance and time" if rates.per_km and rates.per_min else "Time"
    return [_Item(name if rates.per_min else "Distance", rides - rates.base)]
