"""What OpenStreetMap's tags say of a way: whether cars may use it, which way, and how fast."""

import math
import re
from collections.abc import Mapping

from bimodal.model.readers.roads.speed_limits import read_limit

# The classes of road for cars, each with the km/h of a way that states no limit.
CLASS_KMH = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 70,
    "trunk_link": 50,
    "primary": 50,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
NO_STOPPING = ("motorway", "motorway_link", "trunk_link")

_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_OPEN = {"yes", "permissive", "designated", "destination", "public", "unknown", "discouraged"}
_NOT_STREETS = ("parking", "parking_aisle", "driveway", "drive-through", "emergency_access")
_ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
# Each kind of vehicle may have a rule for one direction, which comes before its rule for both.
_ALONG_KEYS = tuple(key + side for key in _ACCESS_KEYS for side in (":forward", ""))
_AGAINST_KEYS = tuple(key + side for key in _ACCESS_KEYS for side in (":backward", ""))
# These say where a limit comes from. With no maxspeed, a code such as DE:rural there gives it.
_LIMIT_SOURCE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
_SLOWER_THAN_THEIR_ZONE = ("living_street", "service")
_HIGHEST_LIMIT_KMH = 200
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")

Tags = Mapping[str, str]


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether cars may go along the way as it is drawn, and against it. The way's `highway` is
    one of CLASS_KMH."""
    if tags.get("area") == "yes" or tags.get("service") in _NOT_STREETS:
        return False, False
    along, against = _flow(tags)
    return along and _is_open(tags, _ALONG_KEYS), against and _is_open(tags, _AGAINST_KEYS)


def stated_limits(tags: Tags) -> tuple[str, str]:
    """The speed limit along the way and against it, as written. Empty where none is stated."""
    both = tags.get("maxspeed") or _implied_limit(tags)
    return tags.get("maxspeed:forward", both), tags.get("maxspeed:backward", both)


def name_of(tags: Tags) -> str:
    """On one line, and without characters that cannot be shown. Empty if there is none."""
    return " ".join(_CONTROLS.sub(" ", tags.get("name", "")).split())


def limit_kmh(text: str) -> float:
    """NaN if the text gives no speed that a road can have."""
    kmh = read_limit(text).kmh
    return kmh if 0 < kmh <= _HIGHEST_LIMIT_KMH else math.nan


def _flow(tags: Tags) -> tuple[bool, bool]:
    """The directions that the rules for one-way streets allow."""
    mark = _first(tags, _ONE_WAY_KEYS)
    if mark in ("yes", "true", "1"):
        return True, False
    if mark in ("-1", "reverse"):
        return False, True
    if mark == "reversible":  # its direction changes through the day, at hours that are not given
        return False, False
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return True, mark is not None or not implied


def _is_open(tags: Tags, keys: tuple[str, ...]) -> bool:
    access = _first(tags, keys)
    return not access or any(each.strip() in _OPEN for each in access.split(";"))


def _implied_limit(tags: Tags) -> str:
    """Those keys also hold free text, such as "sign", so only a known code counts."""
    if tags.get("highway") in _SLOWER_THAN_THEIR_ZONE:
        return ""
    for key in _LIMIT_SOURCE_KEYS:
        if ":" in tags.get(key, "") and read_limit(tags[key]).known:
            return tags[key]
    return ""


def _first(tags: Tags, keys: tuple[str, ...]) -> str | None:
    for key in keys:
        if key in tags:
            return tags[key]
    return None
