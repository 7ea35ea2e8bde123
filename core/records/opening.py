"""Opening the records: making them, signing in, checking them, and bringing them up to date."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from errno import EACCES
from pathlib import Path

from core.errors import InputError
from core.records import schema, scratch, sqlite_file
from core.records.database import Database
from core.records.errors import InUseError, explained
from core.records.folder import (
    automatic_backup_path,
    check_records_exist,
    has_remains,
    hold,
    is_writable,
    set_aside,
)
from core.records.protection import key_files
from core.records.protection.access import Access, Credentials, access_to_records
from core.records.tables import first_value
from core.support.files import atomic_write

# Checking reads every page. Past this size it would slow the launch, so only the tables are
# checked whose indexes could hide a row. Damage elsewhere shows when it is read.
WHOLE_CHECK_BYTES = 32 * 2**20
_ALWAYS_CHECKED = ("patients", "visits", "recordings", "corrections")


def open_held(path: Path, stack: ExitStack, credentials: Credentials | None) -> Database:
    """Open the records, or make them, and keep other copies out until `stack` closes."""
    with explained(path):
        stack.enter_context(holding(path))
        if not is_writable(path):
            raise OSError(EACCES, "read-only")
        if not path.exists():
            if has_remains(path):  # of lost records; they would corrupt or lock the new ones
                set_aside(path)
            sqlite_file.create(path)
        access = access_to_records(path, credentials)
        _bring_up_to_date(path, access)
        database = stack.enter_context(closing(Database(path, access.key, access.user)))
        _check(database)
        with database.connection() as connection:
            if first_value(connection, "PRAGMA journal_mode = WAL") == "wal":
                # A kill during a change of mode leaves one, which SQLite ignores from then on.
                path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        return database


def open_beside(
    path: Path, stack: ExitStack, credentials: Credentials | None, *, read_only: bool
) -> Database:
    """Open existing records, whether or not a running copy holds them."""
    check_records_exist(path)
    with explained(path):
        scratch.sweep_noted(path)
        if scratch.leftovers(path):
            with suppress(InputError), explained(path), holding(path):
                pass  # holding the folder sweeps it
        access = access_to_records(path, credentials)
        if _version(path, access) < schema.latest_version():
            _update_for_a_reader(path, access)
        read_only = read_only or not is_writable(path)
        database = Database(path, access.key, access.user, read_only=read_only)
        stack.enter_context(closing(database))
        _check(database)
        return database


@contextmanager
def holding(path: Path) -> Iterator[None]:
    """Hold the data folder, and first clear up after any process that died in it."""
    with closing(hold(path.parent)):
        scratch.sweep_held(path)
        key_files.settle(path)
        yield


def keep_copy(path: Path, access: Access, occasion: str) -> Path:
    """Copy the records, as they are, to the automatic backups."""
    kept = automatic_backup_path(path, occasion)
    with atomic_write(kept) as copy:
        sqlite_file.copy_file(path, access.key, copy, access.key)
        if access.keyring is not None:
            key_files.append_keyring(copy, access.keyring)
    return kept


def _version(path: Path, access: Access) -> int:
    connection = sqlite_file.connect_to_records(path, access.key, read_only=not is_writable(path))
    with closing(connection):
        return sqlite_file.known_version(connection, path)


def _update_for_a_reader(path: Path, access: Access) -> None:
    outdated = f"{path} is in an older format, and must be updated before it is read."
    if not is_writable(path):
        raise InputError(f"{outdated} Allow writing there, or back it up and restore it elsewhere.")
    try:
        with explained(path), holding(path):
            _bring_up_to_date(path, access)
    except InUseError as error:
        raise InUseError(f"{outdated} Close the older Upstroke that has it open.") from error


def _bring_up_to_date(path: Path, access: Access) -> None:
    version = _version(path, access)
    latest = schema.latest_version()
    if version == latest:
        return
    with closing(Database(path, access.key, access.user)) as database:
        with database.connection() as connection:
            sqlite_file.check(connection, path)
            keep_copy(path, access, f"before-format-{latest}")
            schema.migrate(connection, version)
        database.log(f"updated the records from format {version} to {latest}")


def _check(database: Database) -> None:
    whole = database.path.stat().st_size <= WHOLE_CHECK_BYTES
    with database.read() as connection:
        sqlite_file.check(connection, database.path, () if whole else _ALWAYS_CHECKED)
