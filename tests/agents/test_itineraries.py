"""What is planned for a passenger, beside what then happens."""

import itertools

import pytest
from combinations import any_service
from helpers import BY_HAND, scenario
from hypothesis import given, settings
from invariants import can_be_late

from bimodal.agents import Drive, Passenger, Transit, Walk
from bimodal.model import simulate


def planned(values):
    """Each accepted passenger's first itinerary, with their journey."""
    seen = []

    class Watched(Passenger):
        def on_answer(self):
            seen.append((self.itinerary, self.journey))
            for drive in self.itinerary.drives[:1] if self.segment else ():
                stops = [
                    s for v in self.model.vehicles for s in v.tour if s.passenger == self.number
                ]
                assert not drive.plan or drive.pickup_min in [s.time_min for s in stops]

    simulate(scenario(values), passenger_class=Watched)
    return seen


@pytest.mark.parametrize("batch_s", [None, 60])
def test_a_promised_trip_by_hand(batch_s):
    values = BY_HAND | {"transit.enabled": True, "fleet.size": 2, "dispatch.promise": True}
    values |= {"demand.extra": [(0, -0.9, 0, 10, 0.5)], "service.walk_station_km": 0.6}
    values |= {"service.walk_speed_kmh": 6, "fleet.speed_kmh": 6, "dispatch.batch_s": batch_s}
    ((way, journey),) = planned(values)
    drive, transit, walk = way.segments
    assert (type(drive), type(transit), type(walk)) == (Drive, Transit, Walk)
    # 9 minutes to fetch the passenger, 9 back to the station, 5 by train, and 5 on foot.
    times = drive.pickup_min, drive.end_min, transit.end_min, walk.end_min
    assert times == pytest.approx((9, 18, 23, 28))
    assert times == (journey.pickup_min, journey.entry_min, journey.alight_min, journey.arrival_min)


@pytest.mark.slow
@settings(max_examples=25)
@given(values=any_service("paper"))
def test_segments_follow_one_another_and_promised_trains_are_taken(values):
    on_time = not can_be_late(scenario(values))
    for way, journey in planned(values):
        for first, second in itertools.pairwise(way.segments):
            assert second.start_min == pytest.approx(first.end_min)
        assert all(each.end_min >= each.start_min - 1e-9 for each in way.segments)
        assert all(
            each.start_min - 1e-9 <= each.pickup_min <= each.end_min + 1e-9 for each in way.drives
        )
        if way.transit and way.transit.rides and on_time and journey.status == "served":
            assert journey.rides == way.transit.rides
