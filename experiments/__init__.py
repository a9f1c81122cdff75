"""Sweeps, statistics and the four experiments of the paper."""

from bimodal.experiments.statistics import compare, summarise
from bimodal.experiments.sweeps import sweep

__all__ = ["compare", "summarise", "sweep"]
