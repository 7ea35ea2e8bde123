"""The work on the records as a whole: checking, backing up, restoring and protecting them."""

from contextlib import closing, suppress
from pathlib import Path

from core.errors import InputError
from core.records import sqlite_file
from core.records.backup.daily import DailyBackup
from core.records.backup.preview import RestorePreview, compare
from core.records.backup.restoring import restore_held
from core.records.backup.staged import staged_backup
from core.records.backup.writing import BACKED_UP, write_backup
from core.records.damage.finding import check_whole, find_damage
from core.records.damage.removing import remove_damage
from core.records.database import Database, login_name
from core.records.errors import Damage, explained
from core.records.folder import printable
from core.records.protection import conversion, key_files, recovery_key
from core.records.protection.access import Access, Credentials, current_keyring

BACKUPS_STILL_PLAIN = (
    "The records are protected, but not yet every automatic backup: the next sign-in tries again. "
    "Print the recovery key now (upstroke records recovery-key)."
)


class Upkeep:
    """The part of `Records` that treats the file as a whole. All of it takes time."""

    path: Path
    daily_backup: DailyBackup
    _database: Database
    _holds_folder: bool

    @property
    def damage_seen(self) -> bool:
        """Whether a damaged record was met, or passed over, since the records were opened."""
        return self._database.damage_seen

    def damage(self) -> list[Damage]:
        """Read everything, and list the damaged records."""
        with self._database.read() as connection:
            return find_damage(connection, self.path)

    def check(self) -> None:
        """Read everything, and raise DamagedError if any of it is damaged."""
        with self._database.read() as connection:
            check_whole(connection, self.path)

    def remove_damaged(self, damage: Damage | None = None) -> list[Damage]:
        """Apply the `remedy` of this damage, or of all, and return what was removed."""
        return remove_damage(self._database, damage)

    def back_up(self, target: Path, *, overwrite: bool = False) -> None:
        """Write all the records to one checked file. Other threads carry on meanwhile."""
        write_backup(self._database, Path(target), overwrite=overwrite)
        self._database.try_to_log(BACKED_UP, printable(Path(target)))

    def restore_preview(
        self, source: Path, credentials: Credentials | None = None
    ) -> RestorePreview:
        """Check a backup, and tell what restoring it would lose. Nothing changes."""
        self._check_held()
        with (
            self._database.read() as live,
            staged_backup(Path(source), self.path, self._access(), credentials) as (staged, access),
            closing(sqlite_file.connect(staged, access.key, read_only=True)) as connection,
        ):
            return compare(connection, live)

    def restore(self, source: Path, credentials: Credentials | None = None) -> Path | None:
        """Replace all the records with a backup, and return where the replaced ones were kept.

        `credentials` are only for a protected backup of other records. This object stays usable,
        but every value read from it before is void.
        """
        self._check_held()
        operator = login_name()
        daily_backups = []
        with suppress(InputError):  # damaged records must still be replaceable
            operator = self._database.operator()
            daily_backups = self.daily_backup.files()
        with self._database.disconnected():
            kept, access = restore_held(
                Path(source), self.path, self._access(), credentials, operator, daily_backups
            )
            self._adopt(access)
            self._database.damage_seen = False
        return kept

    def protect(self, name: str, password: str) -> str:
        """Encrypt the records and their automatic backups, and return the recovery key.

        The first user is an administrator, and is signed in. Backups that were made by hand stay
        as they are.
        """
        self._check_held()
        if self._database.key is not None:
            raise InputError("These records are protected already.")
        access = conversion.first_access(name, password)
        assert access.key is not None
        with self._database.copying:
            daily_backups = self.daily_backup.files()
            self.check()
            with self._database.disconnected():
                try:
                    conversion.encrypt_records(self.path, access, daily_backups)
                except InputError as error:
                    if key_files.is_protected(self.path.parent):
                        raise InputError(f"{error} {BACKUPS_STILL_PLAIN}") from error
                    raise
                finally:
                    if key_files.is_protected(self.path.parent):
                        self._adopt(access)
        return recovery_key.printed(access.key)

    def _finish_protecting(self) -> None:
        """Encrypt the plain backups that a crash left. One out of reach waits for the next time."""
        mark = conversion.unfinished_mark(self.path)
        if not mark.exists():
            return
        with suppress(InputError), explained(self.path):
            if self._database.key is None:
                mark.unlink()
                return
            with conversion.encrypting_backups(
                self.path, self._access(), self.daily_backup.files()
            ):
                pass

    def _access(self) -> Access:
        key = self._database.key
        if key is None:
            return Access()
        return Access(key, self._database.user, current_keyring(self.path, key))

    def _adopt(self, access: Access) -> None:
        self._database.key = access.key
        self._database.user = access.user

    def _check_held(self) -> None:
        if not self._holds_folder:
            raise InputError("These records were opened beside another copy, or for reading only.")
