import itertools

import networkx as nx
import numpy as np
import pytest
from helpers import HEADER, scenario
from invariants import check_run

from bimodal.agents import Place
from bimodal.model import BimodalModel, InputError, simulate
from bimodal.model.world import build_world

# A block driven anticlockwise, and a dead end at node 5.
NODES = "node_id,x,y\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,3,0\n"
EDGES = "from_node,to_node,travel_s\n1,2,60\n2,3,120\n3,4,180\n4,1,240\n2,5,10\n1,2,500\n"


@pytest.fixture
def block(write):
    def block(nodes=NODES, edges=EDGES, **values):
        write("roads/nodes.csv", nodes)
        return scenario({"region.roads": write("roads/edges.csv", edges).parent} | values)

    return block


def times(keys):
    space = build_world(keys).space
    nodes = [Place(*xy, k) for k, xy in enumerate(space.xy)]
    return space.matrix(nodes, nodes)


def test_one_way_streets_and_the_largest_connected_part(block):
    assert times(block()).tolist() == [[0, 1, 3, 6], [9, 0, 2, 5], [7, 8, 0, 3], [4, 5, 7, 0]]
    assert "1 of 5 road nodes are left out" in build_world(block()).notes[0]


def test_times_from_lengths_and_speeds(block):
    edges = "u;v;length;maxspeed;oneway\n1;2;1609,344;30 mph;no\n2;3;;;\n"
    assert times(block(edges=edges.encode("utf-16")))[2] == pytest.approx([2 + 5 / 3, 5 / 3, 0])


def test_a_vehicle_finishes_its_street_and_far_points_are_counted(block, write):
    trips = write("trips.csv", HEADER + "0,0,0,1,1\n0.5,0.1,0,1,0.1\n1,2.5,0,0,0\n")
    values = {"demand.file": trips, "fleet.size": 1, "relocation.policy": "waiting"}
    values |= {
        "dispatch.tour": "insertion",
        "transit.enabled": False,
        "region.bounds": [-3, -3, 3, 3],
    }
    result = simulate(block(**values))
    assert result.passengers[["pickup_min", "arrival_min"]].to_numpy().tolist() == [
        [0, 3],
        [10, 11],
    ]
    assert result.summary["skipped_by_reason"] == {"off the road network": 1}


def test_lengths_in_the_wrong_unit_are_noted(block):
    assert "0.001 times as long" in build_world(block(edges="u,v,length\n1,2,1\n2,1,1\n")).notes[0]


def test_cells_with_no_road_are_not_zones(block):
    assert len(build_world(block(**{"region.bounds": [-0.5, -0.5, 3.5, 3.5]})).zones.names) == 4


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (EDGES + "1,9,5\n", "row 8: to_node is '9'"),
        (EDGES + "1,3,-5\n", "row 8: travel_s is '-5'"),
        ("from_node,to_node\n1,2\n", "no two nodes"),
    ],
)
def test_bad_edges(block, edges, message):
    with pytest.raises(InputError, match=message):
        build_world(block(edges=edges))


def test_graphml_as_osmnx_writes_it(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(7, {"x": "8.5", "y": "47.3"}), (8, {"x": "8.51", "y": "47.3"})])
    graph.add_edge(7, 8, length="1000", maxspeed="['20', '40']")
    graph.add_edge(8, 7, length="1000", travel_time="30")
    nx.write_graphml(graph, tmp_path / "city.graphml")
    assert times(scenario({"region.roads": tmp_path / "city.graphml"})).tolist() == [
        [0, 2],
        [0.5, 0],
    ]


def test_in_the_town_vehicles_keep_to_the_streets_at_their_speeds():
    model = BimodalModel("town")
    model.run_model()
    result, roads = model.result(), model.world.space
    check_run(result)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(*roads.edges.T, roads.ms / 60_000, strict=True))
    shortest = dict(nx.all_pairs_dijkstra_path_length(graph))
    people = result.passengers
    ends = [roads.snap(people[[f"{e}_x", f"{e}_y"]].to_numpy())[1] for e in ("origin", "dest")]
    assert people.direct_min.tolist() == pytest.approx(
        [shortest[a][b] for a, b in zip(*ends, strict=True)]
    )
    for _, points in result.waypoints.groupby("vehicle_id"):
        xy, nodes = roads.snap(points[["x", "y"]].to_numpy())
        assert (xy == points[["x", "y"]].to_numpy()).all()
        for (a, b), minutes in zip(
            itertools.pairwise(nodes), np.diff(points.time_min), strict=True
        ):
            assert a == b or minutes == pytest.approx(graph[a][b]["weight"])


@pytest.mark.parametrize(
    ("columns", "rows", "minutes"),
    [
        ("oneway", "1,2,60,no\n2,1,600,yes", 1),
        ("highway", "2,1,60,busway\n2,1,600,primary\n1,2,600,primary", 10),
        ("fclass", "2,1,60,footway\n2,1,600,primary\n1,2,600,primary", 10),
        ("motor_vehicle", "2,1,60,no\n2,1,600,\n1,2,600,", 10),
    ],
)
def test_of_parallel_streets_the_quickest_that_cars_may_use(block, columns, rows, minutes):
    assert times(block(edges=f"u,v,travel_s,{columns}\n{rows}\n"))[1, 0] == minutes
