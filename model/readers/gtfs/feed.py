"""The tables of a feed, in a zip or a folder, at its top or in a subfolder."""

import datetime as dt
import functools
import re
import zipfile
import zoneinfo
from collections.abc import Container, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.tables import Chunk, misshapen_fault, read_chunks, whole_rows
from bimodal.model.readers.text import Reading, Source, checked_archive
from bimodal.model.support import limits

# Whole numbers, which a table with blanks in it is often saved with as 1.0.
_CODES = re.compile("(_type|day|date)$")


class Feed:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path = path
        self.reading = reading
        if path.is_dir():
            found = [file for depth in ("*", "*/*", "*/*/*") for file in path.glob(depth)]
            names = [file.relative_to(path).as_posix() for file in found if file.is_file()]
        else:
            with checked_archive(path) as archive:
                names = archive.namelist()
        members = {PurePosixPath(name.replace("\\", "/").lower()): name for name in names}
        homes = {each.parent for each in members if each.name == "stop_times.txt"}
        homes = {PurePosixPath()} & homes or homes
        if len(homes) != 1:
            raise InputError(
                f"{path} holds {len(homes)} copies of stop_times.txt. It must be one GTFS feed: "
                "if it holds several, unpack it and list them in transit.gtfs."
            )
        self.has_locations = any(home / "locations.geojson" in members for home in homes)
        self._members = {
            each.stem: name
            for each, name in members.items()
            if each.parent in homes and each.suffix == ".txt"
        }

    def time_zone(self) -> dt.tzinfo | None:
        """The zone in which the feed's times are written."""
        names = self.optional_column("agency", "agency_timezone")
        name = names[0] if names else ""
        try:
            return zoneinfo.ZoneInfo(name.replace(" ", "_"))
        except (KeyError, ValueError, OSError):
            self.reading.guess(
                f"The feed's agency_timezone is {name!r:.40}, which is no time zone. Its times "
                "were taken as the city's clock, which region.timezone sets."
            )
            return None

    def optional_column(self, table: str, column: str) -> list[str]:
        """The values that are not blank, of a column that the run can do without."""
        try:
            return [each for each in self.table(table, column, strict=False).rows[column] if each]
        except InputError:
            return []

    def chunks(
        self, table: str, required: str, optional: str = "", strict: bool = True
    ) -> Iterator[Chunk]:
        """Optional columns that the file lacks are blank. Unless `strict`, misshapen rows are
        left for `check_shape`."""
        if table not in self._members:
            raise InputError(f"{self.path} has no {table}.txt, which GTFS requires.")
        roles = f"{required} {optional}".split()
        columns = Columns(
            dict.fromkeys(roles, ""), [[role] for role in required.split()], "GTFS requires it."
        )
        for chunk in read_chunks(self._source(table), columns, self.reading):
            rows = (whole_rows(chunk) if strict else chunk).rows
            rows = rows.reindex(columns=roles, fill_value="")
            for role in filter(_CODES.search, roles):
                rows[role] = rows[role].astype(str).str.removesuffix(".0")
            yield replace(chunk, rows=rows)

    def table(
        self,
        table: str,
        required: str,
        optional: str = "",
        needed: bool = True,
        strict: bool = True,
    ) -> Chunk:
        """A whole table, without repeated rows. One not `needed` may be absent or empty."""
        if not needed and self._lacks(table):
            return Chunk(table, pd.DataFrame(columns=f"{required} {optional}".split(), dtype=str))
        chunks = list(self.chunks(table, required, optional, strict))
        return replace(
            chunks[0],
            rows=pd.concat([chunk.rows for chunk in chunks]).drop_duplicates(),
            misshapen={k: cells for chunk in chunks for k, cells in chunk.misshapen.items()},
        )

    def check_shape(self, table: Chunk, used_ids: Container[str]) -> None:
        """Stop at a misshapen row that mentions something the run uses; tell of the others."""
        for number, cells in table.misshapen.items():
            if any(cell.strip() in used_ids for cell in cells):
                raise InputError(misshapen_fault(table, number))
        if table.misshapen:
            fault = misshapen_fault(table, min(table.misshapen))
            table.tell_of_unused(fault, len(table.misshapen), self.reading)

    def _lacks(self, table: str) -> bool:
        if table not in self._members:
            return True
        with self._source(table).opener() as stream:
            return len(stream.read(64).strip()) < 8

    def _source(self, table: str) -> Source:
        name = self._members[table]
        if self.path.is_dir():
            return Source.of(self.path / name, limits.MAX_ARCHIVE_BYTES)
        return Source(f"{self.path}/{name}", functools.partial(_member, self.path, name))


def _member(path: Path, name: str) -> IO[bytes]:
    with zipfile.ZipFile(path) as archive:
        return archive.open(name)


def seconds(table: Chunk, role: str) -> Floats:
    """Times such as 25:10:00 as seconds into the service day; NaN where blank."""
    codes, values = pd.factorize(table.rows[role])
    parts = pd.Series(values, dtype=str).str.extract(r"^(\d+):([0-5]?\d)(?::([0-5]?\d))?$")
    result = (parts.fillna({2: "0"}).to_numpy(float) @ [3600.0, 60.0, 1.0])[codes]
    table.fail(np.isnan(result) & (table.rows[role] != "").to_numpy(), role, "a time, as HH:MM:SS")
    return result
