"""Text files, whatever their encoding."""

from pathlib import Path


def read_text(file: Path) -> str:
    return file.read_text(encoding="utf-8-sig")
