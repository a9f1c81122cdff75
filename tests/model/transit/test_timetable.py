import itertools
import math
import tempfile
import zipfile
from pathlib import Path

import networkx as nx
import pytest
from helpers import scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from invariants import check_run

from bimodal.model import BimodalModel, InputError, simulate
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


BY_ROUTE = RULES.strip() + ",from_route_id,to_route_id\n"


@pytest.mark.parametrize(
    ("rules", "onward"),
    [
        ("B,B,2,120,,,R,", "u2"),
        ("B,B,2,120,,,X,", "u1"),
        ("B,B,2,30,,,R,R\nB1,B2,2,120,,,R,", "u1"),
        ("B,B,2,120,t1,,,\nB1,B2,1,,,,R,R", "u2"),
        ("B,B,1,,t1,,,R\nB1,B2,3,,,u1,,", "u1"),
        ("B,B,3,,t1,u1,,\nB1,B2,1,,t1,,,R", "u2"),
        ("B,B,2,120\nB,B,0,,,,R,R", "u2"),  # recommended, and no quicker for it
        ("B,B,2,120\n,,4,,t1,u1", "u2"),  # t1 ends at C, after u1 has gone
    ],
)
def test_the_most_specific_rule_applies(rides, rules, onward):
    assert rides(tables(BRANCH, transfers=BY_ROUTE + rules), "A", "D")[1][0] == onward


TURN = {"t1": "A 08:00, B1 08:04", "u1": "B1 08:05, D 08:15", "u2": "B1 08:09, D 08:19"}
BLOCKS = "trip_id,route_id,service_id,block_id\nt1,R,S,k\nu1,R,S,k\nu2,R,S,\n"


@pytest.mark.parametrize(
    ("rules", "blocks", "onward"),
    [("", False, "u2"), ("", True, "u1"), (",,4,,t1,u1", False, "u1"), (",,5,,t1,u1", True, "u2")],
)
def test_staying_aboard_takes_no_time_to_change(rides, rules, blocks, onward):
    feed = tables(TURN, transfers=f"{RULES}B,B,2,120\n{rules}")
    assert rides(feed | ({"trips": BLOCKS} if blocks else {}), "A", "D")[1][0] == onward


@pytest.mark.parametrize(
    ("pathways", "rules", "onward"),
    [
        ("B1,N,0,30,\nN,B2,0,30,", "", "u1"),
        ("B1,N,0,30,\nB2,N,1,31,", "", "u2"),
        ("B1,B2,0,,81", "", "u2"),  # 80 m is a minute
        ("B1,Z,0,61,", "", "u2"),
        ("B1,B2,0,300,", "B1,B2,2,60", "u1"),
    ],
)
def test_pathways(rides, pathways, rules, onward):
    header = "from_stop_id,to_stop_id,is_bidirectional,traversal_time,length\n"
    feed = tables(BRANCH, pathways=header + pathways, transfers=RULES + rules)
    feed["stops"] += "N,,,B,3\nZ,,,B2,4\n"
    assert rides(feed, "A", "D")[1][0] == onward


def test_staying_aboard_between_hops_that_take_no_time(rides):
    trips = {"z": "A 08:00, C 08:04, B1 08:04", "a": "B1 08:04, E 08:04, D 08:15"}
    feed = tables(trips, transfers=f"{RULES}B,B,2,120\n,,4,,z,a")
    assert rides(feed, "A", "D") == [("z", 0, 4), ("a", 4, 15)]


def test_no_one_stays_aboard_across_a_trip_of_another_mode(rides):
    feed = tables(TURN, transfers=f"{RULES}B,B,2,120")
    feed["trips"] = BLOCKS + "b,BUS,S,k\n"
    feed["routes"] += "BUS,3\n"
    assert rides(feed, "A", "D")[1][0] == "u2"


def test_a_frequency_that_ends_before_it_starts_is_refused(rides):
    night = "trip_id,start_time,end_time,headway_secs\nt1,22:00:00,01:00:00,600\n"
    with pytest.raises(InputError, match=r"row 2: end_time.*25:00:00"):
        rides(tables(LINE, frequencies=night), "A", "C")


def test_the_default_day_is_one_that_the_publisher_vouches_for(tmp_path):
    feed = tables(LINE, feed_info="feed_start_date,feed_end_date\n20260311,20260312\n")
    world = build_world(keys_for(tmp_path, feed, {"transit.date": None}))
    assert world.scenario.transit.date == "2026-03-11"
    assert "outside the dates of feed_info" in build_world(keys_for(tmp_path, feed)).notes[0]


def test_a_feed_written_in_another_zone(rides):
    feed = tables(LINE, agency="agency_name,agency_timezone\nX,Europe/Lisbon\n")
    assert rides(feed, "A", "C", 0, {"region.timezone": "Europe/Madrid"}) == [("t1", 60, 70)]


def test_the_feeds_zone_is_the_citys_with_trains_or_without(tmp_path, write):
    feed = tables(LINE, agency="agency_name,agency_timezone\nX,Europe/Berlin\n")
    file = write("t.csv", "time,o_lon,o_lat,d_lon,d_lat\n2026-03-03T07:05Z,8,50,8.1,50\n")
    for enabled in (True, False):
        keys = keys_for(tmp_path, feed, {"demand.file": file, "transit.enabled": enabled})
        assert build_world(keys).requests.time_min.tolist() == [5]


@pytest.mark.parametrize(
    ("table", "row", "unused", "used"),
    [
        ("stops", "{},91,8,,", "Z", "C"),
        ("stops", "{},50,8,,,a comma too many", "Z", "B"),
        ("transfers", "{0},{0},2,60,,,too many", "Z", "B"),
        ("routes", "{},rail", "Z", "R"),
        ("calendar", "{},1,1,1,1,1,0,0,soon,20260313", "Z", "S"),
    ],
)
def test_a_fault_stops_the_run_only_in_a_row_that_it_uses(tmp_path, table, row, unused, used):
    feed = tables(LINE, transfers=RULES)
    notes = build_world(keys_for(tmp_path, feed | {table: feed[table] + row.format(unused)})).notes
    assert f"{table}.txt, row" in notes[0]
    with pytest.raises(InputError, match=rf"{table}\.txt, row"):
        build_world(keys_for(tmp_path, feed | {table: feed[table] + row.format(used)}))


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
    assert any("first departure is at minute 180" in note for note in world.notes)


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


def test_a_run_that_outlasts_its_timetable_says_so(tmp_path):
    values = {"demand.extra": [(0, -4.2, 0, 4.2, 0)], "demand.minutes": 1, "fleet.size": 1}
    values |= {"region.bounds": [7.99, 49.99, 8.13, 50.01], "fleet.speed_kmh": 1}
    result = simulate(keys_for(tmp_path, tables({"t": "A 08:12, C 08:15"}), values))
    assert "over four hours after the last request" in result.summary["notes"][-1]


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


@pytest.mark.slow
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


NAME = st.sampled_from(["", "", "t0", "t1", "t2", "t3", "R0", "R1"])
RULE = st.tuples(st.sampled_from(STOPS[:4]), st.sampled_from(STOPS[:4]), NAME, NAME)


def specificity(rule):
    """The ranking in GTFS's reference, the most specific first."""
    kinds = "".join(sorted(name[:1] for name in rule[2:]))
    return ["tt", "Rt", "t", "RR", "R", ""].index(kinds)


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.lists(TRIP, min_size=4, max_size=8),
    st.dictionaries(RULE, st.sampled_from([0, 2, 9, math.inf]), min_size=8, max_size=30),
)
def test_rules_for_trips_and_routes_against_a_search_of_every_change(drawn, rules):
    trips = {}
    for number, (minute, calls) in enumerate(drawn):
        times = itertools.accumulate((call[1] for call in calls), initial=minute)
        trips[f"t{number}"] = [(c[0], t) for c, t in zip(calls, times, strict=False)]
    route = {name: f"R{k % 2}" for k, name in enumerate(trips)}

    def change_min(a, b, arriving, leaving):
        names = [("", trip, route[trip]) for trip in (arriving, leaving)]
        apply = [r for r in rules if r[:2] == (a, b) and r[2] in names[0] and r[3] in names[1]]
        best = min(reversed(apply), key=specificity, default=None)  # of equals, the last
        return rules[best] if best else 0 if a[0] == b[0] else math.inf

    graph = nx.DiGraph()
    for name, calls in trips.items():
        for k, (stop, time) in enumerate(calls[1:], 1):
            graph.add_edges_from(((name, j, "on"), (name, k, "off")) for j in range(k))
            for other, onward in trips.items():
                for j, (at, leaves) in enumerate(onward[:-1]):
                    if time + change_min(stop, at, name, other) <= leaves:
                        graph.add_edge((name, k, "off"), (other, j, "on"))

    rows = ""
    for (a, b, *names), minutes in rules.items():
        cells = [name * (name[:1] == kind) for kind in "tR" for name in names]
        rows += (
            f"{a},{b},{'3,' if minutes == math.inf else f'2,{60 * minutes}'},{','.join(cells)}\n"
        )
    feed = tables(
        {name: ", ".join(f"{s} 08:{t:02}" for s, t in calls) for name, calls in trips.items()},
        transfers=BY_ROUTE + rows,
        routes="route_id,route_type\nR0,1\nR1,1\n",
    )
    feed["trips"] = "trip_id,route_id,service_id\n" + "".join(f"{t},{route[t]},S\n" for t in trips)
    with tempfile.TemporaryDirectory() as folder:
        transit = build_world(keys_for(folder, feed)).transit
    names = [site.key for site in transit.stations]
    for entry, exit in itertools.permutations(names, 2):
        starts = [n for n in graph if n[2] == "on" and trips[n[0]][n[1]][0][0] == entry]
        reached = set().union(*(nx.descendants(graph, start) for start in starts))
        ends = [trips[name][k] for name, k, kind in reached if kind == "off"]
        best = min((time for stop, time in ends if stop[0] == exit), default=math.inf)
        assert transit.arrivals(names.index(entry), 0, [names.index(exit)]) == [best]


def two_feeds(tmp_path, values=None, **other):
    """The second feed has the same ids, and its A is 0.2 km from the first one's C."""
    stops = "stop_id,stop_lat,stop_lon\nA,50.0018,8.12\nC,50.2,8.12\n"
    onward = tables({"t1": "A 08:12, C 08:20", "t2": "A 08:13, C 08:25"}, stops=stops, **other)
    feeds = []
    for name, feed in (("metro", tables(LINE)), ("bus", onward)):
        feeds.append(Path(keys_for(tmp_path, feed).transit.gtfs).rename(tmp_path / f"{name}.zip"))
    return scenario({"transit.gtfs": feeds, "demand.start": "08:00"} | (values or {}))


@pytest.mark.parametrize(("km", "trips"), [(0.4, ["metro:t1", "bus:t2"]), (0.1, [])])
def test_passengers_walk_from_one_feed_to_another(tmp_path, km, trips):
    transit = build_world(two_feeds(tmp_path, {"transit.feed_transfer_km": km})).transit
    index = [site.key for site in transit.stations].index
    # The walk takes 2.5 minutes from 08:10.
    assert [ride.trip for ride in transit.journey(index("metro:A"), index("bus:C"), 0)] == trips


def test_a_later_feed_keeps_its_own_rules(tmp_path):
    ruled = tables(BRANCH, transfers=RULES + "B,B,2,120\nB1,B2,1,,t1,u1")
    file = Path(keys_for(tmp_path, ruled).transit.gtfs).rename(tmp_path / "ruled.zip")
    keys = two_feeds(tmp_path)
    transit = build_world(keys.with_values({"transit.gtfs": [keys.transit.gtfs[1], file]})).transit
    index = [site.key for site in transit.stations].index
    assert transit.journey(index("ruled:A"), index("ruled:D"), 0)[-1].trip == "ruled:u1"


def test_the_day_is_one_that_all_feeds_have(tmp_path):
    later = WEEK + "S,1,1,1,1,1,0,0,20260312,20260401\n"
    assert build_world(two_feeds(tmp_path, calendar=later)).scenario.transit.date == "2026-03-12"
    with pytest.raises(
        InputError, match=r"in common: metro\.zip runs from 2026-03-02 to 2026-03-13"
    ):
        build_world(two_feeds(tmp_path, calendar=later.replace("0312", "0316")))


def test_a_feed_of_other_modes_is_left_out_with_a_note(tmp_path):
    keys = two_feeds(tmp_path, routes="route_id,route_type\nR,3\n")
    assert "bus.zip: It is left out" in " ".join(build_world(keys).notes)
    moved = keys.with_files({"transit.gtfs[1]": "b.zip"})
    assert moved.transit.gtfs == (keys.transit.gtfs[0], "b.zip")


@pytest.mark.parametrize(("count", "tried"), [(0, ["bus:C"]), (1, ["bus:C", "metro:C"])])
def test_bus_stops_need_not_crowd_out_rail(tmp_path, count, tried):
    values = {"transit.modes": "all", "transit.nearest": 1, "transit.nearest_rail": count}
    model = BimodalModel(two_feeds(tmp_path, values, routes="route_id,route_type\nR,3\n"))
    near = model.dispatcher.setup.trains.near(model.stations[-1].kerb)
    assert [model.stations[k].site.key for k in near] == tried
