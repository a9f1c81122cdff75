"""Reads shapefiles and GeoPackages, loose or zipped, with pyogrio.

GDAL, behind it, opens whatever a name or a file refers to. So it is given only plainly named copies
of files whose first bytes show them to be one of these two kinds.
"""

import shutil
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd
import shapely

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.code_pages import BYTE_FOR_BYTE, decoded, take_encoding
from bimodal.model.readers.areas.geojson import Contents
from bimodal.model.readers.text import DAMAGE, Reading, check_size, checked_archive
from bimodal.model.support import limits

_MAGIC = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3"}
_ZIP = b"PK\x03\x04"
# A shapefile is several files. A GeoPackage that is open in an editor has its last changes apart.
_PARTS = {".shp": (".shp", ".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg", ".gpkg-wal")}
# What programs call the key that they add to a GeoPackage's table, to number its rows.
_ROW_NUMBERS = ("fid", "ogc_fid", "objectid", "oid", "gid", "id")


def is_gis(file: Path) -> bool:
    """Whether a file is a shapefile, a GeoPackage, or a zip that holds one."""
    if file.suffix.lower() in _PARTS[".shp"][1:]:
        raise InputError(f"{file} is one part of a shapefile. Give the .shp file beside it.")
    start = _start(file)
    if start.startswith(_ZIP):
        with checked_archive(file) as archive:
            return bool(_main_members(archive.namelist()))
    return bool(_kind(start)) or file.suffix.lower() in _MAGIC


def companions(file: Path) -> list[Path]:
    """The other files that belong to a shapefile or a GeoPackage."""
    suffixes = _PARTS.get(file.suffix.lower(), ())[1:]
    names = {file.stem.lower() + suffix for suffix in suffixes}
    beside = file.parent.iterdir() if names and file.is_file() else ()
    return sorted(each for each in beside if each.name.lower() in names)


def read_gis(file: Path, reading: Reading) -> Contents:
    with tempfile.TemporaryDirectory(prefix="bimodal-") as folder:
        try:
            copy = _copied(file, Path(folder), reading)
        except DAMAGE as error:
            raise InputError(f"Cannot read {file}: {error}. Save or fetch it again.") from None
        if _kind(_start(copy)) != copy.suffix:
            raise InputError(f"{file} is no shapefile or GeoPackage. Export it again.")
        for suffix in (".shx", ".dbf") if copy.suffix == ".shp" else ():
            if not copy.with_suffix(suffix).exists():
                raise InputError(
                    f"{file} lacks its {suffix} file. A shapefile is several files of one name: "
                    "keep them all together, or give the zip that they came in."
                )
        return _contents(copy, file, reading)


def _contents(copy: Path, file: Path, reading: Reading) -> Contents:
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):  # of heights and the like, which are unused
            encoding = take_encoding(copy, file, reading) if copy.suffix == ".shp" else None
            layers = [name for name, kind in pyogrio.list_layers(copy).tolist() if kind]
            layer = _chosen(layers, file, reading)
            about, keys, shapes, columns = pyogrio.raw.read(
                copy,
                layer=layer,
                encoding=BYTE_FOR_BYTE if encoding else None,
                return_fids=True,
                datetime_as_string=True,
            )
            # GDAL does not count a table's primary key among its fields.
            key = pyogrio.read_info(copy, layer)["fid_column"] if copy.suffix == ".gpkg" else ""
    except (RuntimeError, UnicodeError) as error:
        reason = str(error).replace(str(copy), file.name).rstrip(".")
        raise InputError(f"Cannot read {file}: {reason}. Export it again.") from None
    fields = dict(zip(about["fields"], columns, strict=True))
    if key:
        fields[key] = keys
    table = pd.DataFrame(fields, range(len(shapes)), dtype=object)
    return Contents(
        geometries=shapely.from_wkb(shapes, on_invalid="ignore"),
        properties=decoded(table, encoding, file, reading) if encoding else table,
        crs=None if "undefined" in str(about["crs"]).lower() else about["crs"],
        row_key=key if key.lower() in _ROW_NUMBERS else None,
    )


def _copied(file: Path, folder: Path, reading: Reading) -> Path:
    if not _start(file).startswith(_ZIP):
        kind = _kind(_start(file)) or file.suffix.lower()
        parts = {each.suffix.lower(): each for each in companions(file)} | {kind: file}
        _check_sizes(file, (each.stat().st_size for each in parts.values()))
        return _written({suffix: each.open("rb") for suffix, each in parts.items()}, kind, folder)
    with checked_archive(file) as archive:
        mains = _main_members(archive.namelist())
        main = mains[_chosen(list(mains), file, reading)]
        kind = main.suffix.lower()
        wanted = {str(main.with_suffix(suffix)).lower(): suffix for suffix in _PARTS[kind]}
        members = {wanted[n.lower()]: n for n in archive.namelist() if n.lower() in wanted}
        _check_sizes(file, (archive.getinfo(name).file_size for name in members.values()))
        return _written({end: archive.open(name) for end, name in members.items()}, kind, folder)


def _check_sizes(file: Path, sizes: Iterable[int]) -> None:
    check_size(str(file), sum(sizes), limits.MAX_DOCUMENT_BYTES)


def _written(parts: Mapping[str, IO[bytes]], kind: str, folder: Path) -> Path:
    for suffix, stream in parts.items():
        with stream, (folder / f"layer{suffix}").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
    return folder / f"layer{kind}"


def _main_members(names: Iterable[str]) -> dict[str, PurePosixPath]:
    """By a name that tells them apart. macOS adds a hidden twin of each file to its zips."""
    paths = [PurePosixPath(name) for name in names]
    mains = [p for p in paths if p.suffix.lower() in _MAGIC and not p.name.startswith("._")]
    by_stem = {each.stem: each for each in mains}
    return by_stem if len(by_stem) == len(mains) else {str(each): each for each in mains}


def _chosen(layers: list[str], file: Path, reading: Reading) -> str:
    if not layers:
        raise InputError(f"{file} has no layer with shapes. Export the layer again.")
    named = layers if len(layers) == 1 else [name for name in reading.layers if name in layers]
    if not named:
        raise InputError(
            f"{file} has several layers: {', '.join(layers):.300}. Name one, as in "
            f'files.layers = ["{layers[0]}"].'
        )
    return named[0]


def _kind(start: bytes) -> str:
    return next((suffix for suffix, magic in _MAGIC.items() if start.startswith(magic)), "")


def _start(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(16)
    except OSError:
        return b""  # the reader that is tried next says why
