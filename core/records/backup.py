"""Backing the records up, and putting a backup in their place."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from core.errors import InputError
from core.records import schema, sqlite_file
from core.records.audit import chain
from core.records.damage.finding import check_whole
from core.records.database import login_name
from core.records.errors import DamagedError, explained
from core.records.folder import automatic_backup_path, database_path, hold, log_path, set_aside
from core.support.files import atomic_write


def back_up(target: Path, folder: Path | None = None, *, overwrite: bool = False) -> None:
    """Write all the records to one checked file. They may be in use meanwhile."""
    database = database_path(folder)
    target = Path(target)
    if not database.exists():
        raise InputError(f"There are no records in {database.parent} yet.")
    check_not_records(target, database)
    with (
        explained(database),
        closing(sqlite_file.connect_to_records(database, None, read_only=True)) as source,
        atomic_write(target, overwrite=overwrite) as scratch,
    ):
        # Checked first, so that damaged records never replace a good backup.
        source.execute("BEGIN")
        check_whole(source, database)
        with explained(target):
            sqlite_file.copy(source, scratch, None)


def restore(backup: Path, folder: Path | None = None) -> Path | None:
    """Replace records that are not open, even damaged ones, with a backup.

    The backup is checked first. Returns where the replaced records were kept, or None if there
    were none. For records that are open, use `Records.restore`.
    """
    database = database_path(folder)
    with explained(database), closing(hold(database.parent)):
        return restore_held(Path(backup), database)


def restore_held(backup: Path, database: Path) -> Path | None:
    """`restore`, for a caller that holds the folder and has closed its connections."""
    check_not_records(backup, database)
    with explained(database), _staged(backup, database) as staged:
        if not database.exists() and not log_path(database).exists():
            staged.rename(database)
            return None
        if not _is_valid(database):
            kept = set_aside(database)
            staged.rename(database)
            return kept
        kept = automatic_backup_path(database, "before-restore")
        with closing(sqlite_file.connect(database, None)) as live:
            with atomic_write(kept) as scratch:
                sqlite_file.copy(live, scratch, None)
            # One transaction, which a crash or a reader in another process cannot tear.
            with closing(sqlite_file.connect(staged, None)) as source:
                source.backup(live)
        return kept


def check_not_records(path: Path, database: Path) -> None:
    """Refuse a path that is the live database or one of the files that go with it."""
    resolved = path.resolve()
    beside = resolved.parent == database.parent.resolve() and resolved.name.startswith("records.")
    if beside or (path.exists() and database.exists() and path.samefile(database)):
        raise InputError(f"{path} belongs to the records in use. Choose another file.")


def _is_valid(database: Path) -> bool:
    if not database.exists():
        return False
    try:
        with (
            explained(database),
            closing(sqlite_file.connect_to_records(database, None, read_only=True)) as connection,
        ):
            sqlite_file.check(connection, database)
    except DamagedError:
        return False
    return True


@contextmanager
def _staged(backup: Path, database: Path) -> Iterator[Path]:
    """A checked copy of the backup beside the database, in today's format."""
    if not backup.is_file():
        raise InputError(f"There is no file {backup}.")
    staged = database.with_name("records.restoring")
    try:
        staged.unlink(missing_ok=True)
        staged.touch(0o600)
        version = _copy_checked(backup, staged)
        with closing(sqlite_file.connect(staged, None)) as connection:
            schema.migrate(connection, version)
            chain.append(connection, login_name(), "restored a backup")
        yield staged
    finally:
        staged.unlink(missing_ok=True)


def _copy_checked(backup: Path, staged: Path) -> int:
    try:
        backup.open("rb").close()
    except OSError as error:
        raise InputError(f"Cannot read {backup}: {error.strerror}.") from error
    try:
        with (
            explained(staged),
            closing(sqlite_file.connect_to_records(backup, None, read_only=True)) as source,
        ):
            version = sqlite_file.known_version(source, backup)
            check_whole(source, backup)
            sqlite_file.copy(source, staged, None)
    except DamagedError as error:
        raise InputError(
            f"{backup} is damaged, or is not a backup of Upstroke's records. Nothing was changed."
        ) from error
    return version
