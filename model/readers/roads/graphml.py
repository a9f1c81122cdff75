"""Reads a GraphML file as tables of nodes and edges."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading, read_text
from bimodal.model.support import limits

_OSM_ONE_WAY = ("yes", "true", "1", "-1", "reverse", "T", "F")


class GraphTables(NamedTuple):
    nodes: Chunk
    edges: Chunk
    crs: str | None


def read_graphml(
    file: Path, node_columns: Columns, edge_columns: Columns, reading: Reading
) -> GraphTables:
    text = read_text(file, limits.MAX_DOCUMENT_BYTES, reading).lstrip()
    try:
        graph = nx.parse_graphml(re.sub(r"^<\?xml.*?\?>", "", text), force_multigraph=True)
    except (SyntaxError, ValueError, KeyError, nx.NetworkXError) as error:
        raise InputError(f"{file} is not GraphML ({error}). Save it with OSMnx.") from None
    nodes = [{**data, "node_id": node} for node, data in graph.nodes(data=True)]
    edges = _directed_edges(graph, file, reading) if graph.is_directed() else _streets(graph)
    return GraphTables(
        _table(nodes, node_columns, f"{file} (nodes)"),
        _table(edges, edge_columns, f"{file} (edges)"),
        None if nodes and "lon" in nodes[0] else graph.graph.get("crs"),
    )


def _streets(graph: nx.MultiGraph) -> list[dict[str, Any]]:
    """An undirected graph from OSMnx keeps a one-way street's direction in from and to."""
    return [
        {
            **data,
            "oneway": data.get("oneway", False) if "from" in data else False,
            "from_node": data.get("from", a),
            "to_node": data.get("to", b),
        }
        for a, b, data in graph.edges(data=True)
    ]


def _directed_edges(graph: nx.MultiDiGraph, file: Path, reading: Reading) -> list[dict[str, Any]]:
    edges = [{**data, "from_node": a, "to_node": b} for a, b, data in graph.edges(data=True)]
    marks = [str(edge.get("oneway")) for edge in edges]
    unpaired = [not graph.has_edge(edge["to_node"], edge["from_node"]) for edge in edges]
    # OSMnx marks each edge True or False, and lists a two-way street both ways. With its setting
    # all_oneway it lists each street once, and leaves OpenStreetMap's own tags.
    from_osm = all("osmid" in edge for edge in edges)
    if from_osm and not {"True", "False"} & set(marks) and sum(unpaired) > len(edges) / 2:
        reading.note(
            f"{file.name} lists each street once, as with OSMnx's all_oneway. Streets with no "
            "oneway tag were taken as two-way."
        )
        return [
            edge | {"oneway": mark in _OSM_ONE_WAY or edge.get("junction") == "roundabout"}
            for edge, mark in zip(edges, marks, strict=True)
        ]
    two_way = [mark.lower() in ("false", "no", "0") for mark in marks]
    if doubtful := sum(a and b for a, b in zip(two_way, unpaired, strict=True)):
        reading.note(
            f"{doubtful:,} edges of {file.name} are marked two-way but have no edge back. The "
            "graph is directed, so they are driven one way only."
        )
    return [edge | {"oneway": True} for edge in edges]


def _table(rows: list[dict[str, Any]], columns: Columns, name: str) -> Chunk:
    header = list(dict.fromkeys(key for row in rows for key in row))
    names = {role: header[k] for role, k in columns.settle(header, name).items()}
    cells = {role: [str(row.get(key, "")) for row in rows] for role, key in names.items()}
    table = pd.DataFrame(cells, range(1, len(rows) + 1), dtype=str)
    return Chunk(name, table, header=header, columns=names)
