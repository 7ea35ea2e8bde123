"""The clinic's and the operator's choices."""

import json
from typing import Any

from core.records.checksums import Row
from core.records.database import Database
from core.records.values import to_json

LONGEST_AUDITED = 200  # characters of a value that the audit trail repeats


class Preferences:
    """Any JSON value, or bytes, under any key. `operator` is who the audit trail names."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str, default: Any = None) -> Any:
        """A damaged value gives the default too, so that it cannot keep the window shut."""
        stored = self._database.select(
            "preferences", preference_from, "key = ?", key, skip_damaged=True
        )
        return stored[0] if stored else default

    def set(self, key: str, value: Any, *, audit: bool = True) -> None:
        """Save a value; None removes the key. Pass `audit=False` for such as a window's size."""
        stored = _stored(value)
        with self._database.write() as connection:
            old = self.get(key)
            if stored == _stored(old):
                return
            connection.execute("DELETE FROM preferences WHERE key = ?", (key,))
            if stored is not None:
                self._database.insert("preferences", key=key, value=stored)
            if audit:
                detail = f"{_brief(old)} → {_brief(value)}"
                self._database.log(f"changed the setting {key}", None, detail)


def preference_from(row: Row) -> Any:
    stored = row["value"]
    return stored if isinstance(stored, bytes) else json.loads(stored)


def _stored(value: Any) -> str | bytes | None:
    return value if value is None or isinstance(value, bytes) else to_json(value)


def _brief(value: Any) -> str:
    if isinstance(value, bytes):
        return f"({len(value)} bytes)"
    return "none" if value is None else str(value)[:LONGEST_AUDITED]
