"""Scenario keys, their checks, and scenario files."""

from bimodal.model.scenario.scenario import Scenario, parse_value

__all__ = ["Scenario", "parse_value"]
