"""What OpenStreetMap's tags say of a way: whether cars may use it, which way, and how fast."""

import functools
import math
import re
from collections.abc import Mapping

MILE_KM = 1.609344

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
_ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway")
# Limits given by a word, as in "DE:urban". Most countries have these; a number always wins.
_WORD_KMH = {"urban": 50, "walk": 7, "living_street": 10}

Tags = Mapping[str, str]


def is_for_cars(tags: Tags) -> bool:
    """For a way whose `highway` is one of CLASS_KMH."""
    if tags.get("area") == "yes" or tags.get("service") in _NOT_STREETS:
        return False
    access = _first(tags, _ACCESS_KEYS) or "yes"
    return any(each.strip() in _OPEN for each in access.split(";"))


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether cars may go along the way as it is drawn, and against it."""
    mark = _first(tags, _ONE_WAY_KEYS)
    if mark in ("yes", "true", "1"):
        return True, False
    if mark in ("-1", "reverse"):
        return False, True
    if mark == "reversible":  # its direction changes through the day, at hours that are not given
        return False, False
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return True, mark is not None or not implied


def limits_kmh(tags: Tags) -> tuple[float, float]:
    """The speed limit along the way and against it; NaN where none is stated."""
    both = tags.get("maxspeed", "")
    along, against = tags.get("maxspeed:forward", both), tags.get("maxspeed:backward", both)
    return _limit_kmh(along), _limit_kmh(against)


def mean_kmh(text: str) -> float:
    """A maxspeed: "50", "25 mph", or a list of those."""
    found = re.findall(r"(\d+(?:\.\d+)?)\s*(mph)?", text.lower())
    speeds = [float(number) * (MILE_KM if unit else 1) for number, unit in found]
    return sum(speeds) / len(speeds) if speeds else math.nan


@functools.lru_cache(1024)
def _limit_kmh(text: str) -> float:
    kmh = _WORD_KMH.get(text.rpartition(":")[2]) or mean_kmh(text)
    return kmh if 0 < kmh <= 200 else math.nan


def _first(tags: Tags, keys: tuple[str, ...]) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)
