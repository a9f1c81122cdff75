"""Writes bookings straight into the record, so that what is counted does not hang on dispatch."""

from bimodal.agents import Passenger


def asking(fields):
    """A class of passengers whose rows get these fields: a dict, or a function, of their number."""

    class Asking(Passenger):
        def on_finish(self):
            own = fields(self.number) if callable(fields) else fields.get(self.number, {})
            for name, value in own.items():
                setattr(self.journey, name, value)

    return Asking
