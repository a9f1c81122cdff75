"""Finds what is out of date in an extract. A history file, extracts that were merged, and an
editor's file may hold a way or a node several times, or hold one that was deleted."""

import array
import math
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.roads.osm_source import Extract
from bimodal.model.readers.roads.osm_xml import XmlMarks

Point = tuple[float, float]
NOWHERE = (math.nan, math.nan)


class _Copy(NamedTuple):
    """One listing of a way or a node."""

    version: int  # 0 if the file gives none
    deleted: bool
    content: int | Point | None  # a hash of a way's tags, or a node's point; None if it has none
    disputed: bool = False  # whether another listing has the same version and other content


class Newest:
    """The newest version of each way and node that is deleted or is listed more than once."""

    def __init__(self, extract: Extract) -> None:
        import osmium

        self._extract, self._marks = extract, XmlMarks(extract)
        self._ways: dict[int, _Copy] = {}
        self._nodes: dict[int, _Copy] = {}
        # Looking at every building and node of a country takes minutes, so a PBF file must first
        # give cause, in its header or its roads.
        roads = osmium.filter.KeyFilter("highway")
        if (
            extract.kind != "pbf"
            or _is_history(extract)
            or _deleted_or_repeated(extract, osmium.osm.WAY, roads)
        ):
            self._ways = self._newest_copies("way", osmium.osm.WAY)
            self._nodes = self._newest_copies("node", osmium.osm.NODE)
        self._taken: set[tuple[int, ...]] = set()

    def take(self, way: Any) -> bool:
        """Whether this listing of a way counts: it is the newest, and was not taken before."""
        if (newest := self._ways.get(way.id)) is None:
            return True
        # Two extracts may each have their own part of a way that crosses their border.
        part = (way.id, *(node.ref for node in way.nodes))
        if newest.deleted or way.version != newest.version or part in self._taken:
            return False
        self._check("way", way.id, newest)
        self._taken.add(part)
        return True

    def points(self, used_ids: Ints) -> dict[int, Point]:
        """By id, where such nodes are now, of those that the roads use."""
        points = {}
        for node_id in used_ids[np.isin(used_ids, list(self._nodes))].tolist():
            self._check("node", node_id, newest := self._nodes[node_id])
            points[node_id] = newest.content if isinstance(newest.content, tuple) else NOWHERE
        return points

    def note(self) -> str | None:
        if not (self._ways or self._nodes):
            return None
        return (
            f"In {self._extract.file.name}, {len(self._ways):,} ways and {len(self._nodes):,} "
            "nodes are deleted or are listed more than once. Only the newest version of each is "
            "used, and none that is deleted."
        )

    def _check(self, name: str, osm_id: int, newest: _Copy) -> None:
        if newest.disputed:
            raise InputError(
                f"{self._extract.file} lists {name} {osm_id} twice in different forms, and no "
                "version number says which is newer. Download the whole area as one extract."
            )

    def _newest_copies(self, name: str, entity: Any) -> dict[int, _Copy]:
        marked = self._marks.deleted[name]
        wanted = marked | _deleted_or_repeated(self._extract, entity)
        newest: dict[int, _Copy] = {}
        for each in self._extract.objects(entity) if wanted else ():
            if each.id not in wanted:
                continue
            deleted = each.deleted or each.id in marked
            copy = _Copy(each.version, deleted, None if deleted else _content(each))
            best = newest.setdefault(each.id, copy)
            if _rank(copy) > _rank(best):
                newest[each.id] = copy
            elif _rank(copy) == _rank(best) and copy.content != best.content:
                newest[each.id] = best._replace(disputed=True)
        return newest


def point_of(node: Any) -> Point:
    return (node.lon, node.lat) if node.location.valid() else NOWHERE


def _rank(copy: _Copy) -> tuple[int, bool, bool]:
    """Overpass may list a way a second time without its tags. That copy does not replace it."""
    return copy.version, copy.deleted, copy.content is not None


def _content(each: Any) -> int | Point | None:
    if each.is_way():
        return hash(frozenset(dict(each.tags).items())) if len(each.tags) else None
    return point_of(each) if each.location.valid() else None


def _deleted_or_repeated(extract: Extract, entity: Any, *filters: Any) -> set[int]:
    ids, deleted = array.array("q"), set()
    for each in extract.objects(entity, *filters):
        ids.append(each.id)
        if each.deleted:
            deleted.add(each.id)
    in_order = np.sort(np.array(ids, np.int64))
    return deleted | set(in_order[1:][in_order[1:] == in_order[:-1]].tolist())


def _is_history(extract: Extract) -> bool:
    import osmium

    with osmium.io.Reader(next(extract.sources()), osmium.osm.NOTHING) as reader:
        return reader.header().has_multiple_object_versions
