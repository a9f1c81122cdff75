"""Why a leg went to its vehicle: Eq. 3 for the best few, and worked out for the winner."""

import math

from bimodal.agents.dispatch.explaining import Assignment, Batched
from bimodal.agents.fleet.plans import Terms
from bimodal.viz.dashboard.explain.blocks import Block, during, formula, table, text
from bimodal.viz.dashboard.explain.mathml import ABOUT, MINUS, SUM, TIMES, brackets, power, row
from bimodal.viz.dashboard.explain.rounding import adding_up
from bimodal.viz.dashboard.explain.story import Story

_GAMMA, _BETA = "\u03b3", "\u03b2"
_PARTS = ("Driving", "Look-ahead", "Riders' time")
_EARLIEST = (
    "These costs are for the plans of that moment, with each stop as early as it can be. T leaves"
    " out standing. A pick-up may then be put off, so the vehicle's plan can show later times."
)


def vehicles(story: Story) -> list[Block]:
    """For each leg, the vehicle that has it at the time."""
    blocks, change = [], story.change
    for after_train in (False, True):
        bookings = _new_vehicles(story, after_train)
        walks_on = after_train and change and change.option.walks_last
        ends_min = [each.time_min for each in bookings[1:]]
        ends_min.append(story.changed_min if walks_on else math.inf)
        for k, (booking, until_min) in enumerate(zip(bookings, ends_min, strict=False)):
            blocks += during(_booking(story, booking, bookings[:k]), booking.time_min, until_min)
    return blocks


def _new_vehicles(story: Story, after_train: bool) -> list[Assignment | Batched]:
    """After a delay, a leg may be booked again and again with the vehicle that it had."""
    bookings: list[Assignment | Batched] = []
    for each in story.history.bookings_of(story.row.passenger_id):
        is_new = not bookings or each.vehicle != bookings[-1].vehicle
        if each.leg.after_train == after_train and is_new:
            bookings.append(each)
    return bookings


def _booking(
    story: Story, booking: Assignment | Batched, earlier: list[Assignment | Batched]
) -> list[Block]:
    which = "For the way on, vehicle" if booking.leg.after_train else "Vehicle"
    words = f"{which} {booking.vehicle} was chosen at minute {booking.time_min:.1f}"
    if isinstance(booking, Batched) and booking.replanned:
        return [text(f"{words}, {_replanned(earlier)}")]
    if earlier:
        words += f", in place of vehicle {earlier[-1].vehicle}"
    if isinstance(booking, Batched):
        why = "A batch weighs all who wait together, so it need not be the cheapest for this one."
        return [text(f"{words}. {why}")]
    rules = story.model.fleet.rules
    gamma, beta = rules.gamma, rules.beta
    rows = [
        [terms.vehicle, *_parts(terms, gamma, beta), f"{terms.cost:z.2f}"]
        for terms in booking.rivals
    ]
    place = [terms.vehicle for terms in booking.rivals].index(booking.vehicle)
    picks = [["vehicle", terms.vehicle] for terms in booking.rivals]
    return [
        text(f"{words}. {_why(booking, place)}"),
        table(["Vehicle", *_PARTS, "Cost"], rows, place) | {"picks": picks},
        _eq3(booking.rivals[place], gamma, beta),
        *([text(_EARLIEST)] if rules.puts_off else []),
    ]


def _replanned(earlier: list[Assignment | Batched]) -> str:
    """A booking may move many times, so its moves are only counted."""
    words = "when the tours were planned again"
    if earlier:
        times = "once" if len(earlier) == 1 else f"{len(earlier)} times"
        words += (
            f": this ride was first given to vehicle {earlier[0].vehicle}, and has moved {times}"
        )
    return f"{words}. Many rides are weighed together, so it need not be the cheapest for this one."


def _parts(terms: Terms, gamma: float, beta: float) -> list[str]:
    """What the leg adds to each term of Eq. 3."""
    before, after = terms.tour_before_min, terms.tour_after_min
    parts = (
        gamma * (after - before),
        (1 - gamma) * beta * (after**2 - before**2),
        (1 - gamma) * (terms.riders_after_min - terms.riders_before_min),
    )
    return [f"{value:z.2f}" for value in adding_up(parts, 2, terms.cost)]


def _why(assignment: Assignment, place: int) -> str:
    others = [terms.cost for k, terms in enumerate(assignment.rivals) if k != place]
    # Their window is made around the chosen vehicle's time, and the table is for that window.
    is_told = assignment.leg.needs.arrives_by
    if not others:
        return f"No other could take them{' in the window that they were told' * is_told}."
    cost, next_cost = assignment.rivals[place].cost, min(others)
    if abs(next_cost - cost) < 1e-9:
        return "It ties for the least cost."
    if next_cost < cost and is_told:
        return "It was chosen before their window was set. The table has the costs in that window."
    if next_cost < cost:
        return "It is not the cheapest, but the rule for choosing a vehicle picked it."
    margin = round(next_cost, 2) - round(cost, 2)
    return f"It adds the least cost, {f'{margin:.2f}' if margin else 'just'} less than the next."


def _eq3(terms: Terms, gamma: float, beta: float) -> Block:
    after, before = f"{terms.tour_after_min:z.2f}", f"{terms.tour_before_min:z.2f}"
    riders = f"{terms.riders_after_min:z.2f}", MINUS, f"{terms.riders_before_min:z.2f}"
    rest, squares = f"{1 - gamma:g}", (power(after, "2"), MINUS, power(before, "2"))
    driving, ahead, riding = _parts(terms, gamma, beta)
    for_people = brackets(_BETA, power("T", "2"), "+", SUM, "Y")
    return formula(
        "The cost of a plan (Eq. 3)",
        f"T is the minutes that a vehicle's plan takes. {SUM}Y is the minutes until each of its "
        f"passengers gets out, added up. {_GAMMA} is the weight of driving, and {_BETA} a penalty "
        "on long plans. Each part is the plan with this passenger, less the plan without.",
        [
            ("", row(_GAMMA, "T", "+", brackets("1", MINUS, _GAMMA), for_people)),
            (_PARTS[0], row(f"{gamma:g}", TIMES, brackets(after, MINUS, before), ABOUT, driving)),
            (_PARTS[1], row(rest, TIMES, f"{beta:g}", TIMES, brackets(*squares))),
            ("", row(ABOUT, ahead)),
            (_PARTS[2], row(rest, TIMES, brackets(*riders), ABOUT, riding)),
        ],
    )
