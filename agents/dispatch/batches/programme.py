"""A batch as one integer programme, solved by HiGHS.

There is a 0-1 variable for each group and each way. Each vehicle has one group; a promised leg is
in one chosen group; a new leg is in one if its way is chosen, and else in none; and each request
has at most one way. The cost is Eq. 3, and a penalty for each request that is left out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from bimodal.agents.dispatch.batches.batch import Batch, Group
from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.highs import THREADS, own_threads

# The limits on work. Neither is a time, so a run gives the same answer on any machine.
MOST_VARIABLES = 3000
MOST_NODES = 20
_ROUNDING = 1e-6


class _Programme(NamedTuple):
    costs: Floats
    matrix: sparse.csc_array
    least: Floats  # of each row
    most: Floats
    start: Floats  # a solution: every vehicle keeps its tour

    def only(self, columns: np.ndarray) -> "_Programme":
        return self._replace(
            costs=self.costs[columns], matrix=self.matrix[:, columns], start=self.start[columns]
        )


def cheapest_groups(batch: Batch, worths: Sequence[float], seat_price: float = 0.0) -> list[Group]:
    """`worths` has each request's penalty. `seat_price` is added for each minute of sum Y."""
    if all(group.order is None for group in batch.groups):
        return []
    programme = _programme(batch, worths, seat_price)
    relaxed = _solved(programme, whole=False)
    values, columns = np.array(relaxed.col_value), np.arange(len(programme.costs))
    if (np.abs(values - values.round()) > _ROUNDING).any():
        # The reduced costs say which variables are least likely to be of use.
        needed = (values > _ROUNDING) | (programme.start > 0) | (columns >= len(batch.groups))
        ranked = np.where(needed, -np.inf, relaxed.col_dual).argsort(kind="stable")
        columns = np.sort(ranked[: needed.sum() + MOST_VARIABLES])
        values = np.array(_solved(programme.only(columns), whole=True).col_value)
    return [batch.groups[k] for k in columns[values > 0.5] if k < len(batch.groups)]


def _programme(batch: Batch, worths: Sequence[float], seat_price: float) -> _Programme:
    # The rows are the legs, then the requests, then the vehicles.
    first_request = len(batch.legs)
    first_vehicle = first_request + len(batch.requests)
    vehicles = sorted({group.vehicle for group in batch.groups})
    row_of = {vehicle: first_vehicle + k for k, vehicle in enumerate(vehicles)}
    columns = [(*group.legs, row_of[group.vehicle]) for group in batch.groups]
    costs = [group.cost + seat_price * group.riders_min for group in batch.groups]
    start = [group.order is None for group in batch.groups]
    for k, request in enumerate(batch.requests):
        # Whoever needs no vehicle is never left out.
        worth = min((way.cost for way in request.ways if not way.legs), default=worths[k])
        for way in (way for way in request.ways if way.legs and way.cost < np.inf):
            columns.append((*way.legs, first_request + k))
            costs.append(way.cost - worth)
            start.append(False)

    rows = np.fromiter((row for column in columns for row in column), np.int32)
    starts = np.cumsum([0, *map(len, columns)])
    of_a_way = np.arange(len(rows)) >= starts[len(batch.groups)]
    entries = np.where(of_a_way & (rows < first_request), -1.0, 1.0)
    least = np.zeros(first_vehicle + len(vehicles))
    least[batch.promised] = least[first_vehicle:] = 1
    most = least.copy()
    most[first_request:first_vehicle] = 1
    matrix = sparse.csc_array((entries, rows, starts), shape=(len(least), len(columns)))
    return _Programme(np.array(costs), matrix, least, most, np.array(start, float))


def _solved(programme: _Programme, whole: bool) -> highspy.HighsSolution:
    """With `whole`, the best solution in whole numbers that is found within the limit on nodes."""
    model, count = highspy.HighsLp(), len(programme.costs)
    model.num_row_, model.num_col_ = programme.matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = programme.costs, [0] * count, [1] * count
    model.row_lower_, model.row_upper_ = programme.least, programme.most
    model.a_matrix_.start_ = programme.matrix.indptr
    model.a_matrix_.index_ = programme.matrix.indices
    model.a_matrix_.value_ = programme.matrix.data
    if whole:
        model.integrality_ = [highspy.HighsVarType.kInteger] * count
    solver = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": THREADS,
        "mip_max_nodes": MOST_NODES,
        "mip_rel_gap": 0.0,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    if whole:
        start = highspy.HighsSolution()
        start.col_value = programme.start
        solver.setSolution(start)
    with own_threads():
        solver.run()
    return solver.getSolution()
