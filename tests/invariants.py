"""What every run must keep to, read from its result tables and its scenario alone."""

import numpy as np
import pandas as pd

PARTS = ["wait_min", "ride_min", "platform_min", "train_min", "exit_wait_min", "walk_min"]


def check_run(result, retired=None):
    """`retired` has the minute at which each vehicle was retired, if any was."""
    people, points, keys = result.passengers, result.waypoints, result.scenario
    _check_counts(people, result.summary, keys, retired)
    _check_vehicles(points, people, result.summary, keys)
    stops = points.dropna(subset="passenger_id").sort_values("time_min", kind="stable")
    visits = {number: [] for number in people.passenger_id}
    for stop in stops.itertuples():
        visits[stop.passenger_id].append(stop)
    changed = retired or people.cancelled_min.notna().any() or can_be_late(keys)
    for person in people.itertuples():
        if person.status == "served":
            _check_journey(person, visits[person.passenger_id], keys, retired, changed)
        else:
            _check_not_served(person, visits[person.passenger_id])
    assert set(result.trains.passenger_id) == set(people.passenger_id[people.board_min.notna()])
    pickups = points[points.event == "pickup"]
    assert not (pickups.time_min > pickups.vehicle_id.map(retired or {})).any()
    if keys.fleet.shifts:
        _check_shifts(points, keys)
    _check_promises(people[people.request_min >= keys.demand.warm_up_min], result.summary, keys)
    assert can_be_late(keys) or not people.missed_trains.any()


def can_be_late(keys):
    return bool(
        keys.region.speed_noise or keys.transit.delay_min or keys.travellers.no_show_by_wait
    )


def _check_promises(people, summary, keys):
    carried = people[people.outcome == "carried"]
    assert (carried.quoted_wait_min >= -1e-7).all()
    late_min = carried.vehicle_wait_min - carried.quoted_wait_min
    if len(carried):
        past_window_min = (
            carried.pickup_min.fillna(carried.second_pickup_min) - carried.window_end_min
        )
        on_time = past_window_min.fillna(late_min) <= 5 + 1e-6
        assert np.isclose(summary["on_time_share"], on_time.mean())
    most_min = np.inf if keys.dispatch.max_late_min is None else keys.dispatch.max_late_min
    assert summary["over_late_limit"] == (late_min > most_min + 1e-6).sum()


def _check_counts(people, summary, keys, retired):
    assert people.passenger_id.tolist() == list(range(len(people)))
    counted = people.status[people.request_min >= keys.demand.warm_up_min]
    statuses = ("served", "rejected", "declined", "cancelled", "no_show")
    assert [summary[each] for each in statuses] == [(counted == each).sum() for each in statuses]
    assert summary["requests"] == len(counted)
    assert set(people.status) <= set(statuses)
    _check_outcomes(people[people.request_min >= keys.demand.warm_up_min], summary, keys)
    assert (people.reason.notna() == (people.status != "served")).all()
    may_decline = keys.travellers.choice != "accept" or keys.travellers.decline_by_wait
    assert may_decline or not summary["declined"]
    refusing = [
        key for key in keys.to_dict() if key.startswith(("dispatch.max_w", "dispatch.max_r"))
    ]
    refusing += ["fleet.shifts", "service.area", "service.stops"]
    may_refuse = keys.service.feeder_only or any(keys.get(key) is not None for key in refusing)
    own_limits = people[["latest_pickup_min", "latest_arrival_min"]].notna().any(axis=None)
    may_refuse |= own_limits or keys.fleet.wheelchairs is not None
    assert may_refuse or retired or not summary["rejected"]


def _check_outcomes(people, summary, keys):
    groups = ["carried", "declined_vehicle", "cancelled_vehicle", "no_show", "turned_away"]
    groups += ["no_vehicle_free", "no_vehicle_needed", "ineligible"]
    assert sum(summary[each] for each in groups) == summary["requests"]
    assert summary["turned_away"] + summary["ineligible"] == summary["rejected"]
    rode = people.vehicle_id.notna() | people.second_vehicle_id.notna()
    assert summary["carried"] == (rode & people.arrival_min.notna()).sum()
    assert summary["wanted_vehicle"] == sum(summary[each] for each in groups[:6])
    if summary["wanted_vehicle"]:
        shares = [
            summary[f"{each}_share"]
            for each in ("served", "rejected", "declined", "cancelled", "no_show")
        ]
        assert np.isclose(sum(shares), 1)
    if summary["served"]:
        parts = [summary[f"mean_{part}"] for part in ["start_wait_min", *PARTS[1:]]]
        assert np.isclose(sum(parts), summary["mean_journey_min"])
    if summary["detour_ratio"] is not None and not keys.region.speed_noise:
        assert summary["detour_ratio"] >= 1 - 1e-6


def _check_vehicles(points, people, summary, keys):
    assert sorted(points.vehicle_id.unique()) == list(range(keys.fleet.size))
    step = points.groupby("vehicle_id")[["time_min", "x", "y"]].diff().dropna()
    assert (step.time_min >= -1e-7).all()
    km = np.hypot(step.x, step.y)
    if keys.region.roads is None:
        top_kmh = keys.fleet.speed_kmh * max(keys.region.speed_by_hour or [1])
        assert keys.region.speed_noise or (km <= step.time_min * top_kmh / 60 + 1e-6).all()
        assert keys.demand.warm_up_min or np.isclose(km.sum(), summary["vehicle_km"])

    # No vehicle moves off until the last party's boarding and the stop time are over.
    stop_min = keys.fleet.boarding_min + keys.fleet.stop_min
    takes_min = {"pickup": stop_min, "dropoff": stop_min, "no_show": keys.fleet.no_show_min}
    over_min = points.time_min + points.event.map(takes_min)
    own_min = points.passenger_id.map(_boarding_min(people.wheelchairs, keys)).astype(float)
    over_min += (own_min - keys.fleet.boarding_min).where(points.event != "no_show", 0)
    over_min = over_min.groupby(points.vehicle_id).ffill()
    assert ((points.time_min - over_min)[km.index[km > 1e-7] - 1].dropna() >= -1e-6).all()

    party = points.passenger_id.map(people.party).fillna(0).astype(int)
    change = party * points.event.map({"pickup": 1, "dropoff": -1}).fillna(0)
    assert (change.groupby(points.vehicle_id).cumsum() == points.load).all()
    assert (points.load >= 0).all()
    chairs = points.passenger_id.map(people.wheelchairs).fillna(0).astype(int) * np.sign(change)
    _check_room(points.assign(chairs=chairs.groupby(points.vehicle_id).cumsum()), keys.fleet)


def _boarding_min(wheelchairs, keys):
    slow_min = keys.fleet.wheelchair_boarding_min
    extra_min = 0 if slow_min is None else slow_min - keys.fleet.boarding_min
    return keys.fleet.boarding_min + extra_min * (wheelchairs > 0)


def _check_room(points, fleet):
    written = fleet.shifts or [{"size": fleet.size}]
    shifts = [shift for shift in written for _ in range(shift["size"])]
    has_spaces = fleet.wheelchairs is not None or any("wheelchairs" in each for each in written)
    for shift, (_, own) in zip(shifts, points.groupby("vehicle_id"), strict=True):
        in_spaces = own.chairs * has_spaces
        assert in_spaces.max() <= shift.get("wheelchairs", fleet.wheelchairs or 0)
        assert (own.load - in_spaces).max() <= shift.get("seats", fleet.capacity)


def _check_shifts(points, keys):
    def minute(time):
        if not isinstance(time, str):
            return time
        start = pd.Timestamp(keys.demand.start)
        return 60 * (int(time[:2]) - start.hour) + int(time[3:]) - start.minute

    shifts = [shift for shift in keys.fleet.shifts for _ in range(shift["size"])]
    for shift, (_, own) in zip(shifts, points.groupby("vehicle_id"), strict=True):
        start, end = minute(shift.get("start", 0)), minute(shift.get("end", np.inf))
        end = np.inf if can_be_late(keys) else end
        assert own.time_min[1:].between(start - 1e-6, end + 1e-6).all()
        assert np.allclose(own[["x", "y"]].iloc[0], own[["x", "y"]].iloc[-1])


def _check_not_served(person, visits):
    """A ride that had begun when the trip was cut short is finished, and no other begins."""
    events = [each.event for each in visits]
    assert events in ([["no_show"]] if person.status == "no_show" else [[], ["pickup", "dropoff"]])
    assert not visits or visits[0].time_min <= person.cancelled_min
    assert not person.board_min > person.cancelled_min
    assert (person.fare, np.isnan(person.arrival_min)) == (0, True)


def _check_journey(person, visits, keys, retired, changed):
    names = ["request", "ready", "pickup", "entry", "board", "alight", "second_pickup", "arrival"]
    times = [t for name in names if not np.isnan(t := getattr(person, f"{name}_min"))]
    assert (np.diff(times) >= -1e-7).all()
    assert min(getattr(person, part) for part in PARTS) >= 0
    station_min, by_train = keys.transit.station_min, not np.isnan(person.board_min)
    if by_train:
        assert person.board_min >= person.entry_min + station_min - 1e-6
        assert person.walk_min >= 2 * station_min - 1e-6
        # A tour that is put in a new order may reach the station earlier than was planned.
        dispatch = keys.dispatch
        reordered = dispatch.reassign or dispatch.batch_s or dispatch.replan or changed
        reordered = reordered or person.booked_min < person.request_min  # or put off by less
        if dispatch.tour == "insertion" and not reordered:
            assert (
                person.alight_min - person.entry_min <= (keys.transit.longest_min or np.inf) + 1e-6
            )

    legs = []
    if not np.isnan(person.pickup_min):
        end = person.dropoff_min if np.isnan(person.entry_min) else person.entry_min
        legs.append((person.vehicle_id, person.ready_min, person.pickup_min, end))
    if not np.isnan(person.second_pickup_min):
        ready = person.alight_min + station_min if by_train else person.entry_min
        legs.append((person.second_vehicle_id, ready, person.second_pickup_min, person.dropoff_min))
    expected = [
        stop
        for vehicle, _, start, end in legs
        for stop in ((vehicle, "pickup", start), (vehicle, "dropoff", end))
    ]
    assert sorted((v.vehicle_id, v.event, v.time_min) for v in visits) == sorted(expected)
    if not person.missed_trains:  # or else the service's rules may give way
        _check_places(person, visits, keys)
        assert by_train or not (legs and keys.service.feeder_only)
    may_break = bool(retired) or can_be_late(keys)
    _check_limits(person, legs, keys, may_break)
    _check_windows(person, legs, may_break)
    assert person.fare >= person.party * keys.fares.transit * by_train - 1e-9


def _check_places(person, visits, keys):
    service = keys.service
    if not (service.walk_station_km or service.walk_trip_km or service.stops):
        ends = [(v.event, v.time_min, v.x, v.y) for v in visits]
        assert ("pickup", person.pickup_min, person.origin_x, person.origin_y) in ends
        assert ("dropoff", person.arrival_min, person.dest_x, person.dest_y) in ends
    if service.stops and not np.isnan(person.pickup_min):
        km = np.hypot(visits[0].x - person.origin_x, visits[0].y - person.origin_y)
        assert isinstance(person.pickup_stop, str)
        assert km <= service.walk_stop_km + 1e-6
        assert np.isclose(person.ready_min - person.request_min, 60 * km / service.walk_speed_kmh)
    if isinstance(service.area, tuple):
        for visit in visits:
            # A station may lie 250 m outside.
            x, y, edge = (
                (visit.lon, visit.lat, 0.003) if hasattr(visit, "lon") else (visit.x, visit.y, 0.25)
            )
            assert any(
                w - edge <= x <= e + edge and s - edge <= y <= n + edge
                for w, s, e, n in service.area
            )


def _check_limits(person, legs, keys, may_break):
    """Lateness and retired vehicles can break a promise, and the row must then say so."""
    limits = keys.dispatch

    def over(minutes, limit):
        return limit is not None and minutes > limit + 1e-6

    waited = any(over(start - ready, limits.max_wait_min) for _, ready, start, _ in legs)
    rode = any(over(end - start, limits.max_ride_min) for _, _, start, end in legs)
    limited = limits.max_ride_factor or limits.max_ride_extra_min is not None
    if len(legs) == 1 and np.isnan(person.entry_min) and limited and not keys.service.stops:
        longest = (limits.max_ride_factor or 1) * person.direct_min
        longest += (limits.max_ride_extra_min or 0) + keys.fleet.stop_min
        longest += _boarding_min(person.wheelchairs, keys)
        rode |= over(person.ride_min, longest)
    assert person.over_wait_limit == waited
    assert person.over_ride_limit >= rode
    assert limited or person.over_ride_limit == rode
    assert may_break or not (waited or person.over_ride_limit or person.over_late_limit)


def _check_windows(person, legs, may_break):
    """A comparison with a time that was not stated is false."""
    assert person.booked_min <= person.request_min + 1e-6
    assert person.over_deadline == (person.arrival_min > person.latest_arrival_min + 1e-6)
    assert may_break or not (person.over_deadline or person.over_window)
    assert may_break or not person.arrival_min < person.earliest_arrival_min - 1e-6
    for _, _, pickup_min, _ in legs[:1]:
        assert person.over_window == (pickup_min > person.window_end_min + 1e-6)
        assert may_break or not pickup_min < person.window_start_min - 1e-6
