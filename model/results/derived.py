"""Reports, figures and exports, which go out of date when their folder's results change.

A folder also holds the user's own files, under any name. So each file that bimodal derives is
listed with a digest, and is removed only if it is still exactly as bimodal wrote it.
"""

import contextlib
import hashlib
import logging
from collections.abc import Iterable
from pathlib import Path

from bimodal.model.results.geopackage import files_in_use

_LIST = ".derived"  # a line for each file: its digest, a space and its name
# Earlier versions kept no list, so in their folders only the name points to such a file.
_USUAL_NAMES = ("report.html", "run.gpkg", "tracks.geojson")


def record(files: Iterable[Path]) -> None:
    """Note that these files were just made from the results in their folder."""
    for file in files:
        # Appending loses nothing if a report and an export are written at the same time.
        with (file.parent / _LIST).open("a", encoding="utf-8") as listing:
            listing.write(f"{_digest(file)} {file.name}\n")


def discard(folder: Path) -> None:
    """Remove what was made from the folder's earlier results. A note names what has to stay."""
    digests = _recorded_digests(folder)
    removed, kept = [], []
    for file in sorted(folder.iterdir()):
        if file.name in digests or file.name in _USUAL_NAMES:
            if _remove_if_untouched(file, digests.get(file.name, set())):
                removed.append(file.name)
            else:
                kept.append(file.name)
    log = logging.getLogger("bimodal")
    if removed:
        log.warning(
            "Note: the results in %s have changed, so these were removed: %s. `bimodal report` "
            "and `bimodal export` make new ones.",
            *(folder, _in_words(removed)),
        )
    if kept:
        if "report.html" in kept and "report.html" not in digests:
            kept.append("any figures of that report")
        log.warning(
            "Note: these files in %s are out of date, because they show the earlier results: %s. "
            "They were kept, since they may be open or hold your own changes.",
            *(folder, ", ".join(kept)),
        )
    else:
        with contextlib.suppress(OSError):
            (folder / _LIST).unlink()


def _recorded_digests(folder: Path) -> dict[str, set[str]]:
    digests: dict[str, set[str]] = {}
    with contextlib.suppress(OSError):
        for line in (folder / _LIST).read_text("utf-8", errors="replace").splitlines():
            digest, _, name = line.partition(" ")
            digests.setdefault(name, set()).add(digest)
    return digests


def _remove_if_untouched(file: Path, digests: set[str]) -> bool:
    try:
        if files_in_use(file) or _digest(file) not in digests:
            return False
        file.unlink()
    except OSError:  # Windows does not let an open file go
        return False
    return True


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _in_words(names: list[str]) -> str:
    """A report has many figures, so they are only counted."""
    others = [name for name in names if not name.endswith((".png", ".svg"))]
    figures = len(names) - len(others)
    return ", ".join([*others, f"{figures} files of figures"] if figures else others)
