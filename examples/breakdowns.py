"""Vehicles that break down. Each delivers those aboard, and other vehicles take its bookings."""

from bimodal.agents import Vehicle
from bimodal.model import BimodalModel

BREAKDOWNS_PER_HOUR = 0.25  # of driving, for each vehicle: far more than in a real fleet


class Unreliable(Vehicle):
    def step(self) -> None:
        """The model calls this once a minute."""
        if self.tour and self.random.random() < BREAKDOWNS_PER_HOUR / 60:
            self.retire()


if __name__ == "__main__":
    for kind in (Vehicle, Unreliable):
        model = BimodalModel("paper", vehicle_class=kind)
        model.run_model()
        broken, summary = sum(each.retired for each in model.vehicles), model.result().summary
        print(
            f"{broken} of {len(model.vehicles)} vehicles break down: {summary['served']} of "
            f"{summary['requests']} are served, after a mean wait of "
            f"{summary['mean_wait_min']:.1f} min."
        )
