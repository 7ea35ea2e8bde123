"""Keeping all that can still be read of a file whose structure is damaged."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.records import schema, sqlite_file, tables
from core.records.checksums import is_intact
from core.records.damage.finding import find_damage
from core.records.damage.removing import clear_patient, clear_visit, remove_damage
from core.records.database import Database
from core.records.errors import DamagedError, database_errors, explained, primary_code
from core.records.folder import check_records_exist, database_path, set_aside
from core.records.opening import holding
from core.records.protection import key_files
from core.records.protection.access import Access, Credentials, access_to_records
from core.records.protection.roles import require
from core.records.scratch import staging

CAREFUL_TRIES = 300  # more rows than a page holds; after that, a damaged stretch is leapt over
FARTHEST_ROW = 2**40
_ROW_FAULTS = (sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_MISMATCH, sqlite3.SQLITE_ERROR)


def repair(folder: Path | None = None, *, credentials: Credentials | None = None) -> list[str]:
    """Rebuild records that are not open from what can be read, and remove the damage in that.

    Returns a sentence for each thing that was found or done; none if nothing is damaged. The
    damaged file is kept among the automatic backups. A recent backup usually loses less.
    """
    path = database_path(folder)
    check_records_exist(path)
    with explained(path), holding(path):
        access = access_to_records(path, credentials)
        require(access.user, "delete")
        if _is_whole(path, access):
            return []
        told = []
        if sqlite_file.is_valid(path, access.key):
            sqlite_file.merge_log(path, access.key)
        else:
            told.append("The file itself was damaged, so rows that lay there may be missing.")
        with staging(path) as staged:
            for table in _copy_readable(path, staged, access.key):
                told.append(f"Some of the {table.replace('_', ' ')} could not be read.")
            with closing(Database(staged, access.key, access.user)) as database:
                _replace_lost_parents(database)
                for damage in remove_damage(database):
                    told.append(f"Damage was removed from {damage.what}. {damage.remedy}")
                database.log("repaired the records")
            kept = set_aside(path)
            key_files.install(staged, path, access.keyring)
    return [*told, f"The damaged file is kept as {kept}."]


def _is_whole(path: Path, access: Access) -> bool:
    try:
        with (
            closing(Database(path, access.key, access.user, read_only=True)) as database,
            database.read() as connection,
        ):
            sqlite_file.known_version(connection, path)
            return not find_damage(connection, path)
    except DamagedError:
        return False


def _copy_readable(path: Path, staged: Path, key: bytes | None) -> list[str]:
    """Fill `staged`, in today's format. Returns the tables that could not be read whole."""
    version = _readable_version(path, key)
    incomplete = []
    with closing(sqlite_file.connect(staged, key)) as target:
        schema.migrate(target, 0, version)
        target.execute("PRAGMA foreign_keys = OFF")
        target.execute("BEGIN")
        for table in tables.table_names(target):
            if not _copy_table(path, key, table, target):
                incomplete.append(table)
        for row in _rows_past_damage(path, key, "sqlite_sequence"):
            if row is not None and row[1] in tables.table_names(target) and type(row[2]) is int:
                highest = max(row[2], tables.next_id(target, row[1]) - 1)
                tables.set_highest_number(target, row[1], highest)
        target.commit()
        schema.migrate(target, version)
    return incomplete


def _copy_table(path: Path, key: bytes | None, table: str, target: sqlite3.Connection) -> bool:
    """Returns whether every row could be read and stored."""
    complete = True
    for row in _rows_past_damage(path, key, table):
        if row is None:
            complete = False
            continue
        try:
            target.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row[1:]))})", row[1:])
        except database_errors() as error:
            if primary_code(error) not in _ROW_FAULTS:
                raise
            complete = False
    return complete


def _readable_version(path: Path, key: bytes | None) -> int:
    with suppress(DamagedError), explained(path):
        if path.stat().st_size > 0:
            with closing(sqlite_file.connect(path, key, read_only=True)) as source:
                version = sqlite_file.known_version(source, path)
                if version > 0 and "patients" in tables.table_names(source):
                    return version
    raise InputError(
        f"The first pages of {path} are damaged, so it cannot be repaired. Restore the latest "
        "backup. Nothing was changed."
    )


def _rows_past_damage(
    path: Path, key: bytes | None, table: str
) -> Iterator[tuple[Any, ...] | None]:
    """Each row with its rowid first, and None wherever reading failed."""
    start = 0
    failures = 0
    while start < FARTHEST_ROW:
        # A new connection each time, since SQLCipher refuses every page after a damaged one.
        with closing(sqlite_file.connect(path, key, read_only=True)) as source:
            try:
                sql = f"SELECT rowid, * FROM {table} WHERE rowid >= ? ORDER BY rowid"
                for row in source.execute(sql, (start,)):
                    start = max(start, row[0] + 1)
                    failures = 0
                    yield tuple(row)
                return
            except database_errors():
                pass
        yield from _single_row(path, key, table, start)
        failures += 1
        start += 2 ** max(0, failures - CAREFUL_TRIES)


def _single_row(
    path: Path, key: bytes | None, table: str, row_id: int
) -> Iterator[tuple[Any, ...] | None]:
    """A cursor reads one row ahead, so the row before a damaged one must be asked for alone."""
    with closing(sqlite_file.connect(path, key, read_only=True)) as source:
        try:
            rows = source.execute(f"SELECT rowid, * FROM {table} WHERE rowid = ?", (row_id,))
            yield from [tuple(row) for row in rows]
        except database_errors():
            yield None


def _replace_lost_parents(database: Database) -> None:
    """A whole measurement, visit or report outlives the loss of what it was filed under."""
    with database.write() as connection:
        for table, column, parents, clear in (
            ("recordings", "visit_id", "visits", clear_visit),
            ("visits", "patient_id", "patients", clear_patient),
            ("reports", "patient_id", "patients", clear_patient),
        ):
            orphaned = f"{column} NOT IN (SELECT id FROM {parents})"
            for _, row in list(tables.read_rows(connection, table, orphaned)):
                if is_intact(table, row) and not database.exists(parents, row[column]):
                    clear(database, row[column])
