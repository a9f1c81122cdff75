"""Opens users' files: checks their size, unpacks them and works out their encoding."""

import codecs
import contextlib
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.file_kinds import refuse_non_text, refuse_unread_kind
from bimodal.model.support import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
READ_FROM = "Read from"  # begins the note that names a file's columns
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)


@dataclass(frozen=True)
class Reading:
    """The keys that say how to read, and a place for what the readers have to tell the user."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    geojson_units: str | None = None
    layers: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list, compare=False)
    guesses: list[str] = field(default_factory=list, compare=False)
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # as text, by file

    def note(self, text: str) -> None:
        """Tell of something assumed or left out."""
        if text not in self.notes:
            self.notes.append(text)

    def guess(self, text: str) -> None:
        """Tell of a routine choice. These come after the notes."""
        if text not in self.guesses:
            self.guesses.append(text)

    def blank(self) -> "Reading":
        """The same keys, with nothing told yet."""
        return replace(self, notes=[], guesses=[], columns={})

    def hear(self, other: "Reading", prefix: str = "") -> None:
        """Tell all that another reading has told."""
        for text in other.notes:
            self.note(prefix + text)
        for text in other.guesses:
            self.guess(prefix + text)
        self.columns.update(other.columns)

    def took(self, file: Path | str, names: Mapping[str, str], chosen: Container[str] = ()) -> None:
        """Record the column or property that was read for each role."""
        guessed = any(name != role and role not in chosen for role, name in names.items())
        pairs = ", ".join(r if name == r else f"{r} = {name}" for r, name in names.items())
        label = Path(file).name
        earlier = self.columns[label].split("; ") if label in self.columns else []
        self.columns[label] = "; ".join(dict.fromkeys([*earlier, pairs]))
        if guessed:
            self.guess(f"{READ_FROM} {label}: {pairs}.")


@dataclass(frozen=True)
class Source:
    """A file, or a member of an archive, that can be read more than once."""

    name: str
    opener: Callable[[], IO[bytes]]

    @classmethod
    def of(cls, file: Path, most_bytes: int) -> "Source":
        if not file.is_file():
            raise InputError(f"{file} is not a file. Name one file, and not a folder of them.")
        check_file(file, most_bytes)
        return cls(str(file), lambda: _unpacked(file, most_bytes))


def check_file(file: Path, most_bytes: int) -> None:
    """Its kind comes before its size, since it would not help to cut down a raster."""
    with contextlib.suppress(OSError), file.open("rb") as stream:  # its reader will say why
        refuse_unread_kind(stream.read(16), str(file))
    check_size(str(file), file.stat().st_size, most_bytes)


def check_size(name: str, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(
            f"{name} holds over {most_bytes / 1e6:,.0f} MB, the limit for its kind. "
            "Cut it down to the area and the days that you need."
        )


def checked_archive(file: Path, most_bytes: int | None = None) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
    except DAMAGE as error:
        raise InputError(f"Cannot open {file}: {error}. Download or save it again.") from None
    members = archive.infolist()
    unpacked_bytes = sum(member.file_size for member in members)
    check_size(str(file), unpacked_bytes, most_bytes or limits.MAX_ARCHIVE_BYTES)
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{file} has a password. Save it without one.")
    return archive


class _CappedGzip(gzip.GzipFile):
    most_bytes = 0

    def read(self, size: int | None = -1) -> bytes:
        return self._counted(super().read(self.most_bytes + 1 if size in (-1, None) else size))

    def read1(self, size: int = -1) -> bytes:
        return self._counted(super().read1(size))

    def _counted(self, data: bytes) -> bytes:
        check_size(self.name, self.tell(), self.most_bytes)
        return data


def _unpacked(file: Path, most_bytes: int) -> Any:
    with file.open("rb") as stream:
        packed = stream.read(2) == b"\x1f\x8b"
    if not packed:
        return file.open("rb")
    unpacked = _CappedGzip(file)
    unpacked.most_bytes = most_bytes
    return unpacked


@contextlib.contextmanager
def open_text(source: Source, reading: Reading) -> Iterator[IO[str]]:
    try:
        with source.opener() as stream:
            start = stream.read(1 << 20)
        refuse_non_text(start, source.name)
        encoding = _encoding(start, source.name, reading)
        # Far into a UTF-8 file, a stray byte is most likely a Windows letter in an unused column.
        errors = "bimodal-windows" if encoding in ("utf-8-sig", "cp1252") else "strict"
        with io.TextIOWrapper(source.opener(), encoding, errors, newline="") as text:
            yield text
    except UnicodeError:
        raise InputError(
            f"{source.name} is not {encoding} text. Save it as UTF-8, or set files.encoding."
        ) from None
    except DAMAGE as error:
        raise InputError(f"Cannot read {source.name}: {error}. Save or fetch it again.") from None


def read_text(file: Path, most_bytes: int, reading: Reading | None = None) -> str:
    with open_text(Source.of(file, most_bytes), reading or Reading()) as stream:
        return stream.read().replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _encoding(start: bytes, name: str, reading: Reading) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if start[:400].count(0) > len(start[:400]) / 4:
        return "utf-16-le" if start[1:400:2].count(0) > start[:400:2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        if reading.encoding:
            return reading.encoding
        letters = start.decode("utf-8", "replace")
        if sum(not each.isascii() for each in letters) > 3 * letters.count("\ufffd"):
            return "utf-8-sig"  # with a few stray bytes
        reading.note(
            f"{Path(name).name} is not UTF-8, and was read as Windows-1252. If names look "
            'wrong, set files.encoding, as in "cp1250".'
        )
        return "cp1252"
    return reading.encoding if reading.encoding and start.isascii() else "utf-8-sig"


def _as_windows(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("bimodal-windows", _as_windows)
