"""How often the fleet drove along each street."""

import numpy as np
import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.agents.support.travel import MS_PER_MIN
from bimodal.model.results.counting import Period
from bimodal.model.results.result import Result
from bimodal.model.space.bends import street_shapes
from bimodal.model.space.roads import Roads
from bimodal.model.world import World

_COUNTS = ["vehicles", "empty_vehicles", "passengers"]


def street_traffic(result: Result, world: World) -> tuple[pd.DataFrame, np.ndarray]:
    """A row and a LineString in km for each street and direction. The plane has none."""
    roads = world.space
    if not isinstance(roads, Roads):
        return pd.DataFrame(columns=["km", "speed_kmh", *_COUNTS], dtype=float), np.array(
            [], object
        )
    rows, ends = result.waypoints, ["x", "y", "to_x", "to_y"]
    after = rows.shift(-1)
    drives = rows.assign(to_x=after.x, to_y=after.y)[
        (after.vehicle_id == rows.vehicle_id) & (after.km > 0)
    ]
    drives = drives[drives.time_min.between(*Period.of(result.scenario), inclusive="left")]
    # To the millimetre, in case the city was projected by another version of PROJ.
    counts = (
        drives[ends]
        .round(6)
        .assign(vehicles=1, empty_vehicles=drives.load == 0, passengers=drives.load)
    )
    table = pd.DataFrame(roads.xy[roads.edges].reshape(-1, 4).round(6), columns=ends)
    table = table.assign(km=roads.km, speed_kmh=60 * roads.km * MS_PER_MIN / roads.ms)
    table = table.merge(counts.groupby(ends).sum(), "left", left_on=ends, right_index=True)
    # Two junctions can lie at one point, and then the first of their streets gets the traffic.
    table[_COUNTS] = table[_COUNTS].mask(table.duplicated(ends), axis=0).fillna(0).astype(int)
    if table.vehicles.sum() < 0.99 * len(drives):
        raise InputError(f"{world.scenario.region.roads} has changed since the run. Run it again.")
    return table.drop(columns=ends), street_shapes(roads)
