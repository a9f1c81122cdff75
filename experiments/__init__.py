"""Sweeps, fleet sizing, statistics and the experiments of the paper."""

from bimodal.experiments.ranking import rank
from bimodal.experiments.sizing import Sizing, size_fleet
from bimodal.experiments.statistics import compare, summarise
from bimodal.experiments.sweeps import sweep

__all__ = ["Sizing", "compare", "rank", "size_fleet", "summarise", "sweep"]
