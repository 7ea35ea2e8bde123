"""Reading a whole database for damage."""

import sqlite3
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from core.records import codec, schema, sqlite_file
from core.records.audit import chain
from core.records.checksums import Row, is_intact
from core.records.corrections import history_from
from core.records.damage.wording import damage_in
from core.records.errors import DECODING_ERRORS, Damage, DamagedError
from core.records.filing.steps import settings_of
from core.records.patients import patient_from
from core.records.preferences import preference_from
from core.records.reports.issued import check_as_issued
from core.records.tables import first_value, read_rows, table_names
from core.records.visits import visit_from


def check_whole(connection: sqlite3.Connection, path: Path) -> None:
    """Raise DamagedError at the first damage."""
    for damage in find_damage(connection, path):
        raise DamagedError.of(damage)


def find_damage(connection: sqlite3.Connection, path: Path) -> list[Damage]:
    """Every damaged record. Raises DamagedError if the file's own structure is damaged.

    Format 1 has no checksums, so there only what cannot be decoded is found.
    """
    sqlite_file.check(connection, path)
    version = first_value(connection, "PRAGMA user_version")
    if version > schema.latest_version():
        return []  # how a later release packs its data is unknown
    places = list(_unreadable_rows(connection, has_checksums=version > 1))
    places += [(row[0], row[1]) for row in connection.execute("PRAGMA foreign_key_check")]
    places += [("recordings", row_id) for row_id in _unloadable_recordings(connection)]
    if not _numbering_is_valid(connection):
        raise DamagedError.at(path)
    if version > 1:
        unnoted = set(chain.breaks(connection)) - chain.noted_breaks(connection)
        places += [("audit", line_id) for line_id in sorted(unnoted)]
    return list(dict.fromkeys(damage_in(connection, table, row_id) for table, row_id in places))


def can_decode(table: str, row: Row) -> bool:
    try:
        _ROW_DECODERS.get(table, dict)(row)
    except DECODING_ERRORS:
        return False
    return True


def _unreadable_rows(
    connection: sqlite3.Connection, *, has_checksums: bool
) -> Iterator[tuple[str, int]]:
    for table in table_names(connection):
        for row_id, row in read_rows(connection, table):
            if (has_checksums and not is_intact(table, row)) or not can_decode(table, row):
                yield table, row_id


def _unloadable_recordings(connection: sqlite3.Connection) -> Iterator[int]:
    """A whole row of samples may be missing, which no row's checksum can show."""
    where = "recording_id = ? ORDER BY channel, block"
    for recording_id, row in read_rows(connection, "recordings"):
        blocks = [block for _, block in read_rows(connection, "samples", where, recording_id)]
        try:
            codec.loaded(row, blocks)
        except DECODING_ERRORS:
            yield recording_id


def _numbering_is_valid(connection: sqlite3.Connection) -> bool:
    """SQLite's own table of the numbers given so far is the one without checksums."""
    names = table_names(connection)
    for table, given in connection.execute("SELECT name, seq FROM sqlite_sequence").fetchall():
        if table not in names or type(given) is not int:
            return False
        if given < (first_value(connection, f"SELECT max(rowid) FROM {table}") or 0):
            return False
    return True


def _decode_recording(row: Row) -> None:
    settings_of(row)
    datetime.fromisoformat(row["saved_at"])


def _decode_capture(row: Row) -> None:
    settings_of(row)
    if row["header"] is not None:
        codec.recording_from(row["header"])


# A row that was damaged in format 1 got a valid checksum in the migration, so it is decoded too.
_ROW_DECODERS: dict[str, Callable[[Row], object]] = {
    "patients": patient_from,
    "visits": visit_from,
    "recordings": _decode_recording,
    "corrections": history_from,
    "captures": _decode_capture,
    "reports": check_as_issued,
    "audit": lambda row: datetime.fromisoformat(row["at"]),
    "preferences": preference_from,
}
