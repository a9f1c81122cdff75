"""The walks between platforms, along the corridors and stairs of pathways.txt."""

import networkx as nx
import numpy as np
import pandas as pd

from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.stops import km_between
from bimodal.model.readers.numbers import numbers

STAIR_S = 1.0


def pathway_minutes(
    feed: Feed, stops: pd.DataFrame, walk_kmh: float
) -> dict[tuple[int, int], float]:
    """The quickest walk from each platform to each other that pathways lead to."""
    graph = _graph(feed, walk_kmh)
    platform_of = {key: k for k, key in enumerate(stops.index)}
    minutes = {}
    for key in filter(graph.has_node, stops.index):
        for other, seconds in nx.single_source_dijkstra_path_length(graph, key).items():
            if other != key and other in platform_of:
                minutes[platform_of[key], platform_of[other]] = seconds / 60
    station = stops.station.to_numpy()
    if one_way := sum(station[a] == station[b] and (b, a) not in minutes for a, b in minutes):
        feed.reading.note(
            f"{one_way:,} changes between stops have a pathway one way only. The way back takes "
            "transit.transfer_min, unless transfers.txt has a rule."
        )
    return minutes


def _graph(feed: Feed, walk_kmh: float) -> nx.MultiDiGraph:
    """Weighted in seconds: the feed's time, or else that of the length and the stairs."""
    graph = nx.MultiDiGraph()
    measures = ("traversal_time", "length", "stair_count")
    optional = " ".join(["is_bidirectional", *measures])
    table = feed.table("pathways", "from_stop_id to_stop_id", optional, needed=False, strict=False)
    if table.rows.empty and not table.misshapen:
        return graph
    nodes = feed.table(
        "stops", "stop_id", "stop_lon stop_lat parent_station location_type", strict=False
    )
    feed.check_shape(table, set(nodes.rows.stop_id))
    points = np.column_stack([numbers(nodes, r, feed.reading) for r in ("stop_lon", "stop_lat")])
    point_of, nowhere = dict(zip(nodes.rows.stop_id, points, strict=True)), (np.nan, np.nan)
    rows = table.rows.assign(**{role: numbers(table, role, feed.reading) for role in measures})
    for row in rows.itertuples():
        a, b, seconds = row.from_stop_id, row.to_stop_id, row.traversal_time
        if not seconds >= 0:
            crow_km = km_between(point_of.get(a, nowhere), point_of.get(b, nowhere))
            km = row.length / 1000 if row.length >= 0 else crow_km
            seconds = np.nansum([km * 3600 / walk_kmh, abs(row.stair_count) * STAIR_S])
        graph.add_edge(a, b, weight=seconds)
        if row.is_bidirectional.removesuffix(".0") == "1":
            graph.add_edge(b, a, weight=seconds)
    if untimed := int((~(rows.traversal_time >= 0)).sum()):
        feed.reading.note(
            f"{untimed:,} pathways have no traversal_time, and take {walk_kmh:g} km/h and "
            f"{STAIR_S:g} s a stair."
        )
    # Pathways end at a platform's boarding areas, where it has any.
    for area in nodes.rows[nodes.rows.location_type == "4"].itertuples():
        graph.add_edge(area.stop_id, area.parent_station, weight=0)
        graph.add_edge(area.parent_station, area.stop_id, weight=0)
    return graph
