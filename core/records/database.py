"""The open database: transactions from any thread, and the audit line of each change."""

import getpass
import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from errno import EACCES
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.records import schema, sqlite_file
from core.records.errors import decoding, explained
from core.records.folder import automatic_backup_path, hold, log_path, set_aside
from core.support.files import atomic_write

# Checking reads every page. Past this size it would slow the launch, so only the patients are
# checked; damage elsewhere shows when it is read, or in `Records.check`.
WHOLE_CHECK_BYTES = 32 * 2**20


class Database:
    """Each thread borrows a connection for one transaction. Nested transactions share it."""

    def __init__(self, path: Path, *, read_only: bool) -> None:
        self.path = path
        self.read_only = read_only
        self._write_lock = threading.RLock()
        self._idle: list[sqlite3.Connection] = []
        self._borrowed = 0
        self._pool_lock = threading.Condition()
        self._thread = threading.local()
        self._closed = False
        with explained(path), ExitStack() as undo:
            if not read_only:
                undo.enter_context(closing(hold(path.parent)))
                self._prepare_file()
            elif not path.exists():
                raise InputError(f"There are no records in {path.parent} yet.")
            first = sqlite_file.connect_to_records(path, read_only=read_only)
            self._idle.append(first)
            undo.callback(self._close_idle)
            self._bring_up_to_date(first)
            self._held = undo.pop_all()

    def close(self) -> None:
        with self._write_lock:
            self._closed = True
            self._held.close()

    @contextmanager
    def connection(self) -> Iterator[sqlite3.Connection]:
        """This thread's connection, with no transaction begun."""
        if (current := getattr(self._thread, "connection", None)) is not None:
            yield current
            return
        with explained(self.path):
            borrowed = self._thread.connection = self._borrow()
            try:
                yield borrowed
            finally:
                self._thread.connection = None
                self._give_back(borrowed)

    @contextmanager
    def read(self) -> Iterator[sqlite3.Connection]:
        """One consistent view. Readers never wait for a writer."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[sqlite3.Connection]:
        """Changes that reach the disk together, or not at all."""
        self._check_writable()
        with self._write_lock, self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    @contextmanager
    def disconnected(self) -> Iterator[None]:
        """Hold the folder with no connection open. Other threads wait until the end."""
        self._check_writable()
        with self._write_lock, self._pool_lock:
            self._pool_lock.wait_for(lambda: not self._borrowed)
            self._close_idle()
            yield
            with explained(self.path), closing(sqlite_file.connect(self.path)) as connection:
                connection.execute("PRAGMA journal_mode = WAL")

    def rows(self, sql: str, *values: object) -> list[sqlite3.Row]:
        with self.connection() as connection:
            return connection.execute(sql, values).fetchall()

    def row(self, table: str, row_id: int, columns: str = "*") -> sqlite3.Row:
        """The row with this id, or an InputError."""
        if found := self.rows(f"SELECT {columns} FROM {table} WHERE id = ?", row_id):
            return found[0]
        raise InputError(f"There is no {table[:-1]} {row_id}. It may have been deleted.")

    def insert(self, table: str, **values: object) -> int:
        marks = ", ".join("?" * len(values))
        with self.write() as connection:
            sql = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})"
            return connection.execute(sql, tuple(values.values())).lastrowid or 0

    def update(self, table: str, row_id: int, **values: object) -> None:
        columns = ", ".join(f"{column} = ?" for column in values)
        with self.write() as connection:
            sql = f"UPDATE {table} SET {columns} WHERE id = ?"
            connection.execute(sql, (*values.values(), row_id))

    def delete(self, table: str, row_id: int) -> None:
        with self.write() as connection:
            connection.execute(f"DELETE FROM {table} WHERE id = ?", (row_id,))

    def operator(self) -> str:
        """Who is making changes: the `operator` preference, or else the login name."""
        stored = self.rows("SELECT value FROM preferences WHERE key = 'operator'")
        with decoding():
            named = json.loads(stored[0][0]) if stored else None
        return str(named or "").strip() or login_name()

    def log(self, action: str, patient_id: int | None = None, detail: str = "") -> None:
        """Add to the audit trail. `action` outlives the patient, so it holds nothing personal."""
        with self.write():
            line = self.insert(
                "audit", at=now(), who=self.operator(), action=action, patient_id=patient_id
            )
            if detail:
                self.insert("audit_details", audit_id=line, patient_id=patient_id, detail=detail)

    def erase_log(self) -> None:
        """Empty the write-ahead log, which would otherwise keep old copies of deleted rows."""
        with self._write_lock, self.connection() as connection:
            # A backup in progress holds the log. Closing the records empties it in any case.
            connection.execute("PRAGMA busy_timeout = 200")
            try:
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            except sqlite3.OperationalError:
                pass  # a full disk: the deletion itself is saved, and must not be called a failure
            finally:
                connection.execute(f"PRAGMA busy_timeout = {sqlite_file.BUSY_TIMEOUT_S * 1000}")

    def _check_writable(self) -> None:
        if self.read_only:
            raise InputError("These records were opened for reading only.")
        self._check_open()

    def _check_open(self) -> None:
        if self._closed:
            raise InputError("The records have been closed.")

    def _prepare_file(self) -> None:
        if not all(os.access(p, os.W_OK) for p in (self.path.parent, self.path) if p.exists()):
            raise OSError(EACCES, "read-only")
        if not self.path.exists():
            if log_path(self.path).exists():  # of a lost database; it would corrupt the new one
                set_aside(self.path)
            sqlite_file.create(self.path)

    def _bring_up_to_date(self, connection: sqlite3.Connection) -> None:
        version = sqlite_file.known_version(connection, self.path)
        outdated = version < schema.latest_version()
        whole = outdated or self.path.stat().st_size <= WHOLE_CHECK_BYTES
        sqlite_file.check(connection, self.path, "" if whole else "patients")
        if outdated and self.read_only:
            raise InputError(f"{self.path} is in an older format. Open Upstroke once to update it.")
        if outdated:
            kept = automatic_backup_path(self.path, f"before-format-{schema.latest_version()}")
            with atomic_write(kept) as scratch:
                sqlite_file.copy(connection, scratch)
            schema.migrate(connection, version)
            self.log(f"updated the records from format {version} to {schema.latest_version()}")
        if not self.read_only:
            connection.execute("PRAGMA journal_mode = WAL")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self.connection() as connection:
            if connection.in_transaction:
                yield connection
                return
            connection.execute(begin)
            try:
                yield connection
                connection.commit()
            finally:
                connection.rollback()

    def _borrow(self) -> sqlite3.Connection:
        with self._pool_lock:
            self._check_open()
            if not self._idle:
                self._idle.append(sqlite_file.connect(self.path, read_only=self.read_only))
            self._borrowed += 1
            return self._idle.pop()

    def _give_back(self, connection: sqlite3.Connection) -> None:
        with self._pool_lock:
            self._borrowed -= 1
            self._pool_lock.notify_all()
            if self._closed:
                connection.close()
            else:
                self._idle.append(connection)

    def _close_idle(self) -> None:
        with self._pool_lock:
            while self._idle:
                self._idle.pop().close()


def now() -> str:
    """Local time with its offset from UTC, in ISO 8601."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


@decoding()
def moment(text: str) -> datetime:
    return datetime.fromisoformat(text)


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"


def to_json(value: Any) -> str:
    """Strict JSON. Arrays and numpy's numbers become lists and plain numbers."""
    try:
        return json.dumps(value, allow_nan=False, default=lambda item: item.tolist())
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"This value cannot be stored: {error}.") from error
