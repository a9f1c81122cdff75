"""Finds the folders of the user's machine in a text, so that a report can leave them out.

A slash alone proves nothing: "Halle (Saale)/Süd/Ost" is a station, and "EUR /trip/day" a unit.
"""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

# A path comes first, or after a space, a quote, an opening bracket or a sign such as "=".
_MAY_BEGIN = re.compile(r"""(?<![^\s"'`\u201c\u2018(\[{<=,;:])""")
# It begins with "C:\", "\\", "~/" or one "/". A web address has two.
_ROOT = re.compile(r"(?:file://)?(?P<root>(?P<certain>[A-Za-z]:[\\/]+|\\\\+|~[\\/])|/(?!/))")
_WORD = r'[^\s\\/"<>|:*?]+'
_ENDING = r"\.[A-Za-z]\w{0,7}\b"  # of a file's name
# A space may be part of a name, but not after a file's ending or between the items of a list.
_NAME = rf"(?:(?![^\s\\/]*(?:{_ENDING}\W*|[,;']) ){_WORD} )*{_WORD}"
_FOLDERS_OF_A_FILE = re.compile(rf"(?:{_NAME}[\\/]+)+?(?={_NAME}{_ENDING}(?![^\s\\/]*[\\/]))")
_FOLDERS = re.compile(rf"(?:{_WORD}[\\/]+)*")
_SEPARATOR = re.compile(r"[\\/]+")
# Results may come from another machine, whose folders do not exist on this one.
_USUAL_TOPS = ("home", "Users", "Volumes", "mnt", "media", "scratch")


def folders_end(text: str, start: int = 0) -> int:
    """If a path begins at `start`, the index at which its last name begins. Otherwise `start`."""
    root = _ROOT.match(text, start)
    if not root:
        return start
    if not root["certain"] and not _is_path(text[root.end() :]):
        return start
    end = root.end()
    if not root["root"].startswith("\\"):  # to look at a network drive can take long
        for separator in _SEPARATOR.finditer(text, end):
            if not os.path.isdir(text[root.start("root") : separator.end()]):
                break
            end = separator.end()
    return _past_folders(text, end)


def _is_path(after_slash: str) -> bool:
    """Whether a text that begins with a slash is a path, and not a name."""
    if _FOLDERS_OF_A_FILE.match(after_slash):
        return True
    top, *below = re.split(r"""[\s"',;]""", after_slash)[0].split("/")
    if not top or not below:
        return False
    if os.path.exists(f"/{top}/{below[0]}"):
        return True
    return len(below) > 1 and (top in _USUAL_TOPS or os.path.isdir(f"/{top}"))


def _past_folders(text: str, start: int) -> int:
    """Spaces count as part of a folder's name only if a file's name follows."""
    folders = _FOLDERS_OF_A_FILE.match(text, start) or _FOLDERS.match(text, start)
    return folders.end() if folders else start


class FolderRemover:
    """Shows each path in a text by its last name. `files` are known to be paths."""

    def __init__(self, files: Iterable[Path] = ()) -> None:
        known = sorted(set(files), key=lambda file: len(str(file)), reverse=True)
        self._names = {str(file): file.name for file in known}
        # A sweep's labels have the last folder too. It stays only to tell two files apart.
        count = Counter(file.name for file in known)
        self._names |= {
            f"{file.parent.name}/{file.name}": file.name
            for file in known
            if file.parent.name and count[file.name] == 1
        }
        self._homes = {str(file.parent) + os.sep for file in known if file.parent.name}

    def __call__(self, text: str) -> str:
        kept, at = [], 0
        while at < len(text):
            may_begin = _MAY_BEGIN.match(text, at)
            if may_begin and (path := self._known_path(text, at)):
                kept.append(self._names[path])
                at += len(path)
            elif may_begin and (end := self._folders_end(text, at)) > at:
                at = end
            else:
                kept.append(text[at])
                at += 1
        return "".join(kept)

    def _known_path(self, text: str, at: int) -> str:
        for path in self._names:
            if text.startswith(path, at) and not _SEPARATOR.match(text, at + len(path)):
                return path
        return ""

    def _folders_end(self, text: str, at: int) -> int:
        """The folder of a known file counts even if it does not look like one."""
        homes = [home for home in self._homes if text.startswith(home, at)]
        ends = [_past_folders(text, at + len(home)) for home in homes]
        return max([folders_end(text, at), *ends])
