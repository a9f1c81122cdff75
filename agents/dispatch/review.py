"""Moves passengers not yet picked up to any vehicle that has become cheaper. The paper does not."""

from bimodal.agents.clock import Clock, Rank
from bimodal.agents.dispatch.bookings import Bookings

REVIEW_MIN = 1.0
LEAST_GAIN = 0.1  # in Eq. 3, for a passenger to be moved to another vehicle


class Review:
    """Takes its turn on the clock at each whole minute, for as long as anyone is waiting."""

    clock_rank = Rank.DISPATCHER.value
    number = 0

    def __init__(self, bookings: Bookings, clock: Clock) -> None:
        self._bookings, self._clock = bookings, clock
        self._due = False

    def soon(self) -> None:
        if self._bookings.waiting and not self._due:
            self._due = True
            self._clock.wake(self, (self._clock.now // REVIEW_MIN + 1) * REVIEW_MIN)

    def take_turn(self) -> None:
        bookings, fleet = self._bookings, self._bookings.fleet
        for booking in list(bookings.waiting.values()):
            saving = fleet.saving_without(booking.vehicle, booking.leg)
            leg = booking.leg._replace(barred=booking.vehicle)
            if plan := fleet.cheapest(leg, below=saving - LEAST_GAIN):
                bookings.commit(cancel=[booking], book=[(leg, plan)])
        self._due = False
        self.soon()
