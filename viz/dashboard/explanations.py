"""Why the agents did what they did, in the numbers that they used.

An explanation is a title, blocks of plain text or tables, and marks to draw on the map.
"""

import itertools
from typing import Any

import numpy as np

from bimodal.agents.dispatch.explaining import Assignment
from bimodal.agents.dispatch.mode_choice import NO_WAY, Option, Trip
from bimodal.agents.dispatch.refusals import INELIGIBLE
from bimodal.agents.travellers.logit import Logit
from bimodal.agents.travellers.market import Decision
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.frames import route_of
from bimodal.viz.dashboard.watched_run import WatchedRun

Block = str | dict[str, Any]
_DOING = (
    "is idle",
    "is relocating",
    "is fetching a passenger",
    "is carrying passengers",
    "is off duty",
)
_WAYS = {
    "direct": "door to door",
    "bimodal": "by train",
    "train": "by train and on foot",
    "transit": "transit on foot",
    "walk": "on foot",
    "car": "own car",
    "stay": "stay away",
}


def explain(run: WatchedRun, kind: str, number: int) -> dict[str, Any]:
    marks: dict[str, Any] = {}
    blocks = {"passenger": _passenger, "vehicle": _vehicle, "zone": _zone}[kind](run, number, marks)
    return {"title": f"{kind.capitalize()} {number}", "blocks": blocks, "marks": marks}


def news(run: WatchedRun) -> list[dict[str, Any]]:
    """The latest decisions, the newest first."""
    model, items = run.model, []
    for number in itertools.islice(reversed(model.dispatcher.trips), 4):
        row = run.row_of(number)
        assert row is not None
        way = row.reason or _WAYS[row.mode]
        if assignments := model.dispatcher.assignments.get(number):
            way = f"vehicle {assignments[0].vehicle}, {way}"
        items.append(
            {
                "time": row.booked_min,
                "text": f"Passenger {number}: {way}",
                "pick": ["passenger", number],
            }
        )
    if epoch := model.relocation_manager.last_epoch:
        time, idle, moved, softened, _ = model.record.epochs[-1]
        text = f"Relocation: {moved} of {idle} idle vehicles sent" + " (softened)" * softened
        items.append(
            {"time": time, "text": text, "pick": ["zone", int(epoch.arrivals_per_hour.argmax())]}
        )
    return sorted(items, key=lambda item: -item["time"])


def _table(head: list[str], rows: list[list[Any]], chosen: int = -1) -> Block:
    cells = [
        [f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    ]
    return {"head": head, "rows": cells, "chosen": chosen}


def _passenger(run: WatchedRun, number: int, marks: dict[str, Any]) -> list[Block]:
    model = run.model
    if (row := run.row_of(number)) is None:
        return ["This passenger has not called yet."]
    if passenger := model.passengers.get(number):
        marks["at"] = passenger.position(model.fleet.motion.positions(model.now_min).tolist())
    stations = [at for at in (row.entry_station, row.exit_station) if at >= 0]
    via = [value for at in stations for value in model.stations[at].site.xy]
    marks["trip"] = [row.origin_x, row.origin_y, *via, row.dest_x, row.dest_y]
    state = {
        "served": f"arrived {row.arrival_min - row.request_min:.1f} min later",
        "rejected": f"was turned down: {row.reason}",
        "declined": f"declined the offer: they {row.reason}",
        "waiting": "is waiting for a vehicle" + " at the station" * (row.entry_min >= 0),
        "on_train": "is on a train",
        "on_platform": "is waiting for a train",
    }.get(row.status, f"is {row.status}")
    blocks: list[Block] = [f"Called at minute {row.request_min:.1f}, and {state}."]
    if row.request_min < model.record.warm_up_min:
        blocks.append("That was in the warm-up, so the metrics leave it out.")
    if decision := model.dispatcher.decisions.get(number):
        blocks += _offers(model, decision, row.request_min)
    elif (trip := model.dispatcher.trips.get(number)) and row.reason not in INELIGIBLE:
        blocks += _modes(model, trip, model.dispatcher.choices[number])
    if row.fare:
        blocks.append(
            f"The fare is {row.fare:.2f}" + f", for {row.party} people" * (row.party > 1) + "."
        )
    if (
        (way := model.dispatcher.choices.get(number))
        and (stops := model.world.service.stops)
        and row.mode
    ):
        for point, verb in ((way.pickup, "gets in"), (way.dropoff, "gets out")):
            if point:
                blocks.append(
                    f"The passenger {verb} at stop {stops.names[point.stop]}, {point.walk_min:.1f} "
                    "min on foot: of the near stops, it adds the least to Eq. 3."
                )
    for assignment in model.dispatcher.assignments.get(number, []):
        blocks += _vehicles(model, assignment)
    return blocks


def _modes(model: BimodalModel, trip: Trip, chosen: Option) -> list[Block]:
    options = list(dict.fromkeys([trip.direct, *trip.by_train[:1], chosen]))
    rows: list[list[Any]] = [
        [
            "Door to door",
            "",
            "",
            "",
            "not offered" if trip.direct is NO_WAY else trip.direct.total_min,
        ]
    ]
    for way in options[1:]:
        names = " to ".join(model.stations[at].site.name for at in (way.entry, way.exit))
        onward = way.exit_wait_min + way.egress_min
        rows.append([f"Train {names}", way.access_min, way.train_min, onward, way.total_min])
    head = ["Estimate (min)", "To train", "Train", "Onward", "Total"]
    blocks = [_table(head, rows, options.index(chosen))]
    if trip.by_train and model.settings.dispatch.mode_choice != "fastest":
        blocks.append("The mode was chosen by the policy set, and not by these times alone.")
    return blocks


def _offers(model: BimodalModel, decision: Decision, request_min: float) -> list[Block]:
    head = ["Choice (min)", "Wait", "Ride", "Walk", "Total", "Price"]
    rows: list[list[Any]] = []
    for offer in decision.offers:
        times = [offer.wait_min, offer.ride_min, offer.walk_min, offer.arrival_min - request_min]
        cells = [""] * 5 if offer.mode == "stay" else [*times, f"{offer.price:.2f}"]
        rows.append([_WAYS[offer.mode].capitalize(), *cells])
    chosen, market = decision.offers.index(decision.chosen), model.dispatcher.market
    if not (market and isinstance(logit := market.choose, Logit)):
        return [_table(head, rows, chosen), "The traveller chose by your own rule."]
    for row, offer, chance in zip(
        rows, decision.offers, logit.chances(decision.offers), strict=True
    ):
        row += [f"{logit.cost_min(offer):.0f}", f"{chance:.0%}"]
    why = "\u201cFeels\u201d weighs waits, walks, changes and the price as minutes of riding. "
    why += "The traveller drew by those chances."
    return [_table([*head, "Feels", "Chance"], rows, chosen), why]


def _vehicles(model: BimodalModel, assignment: Assignment) -> list[Block]:
    gamma, beta = model.fleet.rules.gamma, model.fleet.rules.beta
    rows = []
    for terms in assignment.rivals:
        before, after = terms.tour_before_min, terms.tour_after_min
        parts = (
            gamma * (after - before),
            (1 - gamma) * beta * (after**2 - before**2),
            (1 - gamma) * (terms.riders_after_min - terms.riders_before_min),
        )
        rows.append([terms.vehicle, *(f"{value:.2f}" for value in (*parts, terms.cost))])
    costs = {terms.vehicle: terms.cost for terms in assignment.rivals}
    place, cost = list(costs).index(assignment.vehicle), costs.pop(assignment.vehicle)
    margin = min(costs.values(), default=np.inf) - cost
    if not costs:
        why = "was the only one that could"
    elif abs(margin) < 1e-9:
        why = "ties for the least cost by Eq. 3, and has the lowest id"
    elif margin > 0:
        why = f"adds the least to Eq. 3, {margin:.2f} less than the next"
    else:
        why = "was picked by your own policy"
    leg = "Onward, vehicle" if assignment.leg.after_train else "Vehicle"
    head = ["Vehicle", "Driving \u03b3T", "Look-ahead \u03b2T\u00b2", "Riders \u03a3Y", "Cost"]
    return [
        f"{leg} {assignment.vehicle} {why} (minute {assignment.time_min:.1f}).",
        _table(head, rows, place),
    ]


def _vehicle(run: WatchedRun, number: int, marks: dict[str, Any]) -> list[Block]:
    model, vehicle = run.model, run.model.vehicles[number]
    at = model.fleet.motion.positions(model.now_min)[number]
    marks.update(at=at.tolist(), route=route_of(model, number, at))
    doing, seats = _DOING[run.vehicle_states()[number]], vehicle.shift.seats
    blocks: list[Block] = [f"It {doing}, with {vehicle.load} of {seats} seats taken."]
    if vehicle.shift.depot:
        end_min = vehicle.shift.end_min
        until = (
            f"minute {end_min:g}, when it must be back at its depot"
            if end_min < np.inf
            else "the end"
        )
        blocks.append(f"Its shift is from minute {vehicle.shift.start_min:g} until {until}.")
    if tour := vehicle.tour[:50]:
        loads = vehicle.load + np.cumsum([stop.seats for stop in tour])
        rows = [
            ["Pick up" if stop.seats > 0 else "Drop off", stop.passenger, stop.time_min, int(load)]
            for stop, load in zip(tour, loads, strict=True)
        ]
        table: Any = _table(["Tour", "Passenger", "At minute", "Load after"], rows)
        blocks.append(table | {"picks": [["passenger", stop.passenger] for stop in tour]})
    return blocks


def _zone(run: WatchedRun, zone: int, marks: dict[str, Any]) -> list[Block]:
    model, marks["zone"] = run.model, zone
    epoch, plan = model.relocation_manager.last_epoch, model.relocation_manager.last_solution
    name = model.world.zones.names[zone]
    lead = f"{name}. " * (name != str(zone)) + f"Waiting now: {model.record.zone_queues[zone]}."
    if epoch is None:
        return [lead, "The relocation manager has not yet had its first epoch."]
    rows: list[list[Any]] = [
        ["Requests, \u03bb (an hour)", float(epoch.arrivals_per_hour[zone])],
        ["Service by one vehicle, \u03bc (an hour)", float(epoch.service_per_hour[zone])],
        ["Idle vehicles", epoch.idle_by_zone[zone]],
    ]
    blocks: list[Block] = []
    if plan is None:
        solves = model.settings.relocation.policy in ("myopic", "nonmyopic")
        blocks.append(
            "No idle vehicle or no demand: nothing to solve."
            if solves
            else "This policy does not use P2."
        )
    else:
        unused = "" if plan.problem.queueing else ", not enforced"
        rows += [
            ["Idle vehicles after the plan", plan.vehicles[zone]],
            [
                f"Capacity by Eq. 7 (an hour{unused})",
                float(plan.problem.capacity_per_hour(plan.vehicles)[zone]),
            ],
            ["Requests given to this zone (an hour)", float(plan.load_per_hour[zone])],
        ]
        moves = [f"{plan.flows[zone, k]} to zone {k}" for k in np.flatnonzero(plan.flows[zone])]
        moves += [
            f"{plan.flows[k, zone]} from zone {k}" for k in np.flatnonzero(plan.flows[:, zone])
        ]
        text = (
            f"The plan sends {', '.join(moves)}."
            if moves
            else "The plan moves no vehicle in or out."
        )
        if (server := plan.served_by[zone]) >= 0:
            text += (
                f" Requests here are covered from {'here' if server == zone else f'zone {server}'}."
            )
        blocks.append(text)
        if plan.softened:
            blocks.append({"warning": "Softened: too few vehicles were idle for Eq. 7 to hold."})
    return [lead, _table([f"At the epoch of minute {epoch.time_min:g}", ""], rows), *blocks]
