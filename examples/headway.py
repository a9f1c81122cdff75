"""How often must trains run to be of use? The sweep is saved, so a second call resumes it."""

from bimodal.experiments import summarise, sweep
from bimodal.model import Scenario
from bimodal.viz import plot_sweep

base = Scenario.load("paper").with_values({"relocation.policy": "waiting"})
runs = sweep(base, {"transit.headway_min": [0, 2, 5, 10, 20]}, seeds=5, out="results/headway")
print(summarise(runs, ["transit_share", "mean_journey_min"]).round(2).to_string(index=False))
plot_sweep(runs, "transit_share").figure.savefig("headway.png", dpi=200)
