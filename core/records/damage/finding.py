"""Reading a whole database for damage."""

import json
import sqlite3
import zlib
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
    if version > 1:
        places += [("recordings", row_id) for row_id in _incomplete_recordings(connection)]
        unnoted = set(chain.breaks(connection)) - chain.noted_breaks(connection)
        places += [("audit", line_id) for line_id in sorted(unnoted)]
    return list(dict.fromkeys(damage_in(connection, table, row_id) for table, row_id in places))


def _unreadable_rows(
    connection: sqlite3.Connection, *, has_checksums: bool
) -> Iterator[tuple[str, int]]:
    for table in table_names(connection):
        decode = _ROW_DECODERS.get(table, dict)
        for row_id, row in read_rows(connection, table):
            try:
                decode(row)
            except DECODING_ERRORS:
                yield table, row_id
            else:
                if has_checksums and not is_intact(table, row):
                    yield table, row_id


def _incomplete_recordings(connection: sqlite3.Connection) -> Iterator[int]:
    """Those that have lost a whole row of samples, which no row's checksum can show."""
    sql = "SELECT id, header, duration_s FROM recordings"
    for recording_id, header, duration_s in connection.execute(sql).fetchall():
        counts = connection.execute(
            "SELECT count(*), max(block) + 1 FROM samples WHERE recording_id = ? "
            "GROUP BY channel ORDER BY channel",
            (recording_id,),
        ).fetchall()
        try:
            rates_hz = [channel["rate_hz"] for channel in json.loads(header)["channels"]]
            spans_s = [
                blocks * codec.BLOCK_SAMPLES / rate_hz
                for (blocks, _), rate_hz in zip(counts, rates_hz, strict=True)
            ]
            if max(spans_s) < duration_s or any(found != last for found, last in counts):
                yield recording_id
        except DECODING_ERRORS:
            yield recording_id


def _decode_recording(row: Row) -> None:
    codec.recording_from(row["header"])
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
    "samples": lambda row: zlib.decompress(row["data"]),
    "corrections": history_from,
    "captures": _decode_capture,
    "reports": check_as_issued,
    "audit": lambda row: datetime.fromisoformat(row["at"]),
    "preferences": preference_from,
}
