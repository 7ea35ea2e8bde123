"""The open database: rows that are checked as they are read, and the audit line of each change."""

import getpass
import json
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from core.errors import InputError
from core.records import tables
from core.records.audit import chain
from core.records.checksums import Row, is_intact
from core.records.connections import Connections
from core.records.damage.wording import damage_in
from core.records.errors import DECODING_ERRORS, DamagedError
from core.records.protection.roles import User, require
from core.records.scratch import sweep_noted

Decoded = TypeVar("Decoded")

_TABLES_WITHOUT_ID = ("samples", "preferences")
_SINGULARS = {"studies": "study", "deliveries": "delivery", "study_visits": "study visit"}


class Database(Connections):
    """`user` is None unless the records are protected. `damage_seen` is set by any damaged row."""

    def __init__(
        self, path: Path, key: bytes | None, user: User | None, *, read_only: bool = False
    ) -> None:
        super().__init__(path, key, read_only=read_only)
        self.user = user
        self.damage_seen = False

    def rows(self, sql: str, *values: object) -> list[sqlite3.Row]:
        """Unchecked, so only for counting and for finding ids."""
        with self.connection() as connection:
            return connection.execute(sql, values).fetchall()

    def select(
        self,
        table: str,
        decode: Callable[[Row], Decoded],
        where: str,
        *values: object,
        skip_damaged: bool = False,
    ) -> list[Decoded]:
        """The rows that match, checked and decoded."""
        decoded = []
        with self.read() as connection:
            for row_id, row in list(tables.read_rows(connection, table, where, *values)):
                try:
                    if not is_intact(table, row):
                        raise self.damaged(table, row_id)
                    with self.decoding(table, row_id):
                        decoded.append(decode(row))
                except DamagedError:
                    if not skip_damaged:
                        raise
        return decoded

    def get(self, table: str, row_id: int, decode: Callable[[Row], Decoded]) -> Decoded:
        """The row with this id, checked and decoded, or an InputError."""
        if found := self.select(table, decode, "id = ?", row_id):
            return found[0]
        raise _no_such_row(table, row_id)

    def unchecked_row(self, table: str, row_id: int) -> Row:
        """For deleting, which must work on a damaged row too."""
        with self.connection() as connection:
            found = dict(tables.read_rows(connection, table, "id = ?", row_id))
        if not found:
            raise _no_such_row(table, row_id)
        return found[row_id]

    def exists(self, table: str, row_id: int) -> bool:
        return bool(self.rows(f"SELECT 1 FROM {table} WHERE id = ?", row_id))

    def check_exists(self, table: str, row_id: int) -> None:
        if not self.exists(table, row_id):
            raise _no_such_row(table, row_id)

    @contextmanager
    def decoding(self, table: str, row_id: int) -> Iterator[None]:
        """Around code that only decodes this row's values, which were valid when saved."""
        try:
            yield
        except DamagedError:
            raise
        except DECODING_ERRORS as error:
            raise self.damaged(table, row_id) from error

    def damaged(self, table: str, row_id: int) -> DamagedError:
        self.damage_seen = True
        with self.connection() as connection:
            return DamagedError.of(damage_in(connection, table, row_id))

    def insert(self, table: str, **values: Any) -> int:
        """Add a row and return its id, or 0 in a table that has none."""
        row = _plain(values)
        with self.write() as connection:
            if "id" not in row and table not in _TABLES_WITHOUT_ID:
                row["id"] = tables.next_id(connection, table)
            tables.insert_row(connection, table, row)
        return int(row.get("id", 0))

    def update(self, table: str, row_id: int, **values: Any) -> None:
        """The row is checked first, or its damage would get a valid checksum."""
        with self.write() as connection:
            old = self.get(table, row_id, dict)
            tables.rewrite_row(connection, table, row_id, old, _plain(values))

    def delete(self, table: str, row_id: int) -> None:
        with self.write() as connection:
            connection.execute(f"DELETE FROM {table} WHERE rowid = ?", (row_id,))

    @contextmanager
    def erasing(self) -> Iterator[sqlite3.Connection]:
        """As `write`, for a deletion: it needs the right, and leaves no stray copy."""
        require(self.user, "delete")
        with self.write() as connection:
            yield connection
        self.erase_log()
        sweep_noted(self.path)

    def named_operator(self) -> str:
        """The user who is signed in, or else the `operator` preference, which may be empty."""
        if self.user is not None:
            return self.user.name
        named = self.select("preferences", _text_in, "key = 'operator'", skip_damaged=True)
        return named[0] if named else ""

    def operator(self) -> str:
        """Who is making changes."""
        return self.named_operator() or login_name()

    def log(self, action: str, patient_id: int | None = None, detail: str = "") -> None:
        """Add to the audit trail. `action` outlives the patient, so it holds nothing personal."""
        with self.write() as connection:
            chain.append(connection, self.operator(), action, patient_id, detail)

    def try_to_log(self, action: str, detail: str = "") -> None:
        """For what must work on a full or read-only disk too, such as a backup or a sign-in."""
        with suppress(InputError):
            self.log(action, None, detail)


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"


def _no_such_row(table: str, row_id: int) -> InputError:
    record = _SINGULARS.get(table, table.removesuffix("s"))
    return InputError(f"There is no {record} {row_id}. It may have been deleted.")


def _plain(values: Row) -> Row:
    """SQLite would store numpy's numbers as blobs."""
    return {
        column: value.item() if isinstance(value, np.generic) else value
        for column, value in values.items()
    }


def _text_in(preference: Row) -> str:
    return str(json.loads(preference["value"]) or "").strip()
