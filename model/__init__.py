"""The Mesa model and its world: scenarios in, results out."""

from bimodal.agents.support.errors import InputError
from bimodal.model.model import BimodalModel
from bimodal.model.results.export import export_run
from bimodal.model.results.result import Result
from bimodal.model.scenario import Scenario
from bimodal.model.simulation import simulate
from bimodal.model.starter.starting import init_scenario

__all__ = [
    "BimodalModel",
    "InputError",
    "Result",
    "Scenario",
    "export_run",
    "init_scenario",
    "simulate",
]
