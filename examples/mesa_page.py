"""The model on Mesa's own page, with a map, a plot and two sliders.

solara run examples/mesa_page.py
"""

import solara
import solara.checks
from mesa import Agent
from mesa.visualization import Slider, SolaraViz, make_plot_component, make_space_component
from mesa.visualization.components import AgentPortrayalStyle
from solara.server import settings

from bimodal.agents import Station, Vehicle
from bimodal.model import BimodalModel

# Without these two lines, Solara reports its use to its makers.
settings.telemetry.mixpanel_enable = False
solara.checks.should_perform_solara_check = lambda: False


def portray(agent: Agent) -> AgentPortrayalStyle:
    """Draw a station, a vehicle or a passenger. Set no zorder, or Mesa leaves the agent out."""
    if isinstance(agent, Station):
        return AgentPortrayalStyle(color="black", marker="s")
    if isinstance(agent, Vehicle):
        return AgentPortrayalStyle(color="tab:blue" if agent.tour else "silver")
    return AgentPortrayalStyle(color="tab:orange", marker="^")


@solara.component
def Page() -> None:
    model = solara.use_memo(BimodalModel, [])  # made here, so that each tab has its own
    SolaraViz(
        model,
        components=[
            make_space_component(portray),
            make_plot_component(["busy_vehicles", "requests", "served"]),
        ],
        # Reset makes a new model from these alone. Any scenario key can be among them.
        model_params={
            "fleet.size": Slider("Vehicles", model.settings.fleet.size, min=5, max=80),
            "seed": Slider("Seed", model.settings.seed, min=0, max=20),
        },
    )
