"""The clinic's and the operator's choices."""

import json
from typing import Any

from core.records.database import Database, to_json
from core.records.errors import decoding

LONGEST_AUDITED = 200  # characters of a value that the audit trail repeats


class Preferences:
    """Any JSON value, or bytes, under any key. `operator` is who the audit trail names."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str, default: Any = None) -> Any:
        stored = self._stored(key)
        if stored is None:
            return default
        with decoding():
            return stored if isinstance(stored, bytes) else json.loads(stored)

    def set(self, key: str, value: Any, *, audit: bool = True) -> None:
        """Save a value; None removes the key. Pass `audit=False` for such as a window's size."""
        new = value if value is None or isinstance(value, bytes) else to_json(value)
        with self._database.write() as connection:
            old = self._stored(key)
            if new == old:
                return
            connection.execute("DELETE FROM preferences WHERE key = ?", (key,))
            if new is not None:
                self._database.insert("preferences", key=key, value=new)
            if audit:
                detail = f"{_brief(old)} → {_brief(new)}"
                self._database.log(f"changed the setting {key}", None, detail)

    def _stored(self, key: str) -> str | bytes | None:
        rows = self._database.rows("SELECT value FROM preferences WHERE key = ?", key)
        return rows[0][0] if rows else None


@decoding()
def _brief(stored: str | bytes | None) -> str:
    if isinstance(stored, bytes):
        return f"({len(stored)} bytes)"
    return "none" if stored is None else str(json.loads(stored))[:LONGEST_AUDITED]
