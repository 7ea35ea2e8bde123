"""The checksum that every row carries, over its table's name and all its values."""

import hashlib
from collections.abc import Mapping
from typing import Any

Row = dict[str, Any]

CHECKSUM_COLUMN = "row_checksum"
CHECKSUM_DIGITS = 32  # 128 bits of SHA-256, since the audit trail is chained with them


def row_checksum(table: str, row: Mapping[str, Any]) -> str:
    """NULLs are passed over, so that a later format can add a column and leave old rows alone."""
    digest = hashlib.sha256(table.encode())
    for column in sorted(row):
        value = row[column]
        if value is not None and column != CHECKSUM_COLUMN:
            kind, data = _as_bytes(value)
            digest.update(f"|{column}:{kind}:{len(data)}|".encode())
            digest.update(data)
    return digest.hexdigest()[:CHECKSUM_DIGITS]


def with_checksum(table: str, row: Mapping[str, Any]) -> Row:
    return {**row, CHECKSUM_COLUMN: row_checksum(table, row)}


def is_intact(table: str, row: Mapping[str, Any]) -> bool:
    return row.get(CHECKSUM_COLUMN) == row_checksum(table, row)


def _as_bytes(value: Any) -> tuple[str, bytes]:
    if isinstance(value, bytes):
        return "blob", value
    if isinstance(value, str):
        return "text", value.encode(errors="surrogatepass")
    # SQLite gives back 175.0 for 175 in a REAL column, and 0.0 for -0.0.
    return "number", (float(value) + 0.0).hex().encode()
