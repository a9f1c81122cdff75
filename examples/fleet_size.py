"""How many vehicles do 100 requests an hour need, with trains and without?"""

from bimodal.experiments import compare, sweep
from bimodal.viz import plot_sweep

runs = sweep("paper", {"fleet.size": [20, 40, 60], "transit.enabled": [False, True]}, seeds=5)
print(compare(runs, {"transit.enabled": False}).round(1).to_string(index=False))
plot_sweep(runs, "mean_journey_min").figure.savefig("fleet_size.png", dpi=200)
