"""Plain statements on one connection, which keep each row's checksum."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from core.records.checksums import Row, with_checksum


def read_rows(
    connection: sqlite3.Connection, table: str, where: str = "1", *values: object
) -> Iterator[tuple[int, Row]]:
    """Each matching row with its rowid, unchecked."""
    cursor = connection.execute(f"SELECT rowid, * FROM {table} WHERE {where}", values)
    columns = [description[0] for description in cursor.description[1:]]
    for row_id, *row in cursor:
        yield row_id, dict(zip(columns, row, strict=True))


def first_value(connection: sqlite3.Connection, sql: str, *values: object) -> Any:
    """The first column of the first row, or None."""
    rows = connection.execute(sql, values).fetchall()
    return rows[0][0] if rows else None


def next_id(connection: sqlite3.Connection, table: str) -> int:
    """Known before the row is written, because its checksum covers it."""
    given = first_value(connection, "SELECT seq FROM sqlite_sequence WHERE name = ?", table)
    highest = first_value(connection, f"SELECT max(rowid) FROM {table}")
    return max(given if isinstance(given, int) else 0, highest or 0) + 1


def set_highest_number(connection: sqlite3.Connection, table: str, highest: int) -> None:
    connection.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
    connection.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, highest))


def insert_row(connection: sqlite3.Connection, table: str, row: Mapping[str, Any]) -> None:
    insert_as_is(connection, table, with_checksum(table, row))


def insert_as_is(connection: sqlite3.Connection, table: str, row: Mapping[str, Any]) -> None:
    marks = ", ".join("?" * len(row))
    connection.execute(
        f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", tuple(row.values())
    )


def rewrite_row(
    connection: sqlite3.Connection, table: str, row_id: int, old: Row, changes: Mapping[str, Any]
) -> str:
    """Change some of the columns of the row `old`, and return its new checksum."""
    checksum = with_checksum(table, {**old, **changes})["row_checksum"]
    written = {**changes, "row_checksum": checksum}
    columns = ", ".join(f"{column} = ?" for column in written)
    connection.execute(f"UPDATE {table} SET {columns} WHERE rowid = ?", (*written.values(), row_id))
    return str(checksum)


def table_names(connection: sqlite3.Connection) -> list[str]:
    """In the order in which they were made, so each comes after those that it refers to."""
    sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'"
    return [row[0] for row in connection.execute(f"{sql} ORDER BY rowid").fetchall()]


@contextmanager
def without_triggers(connection: sqlite3.Connection) -> Iterator[None]:
    """Lift the guards on reports and the audit trail, within a transaction."""
    sql = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
    triggers = connection.execute(sql).fetchall()
    for name, _ in triggers:
        connection.execute(f"DROP TRIGGER {name}")
    yield
    for _, definition in triggers:
        connection.execute(definition)
