"""The format of the database, and bringing an older one up to date.

`MIGRATIONS[n]` turns format n into format n + 1. To change the format, add a module to
`migrations/` and a database of the new format to `tests/fixtures/`. A new field or value in
stored JSON needs a step too, even an empty one, so that older releases refuse the file.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cache

from core.records.migrations.format_1 import FORMAT_1_SQL
from core.records.migrations.format_2 import FORMAT_2_SQL, fill_format_2

APPLICATION_ID = 0x55505354  # "UPST"


@dataclass(frozen=True)
class Migration:
    """`sql` changes the tables, and then `fill` their rows."""

    sql: str
    fill: Callable[[sqlite3.Connection], None] | None = None


MIGRATIONS = [Migration(FORMAT_1_SQL), Migration(FORMAT_2_SQL, fill_format_2)]


def latest_version() -> int:
    return len(MIGRATIONS)


def is_complete(connection: sqlite3.Connection, version: int) -> bool:
    """Whether every table, index and trigger of this format is there, and defined as it was."""
    return version > 0 and _expected(tuple(MIGRATIONS[:version])) <= _definitions(connection)


def migrate(connection: sqlite3.Connection, version: int, to_version: int | None = None) -> None:
    """Take the steps after `version`, by default all, in one transaction."""
    to_version = to_version or latest_version()
    # Off, or a step that rebuilds a table would delete every row that refers to it.
    connection.execute("PRAGMA foreign_keys = OFF")
    try:
        connection.execute("BEGIN IMMEDIATE")
        for migration in MIGRATIONS[version:to_version]:
            for statement in _statements(migration.sql):
                connection.execute(statement)
            if migration.fill is not None:
                migration.fill(connection)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {to_version}")
        connection.commit()
    finally:
        connection.rollback()
        connection.execute("PRAGMA foreign_keys = ON")


def _statements(script: str) -> Iterator[str]:
    """One at a time, since `executescript` would end the transaction."""
    statement = ""
    for part in script.split(";"):
        statement += f"{part};"
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""


@cache
def _expected(migrations: tuple[Migration, ...]) -> set[tuple[str, ...]]:
    with closing(sqlite3.connect(":memory:")) as model:
        model.executescript("".join(migration.sql for migration in migrations))
        return _definitions(model)


def _definitions(connection: sqlite3.Connection) -> set[tuple[str, ...]]:
    """Without spaces, which versions of SQLite place differently when they alter a table."""
    rows = connection.execute("SELECT type, name, tbl_name, sql FROM sqlite_master").fetchall()
    return {tuple("".join(str(value).split()) for value in row) for row in rows}
