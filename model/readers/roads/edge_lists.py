"""Reads a street network from GraphML, or from tables of nodes and edges."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns, plain_name
from bimodal.model.readers.crs import lonlat_from
from bimodal.model.readers.lines import POINT_ALIASES, tell_of_rivals
from bimodal.model.readers.numbers import BLANK, ids, numbers, texts
from bimodal.model.readers.roads.graphml import read_graphml
from bimodal.model.readers.roads.speed_limits import MILE_KM, read_limit, unknown_limits_note
from bimodal.model.readers.roads.table import RoadSource, RoadTable
from bimodal.model.readers.tables import Chunk, read_table
from bimodal.model.readers.text import Reading
from bimodal.model.support import limits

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
        "highway": "fclass",
        "motor_vehicle": "motorcar",
        "access": "",
        "geometry": "",
    },
    [["from_node"], ["to_node"]],
)
_ENDS = ("from_node", "to_node")
_SPEEDS = ("travel_s", "travel_min", "speed_kmh", "speed_mph")
# Columns that may matter, but whose names give no unit or no clear meaning.
_UNCLEAR = "speed freespeed time cost weight duration distance dist direction dir directed twoway"
# OpenStreetMap's rules for one direction. An edge does not say which way its street was drawn.
_ONE_DIRECTION = r"(access|vehicle|motor_vehicle|motorcar|maxspeed)[:_.](forward|backward)"
_NOT_FOR_CARS = (
    "footway|path|steps|pedestrian|cycleway|bridleway|corridor|platform|elevator|escalator|"
    "busway|via_ferrata|bus_guideway|raceway|construction|proposed|planned|abandoned|razed"
)
_OSM_COLUMNS = ("osmid", "osm_id", "highway")  # which show where the roads came from
_DRIVE = 'In OSMnx, ask for network_type="drive".'
_TWO_WAY, _ONE_WAY = (
    ("false", "no", "0", "n", "f", "", "reversible", "alternating"),
    ("true", "yes", "1", "y", "t"),
)


def read_edge_lists(path: Path, reading: Reading) -> RoadTable:
    crs = None
    if path.is_dir():
        nodes = read_table(_table_in(path, "nodes"), _NODES, reading)
        edges = read_table(_table_in(path, "edges"), _EDGES, reading)
        tell_of_rivals(nodes, _NODES, reading)
        tell_of_rivals(edges, _EDGES, reading)
    elif path.suffix.lower() in (".csv", ".xlsx", ".parquet"):
        raise InputError(f"region.roads is the table {path}. Give the folder that holds it.")
    else:
        nodes, edges, crs = read_graphml(path, _NODES, _EDGES, reading)
    if len(nodes.rows) > limits.MAX_NODES:
        raise InputError(f"{path} has over {limits.MAX_NODES:,} nodes. Simplify or crop it.")
    for table in (nodes, edges):
        reading.took(table.name, table.columns)
    if unread := [name for name in edges.header if plain_name(name) in _UNCLEAR.split()]:
        reading.guess(
            f"The edges' {', '.join(unread)} is not read. Times come from travel_s, length_m, "
            "speed_kmh, speed_mph and maxspeed, and directions from oneway."
        )
    if sided := [name for name in edges.header if re.fullmatch(_ONE_DIRECTION, name.lower())]:
        reading.note(
            f"The edges' {', '.join(sided)} is not applied. List each direction that cars may "
            "take as a one-way edge with its own maxspeed, or use the OpenStreetMap extract."
        )

    edges = _for_cars(edges, reading)
    end_ids = [ids(edges.rows[role]) for role in _ENDS]
    names, points = _junctions(nodes, pd.concat(end_ids), reading)
    # In its tables, OSMnx calls longitude and latitude x and y.
    geographic = "lon" in nodes.rows or (path.is_dir() and "osmid" in nodes.rows)
    shapes = _shapes(edges)
    if crs:
        to_degrees, geographic = lonlat_from(crs, str(path)), True
        points, shapes = to_degrees(points), shapely.transform(shapes, to_degrees)
    ends = np.column_stack([names.get_indexer(each) for each in end_ids])
    for k, role in enumerate(_ENDS):
        edges.fail(ends[:, k] < 0, role, "the id of a node")
    ends, row = _directions(edges, ends, len(points))
    minutes, km, speed_kmh = _measures(edges, reading)
    classes, class_names = np.zeros(len(edges.rows), np.int64), ()
    if "highway" in edges.rows:
        classes, class_names = pd.factorize(texts(edges, "highway"), sort=True)
    from_osm = any(plain_name(name) in _OSM_COLUMNS for name in [*nodes.header, *edges.header])
    return RoadTable(
        points=points,
        geographic=geographic,
        kerbs=np.ones(len(points), bool),
        edges=ends,
        minutes=minutes[row],
        km=km[row],
        speed_kmh=speed_kmh[row],
        classes=classes[row],
        shapes=shapes[row],
        at_limits=_at_limits(edges, speed_kmh),
        source=RoadSource(tuple(class_names), from_osm),
    )


def _shapes(edges: Chunk) -> np.ndarray:
    """OSMnx writes a street's bends as text. They are only drawn, so a bad one is passed over."""
    shapes = np.full(len(edges.rows), None)
    if "geometry" in edges.rows and pd.api.types.infer_dtype(edges.rows.geometry) == "string":
        shapes = shapely.from_wkt(texts(edges, "geometry").to_numpy(object), on_invalid="ignore")
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    return np.where(is_line & ~shapely.is_empty(shapes), shapes, np.full(len(shapes), None))


def _at_limits(edges: Chunk, speed_kmh: Floats) -> bool:
    """OSMnx works out its speed_kph and travel_time from the limits. Other columns may hold
    measurements."""
    given = {edges.column(role) for role in _SPEEDS if role in edges.rows}
    if given:
        return "speed_kph" in given and given <= {"speed_kph", "travel_time"}
    return bool(np.isfinite(speed_kmh).any())


def _for_cars(edges: Chunk, reading: Reading) -> Chunk:
    """The edges, without those that OpenStreetMap's `highway` shows to be no roads."""
    name = Path(edges.name).name
    if "highway" in edges.rows:
        # A simplified edge lists the kinds of all its parts, and one flight of steps bars it.
        kinds = texts(edges, "highway").str.extract(rf"\b({_NOT_FOR_CARS})\b", expand=False)
        if len(kinds) and kinds.notna().all():
            raise InputError(f"{edges.name} has no way that cars may use. {_DRIVE}")
        if kinds.notna().any():
            reading.note(
                f"{kinds.count():,} edges of {name} are left out, since cars cannot use them: "
                f"{', '.join(kinds.value_counts().index)}. A graph made for walking also has no "
                f"one-way streets. {_DRIVE}"
            )
        edges = edges.where(kinds.isna())
    if "motor_vehicle" in edges.rows and (barred := texts(edges, "motor_vehicle") == "no").any():
        reading.note(f"{barred.sum():,} edges of {name} are left out, since they bar cars.")
        edges = edges.where(~barred)
    if "access" in edges.rows and (
        closed := texts(edges, "access").str.contains(r"\b(?:no|private)\b").sum()
    ):
        reading.guess(f"{closed:,} edges of {name} have access no or private, and are driven on.")
    return edges


def _junctions(nodes: Chunk, used_ids: pd.Series, reading: Reading) -> tuple[pd.Index, Floats]:
    """The nodes' ids and points, in order of id, so that the order of the rows does not matter."""
    role = "node_id" if "node_id" in nodes.rows else "osmid"
    names = pd.Index(ids(nodes.rows[role]))
    used, bad = names.isin(used_ids.unique()), names.duplicated()
    nodes.fail_if_used(bad, used, role, "an id that no earlier row has", reading)
    axes = ("lon", "lat") if "lon" in nodes.rows else ("x", "y")
    points = np.column_stack([numbers(nodes, axis, reading) for axis in axes])
    for axis, values in zip(axes, points.T, strict=True):
        nodes.fail_if_used(np.isnan(values), used, axis, "a number", reading)
        bad = bad | np.isnan(values)
    order = names[~bad].argsort()
    return names[~bad][order], points[~bad][order]


def _directions(edges: Chunk, ends: Ints, node_count: int) -> tuple[Ints, Ints]:
    """The two ends of each way that can be driven, and the row that it comes from."""
    rows = np.arange(len(ends))
    if "oneway" not in edges.rows:
        return ends, rows
    way = ids(texts(edges, "oneway")).str.lower()
    edges.fail(~way.isin([*_TWO_WAY, *_ONE_WAY, "-1"]), "oneway", "true or false")
    ends = np.where((way == "-1").to_numpy()[:, None], ends[:, ::-1], ends)
    # A two-way street that the file already lists both ways keeps each way's own figures.
    two_way = way.isin(_TWO_WAY).to_numpy()
    back = two_way & ~np.isin(ends[:, ::-1] @ [node_count, 1], ends[two_way] @ [node_count, 1])
    return np.concatenate([ends, ends[back, ::-1]]), np.concatenate([rows, rows[back]])


def _measures(edges: Chunk, reading: Reading) -> tuple[Floats, Floats, Floats]:
    """Each edge's minutes, km and speed, from the first column that gives each."""

    def measure(factors: dict[str, float], needed: np.ndarray | bool = True) -> Floats:
        values = np.full(len(edges.rows), np.nan)
        for role in filter(edges.rows.__contains__, factors):
            given, text = numbers(edges, role, reading), texts(edges, role)
            if role.startswith("speed"):  # OSMnx lists the speeds of a simplified edge's parts
                lists = text.str.fullmatch(r"\[[\d., ]+\]").to_numpy(bool)
                given[lists] = [read_limit(each).kmh for each in text[lists]]
            bad = ~(given >= 0) & ~text.str.lower().isin(BLANK).to_numpy()
            edges.fail_if_used(bad, needed & np.isnan(values), role, "0 or more, or blank", reading)
            values = np.where(np.isnan(values) & ~bad, given * factors[role], values)
        return values

    minutes = measure({"travel_s": 1 / 60, "travel_min": 1})
    speed = measure({"speed_kmh": 1, "speed_mph": MILE_KM}, np.isnan(minutes))
    if "maxspeed" in edges.rows:
        signs = texts(edges, "maxspeed")
        signed = signs.map({each: read_limit(each).kmh for each in signs.unique()}).to_numpy(float)
        used = signs[np.isnan(minutes) & np.isnan(speed)].unique()
        if unknown := [each for each in used if not read_limit(each).known]:
            reading.note(unknown_limits_note(Path(edges.name).name, unknown, "fleet.speed_kmh"))
        speed = np.where(np.isnan(speed), signed, speed)
    return minutes, measure({"length_m": 1e-3, "length_km": 1}), np.where(speed > 0, speed, np.nan)


def _table_in(folder: Path, stem: str) -> Path:
    for file in sorted(folder.iterdir()):
        if re.fullmatch(rf"{stem}\.(csv|csv\.gz|tsv|txt|parquet|xlsx)", file.name.lower()):
            return file
    raise InputError(f"{folder} has no {stem}.csv. Roads need nodes.csv and edges.csv.")
