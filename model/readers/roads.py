"""Reads a street network from GraphML, or from tables of nodes and edges."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from bimodal.agents.errors import InputError
from bimodal.agents.world import Floats, Ints
from bimodal.model import limits
from bimodal.model.projection import lonlat_from
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.lines import POINT_ALIASES, read_points
from bimodal.model.readers.numbers import ids, numbers, texts
from bimodal.model.readers.tables import Chunk, read_table
from bimodal.model.readers.text import Reading, read_text

_NODES = Columns(
    {"node_id": "id node", "osmid": "", **POINT_ALIASES}, [["node_id", "osmid"], ["lon lat", "x y"]]
)
_EDGES = Columns(
    {
        "from_node": "u source from from_node_id from_id",
        "to_node": "v target to to_node_id to_id",
        "travel_s": "travel_time travel_time_s time_s seconds",
        "travel_min": "time_min travel_time_min minutes",
        "length_m": "length distance_m metres meters",
        "length_km": "distance_km km",
        "speed_kmh": "speed_kph",
        "speed_mph": "",
        "maxspeed": "",
        "oneway": "",
    },
    [["from_node"], ["to_node"]],
)
_MILE_KM = 1.609344
_TWO_WAY, _ONE_WAY = ("false", "no", "0", "n", "f", ""), ("true", "yes", "1", "y", "t")


@dataclass(frozen=True)
class RoadTable:
    """Each edge is one direction of a street. What the file does not give is NaN."""

    points: Floats
    geographic: bool
    edges: Ints
    minutes: Floats
    km: Floats
    speed_kmh: Floats


def read_roads(path: Path, reading: Reading) -> RoadTable:
    if path.is_dir():
        nodes = read_table(_table_in(path, "nodes"), _NODES, reading)
        edges = read_table(_table_in(path, "edges"), _EDGES, reading)
        points, geographic = read_points(nodes, reading)
        # OSMnx calls longitude and latitude x and y.
        geographic |= "osmid" in nodes.rows
    elif path.suffix.lower() in (".csv", ".xlsx", ".parquet"):
        raise InputError(f"region.roads is the table {path}. Give the folder that holds it.")
    else:
        nodes, edges, crs = _graphml_tables(path, reading)
        points, geographic = read_points(nodes, reading)
        if crs:
            points, geographic = lonlat_from(crs, str(path))(points), True
    if len(points) > limits.MAX_NODES:
        raise InputError(f"{path} has over {limits.MAX_NODES:,} nodes. Simplify or crop it.")
    role = "node_id" if "node_id" in nodes.rows else "osmid"
    names = pd.Index(ids(nodes.rows[role]))
    nodes.fail(names.duplicated(), role, "an id that no earlier row has")
    # Nodes go in order of id, so that the order of the rows does not matter.
    order = names.argsort()
    ends = np.column_stack(
        [names[order].get_indexer(ids(edges.rows[r])) for r in ("from_node", "to_node")]
    )
    for k, end in enumerate(("from_node", "to_node")):
        edges.fail(ends[:, k] < 0, end, "the id of a node")

    def measure(*units: tuple[str, float]) -> Floats:
        values = np.full(len(ends), np.nan)
        for role, factor in units:
            if role in edges.rows:
                given = numbers(edges, role, reading)
                blank = (
                    texts(edges, role).str.lower().isin(["", "nan", "na", "n/a", "null", "none"])
                )
                edges.fail(~(given >= 0) & ~blank.to_numpy(), role, "0 or more, or blank")
                values = np.where(np.isnan(values), given * factor, values)
        return values

    speed = measure(("speed_kmh", 1), ("speed_mph", _MILE_KM))
    if "maxspeed" in edges.rows:
        signs = texts(edges, "maxspeed")
        signed = signs.map({each: _signed_kmh(each) for each in signs.unique()}).to_numpy(float)
        speed = np.where(np.isnan(speed), signed, speed)
    values = np.column_stack(
        [
            measure(("travel_s", 1 / 60), ("travel_min", 1)),
            measure(("length_m", 1e-3), ("length_km", 1)),
            np.where(speed > 0, speed, np.nan),
        ]
    )
    if "oneway" in edges.rows:
        way = ids(texts(edges, "oneway")).str.lower()
        edges.fail(~way.isin([*_TWO_WAY, *_ONE_WAY, "-1"]), "oneway", "true or false")
        ends = np.where((way == "-1").to_numpy()[:, None], ends[:, ::-1], ends)
        # A two-way street that the file already lists both ways keeps each way's own figures.
        listed = np.isin(ends[:, ::-1] @ [len(points), 1], ends @ [len(points), 1])
        back = way.isin(_TWO_WAY).to_numpy() & ~listed
        ends, values = (
            np.concatenate([ends, ends[back, ::-1]]),
            np.concatenate([values, values[back]]),
        )
    return RoadTable(points[order], geographic, ends, *values.T)


def _table_in(folder: Path, stem: str) -> Path:
    for file in sorted(folder.iterdir()):
        if re.fullmatch(rf"{stem}\.(csv|csv\.gz|tsv|txt|parquet|xlsx)", file.name.lower()):
            return file
    raise InputError(f"{folder} has no {stem}.csv. Roads need nodes.csv and edges.csv.")


def _signed_kmh(text: str) -> float:
    """OpenStreetMap's maxspeed: "50", "25 mph", or a list of those."""
    found = re.findall(r"(\d+(?:\.\d+)?)\s*(mph)?", text.lower())
    speeds = [float(number) * (_MILE_KM if unit else 1) for number, unit in found]
    return sum(speeds) / len(speeds) if speeds else np.nan


def _graphml_tables(file: Path, reading: Reading) -> tuple[Chunk, Chunk, str | None]:
    text = read_text(file, limits.MAX_DOCUMENT_BYTES, reading).lstrip()
    try:
        graph = nx.parse_graphml(re.sub(r"^<\?xml.*?\?>", "", text), force_multigraph=True)
    except (SyntaxError, ValueError, KeyError, nx.NetworkXError) as error:
        raise InputError(f"{file} is not GraphML ({error}). Save it with OSMnx.") from None
    nodes = [{**data, "node_id": node} for node, data in graph.nodes(data=True)]
    edges = []
    for a, b, data in graph.edges(data=True):
        if not graph.is_directed():
            # An undirected graph from OSMnx keeps a one-way street's direction in from and to.
            data = {**data, "oneway": data.get("oneway", False) if "from" in data else False}
            a, b = data.get("from", a), data.get("to", b)
        else:
            data = {**data, "oneway": True}
        edges.append({**data, "from_node": a, "to_node": b})

    def table(rows: list[dict[str, Any]], columns: Columns, what: str) -> Chunk:
        header = list(dict.fromkeys(name for row in rows for name in row))
        roles = columns.settle(header, f"{file} ({what})")
        cells = {role: [str(row.get(header[k], "")) for row in rows] for role, k in roles.items()}
        return Chunk(f"{file} ({what})", pd.DataFrame(cells, range(1, len(rows) + 1), dtype=str))

    crs = None if nodes and "lon" in nodes[0] else graph.graph.get("crs")
    return table(nodes, _NODES, "nodes"), table(edges, _EDGES, "edges"), crs
