"""Tells by its first bytes that a file is no text, so that the message can say what it is."""

from typing import NamedTuple

from bimodal.agents.support.errors import InputError

_KINDS_READ = (
    "Tables are read from CSV, Parquet and xlsx, and shapes from GeoJSON, shapefiles and "
    "GeoPackages."
)
_FROM_RASTER = "In a GIS, turn its cells into points or polygons, and export those."
_EXPORT = "Export it as one of those."


class _Kind(NamedTuple):
    name: str
    starts: tuple[bytes, ...]
    cure: str = _EXPORT


_NEVER_READ = (
    _Kind("a TIFF raster", (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+"), _FROM_RASTER),
    _Kind("an ASCII raster", (b"ncols ", b"NCOLS "), _FROM_RASTER),
    _Kind("a NetCDF raster", (b"CDF\x01", b"CDF\x02", b"CDF\x05"), _FROM_RASTER),
    _Kind("an OMX or other HDF5 file", (b"\x89HDF",), "Export the matrix or table that you need."),
    _Kind("an image", (b"\x89PNG", b"\xff\xd8\xff"), "Give the data that it was drawn from."),
    _Kind("a PDF document", (b"%PDF-",), "Give the data that it was made from."),
    _Kind("a FlatGeobuf file", (b"fgb\x03",)),
    _Kind("a Feather file", (b"ARROW1\x00",)),
    _Kind(
        "a 7z, rar, xz or zstd archive",
        (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"),
        "Unpack it first.",
    ),
)
# These are read for some keys, by readers that do not take them as text.
_READ_ELSEWHERE = (
    _Kind("a GeoPackage or other SQLite file", (b"SQLite format 3",)),
    _Kind("a shapefile", (b"\x00\x00\x27\x0a",)),
    _Kind("a Parquet file", (b"PAR1\x15",)),
    _Kind("a workbook or a zip", (b"PK\x03\x04",)),
)


def refuse_unread_kind(start: bytes, name: str) -> None:
    """Stop at a kind of file that no reader takes."""
    for kind in _NEVER_READ:
        if start.startswith(kind.starts):
            raise InputError(f"{name} is {kind.name}, which is not read. {_KINDS_READ} {kind.cure}")


def refuse_non_text(start: bytes, name: str) -> None:
    """Stop at any known kind of file that is about to be mistaken for text."""
    refuse_unread_kind(start, name)
    for kind in _READ_ELSEWHERE:
        if start.startswith(kind.starts):
            raise InputError(
                f"{name} is {kind.name}, which is not read for this purpose. {_KINDS_READ} "
                f"{kind.cure}"
            )
