"""Chooses the keys of a first scenario whose trips are booked ahead, or have wheelchairs."""

import numpy as np
import pandas as pd

from bimodal.model.readers.demand.service_days import service_days
from bimodal.model.readers.demand.trip_clock import LEAD_IN_MIN, TripClock
from bimodal.model.service.shifts import gives_spaces
from bimodal.model.starter.draft import Draft
from bimodal.model.starter.existing import MOST_REQUESTS
from bimodal.model.world import World


def choose_booked_day(draft: Draft, trips: pd.Series, clock: TripClock | None) -> bool:
    """Bookings are planned a day at a time. False if no day suits a first run.

    `trips` are those in each minute, counted from the clock's start.
    """
    if trips.index.max() <= 1440 + 2 * LEAD_IN_MIN:
        return bool(trips.sum() <= MOST_REQUESTS)  # a run then lasts as long as the file
    is_too_busy = trips.sum() > MOST_REQUESTS * trips.index.max() / 1440
    if clock is None or is_too_busy or not draft.is_open("demand.start"):
        return False
    time_min = np.repeat(trips.index.to_numpy(float), np.ceil(trips.to_numpy()).astype(int))
    days = service_days(clock.shown(time_min), LEAD_IN_MIN)
    if np.median(days.requests) > MOST_REQUESTS:
        return False
    start = days.start_of(days.typical)
    reason = "A typical day of the file."
    if days.lead_in_min:
        reason += f" It starts {days.lead_in_min} minutes early, to reach the first trips."
    draft.choose("demand.start", str(start), reason)
    draft.choose("demand.minutes", days.minutes)
    return True


def choose_for_needs(draft: Draft, world: World) -> None:
    if world.facts.file_has_bookings:
        reason = "Trips are booked ahead, so the tours are planned again at each booking."
        draft.choose("dispatch.replan", True, reason)
    if world.facts.file_has_bookings or draft.scenario.dispatch.replan:
        draft.forget("dispatch.tour")  # which then has no effect
    stated = world.requests.stated
    if (
        stated is not None
        and stated["wheelchairs"].any()
        and not gives_spaces(draft.scenario.fleet)
    ):
        reason = (
            "A guess: spaces in every vehicle, enough for the party with the most wheelchairs. "
            "Put in your own."
        )
        draft.choose("fleet.wheelchairs", int(stated["wheelchairs"].max()), reason)
