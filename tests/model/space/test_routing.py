"""The hierarchy against SciPy's Dijkstra, and its file on disk."""

import sys

import numpy as np
import pytest
from helpers import scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from bimodal.agents import Place, PolicyError
from bimodal.model.readers.roads.table import RoadTable
from bimodal.model.readers.text import Reading
from bimodal.model.space.road_building import build_roads
from bimodal.model.space.routing import order, weighing
from bimodal.model.space.routing.contraction import contract
from bimodal.model.world import build_world


def random_roads(seed, count):
    """A one-way ring with chords, some parallel and some of no length. Also each pair's least
    milliseconds, where a street of no length takes one."""
    rng = np.random.default_rng(seed)
    ring = rng.permutation(count)
    chords = rng.integers(0, count, (rng.integers(0, 2 * count), 2))
    edges = np.concatenate([np.column_stack([ring, np.roll(ring, 1)]), chords, chords[::3]])
    minutes = rng.choice([0, 0.5, 1, 1, 2.25], len(edges))
    unknown = np.full(len(edges), np.nan)
    table = RoadTable(
        points=rng.random((count, 2)),
        geographic=False,
        kerbs=np.ones(count, bool),
        edges=edges,
        minutes=minutes,
        km=minutes,
        speed_kmh=unknown,
        classes=np.zeros(len(edges), int),
        shapes=np.full(len(edges), None),
        at_limits=False,
    )
    ms = np.full((count, count), np.inf)
    np.minimum.at(ms, tuple(edges.T), np.maximum(minutes * 60_000, 1))
    return build_roads(table, np.array, 30, "roads", Reading()), ms


def places_of(roads, nodes):
    return [Place(*roads.xy[node].tolist(), int(node)) for node in nodes]


@pytest.fixture(params=["as installed", "without pymetis"])
def either_order(request, monkeypatch):
    if request.param == "without pymetis":
        monkeypatch.setitem(sys.modules, "pymetis", None)  # importing it now fails
        monkeypatch.setattr(order, "cache_root", lambda: None)  # which may hold METIS's order


@pytest.mark.usefixtures("either_order")
@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(2, 70), st.sampled_from([10**9, 1500, 0]))
def test_times_and_routes_on_random_graphs(seed, count, label_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(weighing, "LABEL_BYTES", label_bytes)
        patch.setattr(weighing, "SLOTS", 2)
        roads, ms = random_roads(seed, count)
        places, expected = places_of(roads, range(count)), dijkstra(ms)
        assert (roads.matrix(places, places) == expected / 60_000).all()
    landmarks = roads.hierarchy.landmarks
    assert ((landmarks[None, :] - landmarks[:, None]).max(axis=2) <= expected).all()
    for a, b in np.random.default_rng(seed).integers(0, count, (20, 2)):
        route = roads.route(places[a], places[b])
        assert (route.nodes[0], route.nodes[-1]) == (a, b)
        driven = np.append(0, ms[route.nodes[:-1], route.nodes[1:]].cumsum())
        assert (route.minutes == driven / 60_000).all()
        assert driven[-1] == expected[a, b]


@pytest.mark.usefixtures("either_order")
def test_the_order_keeps_the_tree_low_on_a_grid():
    """Times are right in any order, but queries are quick only in a low tree. Taken row by row,
    these nodes would make a tree 1,599 deep."""
    nodes = np.arange(1600).reshape(40, 40)
    streets = [np.column_stack([grid[:-1].ravel(), grid[1:].ravel()]) for grid in (nodes, nodes.T)]
    assert contract(1600, np.concatenate(streets)).nodes["depth"].max() < 250


def test_new_speeds_keep_the_shape_and_change_the_times():
    roads, _ = random_roads(0, 50)
    places = places_of(roads, range(50))
    before, seconds = roads.matrix(places, places), np.arange(len(roads.edges)) % 7 + 1
    changed = roads.with_minutes(seconds / 60)
    expected = dijkstra(csr_matrix((seconds, tuple(roads.edges.T))))
    assert changed.matrix(places, places) * 60 == pytest.approx(expected)
    assert changed.hierarchy.rank_of is roads.hierarchy.rank_of
    assert (roads.matrix(places, places) == before).all()


def test_a_place_that_has_left_its_node_is_refused():
    roads, _ = random_roads(0, 5)
    a, b = places_of(roads, [0, 1])
    with pytest.raises(PolicyError, match="whose node lies elsewhere"):
        roads.minutes(a._replace(x=b.x, y=b.y), b)
    assert roads.minutes(Place(0, 0, 0), b) == roads.minutes(a, b)


@pytest.fixture
def orderings(tmp_path, monkeypatch):
    """Counts the orders that are worked out, with the cache in the test's folder."""
    made, real = [], order._work_out
    monkeypatch.setattr(order, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(order, "_WORTH_KEEPING", 0)
    monkeypatch.setattr(order, "_work_out", lambda links: made.append(links) or real(links))
    return made


def check_times(seed):
    roads, ms = random_roads(seed, 40)
    places = places_of(roads, range(40))
    assert (roads.matrix(places, places) == dijkstra(ms) / 60_000).all()


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(b""),
        lambda file: file.write_bytes(file.read_bytes()[:200]),
        lambda file: file.write_bytes(file.read_bytes().replace(b"\x07\0\0\0", b"\x08\0\0\0")),
        lambda file: np.savez(file, order=np.zeros(40, int)),
    ],
)
def test_the_order_is_made_once_and_again_if_its_file_is_damaged(orderings, tmp_path, damage):
    check_times(0)
    check_times(0)
    (file,) = (tmp_path / "roads").iterdir()
    assert len(orderings) == 1
    damage(file)
    check_times(0)
    check_times(0)
    assert len(orderings) == 2
    check_times(1)
    assert len(orderings) == 3


def test_a_cache_that_cannot_be_written_only_costs_time(orderings, write):
    write("roads", "a file in the folder's place")
    check_times(0)
    assert len(orderings) == 1


def test_roads_are_read_again_once_their_file_has_changed(write):
    write("roads/nodes.csv", "node_id,x,y\n1,0,0\n2,1,0\n")
    for seconds in (60, 120):
        file = write("roads/edges.csv", f"u,v,travel_s\n1,2,{seconds}\n2,1,60\n")
        first, again = (build_world(scenario({"region.roads": file.parent})) for _ in range(2))
        assert first.space.minutes(Place(0, 0), Place(1, 0)) == seconds / 60
        assert again.notes == first.notes


@pytest.mark.slow
@pytest.mark.usefixtures("either_order")
@pytest.mark.parametrize(
    "name", ["porto/porto.osm.pbf", "munich/roads", "nyc/manhattan", "nyc/lower_manhattan.graphml"]
)
def test_times_on_published_roads(data, name):
    roads = build_world(scenario({"region.roads": data / name, "demand.per_hour": 0})).space
    sources = np.random.default_rng(0).integers(0, len(roads.xy), 8)
    expected = dijkstra(csr_matrix((roads.ms, tuple(roads.edges.T))), indices=sources)
    found = roads.matrix(places_of(roads, sources), places_of(roads, range(len(roads.xy))))
    assert (found == expected / 60_000).all()
