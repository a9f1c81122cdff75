"""A passenger's story: the way that was chosen, and how the journey turned out beside it."""

import math
from typing import Any

import numpy as np

from bimodal.agents.dispatch.refusals import BEYOND_SERVICE, CANCELLED_QUOTE, DECLINED_QUOTE
from bimodal.agents.support.record import Journey
from bimodal.agents.travellers.logit import Logit
from bimodal.agents.travellers.market import Decision
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.trip import Trip
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.assignments import why_that_vehicle
from bimodal.viz.dashboard.explain.blocks import Block, during, table, text
from bimodal.viz.dashboard.explain.outcomes import outcome
from bimodal.viz.dashboard.explain.promises import promises
from bimodal.viz.dashboard.samples.history import History
from bimodal.viz.dashboard.samples.journeys import WAYS, Part, parts_of


def explain_passenger(history: History, number: int) -> dict[str, Any]:
    model, row = history.model, history.row_of(number)
    called_min = row.booked_min if row else model.arrivals.known_min(number)
    blocks = during([text(f"This passenger calls at minute {called_min:.1f}.")], 0, called_min)
    if row is None:
        return {"blocks": blocks, "moment": called_min}
    way = model.dispatcher.choices.get(number)
    parts = parts_of(row, model.settings.transit.station_min, model.now_min, way)
    blocks += _status(history, row, parts) + promises(history, row) + outcome(model, row, parts)
    blocks += during(_choice(model, row), called_min)
    vehicles = []
    vehicle_of: dict[int, int] = {}  # by the leg's id
    for assignment in model.dispatcher.assignments.get(number, []):
        # After a delay, a leg may be booked again and again with the vehicle that it had.
        if vehicle_of.get(assignment.leg.id) != assignment.vehicle:
            vehicles += during(why_that_vehicle(model, assignment), assignment.time_min)
        vehicle_of[assignment.leg.id] = assignment.vehicle
    for time_min, leg, vehicle in model.dispatcher.batched.get(number, []):
        words = (
            f"The batch of minute {time_min:.1f} chose vehicle {vehicle}"
            f"{' for after the train' if leg.after_train else ''}. It weighs all who wait "
            "together, so that need not be the cheapest for this one."
        )
        vehicles += during([text(words)], time_min)
    blocks += sorted(vehicles, key=lambda block: block["from"])
    stations = [
        model.stations[at].site.xy for at in (row.entry_station, row.exit_station) if at >= 0
    ]
    trip = [(row.origin_x, row.origin_y), *stations, (row.dest_x, row.dest_y)]
    rides = [
        [
            part.start_min,
            part.end_min,
            row.second_vehicle_id if "second" in part.what else row.vehicle_id,
        ]
        for part in parts
        if part.kind == "riding"
    ]
    return {
        "blocks": blocks,
        "moment": called_min,
        "trip": [round(value, 3) for point in trip for value in point],
        "rides": rides,
    }


def _status(history: History, row: Journey, parts: list[Part]) -> list[Block]:
    called = f"Called at minute {row.booked_min:.1f}"
    cut_short = not math.isnan(row.cancelled_min)
    if row.reason and not cut_short:
        if row.reason == DECLINED_QUOTE:
            what = f"declined the quoted wait of {row.quoted_wait_min:z.1f} min"
        elif row.status == "declined":
            what = f"declined the offer: they {row.reason}"
        else:
            what = f"was turned down: {row.reason}"
        return during([text(f"{called}, and {what}.")], row.booked_min)
    blocks = during(
        [text(f"{called}, for minute {row.request_min:.1f}.")],
        row.booked_min,
        float(np.fmin(row.request_min, row.cancelled_min)),
    )
    for part in parts:
        under_way = part is parts[-1] and math.isnan(row.arrival_min) and not cut_short
        blocks += during(
            [text(f"{called}, and is {part.what}.")],
            part.start_min,
            math.inf if under_way else part.end_min,
        )
    if row.status == "served":
        arrived = f"{called}, and arrived after {row.arrival_min - row.request_min:.1f} min."
        blocks += during([text(arrived)], row.arrival_min)
    if cut_short:
        ended = f"{called}. At minute {row.cancelled_min:.1f} {_why_cut_short(history, row)}."
        since_min = parts[-1].end_min if parts else row.request_min
        blocks += during([text(f"{called}, and has not arrived.")], since_min, row.cancelled_min)
        blocks += during([text(ended)], max(row.cancelled_min, since_min if parts else 0))
    return blocks


def _why_cut_short(history: History, row: Journey) -> str:
    if row.status == "no_show":
        return (
            f"vehicle {history.vehicle_left_waiting(row)} came, but they did not. It waits"
            f" {history.model.settings.fleet.no_show_min:g} min for them, and goes on"
        )
    if row.reason == CANCELLED_QUOTE:
        return "they cancelled, before their vehicle had picked them up"
    return f"the trip was cut short: {row.reason}"


def _choice(model: BimodalModel, row: Journey) -> list[Block]:
    dispatcher, number, blocks = model.dispatcher, row.passenger_id, []
    if decision := dispatcher.decisions.get(number):
        blocks += _offers(model, decision)
    elif (trip := dispatcher.trips.get(number)) and row.reason not in BEYOND_SERVICE:
        blocks += _modes(model, trip, dispatcher.choices[number])
    if row.fare:
        party = f", for {row.party} people" if row.party > 1 else ""
        blocks.append(text(f"The fare is {row.fare:.2f}{party}."))
    way, stops = dispatcher.choices.get(number), model.world.service.stops
    for point, verb in ((way.pickup, "in"), (way.dropoff, "out")) if way and row.mode else ():
        if point and stops:
            blocks.append(
                text(
                    f"Gets {verb} at stop {stops.names[point.stop]}, {point.walk_min:.1f} min on "
                    "foot: of the near stops, it costs least."
                )
            )
    if row.request_min < model.record.warm_up_min:
        blocks.append(text("This call is in the warm-up, so the metrics leave it out."))
    return blocks


def _modes(model: BimodalModel, trip: Trip, chosen: Option) -> list[Block]:
    trains = list(dict.fromkeys(way for way in [*trip.by_train[:1], chosen] if way.by_train))
    direct = "not offered" if trip.direct is NO_WAY else trip.direct.total_min
    rows: list[list[Any]] = [["Door to door", "", "", "", direct]]
    for way in trains:
        names = " to ".join(model.stations[at].site.name for at in (way.entry, way.exit))
        onward = way.exit_wait_min + way.egress_min
        rows.append([f"Train {names}", way.access_min, way.train_min, onward, way.total_min])
    head = ["Estimate (min)", "To train", "Train", "Onward", "Total"]
    blocks = [table(head, rows, trains.index(chosen) + 1 if chosen.by_train else 0)]
    keys = model.settings.dispatch
    if trains and (keys.batch_s or keys.mode_choice != "fastest"):
        who = "The batch" if keys.batch_s else "The mode-choice policy"
        blocks.append(text(f"{who} chose the way, and not by these times alone."))
    return blocks


def _offers(model: BimodalModel, decision: Decision) -> list[Block]:
    head = ["Choice (min)", "Wait", "Ride", "Walk", "Price"]
    rows: list[list[Any]] = []
    for offer in decision.offers:
        cells = [offer.wait_min, offer.ride_min, offer.walk_min, f"{offer.price:.2f}"]
        rows.append([WAYS[offer.mode].capitalize(), *([""] * 4 if offer.mode == "stay" else cells)])
    chosen, market = decision.offers.index(decision.chosen), model.dispatcher.market
    if not (market and isinstance(logit := market.choose, Logit)):
        return [table(head, rows, chosen), text("The traveller chose by your own rule.")]
    for row, offer, chance in zip(
        rows, decision.offers, logit.chances(decision.offers), strict=True
    ):
        row += [f"{logit.cost_min(offer):.0f}", f"{chance:.0%}"]
    why = (
        "\u201cFeels\u201d weighs waits, walks, changes and the price as minutes of riding. The "
        "traveller drew by those chances."
    )
    return [table([*head, "Feels", "Chance"], rows, chosen), text(why)]
