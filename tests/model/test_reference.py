"""The figures of independent implementations: RidePy 2.10.1 for the first, a prototype for all."""

import pytest
from helpers import REFERENCE, scenario
from invariants import check_run

from bimodal.model import simulate


@pytest.mark.parametrize(
    ("gamma", "transit", "journey_min", "km", "by_train"),
    [
        (1, False, 212.2941, 851.5040, 0),
        (0.5, False, 30.9291, 1030.1972, 0),
        (0.5, True, 27.8654, 871.9775, 49),
    ],
)
def test_the_request_file(gamma, transit, journey_min, km, by_train):
    values = {"demand.file": REFERENCE / "requests_50_per_hour.csv", "dispatch.tour": "insertion"}
    values |= {"relocation.policy": "waiting", "dispatch.gamma": gamma, "transit.enabled": transit}
    result = simulate(scenario(values))
    check_run(result)
    assert result.summary["mean_journey_min"] == pytest.approx(journey_min, abs=5e-5)
    assert result.summary["vehicle_km"] == pytest.approx(km, abs=5e-5)
    assert result.passengers.board_min.count() == by_train
