"""Hands an OpenStreetMap file to pyosmium, whatever its packing and its path."""

import bz2
import gzip
import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from bimodal.model.readers.text import check_size
from bimodal.model.support import limits

# On Windows, osmium opens a path in the old code page, and so misses C:\Users\José.
_ONLY_ASCII_PATHS = sys.platform == "win32"
_PIECE_BYTES = 1_000_000  # osmium's time for a buffer of PBF grows with the square of its size
_SIZE_FIELD = 3  # of a PBF block's header: the size of the data that follow


class Extract(NamedTuple):
    file: Path
    kind: str  # as osmium names it: pbf, osm, osm.gz or osm.bz2

    def open(self) -> Any:
        """The file's bytes, unpacked if it is packed XML."""
        opener: Any = {"osm.gz": gzip.open, "osm.bz2": bz2.open}.get(self.kind, open)
        return opener(self.file, "rb")

    def objects(self, entities: Any, *filters: Any) -> Iterator[Any]:
        """The nodes or ways that pass osmium's filters. Each is valid only until the next."""
        import osmium

        for source in self.sources():
            processor = osmium.FileProcessor(source, entities)
            for each in filters:
                processor.with_filter(each)
            yield from processor

    def sources(self) -> Iterator[Any]:
        """What osmium is to read, one after another: the file, or else its bytes."""
        import osmium

        path = str(self.file.absolute())  # absolute, or it might be taken for a URL
        if path.isascii() or not _ONLY_ASCII_PATHS:
            yield osmium.io.File(path, self.kind)
            return
        with self.open() as stream:
            if self.kind == "pbf":
                for piece in _pbf_pieces(stream):
                    yield osmium.io.FileBuffer(piece, "pbf")
            else:
                text = stream.read(limits.MAX_DOCUMENT_BYTES + 1)
                check_size(str(self.file), len(text), limits.MAX_DOCUMENT_BYTES)
                yield osmium.io.FileBuffer(text, "osm")


def _pbf_pieces(stream: BinaryIO) -> Iterator[bytes]:
    """A PBF file is a first block that describes it, then blocks that each stand alone. So the
    first block with any run of the others is a PBF file too."""
    piece = first = _pbf_block(stream)
    while block := _pbf_block(stream):
        if len(piece) > _PIECE_BYTES:
            yield piece
            piece = first
        piece += block
    yield piece


def _pbf_block(stream: BinaryIO) -> bytes:
    """The length of a header, the header, and the data. Empty at the end of the file."""
    length = stream.read(4)
    if not length:
        return b""
    header = stream.read(int.from_bytes(length, "big"))
    # Each field of the header has a key and a number. For text, the number is its length.
    fields = io.BytesIO(header)
    while _varint(fields) >> 3 != _SIZE_FIELD:
        fields.seek(_varint(fields), io.SEEK_CUR)
    return length + header + stream.read(_varint(fields))


def _varint(stream: BinaryIO) -> int:
    """A number of Protocol Buffers: seven bits to a byte, whose top bit says that more follow."""
    number = 0
    for shift in range(0, 35, 7):
        if not (byte := stream.read(1)):
            break
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            return number
    raise ValueError("a block is damaged or cut short")
