"""Sweeps, fleet sizing, statistics and the experiments of the paper."""

from bimodal.experiments.sizing import Sizing, size_fleet
from bimodal.experiments.statistics import compare, summarise
from bimodal.experiments.sweeps import sweep

__all__ = ["Sizing", "compare", "size_fleet", "summarise", "sweep"]
