"""Writing all the records to one checked file."""

from contextlib import closing, suppress
from pathlib import Path

from core.errors import InputError
from core.records import schema, sqlite_file
from core.records.damage.finding import check_whole
from core.records.database import Database, login_name
from core.records.errors import explained
from core.records.folder import check_not_records, check_records_exist, database_path, printable
from core.records.protection.access import Credentials, access_to_records, current_keyring
from core.records.protection.key_files import append_keyring
from core.records.scratch import sweep_abandoned, sweep_noted, tracked_write
from core.records.tables import first_value
from core.records.values import now

BACKED_UP = "backed up the records"


def back_up(
    target: Path,
    folder: Path | None = None,
    *,
    overwrite: bool = False,
    credentials: Credentials | None = None,
) -> None:
    """Write all the records to one checked file. They may be in use, and in any format."""
    path = database_path(folder)
    check_records_exist(path)
    with explained(path):
        access = access_to_records(path, credentials)
    with closing(Database(path, access.key, access.user, read_only=True)) as database:
        write_backup(database, Path(target), overwrite=overwrite)
    with closing(Database(path, access.key, access.user)) as database, suppress(InputError):
        _log_in_any_format(database, Path(target))


def write_backup(database: Database, target: Path, *, overwrite: bool) -> None:
    check_not_records(target, database.path)
    sweep_noted(database.path)
    sweep_abandoned(target.parent)
    with (
        database.copying,
        tracked_write(target, database.path, overwrite=overwrite) as scratch,
        database.read() as source,
    ):
        # Checked first, so that damaged records never replace a good backup.
        check_whole(source, database.path)
        with explained(target):
            sqlite_file.copy(source, scratch, database.key)
            if database.key is not None:
                append_keyring(scratch, current_keyring(database.path, database.key))


def _log_in_any_format(database: Database, target: Path) -> None:
    with database.write() as connection:
        version = first_value(connection, "PRAGMA user_version")
        if version == schema.latest_version():
            database.log(BACKED_UP, None, printable(target))
        elif version == 1:
            sql = "INSERT INTO audit (at, who, action) VALUES (?, ?, ?)"
            connection.execute(sql, (now(), login_name(), BACKED_UP))
