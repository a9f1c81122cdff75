"""The service that wheelchair users get, by the same functions as everyone's."""

import numpy as np
import pandas as pd

from bimodal.agents.dispatch.refusals import NO_SPACE
from bimodal.model.results.fields import FOR_WHEELCHAIRS, WHEELCHAIR
from bimodal.model.results.metrics import count_metrics, fair_metrics, journey_metrics, wait_metrics
from bimodal.model.results.tables.promises import promise_metrics


def wheelchair_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """Of the requests whose party has a wheelchair. If there are none, all are blank."""
    has_wheelchair = passengers.wheelchairs.to_numpy(int) > 0
    if not has_wheelchair.any():
        return {WHEELCHAIR + name: np.nan for name in (*FOR_WHEELCHAIRS, "no_space")}
    users = passengers[has_wheelchair]
    figures = {
        **count_metrics(users),
        **journey_metrics(users[users.status == "served"]),
        **wait_metrics(users),
        **promise_metrics(users),
        **fair_metrics(users),
        "no_space": int((users.reason == NO_SPACE).sum()),
    }
    return {WHEELCHAIR + name: figures[name] for name in (*FOR_WHEELCHAIRS, "no_space")}
