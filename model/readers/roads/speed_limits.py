"""Reads a `maxspeed` as OpenStreetMap writes it: "50", "25 mph", "DE:rural", or a list of those."""

import functools
import math
import re
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from bimodal.model.readers.numbers import BLANK

MILE_KM = 1.609344
_NAUTICAL_MILE_KM = 1.852
_UNIT_KMH = {
    **dict.fromkeys(("", "km/h", "kmh", "kph", "kmph", "km/hr", "km"), 1.0),
    "mph": MILE_KM,
    **dict.fromkeys(("knots", "knot", "kn", "kt", "kts"), _NAUTICAL_MILE_KM),
}

# A code such as DE:rural stands for a country's legal limit on a kind of road. These are for cars.
_KMH_BY_COUNTRY: dict[str, dict[str, float]] = {
    "AR": {"urban": 40, "urban:primary": 60, "urban:secondary": 60, "rural": 110},
    "AT": {"urban": 50, "rural": 100, "trunk": 100, "motorway": 130, "bicycle_road": 30},
    "BE": {"trunk": 120, "motorway": 120, "living_street": 20, "cyclestreet": 30},
    "BE-BRU": {"urban": 30, "rural": 70},
    "BE-VLG": {"urban": 50, "rural": 70},
    "BE-WAL": {"urban": 50, "rural": 90},
    "BG": {"urban": 50, "rural": 90, "trunk": 120, "motorway": 140, "living_street": 20},
    "BY": {"urban": 60, "rural": 90, "motorway": 110, "living_street": 20},
    "CH": {"urban": 50, "rural": 80, "trunk": 100, "motorway": 120},
    "CZ": {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 20},
    # Germany's motorways have no limit, and its living streets ask for a walking pace.
    "DE": {
        "urban": 50,
        "rural": 100,
        "motorway": math.nan,
        "living_street": 10,
        "bicycle_road": 30,
    },
    "DK": {"urban": 50, "rural": 80, "motorway": 130},
    "EE": {"urban": 50, "rural": 90},
    "ES": {"urban": 50, "rural": 90, "trunk": 90, "motorway": 120, "living_street": 20},
    "FI": {"urban": 50, "rural": 80, "trunk": 100, "motorway": 120},
    "FR": {"urban": 50, "rural": 80, "motorway": 130},
    "GB": {
        "urban": 30 * MILE_KM,
        "nsl_restricted": 30 * MILE_KM,
        "nsl_single": 60 * MILE_KM,
        "nsl_dual": 70 * MILE_KM,
        "motorway": 70 * MILE_KM,
    },
    "GR": {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130},
    "HU": {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 20},
    "IT": {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130},
    "JP": {"nsl": 60, "express": 100},
    "LT": {"urban": 50, "rural": 90},
    "NL": {"urban": 50, "rural": 80, "trunk": 100},
    "NO": {"urban": 50, "rural": 80},
    "PL": {"urban": 50, "rural": 90, "expressway": 120, "motorway": 140},
    "PT": {"urban": 50, "rural": 90, "trunk": 100, "motorway": 120},
    "RO": {"urban": 50, "rural": 90, "trunk": 100, "motorway": 130},
    "RS": {"urban": 50, "rural": 80, "trunk": 100, "motorway": 130, "living_street": 10},
    "RU": {"urban": 60, "rural": 90, "motorway": 110, "living_street": 20},
    "SE": {"urban": 50, "rural": 70},
    "SI": {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130},
    "SK": {"urban": 50, "rural": 90, "trunk": 90, "motorway": 130, "living_street": 20},
    "TR": {"urban": 50, "rural": 90, "trunk": 110, "living_street": 20},
    "UA": {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 20},
    "ZA": {"urban": 60, "rural": 100},
}
_SIGNS_IN_MPH = ("GB", "US")
_USUAL_KMH = {"urban": 50, "living_street": 10, "walk": 7}  # most countries have these
_NO_NUMBER = ("none", "no", "signals", "variable", "unknown")  # valid, but they give no speed

_BETWEEN_PARTS = re.compile(r"""[;,|\[\]'"]|(?<=\d)[-/ ]+(?=\d)""")
# "48,3" is one number. "30,50" is two, since 50 could stand on a sign.
_DECIMAL_COMMA = re.compile(r"^(\d+),(?![1-9]\d?[05]\b)(?=\d)")
_MOST_NAMED = 5


class Limit(NamedTuple):
    kmh: float  # NaN if the text gives no speed
    known: bool = True  # False if the text was not understood; any speed is then a guess


@functools.lru_cache(1024)
def read_limit(text: str) -> Limit:
    """Of a list, such as OSMnx makes when it joins streets, the mean."""
    parts = _BETWEEN_PARTS.split(_DECIMAL_COMMA.sub(r"\1.", text.lower()))
    limits = [_single_limit(part.strip()) for part in parts]
    speeds = [limit.kmh for limit in limits if not math.isnan(limit.kmh)]
    return Limit(fmean(speeds) if speeds else math.nan, all(limit.known for limit in limits))


def unknown_limits_note(file_name: str, texts: Iterable[str], otherwise: str) -> str:
    """`otherwise` is the speed that a road takes when nothing can be guessed from its text."""
    distinct, named = sorted(set(texts)), []
    for text in distinct[:_MOST_NAMED]:
        kmh = read_limit(text).kmh
        named.append(f"{text[:40]!r} takes {f'{kmh:.0f} km/h' if kmh > 0 else otherwise}")
    if len(distinct) > _MOST_NAMED:
        named.append(f"and there are {len(distinct) - _MOST_NAMED:,} more")
    return (
        f"Some speed limits in {file_name} are not known: {'; '.join(named)}. To choose their "
        "speed, write maxspeed as a number, such as 50 or 30 mph."
    )


def _single_limit(text: str) -> Limit:
    if text in BLANK or text in _NO_NUMBER:
        return Limit(math.nan)
    if text in _USUAL_KMH:
        return Limit(_USUAL_KMH[text])
    number = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(.*)", text)
    if number and number[2] in _UNIT_KMH:
        return Limit(float(number[1]) * _UNIT_KMH[number[2]])
    if number and not re.search(r"m/s|ft", number[2]):  # as in "60 km/u" or "50 mph (variable)"
        unit = next((name for name in ("mph", "knot") if name in number[2]), "")
        return Limit(float(number[1]) * _UNIT_KMH[unit], known=False)
    if code := re.fullmatch(r"([a-z]{2}(?:-\w+)?):\s*(.+)", text):
        return _legal_limit(code[1].upper().replace("UK", "GB"), code[2])
    return Limit(math.nan, known=False)


def _legal_limit(place: str, kind: str) -> Limit:
    """`place` is a country, such as BE, or a region of one, such as BE-VLG."""
    country = place.partition("-")[0]
    if zone := re.fullmatch(r"(?:zone:?)?(\d+)", kind):  # DE:zone30, DE:zone:30 or DE:30
        return Limit(float(zone[1]) * (MILE_KM if country in _SIGNS_IN_MPH else 1))
    for name in (place, country):
        if kind in _KMH_BY_COUNTRY.get(name, {}):
            return Limit(_KMH_BY_COUNTRY[name][kind])
    return Limit(_USUAL_KMH.get(kind, math.nan), known=False)
