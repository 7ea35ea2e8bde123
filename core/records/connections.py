"""Connections to one database file, and transactions from any thread."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from core.errors import InputError
from core.records import sqlite_file
from core.records.errors import database_errors, explained, primary_code

ERASE_WAIT_MS = 200  # for a backup in progress, which holds the log


class Connections:
    """Each thread borrows a connection for one transaction. Nested transactions share it."""

    def __init__(self, path: Path, key: bytes | None, *, read_only: bool) -> None:
        self.path = path
        self.key = key
        self.read_only = read_only
        # Held by a backup, so that none is finished in plain text after the records are encrypted.
        self.copying = threading.RLock()
        self._write_lock = threading.RLock()
        self._idle: list[sqlite3.Connection] = []
        self._borrowed = 0
        self._pool_lock = threading.Condition()
        self._thread = threading.local()
        self._closed = False

    def close(self) -> None:
        with self._write_lock:
            self._closed = True
            self._close_idle()

    @contextmanager
    def connection(self) -> Iterator[sqlite3.Connection]:
        """This thread's connection, with no transaction begun."""
        current = getattr(self._thread, "connection", None)
        if current is not None:
            yield current
            return
        with explained(self.path):
            borrowed = self._borrow()
            self._thread.connection = borrowed
            reusable = True
            try:
                yield borrowed
            except database_errors() as error:
                # After one damaged page, SQLCipher refuses every other.
                reusable = primary_code(error) != sqlite3.SQLITE_CORRUPT
                raise
            finally:
                self._thread.connection = None
                self._give_back(borrowed, reusable)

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
        """No connection is open meanwhile, so the file and `key` may change. Other threads wait."""
        self._check_writable()
        with self.copying, self._write_lock, self._pool_lock, explained(self.path):
            self._pool_lock.wait_for(lambda: not self._borrowed)
            self._close_idle()
            try:
                yield
            finally:
                with (
                    suppress(*database_errors()),  # it only lets readers and a writer overlap
                    closing(sqlite_file.connect(self.path, self.key)) as connection,
                ):
                    connection.execute("PRAGMA journal_mode = WAL")

    def erase_log(self) -> None:
        """Empty the write-ahead log, which would otherwise keep old copies of deleted rows."""
        with self._write_lock, self.connection() as connection:
            connection.execute(f"PRAGMA busy_timeout = {ERASE_WAIT_MS}")
            # On a full disk the deletion itself is saved, and must not be called a failure.
            # Closing the records empties the log in any case.
            with suppress(*database_errors()):
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            connection.execute(f"PRAGMA busy_timeout = {sqlite_file.BUSY_TIMEOUT_S * 1000}")

    def _check_writable(self) -> None:
        if self.read_only:
            raise InputError("These records were opened for reading only.")
        self._check_open()

    def _check_open(self) -> None:
        if self._closed:
            raise InputError("The records have been closed.")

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
                opened = sqlite_file.connect_to_records(
                    self.path, self.key, read_only=self.read_only
                )
                self._idle.append(opened)
            self._borrowed += 1
            return self._idle.pop()

    def _give_back(self, connection: sqlite3.Connection, reusable: bool) -> None:
        with self._pool_lock:
            self._borrowed -= 1
            self._pool_lock.notify_all()
            if reusable and not self._closed:
                self._idle.append(connection)
            else:
                connection.close()

    def _close_idle(self) -> None:
        with self._pool_lock:
            while self._idle:
                self._idle.pop().close()
