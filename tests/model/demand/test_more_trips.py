"""demand.sample above 1."""

import numpy as np
import pytest
from helpers import HEADER, scenario

from bimodal.model.world import build_world


@pytest.fixture
def requests_with(write):
    # A trip a minute, which can be known by its origin.
    file = write("trips.csv", HEADER + "".join(f"{k},{k / 100},0,5,5\n" for k in range(300)))
    values = {"demand.file": file, "demand.minutes": 300, "transit.enabled": False}
    return lambda more: build_world(scenario(values | more)).requests


@pytest.mark.parametrize(("sample", "count"), [(1, 300), (1.2, 360), (3.5, 1050)])
def test_every_trip_stays_and_copies_come_at_other_times(requests_with, sample, count):
    requests = requests_with({"demand.sample": sample})
    assert len(requests) == count
    assert (np.diff(requests.time_min) >= 0).all()
    assert 0 <= requests.time_min.min() <= requests.time_min.max() < 300
    in_file_min = np.round(requests.origin[:, 0] * 100)
    apart_min = np.abs(requests.time_min - in_file_min)
    assert in_file_min[apart_min == 0].tolist() == list(range(300))
    far_from_the_ends = (apart_min > 0) & (np.abs(in_file_min - 150) < 100)
    assert (np.abs(apart_min[far_from_the_ends] - 30) <= 15).all()


def test_the_seed_chooses_the_copies(requests_with):
    a, b, c = (requests_with({"demand.sample": 1.2, "seed": seed}) for seed in (1, 1, 2))
    assert a.time_min.tolist() == b.time_min.tolist() != c.time_min.tolist()
