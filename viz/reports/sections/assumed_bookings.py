"""What a run assumed about bookings and wheelchairs, in plain words."""

from bimodal.agents.fleet.needs import EARLY_MIN
from bimodal.model.scenario import conditions as when
from bimodal.model.scenario.conditions import Facts
from bimodal.model.service.shifts import spaces_in


def assumed_bookings(facts: Facts) -> str:
    """Empty where every request is for a ride at once, and tours are not planned again."""
    service, sentences = facts.scenario.service, []
    if facts.file_has_bookings:
        sentences.append("The trip file gives requests their own booking times or windows.")
    if all(each.holds(facts) for each in when.SOME_BOOKED):
        notice = f"{service.booked_ahead_min:,g}"
        if service.booked_spread_min:
            notice += f" to {service.booked_ahead_min + service.booked_spread_min:,g}"
        sentences.append(
            f"{_percent(service.booked_share)} of requests are booked {notice} min ahead."
        )
    if when.draws_arrivals(facts):
        limit_min = facts["dispatch.max_wait_min"]
        sentences.append(
            f"Of those, {_percent(service.arrive_by_share)} ask to arrive by a time, and may be"
            f" brought up to {EARLY_MIN if limit_min is None else limit_min:g} min early."
        )
    if facts["dispatch.replan"]:
        sentences.append(
            "The tours are planned again at each request, to make room for it and to drive less."
            " That may move a pick-up or give it to another vehicle, but it drops no one who was"
            " accepted, and keeps every promise."
        )
    return " ".join(sentences)


def assumed_wheelchairs(facts: Facts) -> str:
    """Empty where no one is known to use one."""
    fleet, share = facts.scenario.fleet, facts["service.wheelchair_share"]
    if facts.file_has_wheelchairs:
        sentences = ["The trip file says who uses a wheelchair."]
    elif share:
        sentences = [f"In {_percent(share)} of requests, one passenger uses a wheelchair."]
    else:
        return ""
    if spaces := spaces_in(fleet):
        counts = " or ".join(map(str, spaces)) + " wheelchair space" + "s" * (spaces != [1])
        sentences.append(f"Vehicles have {counts} besides their seats.")
    else:
        sentences.append("Any vehicle can carry a wheelchair user, who takes a seat.")
    if fleet.wheelchair_boarding_min is not None:
        sentences.append(
            f"A party with a wheelchair takes {fleet.wheelchair_boarding_min:g} min to get in, and"
            " as long to get out."
        )
    if when.sends_by_train(facts):
        sentences.append("Transit and its stops are taken to be accessible to all.")
    return " ".join(sentences)


def _percent(share: float) -> str:
    return f"{round(100 * share, 1):g}%"
