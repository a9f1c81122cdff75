"""Tells whether another program, such as QGIS, is working on a GeoPackage.

A GeoPackage is an SQLite database, and SQLite keeps edits in files beside it. If the database is
replaced, those edits are applied to the new one, and damage it.
"""

import contextlib
import sqlite3
from pathlib import Path

from bimodal.agents.support.errors import InputError


def files_in_use(database: Path) -> list[Path]:
    """SQLite's working files beside a database."""
    beside = (database.with_name(database.name + end) for end in ("-wal", "-shm", "-journal"))
    return [file for file in beside if file.exists()]


def check_closed(database: Path) -> None:
    """Refuse a database that cannot safely be replaced."""
    if files_in_use(database) and database.exists():
        # A program that crashed leaves them too. SQLite clears them away when the last program
        # closes the database, so open it and close it.
        with (
            contextlib.suppress(sqlite3.Error),
            contextlib.closing(sqlite3.connect(database, timeout=0)) as connection,
        ):
            connection.execute("pragma schema_version")
    if names := " and ".join(file.name for file in files_in_use(database)):
        raise InputError(
            f"{database} seems to be open in another program, such as QGIS. Close it there, and "
            f"export again. If no program has it open, delete {names} from that folder."
        )
