"""Makes an operator's records with a simulator that shares nothing with bimodal.

Its vans drive on a grid and finish a drive before they turn. Its dispatcher takes the earliest
pick-up, whatever that costs the others, and its real drives stray from its plan.
"""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

WEST, SOUTH, KM_EAST, KM_NORTH = -74.005, 40.718, 84.3, 111.1  # km in a degree
QUOTES = [2.5, 7.5, 12.5, 17.5, 22.5, 27.5, 45]
REACTIONS = {
    "Unaccepted Proposal": [0.14, 0.12, 0.11, 0.15, 0.21, 0.24, 0.21],
    "Cancel": [0.07, 0.08, 0.13, 0.18, 0.21, 0.21, 0.22],
    "No Show": [0.02, 0.02, 0.02, 0.05, 0.05, 0.06, 0.08],
}


@dataclass
class Service:
    shifts: tuple = ((0, 9999),) * 3  # each van's first and last minute
    requests: tuple = (60, 120)  # on the first day and on the last
    days: int = 12
    opens: str = "19:00"
    minutes: int = 360
    km: float = 2.5
    speed_kmh: float = 18
    stop_min: float = 0.8
    max_wait_min: float = 30
    max_late_min: float = 8
    max_detour_min: float = 8
    seats: int = 10
    slower_than_planned: float = 1.0
    van_fewer_share: float = 0.0
    seed: int = 0


@dataclass
class Van:
    name: str
    free_min: float
    end_min: float
    at: np.ndarray
    load: int = 0
    stops: list = field(default_factory=list)  # pairs of a request and "origin" or "dest"


def records(service):
    rng, rows = np.random.default_rng(service.seed), []
    for day, count in enumerate(np.linspace(*service.requests, service.days)):
        opens = pd.Timestamp(f"2025-09-01 {service.opens}") + dt.timedelta(days=day)
        rows += [_row(each, opens, service) for each in _day(service, count, rng)]
    return pd.DataFrame(rows)


def _drive_min(a, b, service):
    return (abs(a[0] - b[0]) + abs(a[1] - b[1])) * 60 / service.speed_kmh


def _day(service, count, rng):
    shifts = service.shifts[int(rng.random() < service.van_fewer_share) :]
    middle = np.full(2, service.km / 2)
    vans = [Van(f"VAN-{701 + k}", *shift, middle) for k, shift in enumerate(shifts)]
    count = rng.poisson(count * rng.uniform(0.8, 1.2))
    requests = []
    for time in np.sort(rng.beta(1.3, 1.6, count) * service.minutes):
        for van in vans:
            _drive_until(van, time, service, rng)
        origin, dest = (rng.beta(2, 2, (2, 2)) * service.km).tolist()
        party = int(rng.choice([1, 2, 3], p=[0.8, 0.15, 0.05]))
        request = {"time": time, "origin": origin, "dest": dest, "party": party}
        requests.append(request)
        _answer(request, vans, service, rng)
    for van in vans:
        _drive_until(van, np.inf, service, rng)
    return requests


def _drive_until(van, now, service, rng):
    """Every drive that begins by now is made."""
    while van.stops and van.free_min <= now:
        request, end = van.stops.pop(0)
        if request.get("cancelled", np.inf) <= van.free_min or "gave_up" in request:
            continue
        stray = service.slower_than_planned * rng.lognormal(-0.02, 0.2)
        van.free_min += stray * _drive_min(van.at, request[end], service)
        van.at = request[end]
        if request["status"] == "Completed":
            request[f"at_{end}"], request["van"] = van.free_min, van.name
            van.load += request["party"] * (1 if end == "origin" else -1)
            van.free_min += service.stop_min
        else:
            van.free_min += 2 * (request["status"] == "No Show")
            request["gave_up"] = van.free_min
    van.free_min = max(van.free_min, now)
    van.stops = [
        (request, end)
        for request, end in van.stops
        if request.get("cancelled", np.inf) > now and "gave_up" not in request
    ]


def _answer(request, vans, service, rng):
    request["latest"] = request["time"] + service.max_wait_min
    offers = []
    for van in vans:
        for i in range(len(van.stops) + 1):
            for j in range(i, len(van.stops) + 1):
                stops = [*van.stops]
                stops.insert(j, (request, "dest"))
                stops.insert(i, (request, "origin"))
                if times := _planned(van, stops, service):
                    offers.append((times[i] + 0.3 * times[j + 1], times[i], van, stops))
    if not offers:
        request["status"] = "Seat Unavailable"
        return
    _, pickup_min, van, stops = min(offers, key=lambda offer: offer[0])
    request["quote"] = quote = pickup_min - request["time"]
    request["latest"] = pickup_min + service.max_late_min
    shares = [np.interp(quote, QUOTES, each) for each in REACTIONS.values()]
    request["status"] = rng.choice([*REACTIONS, "Completed"], p=[*shares, 1 - sum(shares)])
    if request["status"] == "Cancel":
        request["cancelled"] = request["time"] + rng.exponential(7) % max(quote, 0.1)
    if request["status"] != "Unaccepted Proposal":
        van.stops = stops


def _planned(van, stops, service):
    """The time of each stop, or None if the plan breaks a limit."""
    time, at, load, times, boarded = van.free_min, van.at, van.load, [], {}
    for request, end in stops:
        time, at = time + _drive_min(at, request[end], service), request[end]
        if end == "origin":
            load, boarded[id(request)], latest = load + request["party"], time, request["latest"]
        else:
            load -= request["party"]
            latest = boarded.get(id(request), request.get("at_origin")) + service.max_detour_min
            latest += _drive_min(request["origin"], at, service)
        if time > min(latest, van.end_min) or load > service.seats:
            return None
        times.append(time)
        time += service.stop_min
    return times


def _row(request, opens, service):
    def clock(name):
        if name in request:
            return f"{opens + dt.timedelta(minutes=request[name]):%Y-%m-%d %H:%M:%S}"
        return None

    row = {
        "Request Creation Time": clock("time"),
        "Request Status": request["status"],
        "Number of Passengers": request["party"],
    }
    for name, (x, y) in (("Origin", request["origin"]), ("Destination", request["dest"])):
        row[f"{name} Lat"] = round(SOUTH + y / KM_NORTH, 6)
        row[f"{name} Lng"] = round(WEST + x / KM_EAST, 6)
    direct_min = _drive_min(request["origin"], request["dest"], service)
    return row | {
        "On-demand ETA": round(request.get("quote", np.nan), 1),
        "Cancellation Time": clock("cancelled"),
        "No Show Time": clock("gave_up") if request["status"] == "No Show" else None,
        "Actual Pickup Time": clock("at_origin"),
        "Actual Dropoff Time": clock("at_dest"),
        "Direct trip duration (min)": round(direct_min, 1),
        "Vehicle ID": request.get("van"),
    }
