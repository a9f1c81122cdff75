import itertools
import math
import tempfile
import zipfile
from pathlib import Path

import networkx as nx
import pytest
from helpers import check_run, scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from bimodal.model import InputError, simulate
from bimodal.model.world import build_world

WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
RULES = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id\n"
STATIONS = "ABCDE"


def tables(trips, **more):
    """A feed from trips such as "A 08:00, B1 08:05". Station B has platforms B1 and B2."""
    calls = ""
    for name, text in trips.items():
        for k, call in enumerate(text.split(", ")):
            stop, time, *closed = call.split()
            time = "" if time == "?" else f"{time}:00"
            calls += f"{name},{time},{time},{stop},{k},{int('x' in closed)},{int('y' in closed)}\n"
    return {
        "stops": "stop_id,stop_lat,stop_lon,parent_station,location_type\nA,50,8,,\nB,50,8.03,,1\n"
        "B1,50,8.03,B,\nB2,50,8.03,B,\nC,50,8.12,,\nD,50.1,8.03,,\nE,50.1,8.12,,\n",
        "routes": "route_id,route_type\nR,401\n",
        "calendar": WEEK + "S,1,1,1,1,1,0,0,20260302,20260313\n",
        "trips": "trip_id,route_id,service_id\n" + "".join(f"{name},R,S\n" for name in trips),
        "stop_times": CALLS + calls,
    } | more


def keys_for(folder, feed, values=None, encoding="utf-8"):
    with zipfile.ZipFile(Path(folder, "feed.zip"), "w") as archive:
        for name, text in feed.items():
            if text is not None:
                archive.writestr(f"export/{name}.txt", text.encode(encoding))
    usual = {"transit.gtfs": Path(folder, "feed.zip"), "transit.date": "2026-03-03"}
    return scenario(usual | {"demand.start": "08:00", "demand.per_hour": 0} | (values or {}))


@pytest.fixture
def rides(tmp_path):
    def rides(feed, entry, exit, ready_min=0, values=None, encoding="utf-8"):
        transit = build_world(keys_for(tmp_path, feed, values, encoding)).transit
        index = [site.key for site in transit.stations].index
        journey = transit.journey(index(entry), index(exit), ready_min)
        return [(ride.trip, ride.times_min[0], ride.times_min[-1]) for ride in journey]

    return rides


LINE = {"t1": "A 08:00, B1 08:04, C 08:10", "t2": "A 08:20, B1 08:24, C 08:30"}
BRANCH = LINE | {"u1": "B2 08:05, D 08:15", "u2": "B2 08:09, D 08:19"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_someone_late_takes_the_next_train(rides, encoding):
    assert rides(tables(LINE), "A", "C", 0.1, encoding=encoding) == [("t2", 20, 30)]


@pytest.mark.parametrize(
    ("rules", "onward"),
    [
        ("", [("u1", 5, 15)]),
        ("B,B,2,120", [("u2", 9, 19)]),
        ("B1,B2,2,30\nB,B,2,120", [("u1", 5, 15)]),
        ("B,B,2,120\nB1,B2,1,,t1,u1", [("u1", 5, 15)]),
        ("B1,B2,3", []),
    ],
)
def test_transfers(rides, rules, onward):
    assert rides(tables(BRANCH, transfers=RULES + rules), "A", "D")[1:] == onward


def test_frequencies(rides):
    feed = tables(
        {"t": "A 00:00, C 00:10"},
        frequencies="trip_id,start_time,end_time,headway_secs\nt,7:50:00,8:32:00,420\n",
    )
    assert [rides(feed, "A", "C", t) for t in (0, 25, 26)] == [[("t", 4, 14)], [("t", 25, 35)], []]


def test_the_late_trips_of_the_day_before(rides):
    feed, night = tables({"t": "A 24:20, C 24:30"}), {"demand.start": "00:10"}
    assert rides(feed, "A", "C", 0, night) == [("t", 10, 20)]
    assert rides(feed, "A", "C", 0, night | {"transit.date": "2026-03-09"}) == []  # after a Sunday


def test_a_blank_time_is_filled_by_distance(rides):
    assert rides(tables({"t": "A 08:00, B1 ?, C 08:12"}), "A", "B") == [("t", 0, 3)]


def test_stops_with_no_pick_up_or_no_drop_off(rides):
    feed = tables(LINE | {"t1": "A 08:00, B1 08:04 x y, C 08:10"})
    feed["stop_times"] = feed["stop_times"].replace(",1,1\n", ",1.0,1\n")  # as pandas saves it
    assert [rides(feed, *way)[0][0] for way in ("AB", "BC", "AC")] == ["t2", "t2", "t1"]


def test_stop_times_that_lead_nowhere_are_noted(tmp_path):
    feed = tables(LINE)
    feed["stop_times"] += "t1,08:20:00,08:20:00,Z,9\nt9,08:20:00,08:20:00,A,1\n"
    notes = " ".join(build_world(keys_for(tmp_path, feed)).notes)
    assert "lacks their trip" in notes
    assert "lacks their stop" in notes


def test_calendars(rides):
    changes = "service_id,date,exception_type\nS,20260303,2\nS,20260307,1\n"
    saturday = {"transit.date": "2026-03-07"}
    with pytest.raises(InputError, match=r"no service on 2026-03-03.*2026-03-04.*transit\.date"):
        rides(tables(LINE, calendar_dates=changes), "A", "C")
    assert rides(tables(LINE, calendar_dates=changes, calendar=None), "A", "C", 0, saturday)


def test_the_default_date_is_no_holiday(tmp_path):
    feed = tables(
        LINE, calendar_dates="service_id,date,exception_type\nS,20260302,2\nH,20260302,1\n"
    )
    feed["trips"] += "h,R,H\n"
    world = build_world(keys_for(tmp_path, feed, {"transit.date": None, "demand.start": "05:00"}))
    assert world.scenario.transit.date == "2026-03-03"
    assert any("first train leaves at minute 180" in note for note in world.notes)


def test_buses_need_their_key(rides):
    feed = tables(LINE, routes="route_id,route_type\nR,3\n")
    with pytest.raises(InputError, match=r'transit\.modes = \["bus"\]'):
        rides(feed, "A", "C")
    assert rides(feed, "A", "C", 0, {"transit.modes": "bus"}) == [("t1", 0, 10)]


@pytest.mark.parametrize(
    ("more", "message"),
    [({"stops": None}, "no stops.txt"), ({"stop_times": CALLS + "t1,8h,8h,A,1"}, "row 2: arrival")],
)
def test_broken_feeds(rides, more, message):
    with pytest.raises(InputError, match=message):
        rides(tables(LINE, **more), "A", "C")


@pytest.mark.parametrize(("start_km", "mode"), [(-4.3, "bimodal"), (4, "direct")])
def test_after_the_last_train_a_vehicle_goes_all_the_way(tmp_path, start_km, mode):
    # The one vehicle is first sent to `start_km`. From the far side it is too late for the train.
    extra = [(0, 0, 0, start_km, 0), (10, -4.2, 0, 4.2, 0)]
    values = {"demand.extra": extra, "fleet.size": 1, "relocation.policy": "waiting"}
    values |= {"region.bounds": [7.99, 49.99, 8.13, 50.01]}
    result = simulate(keys_for(tmp_path, tables({"t": "A 08:12, C 08:15"}), values))
    check_run(result)
    assert (result.passengers["mode"][1], result.passengers.entry_station[1]) == (mode, "A")
    assert len(result.trains) == (mode == "bimodal")


STOPS = ["A", "B1", "B2", "C", "D", "E"]
TRIP = st.tuples(
    st.integers(0, 15),
    st.lists(
        st.tuples(
            st.sampled_from(STOPS), st.integers(0, 4), st.sampled_from(["", "", "", "x", "y"])
        ),
        min_size=2,
        max_size=4,
        unique_by=lambda call: call[0][0],
    ),
)


def time_expanded(trips, changes):
    """A node for being at a stop each minute, for being on a train, and for having got off."""
    graph = nx.DiGraph()
    for stop, minute in itertools.product(STOPS, range(50)):
        graph.add_edge(("at", stop, minute), ("at", stop, minute + 1))
    for name, calls in trips.items():
        for k, ((a, leaves, closed), (b, arrives, shut)) in enumerate(itertools.pairwise(calls)):
            graph.add_edge((name, k, 0), (name, k + 1, 0))
            if closed != "x":
                graph.add_edge(("at", a, leaves), (name, k, 0))
            if shut != "y":
                graph.add_edge((name, k, 0), ("off", b, arrives))
    for kind, stop, minute in list(graph):
        for other in STOPS if kind == "off" else []:
            if (wait := changes.get((stop, other), 0 if stop[0] == other[0] else None)) is not None:
                graph.add_edge((kind, stop, minute), ("at", other, minute + wait))
    return graph


@settings(max_examples=60)
@given(
    st.lists(TRIP, min_size=3, max_size=14),
    st.dictionaries(st.tuples(*[st.sampled_from(STOPS)] * 2), st.integers(0, 3), max_size=5),
)
def test_the_connection_scan_against_a_time_expanded_graph(drawn, changes):
    trips = {}
    for number, (minute, calls) in enumerate(drawn):
        times = itertools.accumulate((call[1] for call in calls), initial=minute)
        trips[f"t{number}"] = [(c[0], t, c[2]) for c, t in zip(calls, times, strict=False)]
    used = {call[0] for calls in trips.values() for call in calls}
    graph = time_expanded(trips, changes)
    texts = {n: ", ".join(f"{s} 08:{t:02} {c}" for s, t, c in calls) for n, calls in trips.items()}
    rules = RULES + "".join(f"{a},{b},2,{60 * wait}\n" for (a, b), wait in changes.items())
    with tempfile.TemporaryDirectory() as folder:
        transit = build_world(keys_for(folder, tables(texts, transfers=rules))).transit
    names = [site.key for site in transit.stations]
    for (entry, exit), ready in itertools.product(itertools.permutations(names, 2), (0, 6)):
        starts = [("at", stop, ready) for stop in used if stop[0] == entry]
        reached = set().union(*(nx.descendants(graph, start) for start in starts))
        best = min(
            (t for kind, s, t in reached if kind == "off" and s[0] == exit), default=math.inf
        )
        at = names.index(entry)
        assert transit.arrivals(at, ready, range(len(names)))[names.index(exit)] == best
        journey = transit.journey(at, names.index(exit), ready)
        assert (journey[-1].times_min[-1] if journey else math.inf) == best
        for ride in journey:
            calls = [(stop[0], time) for stop, time, _ in trips[ride.trip]]
            assert {*zip([names[k] for k in ride.stations], ride.times_min, strict=True)} <= {
                *calls
            }
            assert ride.times_min[0] >= ready
            ready = ride.times_min[-1]
