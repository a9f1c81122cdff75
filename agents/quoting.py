"""The wait that a passenger is told for their first vehicle, and what they make of it."""

from bimodal.agents.dispatch.refusals import DECLINED_QUOTE
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.passenger import Passenger
from bimodal.agents.travellers.patience import Cancellation, Intent, Patience
from bimodal.agents.trips.itinerary import Drive, Itinerary


def accepts_quote(
    passenger: Passenger, way: Itinerary, setup: DispatchSetup, patience: Patience | None
) -> bool:
    """Record the quote. Someone who accepts it may still mean to cancel, or not to come."""
    journey, start_min = passenger.journey, passenger.request_min
    if passenger.needs.arrives_by:
        start_min = way.leaving_min
    promises = setup.promises_to(passenger.needs)
    for drive in way.segments:
        if type(drive) is Drive and (promises or not drive.leg.after_train):
            break
    else:
        return True  # there is no vehicle; or it is booked, and quoted, only at the exit
    wait_min = drive.pickup_min - drive.leg.ready_min
    if not drive.leg.after_train:  # the wait for a batch counts too
        wait_min += way.segments[0].start_min - start_min
        wait_min = 0.0 if passenger.needs.arrives_by else wait_min
    journey.quoted_wait_min = wait_min
    if patience is None:
        return True
    clock = passenger.model.clock
    is_booking = start_min > clock.now
    reaction = patience.react(passenger.number, wait_min, drive.pickup_min - clock.now, is_booking)
    passenger.intent = reaction.intent
    if reaction.intent is not None:
        journey.offered_wait_min = wait_min
        journey.offered_journey_min = way.end_min - start_min
    if reaction.intent is Intent.CANCEL:
        cancellation = Cancellation(passenger.number, passenger.change_mind)
        clock.wake(cancellation, clock.now + reaction.after_min)
    if reaction.intent is Intent.DECLINE:
        journey.reason = DECLINED_QUOTE
    return reaction.intent is not Intent.DECLINE
