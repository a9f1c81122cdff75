"""Sweeps, fleet sizing, calibration, statistics and the experiments of the paper."""

from bimodal.experiments.calibration.calibrating import calibrate
from bimodal.experiments.calibration.calibration import Calibration
from bimodal.experiments.calibration.what_if import what_if
from bimodal.experiments.ranking import rank
from bimodal.experiments.sizing import Sizing, size_fleet
from bimodal.experiments.statistics import compare, summarise
from bimodal.experiments.sweeps import sweep

__all__ = [
    "Calibration",
    "Sizing",
    "calibrate",
    "compare",
    "rank",
    "size_fleet",
    "summarise",
    "sweep",
    "what_if",
]
