"""Why a leg went to its vehicle: Eq. 3 for the best few, and worked out for the winner."""

import math

from bimodal.agents.dispatch.explaining import Assignment
from bimodal.agents.fleet.plans import Terms
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.blocks import Block, formula, table, text

_GAMMA, _BETA, _SUM, _TIMES, _MINUS = "\u03b3", "\u03b2", "\u03a3", "\u00d7", "\u2212"


def why_that_vehicle(model: BimodalModel, assignment: Assignment) -> list[Block]:
    gamma, beta = model.fleet.rules.gamma, model.fleet.rules.beta
    rows = []
    for terms in assignment.rivals:
        before, after = terms.tour_before_min, terms.tour_after_min
        parts = (
            gamma * (after - before),
            (1 - gamma) * beta * (after**2 - before**2),
            (1 - gamma) * (terms.riders_after_min - terms.riders_before_min),
        )
        rows.append([terms.vehicle, *(f"{value:z.2f}" for value in (*parts, terms.cost))])
    place = [terms.vehicle for terms in assignment.rivals].index(assignment.vehicle)
    leg = "Onward, vehicle" if assignment.leg.after_train else "Vehicle"
    picks = [["vehicle", terms.vehicle] for terms in assignment.rivals]
    return [
        text(
            f"{leg} {assignment.vehicle} {_why(assignment, place)} (minute"
            f" {assignment.time_min:.1f})."
        ),
        table(["Vehicle", "Driving", "Look-ahead", "Riders' time", "Cost"], rows, place)
        | {"picks": picks},
        _eq3(assignment.rivals[place], gamma, beta),
    ]


def _why(assignment: Assignment, place: int) -> str:
    others = [terms.cost for k, terms in enumerate(assignment.rivals) if k != place]
    margin = min(others, default=math.inf) - assignment.rivals[place].cost
    if not others:
        return "was the only one that could"
    if abs(margin) < 1e-9:
        return "ties for the least cost by Eq. 3, and has the lowest number"
    if margin > 0:
        return f"adds the least to Eq. 3, {margin:.2f} less than the next"
    return "was not the cheapest, but the dispatch policy picked it"


def _eq3(terms: Terms, gamma: float, beta: float) -> Block:
    def worked(tour_min: float, riders_min: float) -> str:
        cost = gamma * tour_min + (1 - gamma) * (beta * tour_min**2 + riders_min)
        inner = f"{beta:g} {_TIMES} {tour_min:z.1f}\u00b2 + {riders_min:z.1f}"
        return (
            f"{gamma:g} {_TIMES} {tour_min:z.1f} + {1 - gamma:g} {_TIMES} ({inner}) = {cost:z.2f}"
        )

    return formula(
        "Eq. 3",
        f"the cost of a vehicle's plan. T is the minutes that it takes, and {_SUM}Y the minutes "
        "until each of its passengers is dropped off, added up.",
        [
            f"{_GAMMA}T + (1 {_MINUS} {_GAMMA})({_BETA}T\u00b2 + {_SUM}Y)",
            f"with: {worked(terms.tour_after_min, terms.riders_after_min)}",
            f"without: {worked(terms.tour_before_min, terms.riders_before_min)}",
        ],
    )
