"""A user's own HiGHS solve and ours get on, in either order and with any number of threads."""

import highspy
import pytest
from helpers import TINY, assert_same, scenario

from bimodal.model import simulate

SHORT = TINY | {"demand.minutes": 12}
USES = {
    "batches": SHORT | {"dispatch.batch_s": 60, "relocation.policy": "waiting"},
    "relocation": SHORT | {"relocation.solver": "highs"},
}


@pytest.fixture(autouse=True)
def as_in_a_new_process():
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def users_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.maximize(highs.addIntegral(0, 3.5))
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize("use", USES)
def test_neither_solve_breaks_the_other(use):
    alone = simulate(scenario(USES[use]))
    assert users_solve(threads=3) == 3
    assert_same(simulate(scenario(USES[use])), alone)
    assert users_solve(threads=2) == 3
