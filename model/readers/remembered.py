"""Keeps what was last read, since a sweep or the dashboard asks for one city again and again."""

import functools
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from bimodal.model.readers.text import Reading

Value = TypeVar("Value")


def remembered(read: Callable[..., Value]) -> Callable[..., Value]:
    """For `read(*arguments, reading)`. It is called again only if an argument or a file that one
    names has changed; either way, the reading hears its notes."""

    @functools.lru_cache(1)
    def last(arguments: tuple[Any, ...], keys: Reading, stamp: Hashable) -> tuple[Value, Reading]:
        told = keys.blank()
        return read(*arguments, told), told

    @functools.wraps(read)
    def call(*given: Any) -> Value:
        *arguments, reading = given
        value, told = last(tuple(arguments), reading, stamp_of(_paths_in(arguments)))
        reading.hear(told)
        return value

    return call


def stamp_of(paths: Iterable[Path]) -> Hashable:
    """Changes when the files do. It opens nothing, since the reader has yet to check the size."""
    found = [file for path in paths for file in (path, *_within(path)) if file.is_file()]
    stats = {file: file.stat() for file in found}
    return frozenset((file, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for file, s in stats.items())


def _within(path: Path) -> list[Path]:
    return [file for depth in ("*", "*/*", "*/*/*") for file in path.glob(depth)]


def _paths_in(arguments: Iterable[Any]) -> list[Path]:
    paths: list[Path] = []
    for each in arguments:
        paths += _paths_in(each) if isinstance(each, tuple) else [each] * isinstance(each, Path)
    return paths
