"""Putting a backup in the place of the records."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from core.errors import InputError
from core.records import sqlite_file
from core.records.audit import chain
from core.records.backup import continuity
from core.records.backup.staged import staged_backup
from core.records.database import login_name
from core.records.errors import DECODING_ERRORS, explained
from core.records.folder import database_path, has_remains, printable, set_aside
from core.records.opening import holding, keep_copy
from core.records.protection import key_files
from core.records.protection.access import Access, Credentials, KeyringLostError, access_to_records
from core.records.protection.conversion import encrypting_backups


def restore(
    backup: Path, folder: Path | None = None, *, credentials: Credentials | None = None
) -> Path | None:
    """Replace records that are not open, even damaged ones, with a backup.

    The backup is checked first. `credentials` are an administrator's, where the records or the
    backup are protected. Returns where the replaced records were kept, or None if there were
    none. For records that are open, use `Records.restore`.
    """
    database = database_path(folder)
    with explained(database), holding(database):
        try:
            current = access_to_records(database, credentials)
        except KeyringLostError:
            if not (Path(backup).is_file() and key_files.looks_encrypted(Path(backup))):
                raise  # a plain backup would end the protection
            current = Access()  # the backup's own keyring serves
        return restore_held(Path(backup), database, current, credentials, login_name())[0]


def restore_held(
    backup: Path,
    database: Path,
    current: Access,
    credentials: Credentials | None,
    operator: str,
    daily_backups: Sequence[Path] = (),
) -> tuple[Path | None, Access]:
    """For a caller that holds the folder and has closed its connections.

    Returns where the replaced records were kept, and what opens the new ones.
    """
    with staged_backup(backup, database, current, credentials) as (staged, new):
        key = current.key
        if key is None and key_files.is_protected(database.parent):
            key = new.key
        is_valid = database.exists() and sqlite_file.is_valid(database, key)
        with closing(sqlite_file.connect(staged, new.key)) as connection:
            who = operator if new.user is None else new.user.name
            _take_over(connection, database, key, who, printable(backup), is_valid=is_valid)
        if is_valid and key == new.key:
            return _overwrite(staged, database, new), new
        kept = None
        if is_valid:
            kept = keep_copy(database, Access(), "before-restore")
            sqlite_file.merge_log(database, key)
        elif has_remains(database):
            kept = set_aside(database)
        if new.key is None:
            key_files.install(staged, database, None)
        else:
            with encrypting_backups(database, new, daily_backups):
                key_files.install(staged, database, new.keyring)
        return kept, new


def _take_over(
    staged: sqlite3.Connection,
    database: Path,
    key: bytes | None,
    who: str,
    source: str,
    *,
    is_valid: bool,
) -> None:
    """Give the staged backup the numbers and the audit trail of the records that it replaces."""
    staged.execute("BEGIN")
    outcome = "there were no records before"
    if has_remains(database):
        outcome = "the audit trail is the backup's: the replaced records were damaged"
        continuity.skip_numbers(staged, _numbers_if_readable(database, key))
    if is_valid:
        with closing(sqlite_file.connect(database, key, read_only=True)) as live:
            continuity.keep_daily_backup(staged, live)
            outcome = continuity.continue_trail(staged, live, who)
    chain.append(staged, who, "restored a backup", None, f"{source}; {outcome}")
    staged.commit()


def _numbers_if_readable(database: Path, key: bytes | None) -> dict[str, int] | None:
    with (
        suppress(InputError, *DECODING_ERRORS),
        explained(database),
        closing(sqlite_file.connect_to_records(database, key, read_only=True)) as live,
    ):
        return continuity.given_numbers(live)
    return None


def _overwrite(staged: Path, database: Path, access: Access) -> Path:
    kept = keep_copy(database, access, "before-restore")
    if access.keyring is not None:
        key_files.write_keyring(database, access.keyring)  # in case that it was lost
    with (
        closing(sqlite_file.connect(database, access.key)) as live,
        closing(sqlite_file.connect(staged, access.key)) as source,
    ):
        source.backup(live)  # one transaction, which no crash and no other reader can tear
    return kept
