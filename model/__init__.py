"""The Mesa model and its world: scenarios in, results out."""

from bimodal.agents.errors import InputError
from bimodal.model.model import BimodalModel
from bimodal.model.result import Result
from bimodal.model.scenario import Scenario
from bimodal.model.simulation import simulate

__all__ = ["BimodalModel", "InputError", "Result", "Scenario", "simulate"]
