"""What relocation sees, and does, in runs small enough to work out on paper."""

import math

import pytest
from helpers import by_hand

pytestmark = pytest.mark.lowest


def estimates(requests, values=None):
    epochs = []
    by_hand(requests, values, relocation=lambda epoch: epochs.append(epoch) or {})
    return epochs


def test_lambda_and_mu_are_averages_over_three_epochs():
    epochs = estimates([(1, 1, 0, 3, 0), (6, 3, 0, 3, 6)])  # zone 10; legs of 3 and 6 minutes
    assert [each.arrivals_per_hour[10] for each in epochs[:5]] == [12, 12, 8, 4, 0]
    assert [each.service_per_hour[10] for each in epochs[:4]] == [20, 20, 60 / 4.5, 10]
    assert epochs[0].service_per_hour[3] == 20  # the fleet's mean
    assert (epochs[1].centres[10][:2], epochs[1].centres[0][:2]) == ((2, 0), (-7.5, -7.5))
    assert len(epochs) == 23


def test_rejected_requests_count_in_lambda():
    assert estimates([(1, 9, 9, 0, 0)], {"dispatch.max_wait_min": 1})[0].arrivals_per_hour[15] == 12


def test_a_relocating_vehicle_is_dispatched_on_its_way():
    result = by_hand(
        [(8, 3, 4, 3, 5)], relocation=lambda epoch: {0: (9, 0)} if epoch.time_min == 5 else {}
    )
    assert (result.summary["relocation_km"], result.summary["mean_wait_min"]) == (3, 4)


def test_the_busiest_zone_draws_vehicles_once_a_request_there_is_likely():
    values = {"fleet.size": 400, "relocation.policy": "busiest", "demand.minutes": 11}
    epochs = by_hand([(1, 9, 9, 9, 8)], values).epochs
    # The chances are 1 - exp(-1), and then 1 - exp(-1/2), which is below every threshold.
    assert epochs.moved[0] / epochs.idle[0] == pytest.approx(2 * (0.5 - math.exp(-1)), abs=0.06)
    assert epochs.moved[1] == 0
