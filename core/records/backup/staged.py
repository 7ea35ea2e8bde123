"""A backup made ready to take the records' place."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from core.errors import InputError
from core.records import schema, sqlite_file
from core.records.damage.finding import check_whole
from core.records.errors import DamagedError, explained
from core.records.folder import check_not_records
from core.records.protection.access import Access, Credentials, access_to_backup
from core.records.protection.roles import require
from core.records.scratch import staging


@contextmanager
def staged_backup(
    backup: Path, database: Path, current: Access, credentials: Credentials | None
) -> Iterator[tuple[Path, Access]]:
    """A checked copy beside the records, in today's format, with what opens it.

    Protected records keep their key and users. Others take the backup's, if it has any.
    """
    check_not_records(backup, database)
    if not backup.is_file():
        raise InputError(f"There is no file {backup}.")
    try:
        backup.open("rb").close()
    except OSError as error:
        raise InputError(f"Cannot read {backup}: {error.strerror}.") from error
    with explained(backup):
        source = access_to_backup(backup, current, credentials)
    target = source if current.key is None else current
    require(target.user, "administer")
    with staging(database) as staged:
        version = _copy_checked(backup, source, staged, target)
        with explained(database), closing(sqlite_file.connect(staged, target.key)) as connection:
            schema.migrate(connection, version)
        yield staged, target


def _copy_checked(backup: Path, source: Access, staged: Path, target: Access) -> int:
    """Returns the backup's format."""
    try:
        with explained(staged):
            connection = sqlite_file.connect_to_records(backup, source.key, read_only=True)
            with closing(connection):
                version = sqlite_file.known_version(connection, backup)
                check_whole(connection, backup)
            sqlite_file.copy_file(backup, source.key, staged, target.key)
    except DamagedError as error:
        where = f" ({error.damage.what})" if error.damage else ""
        raise InputError(
            f"{backup} is damaged{where}, or is not a backup of Upstroke's records. "
            "Nothing was changed."
        ) from error
    return version
