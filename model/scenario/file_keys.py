"""The keys that say how to read a user's files, where the files do not show it."""

from dataclasses import dataclass
from typing import ClassVar

from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import world_checks as checks
from bimodal.model.scenario.checks import Choice, Section, key
from bimodal.model.scenario.marks import PLANNER, advanced


@dataclass(frozen=True)
class FileKeys(Section):
    prefix: ClassVar[str] = "files."

    encoding: str | None = key(
        None,
        checks.encoding,
        "For files that are not Unicode. Unset: cp1252.",
        advanced(PLANNER),
        applies=[when.ANY_FILE],
    )
    decimal: str | None = key(
        None,
        Choice((".", ",")),
        "The decimal mark. Unset: as the file shows.",
        advanced(PLANNER),
        applies=[when.ANY_FILE],
    )
    date_order: str | None = key(
        None,
        Choice(("dmy", "mdy")),
        "Day or month first in dates. Unset: as the file shows.",
        advanced(PLANNER),
        applies=[when.ANY_FILE],
    )
    geojson_units: str | None = key(
        None,
        Choice(("degrees", "km")),
        "For GeoJSON that names no crs. Unset: as the files show.",
        advanced(PLANNER),
        applies=[when.ANY_FILE],
    )
    layers: tuple[str, ...] = key(
        (),
        checks.layers,
        "The layers to read, from GeoPackages or zips that have several.",
        advanced(PLANNER),
        applies=[when.ANY_FILE],
    )
