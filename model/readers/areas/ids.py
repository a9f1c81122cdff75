"""Which property of a file of zones holds their ids, and which their names."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.features import Features
from bimodal.model.readers.columns import plain_name
from bimodal.model.readers.numbers import ids, rounded_ids_advice
from bimodal.model.readers.text import Reading

# Names that say that they are a zone's id, and then names that only might be. OBJECTID, FID and a
# Feature's own `id` are often row numbers, so that their name counts for nothing.
_TELLING = (
    "locationid zoneid areanumbe areanum1 geoid geoid10 geoid20 taz tazid zone",
    "id name",
)
_LABELS = "locationid zoneid areanumbe areanum1 geoid geoid10 id zone name objectid"
# "Name" in several languages, and then columns that hold the name in well-known files.
_NAMES = "name nome nom nombre naam namn navn nimi nazwa nazev zonename zone community label"


def label_property(features: Features) -> str | None:
    """The property that names zones where no trips show which it is. None: they go by number."""
    table = _without_row_key(features)
    whole = {plain_name(name): name for name in table.columns[::-1] if (table[name] != "").all()}
    return next((whole[name] for name in _LABELS.split() if name in whole), None)


def _without_row_key(features: Features) -> pd.DataFrame:
    return features.properties.drop(columns=[features.row_key] if features.row_key else [])


class About(NamedTuple):
    """What a file says of its zones, each by its id."""

    labels: Mapping[str, str] = {}
    codes: Mapping[str, str] = {}
    residents: Mapping[str, float] = {}


def about_zones(features: Features, id_name: str | None) -> About:
    table = features.properties
    usual = ("residents", "population", "pop", "inhabitants", "totalpopulation", "totpop")
    residents = {}
    if column := next((name for name in table if plain_name(name) in usual), None):
        counts = pd.to_numeric(table[column], errors="coerce")
        if (counts >= 0).all():
            residents = counts.groupby(features.zone_ids(id_name)).sum().astype(float).to_dict()
    return About(_zone_names(features, id_name), _zone_codes(features, id_name), residents)


def name_property(features: Features) -> str | None:
    """The property that holds what people call each feature, if one seems to."""
    table, usual = features.properties, _NAMES.split()
    worded = [each for each in table if table[each].str.contains(r"[^\W\d_]").mean() > 0.5]
    exact = [each for name in usual for each in worded if plain_name(each) == name]
    partly = [each for each in worded if re.search(r"(?i)name|nome|nombre|^nm_|\dnm$", str(each))]
    # Of a district's name and its county's, the one that tells more zones apart.
    return exact[0] if exact else max(partly, key=lambda p: table[p].nunique(), default=None)


def _zone_names(features: Features, id_name: str | None) -> dict[str, str]:
    """What people call each zone, by its id. Empty if no property seems to say."""
    table, chosen = features.properties, name_property(features)
    if chosen is None:
        return {}
    keys = features.zone_ids(id_name)
    return {key: name for key, name in list(zip(keys, table[chosen], strict=True))[::-1] if name}


def _zone_codes(features: Features, id_name: str | None) -> dict[str, str]:
    """Where zones go by their names, the codes by which other tables know them."""
    table = _without_row_key(features)
    if id_name and plain_name(id_name) not in ("name", "zone", "objectid"):
        return {}
    for name in table:
        is_code = table[name].str.fullmatch(r"[\w-]*\d[\w-]*").all() and table[name].is_unique
        if is_code and plain_name(name) not in ("objectid", "fid", "id"):
            return dict(zip(features.zone_ids(id_name), table[name], strict=True))
    return {}


def id_property(
    features: Features, named: Counter[str], chosen: str | None, reading: Reading
) -> str | None:
    """The property that holds the ids which the trips name, each so many times."""
    table, file = features.properties.apply(ids), features.file
    found = {name: sum(named[each] for each in set(table[name])) for name in table}
    most = max((found[name] for name in _without_row_key(features)), default=0)
    # Every GeoPackage numbers its rows. Any small ids would fit that, so it is the zones' id only
    # if it is called so, and nothing else comes near.
    if (key := features.row_key) and plain_name(key) == "id" and found[key] > 2 * most:
        most = found[key]
    rounded = rounded_ids_advice(named)
    if rounded:
        reading.note(rounded)
    # Real files lack a few zones, so a property need not hold quite the most of the ids. With a
    # telling name it may lack many: a row number fits any small id.
    least = {name: 0.5 if plain_name(name) in _TELLING[0].split() else 0.9 for name in table}
    fitting = [name for name in table if found[name] and found[name] >= least[name] * most]
    if chosen:
        matches = [each for each in table if plain_name(each) == plain_name(chosen)]
        name = max(matches, key=found.__getitem__, default=None)
        if name is None:
            raise InputError(
                f"{file} has no property {chosen}. Set demand.zone_id to one of: "
                f"{', '.join(table):.300}."
            )
        if fitting and name not in fitting:
            reading.note(f"More of the trips' zone ids are in {fitting[0]} than in {name}.")
        return name
    if not named:
        return label_property(features)
    if not (fitting and most):
        raise InputError(
            f"No property of {file} holds the trips' zone ids, such as "
            f"{named.most_common(1)[0][0]:.40}. Set demand.zone_shapes to the zones that they mean."
            + (f" {rounded}" if rounded else "")
        )

    def meaning(name: str) -> tuple[tuple[int, str], ...]:
        return tuple(table[name][table[name].isin(list(named))].items())

    name = _likeliest(features, fitting, {each: meaning(each) for each in fitting})
    if rivals := [each for each in fitting if meaning(each) != meaning(name)]:
        reading.guess(
            f"The trips' zone ids were taken as {name} of {file.name}, though "
            f"{', '.join(rivals):.100} could hold them too. demand.zone_id chooses."
        )
    return name


def _likeliest(features: Features, fitting: list[str], meanings: dict[str, object]) -> str:
    table = features.properties
    fitting = [name for name in fitting if name != features.row_key] or fitting
    # A property that most zones share, such as their county, is no id.
    candidates = [name for name in fitting if table[name].nunique() > len(table) / 2] or fitting
    for tier in _TELLING:
        telling = [name for name in candidates if plain_name(name) in tier.split()]
        if telling := [name for name in telling if name != "id" or not features.own_id]:
            candidates = telling
            break
    if len({meanings[name] for name in candidates}) > 1:
        raise InputError(
            f"In {features.file}, the trips' zone ids could be those of "
            f"{' or '.join(candidates):.200}, which name different zones. Set demand.zone_id."
        )
    return candidates[0]
