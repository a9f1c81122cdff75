"""The dashboard, figures and reports."""

from bimodal.viz.dashboard.replays import replay
from bimodal.viz.figures.runs import plot_map, plot_occupancy, plot_waits
from bimodal.viz.figures.sweeps import plot_sweep
from bimodal.viz.reports import report

__all__ = ["plot_map", "plot_occupancy", "plot_sweep", "plot_waits", "replay", "report"]
