"""Two things in OpenStreetMap's XML that osmium passes over: a server's word that the download
failed, and an editor's mark on what was deleted."""

from xml.parsers import expat

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.roads.osm_source import Extract

_CLUES = (b"<remark", b"<error", b'"delete"', b"'delete'")
_CHUNK_BYTES = 1 << 20


class XmlMarks:
    """Reads the marks of an extract. It refuses one that says that it is not whole."""

    def __init__(self, extract: Extract) -> None:
        self.deleted: dict[str, set[int]] = {"node": set(), "way": set()}
        self._file = extract.file
        self._message: str | None = None  # the text so far, while inside a remark or an error
        # Parsing in Python is slow, and most files have no mark.
        if extract.kind != "pbf" and _has_a_clue(extract):
            parser = expat.ParserCreate()
            parser.StartElementHandler = self._start
            parser.CharacterDataHandler = self._text
            parser.EndElementHandler = self._end
            with extract.open() as stream:
                parser.ParseFile(stream)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name in self.deleted and attributes.get("action") == "delete":
            self.deleted[name].add(int(attributes["id"]))
        self._message = "" if name in ("remark", "error") else None

    def _text(self, text: str) -> None:
        if self._message is not None:
            self._message += text

    def _end(self, name: str) -> None:
        if self._message is None:
            return
        message, self._message = " ".join(self._message.split()), None
        # Overpass also makes remarks that do no harm, which begin with "runtime remark".
        if name == "error" or "error:" in message.lower():
            raise InputError(
                f"{self._file} is not whole, so roads may be missing. The server stopped with "
                f"{message[:200]!r}. Download it again, with a smaller area or a longer timeout."
            )


def _has_a_clue(extract: Extract) -> bool:
    overlap, text = max(map(len, _CLUES)), b""
    with extract.open() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            # A clue may lie across two chunks, and UTF-16 has zeros between its letters.
            text = text[-overlap:] + chunk.replace(b"\0", b"")
            if any(clue in text for clue in _CLUES):
                return True
    return False
