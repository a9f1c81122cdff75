"""RidePy's half of dispatch.py. It runs in RidePy's own environment: JSON in, JSON out."""

import json
import math
import sys
import time

from ridepy.data_structures_cython import TransportationRequest
from ridepy.fleet_state import SlowSimpleFleetState
from ridepy.util.dispatchers_cython import BruteForceTotalTravelTimeMinimizingDispatcher
from ridepy.util.spaces_cython import Euclidean2D
from ridepy.vehicle_state_cython import VehicleState

work = json.load(sys.stdin)
space = Euclidean2D(velocity=work["km_per_min"])
fleet = SlowSimpleFleetState(
    initial_locations=dict(enumerate(map(tuple, work["starts"]))),
    vehicle_state_class=VehicleState,
    space=space,
    dispatcher=BruteForceTotalTravelTimeMinimizingDispatcher(space.loc_type),
    seat_capacities=work["capacity"],
)
requests = [
    TransportationRequest(k, t, (ox, oy), (dx, dy), t, t + work["max_wait_min"], 0, math.inf)
    for k, (t, ox, oy, dx, dy) in enumerate(work["requests"])
]
started = time.perf_counter()
events = list(fleet.simulate(requests))
seconds = time.perf_counter() - started

report = {"simulation_s": seconds}
for name, kind in (("mean_wait_min", "PickupEvent"), ("mean_journey_min", "DeliveryEvent")):
    spans = [
        event["timestamp"] - work["requests"][event["request_id"]][0]
        for event in events
        if event["event_type"] == kind
    ]
    report |= {"served": len(spans), name: sum(spans) / len(spans)}
print(json.dumps(report))
