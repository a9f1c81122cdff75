"""Passengers who lose patience: each cancels after a wait of their own length."""

from typing import Any

from bimodal.agents import Passenger
from bimodal.model import simulate


class Impatient(Passenger):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.patience_min = self.rng.uniform(10, 30)

    def step(self) -> None:
        """The model calls this once a minute."""
        waited_min = self.model.clock.now - self.request_min
        if self.state == "waiting" and not self.past_entry and waited_min > self.patience_min:
            self.cancel()


if __name__ == "__main__":
    for size in (15, 25, 40):
        summary = simulate("paper", passenger_class=Impatient, **{"fleet.size": size}).summary
        print(
            f"{size} vehicles: {summary['cancelled']} of {summary['requests']} cancel. "
            f"Those who are carried wait {summary['mean_wait_min']:.1f} min on average."
        )
