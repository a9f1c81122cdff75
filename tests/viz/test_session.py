import queue
import weakref

import pytest
from helpers import TINY, scenario

from bimodal.model import BimodalModel, InputError, simulate
from bimodal.viz.dashboard.controls import typed_value
from bimodal.viz.dashboard.notebook import live_map
from bimodal.viz.dashboard.samples.journeys import parts_of
from bimodal.viz.dashboard.samples.recording import Recording, watched
from bimodal.viz.dashboard.session import Session
from bimodal.viz.figures.runs import plot_occupancy


def test_closing_a_session_stops_its_thread_and_frees_its_model():
    sent = queue.SimpleQueue()
    session = Session(lambda message, buffers=(): sent.put(message["kind"]))
    session.start()
    session.receive({"do": "hello"})
    while sent.get(timeout=300) != "say":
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


def played(keys):
    run = Recording(watched(keys), 5)
    while run.model.running:
        run.next_sample()
    return run, run.callers.figures()


@pytest.mark.parametrize("base", ["feeder", "town", "anticipatory"])
def test_a_journeys_bar_is_as_long_as_the_journey_and_the_revenue_is_that_of_the_results(base):
    run, metrics = played(scenario({"demand.minutes": 60}, base))
    served = [row for row in run.history.done.values() if row.status == "served"]
    assert served
    for row in served:
        parts = parts_of(row, run.model.settings.transit.station_min)
        assert sum(p.minutes for p in parts) == pytest.approx(row.arrival_min - row.request_min)
    assert metrics["revenue"] == pytest.approx(run.model.result().summary["revenue"], abs=0.01)


def test_a_notebooks_map_follows_the_model_and_leaves_it_alone():
    model, sent = BimodalModel(scenario(TINY)), queue.SimpleQueue()
    model.step()
    session = live_map(model).session
    session._send = sent.put
    session.receive({"do": "hello"})
    session.receive({"do": "need", "until": 10})
    while (message := sent.get(timeout=300))["kind"] != "setup":
        pass
    assert message["at"] == 1
    model.step()
    while (message := sent.get(timeout=300))["kind"] != "go":
        pass
    session.close()
    assert message["time"] == model.now_min == 2


def test_the_live_split_of_a_journey_is_that_of_the_results():
    keys = scenario(TINY | {"transit.headway_min": 2, "service.walk_trip_km": 5})
    metrics, summary = played(keys)[1], simulate(keys).summary
    parts = {
        "waiting": "start_wait platform exit_wait",
        "riding": "ride",
        "train": "train",
        "walking": "walk",
    }
    for shown, names in parts.items():
        expected = sum(summary[f"mean_{name}_min"] for name in names.split())
        assert metrics[shown] == pytest.approx(expected, abs=1e-4)
        assert expected > 0


def test_the_occupancy_figure_adds_up_to_the_minutes_driven():
    result = simulate(scenario(TINY))
    *moving, _ = plot_occupancy(result).collections
    corners = [band.get_paths()[0].vertices.T for band in moving]
    area = sum(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 for x, y in corners)
    assert area == pytest.approx(6 * result.summary["vehicle_min"], rel=0.02)
