import queue
import weakref

import pytest
from helpers import TINY, scenario

from bimodal.model import InputError, simulate
from bimodal.viz.dashboard.controls import typed_value
from bimodal.viz.dashboard.session import Session
from bimodal.viz.dashboard.watched_run import WatchedRun
from bimodal.viz.figures.runs import plot_occupancy


def test_closing_a_session_stops_its_thread_and_frees_its_model():
    sent = queue.SimpleQueue()
    session = Session(lambda message, buffers=(): sent.put(message["kind"]))
    session.start()
    session.receive({"do": "hello"})
    while sent.get(timeout=300) != "frame":
        pass
    model = weakref.ref(session.runs[0].model)
    session.close()
    session._thread.join(60)
    assert (session._thread.is_alive(), model()) == (False, None)


@pytest.mark.parametrize(
    ("key", "value"), [("demand.file", "a.csv"), ("dispatch.policy", "os:abort")]
)
def test_the_page_can_name_neither_a_file_nor_code(key, value):
    with pytest.raises(InputError, match="cannot set"):
        typed_value(key, value)


def test_the_live_split_of_a_journey_is_that_of_the_results():
    keys = scenario(TINY | {"transit.headway_min": 2, "service.walk_trip_km": 5})
    run, summary = WatchedRun(keys), simulate(keys).summary
    run.advance_to(300)
    parts = {
        "waiting": "wait platform exit_wait",
        "riding": "ride",
        "train": "train",
        "walking": "walk",
    }
    for shown, names in parts.items():
        expected = sum(summary[f"mean_{name}_min"] for name in names.split())
        assert run.metrics()[shown] == pytest.approx(expected)
        assert expected > 0


def test_the_occupancy_figure_adds_up_to_the_minutes_driven():
    result = simulate(scenario(TINY))
    *moving, _ = plot_occupancy(result).collections
    corners = [band.get_paths()[0].vertices.T for band in moving]
    area = sum(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 for x, y in corners)
    assert area == pytest.approx(6 * result.summary["vehicle_min"], rel=0.02)
