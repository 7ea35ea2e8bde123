"""Opening the records: making them, checking them, and bringing them up to date."""

import os
from contextlib import ExitStack, closing
from errno import EACCES
from pathlib import Path

from core.errors import InputError
from core.records import schema, sqlite_file
from core.records.database import Database
from core.records.errors import explained
from core.records.folder import automatic_backup_path, hold, log_path, set_aside
from core.support.files import atomic_write

# Checking reads every page. Past this size it would slow the launch, so only the tables are
# checked whose indexes could hide a row. Damage elsewhere shows when it is read.
WHOLE_CHECK_BYTES = 32 * 2**20
_ALWAYS_CHECKED = ("patients", "visits", "recordings", "corrections")


def open_database(path: Path, stack: ExitStack, *, read_only: bool) -> Database:
    """The database, which closes with `stack`."""
    with explained(path):
        if not read_only:
            stack.enter_context(closing(hold(path.parent)))
            _prepare_file(path)
        elif not path.exists():
            raise InputError(f"There are no records in {path.parent} yet.")
        database = stack.enter_context(closing(Database(path, None, None, read_only=read_only)))
        _bring_up_to_date(database)
        return database


def _prepare_file(path: Path) -> None:
    if not all(os.access(each, os.W_OK) for each in (path.parent, path) if each.exists()):
        raise OSError(EACCES, "read-only")
    if not path.exists():
        if log_path(path).exists():  # of a lost database; it would corrupt the new one
            set_aside(path)
        sqlite_file.create(path)


def _bring_up_to_date(database: Database) -> None:
    path = database.path
    with database.connection() as connection:
        version = sqlite_file.known_version(connection, path)
        outdated = version < schema.latest_version()
        whole = outdated or path.stat().st_size <= WHOLE_CHECK_BYTES
        sqlite_file.check(connection, path, () if whole else _ALWAYS_CHECKED)
        if outdated and database.read_only:
            raise InputError(f"{path} is in an older format. Open Upstroke once to update it.")
        if outdated:
            kept = automatic_backup_path(path, f"before-format-{schema.latest_version()}")
            with atomic_write(kept) as scratch:
                sqlite_file.copy(connection, scratch, None)
            schema.migrate(connection, version)
            database.log(f"updated the records from format {version} to {schema.latest_version()}")
        if not database.read_only:
            connection.execute("PRAGMA journal_mode = WAL")
