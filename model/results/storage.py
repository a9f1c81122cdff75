"""Writing files so that none is lost or left half written, and tables that stay plain data."""

import contextlib
import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.areas.gis import companions

# A spreadsheet would run text that starts like a formula, so it gets an apostrophe in front.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARDED = re.compile(r"^'(?='*[=+\-@\t\r])")
# Before 3.1, pandas reads the last digit of a float exactly only if asked.
_EXACT = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


def write_csv(table: pd.DataFrame, file: Path) -> None:
    _replace_in_text(table, _FORMULA, "'").to_csv(file, index=False, lineterminator="\n")


def read_csv(file: Path, text: Iterable[str] = (), whole: Iterable[str] = ()) -> pd.DataFrame:
    """Read what `write_csv` wrote. The columns named are text, or whole numbers with gaps."""
    table = pd.read_csv(
        file,
        dtype={**dict.fromkeys(text, str), **dict.fromkeys(whole, "Int64")},
        keep_default_na=False,
        na_values=[""],
        **_EXACT,
    )
    return _replace_in_text(table, _GUARDED, "")


def _replace_in_text(table: pd.DataFrame, pattern: re.Pattern[str], new: str) -> pd.DataFrame:
    table = table.copy(deep=False)
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            risky = [v for v in column.unique() if isinstance(v, str) and pattern.match(v)]
            if risky:
                table[name] = column.replace({v: pattern.sub(new, v) for v in risky})
    return table


def write_whole(file: Path, text: str) -> None:
    draft = file.with_name(f".{file.name}.part")
    draft.write_text(text, encoding="utf-8")
    draft.replace(file)


def check_destination(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that results cannot or should not go into."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write to {folder}: {nearest} is not a writable folder.")
    if folder.exists() and any(folder.iterdir()):
        if not (folder / "summary.json").exists():
            raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
        if not overwrite:
            raise InputError(f"{folder} holds a run. Choose another folder, or add --overwrite.")


@contextlib.contextmanager
def staged(folder: Path, dropping: Collection[str] = ()) -> Iterator[Path]:
    """A draft folder that takes the place of `folder` once it is complete.

    Files of the old folder that the draft does not replace are kept, except those in `dropping`.
    """
    folder = folder.resolve()
    draft, old = (folder.with_name(f".{folder.name}.{uuid.uuid4().hex[:8]}") for _ in range(2))
    try:
        draft.mkdir(parents=True)
        yield draft
        if not folder.exists():
            draft.rename(folder)
        elif folder.is_mount() or Path.cwd().is_relative_to(folder):
            # Such a folder cannot be swapped. The summary marks a whole result, so it goes last.
            for name in ("summary.json", *dropping):
                (folder / name).unlink(missing_ok=True)
            for file in sorted(draft.iterdir(), key=lambda each: each.name == "summary.json"):
                shutil.move(file, folder / file.name)
        else:
            folder.rename(old)
            draft.rename(folder)
            for file in old.iterdir():
                if file.name not in dropping and not (folder / file.name).exists():
                    file.rename(folder / file.name)
            shutil.rmtree(old)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def digest(path: Path) -> str:
    """A fingerprint of what a file or a folder holds."""
    whole = hashlib.sha256()
    for file in filter(Path.is_file, [path, *companions(path), *sorted(path.rglob("*"))]):
        with file.open("rb") as stream:
            whole.update(hashlib.file_digest(stream, "sha256").digest())
    return whole.hexdigest()
