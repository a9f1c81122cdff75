"""The live map of a model whose agents cancel and retire."""

import pytest
from combinations import Fickle, Fragile
from helpers import scenario

from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.passengers import explain_passenger
from bimodal.viz.dashboard.samples.recording import Recording


def test_the_twin_shows_the_figures_of_the_users_model_and_says_who_cancelled():
    values = {"demand.minutes": 45, "dispatch.max_wait_min": 10}
    model = BimodalModel(scenario(values), passenger_class=Fickle, vehicle_class=Fragile)
    recording = Recording(model.from_the_start(explain=True), tick_min=0.25)
    while recording.model.running:
        shown = recording.next_sample()["metrics"]
    model.run_model()
    result = model.result()
    assert shown["cancelled"] == result.summary["cancelled"] > 5
    parts_min = sum(
        recording.callers.figures()[part] for part in ("waiting", "riding", "train", "walking")
    )
    assert parts_min == pytest.approx(result.summary["mean_journey_min"], abs=1e-3)
    for person in result.passengers.dropna(subset="cancelled_min").itertuples():
        blocks = explain_passenger(recording.history, person.passenger_id)["blocks"]
        words = f"At minute {person.cancelled_min:.1f} the trip was cut short: {person.reason}."
        assert any(words in block.get("text", "") for block in blocks)
