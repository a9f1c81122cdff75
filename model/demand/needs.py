"""Gives requests the needs that the scenario's keys describe, where their file states none."""

from dataclasses import replace

import numpy as np

from bimodal.model.demand.requests import Requests
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.conditions import Facts


def with_needs(requests: Requests, facts: Facts) -> Requests:
    scenario: Scenario = facts.scenario
    if requests.stated is None or scenario.fleet.wheelchair_boarding_min is None:
        return requests
    stated = requests.stated.copy()
    is_slow = (stated["wheelchairs"] > 0) & np.isnan(stated["boarding_min"])
    stated["boarding_min"][is_slow] = scenario.fleet.wheelchair_boarding_min
    return replace(requests, stated=stated)
