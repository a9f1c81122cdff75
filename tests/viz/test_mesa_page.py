"""Mesa's own page, rendered with no browser."""

import runpy

import ipyvuetify
import pytest
import solara
from helpers import ROOT, TINY
from mesa.visualization import SolaraViz

from bimodal.model import BimodalModel


@pytest.fixture
def models(monkeypatch):
    """Each model that has taken a step, in order."""
    stepped, step = [], BimodalModel.step
    monkeypatch.setattr(BimodalModel, "step", lambda model: (stepped.append(model), step(model)))
    return stepped


def press(page, label):
    page.find(ipyvuetify.Btn, children=[label]).widget.click()


def render(element):
    # Only a layout shows the sidebar, which has the buttons.
    return solara.render(solara.AppLayout(children=[element]), handle_error=False)[1]


def test_the_example_steps_and_resets_with_its_sliders(models, monkeypatch):
    figures = []
    monkeypatch.setattr(solara, "FigureMatplotlib", lambda figure, **_: figures.append(figure))
    page = render(runpy.run_path(ROOT / "examples" / "mesa_page.py")["Page"]())
    press(page, "Step")
    model, latest = models[0], [figure.axes[0] for figure in figures[-2:]]
    map_axes, plot_axes = sorted(latest, key=lambda axes: len(axes.lines))  # in no fixed order
    drawn = [tuple(xy) for dots in map_axes.collections for xy in dots.get_offsets()]
    agents = [*model.vehicles, *model.stations, *model.passengers.values()]
    assert model.passengers
    assert sorted(drawn) == sorted(agent.pos for agent in agents)
    assert plot_axes.lines[1].get_ydata().tolist() == [len(model.passengers)]
    page.find(ipyvuetify.Slider, label="Vehicles").widget.v_model = 7
    page.find(ipyvuetify.Slider, label="Seed").widget.v_model = 3
    press(page, "Reset")
    press(page, "Step")
    page.close()
    assert [(m.now_min, len(m.vehicles), m.settings.seed) for m in models] == [
        (1, 40, 0),
        (1, 7, 3),
    ]


@pytest.mark.parametrize("params", [{}, {"scenario": "hotspots", "rng": 4} | TINY])
def test_reset_makes_the_model_that_the_parameters_name(models, params):
    first = BimodalModel()
    page = render(SolaraViz(first, model_params=params) if params else SolaraViz(first))
    press(page, "Reset")
    press(page, "Step")
    page.close()
    assert models[0] is not first
    assert models[0].settings == BimodalModel(**params).settings
