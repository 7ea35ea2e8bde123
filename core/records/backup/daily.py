"""A backup each day, to a folder of the clinic's choice."""

import secrets
import tempfile
from datetime import date, datetime
from pathlib import Path

from core.errors import InputError
from core.records.backup.writing import write_backup
from core.records.database import Database
from core.records.errors import explained
from core.records.folder import printable
from core.records.preferences import Preferences
from core.records.protection.roles import require
from core.records.values import now, optional_time

DAILY_BACKUPS_KEPT = 14  # two weeks in which to notice a loss; a deleted patient lasts as long
DAILY_PREFIX = "daily_backup_"  # of its preferences
_DAILY_FOLDER = f"{DAILY_PREFIX}folder"
_DAILY_LAST_AT = f"{DAILY_PREFIX}at"
_DAILY_TAG = f"{DAILY_PREFIX}tag"  # so that two workstations can share a folder


class DailyBackup:
    """Nothing here runs by itself: the window calls `run` when it is `due`."""

    def __init__(self, database: Database, preferences: Preferences) -> None:
        self._database = database
        self._preferences = preferences

    @property
    def folder(self) -> Path | None:
        named = self._preferences.get(_DAILY_FOLDER)
        return None if named is None else Path(named)

    @property
    def last_at(self) -> datetime | None:
        """When the last daily backup to this folder was made."""
        return optional_time(self._preferences.get(_DAILY_LAST_AT))

    @property
    def due(self) -> bool:
        last_at = self.last_at
        return self.folder is not None and (last_at is None or last_at.date() != date.today())

    def set_folder(self, folder: Path | None) -> None:
        """None turns the daily backup off. Backups in an earlier folder stay there."""
        require(self._database.user, "administer")
        if folder is not None:
            folder = Path(folder).absolute()
            _check_present(folder)
            _check_can_write(folder)
        if folder == self.folder:
            return
        with self._database.write():
            self._preferences.set(_DAILY_FOLDER, None if folder is None else str(folder))
            self._preferences.set(_DAILY_LAST_AT, None, audit=False)

    def run(self) -> Path:
        """Make a backup, and only then drop the oldest. This takes time."""
        folder = self.folder
        if folder is None:
            raise InputError("No folder has been chosen for the daily backup.")
        _check_present(folder)
        if self._preferences.get(_DAILY_TAG) is None:
            self._preferences.set(_DAILY_TAG, secrets.token_hex(3), audit=False)
        target = folder / self._name(f"{datetime.now():%Y%m%d-%H%M%S}")
        write_backup(self._database, target, overwrite=True)
        with self._database.write():
            self._preferences.set(_DAILY_LAST_AT, now(), audit=False)
            self._database.log("made the daily backup", None, printable(target))
        others = [path for path in self.files() if path != target]
        with explained(target):
            for path in others[: 1 - DAILY_BACKUPS_KEPT]:
                path.unlink(missing_ok=True)
        return target

    def files(self) -> list[Path]:
        """These records' daily backups, oldest first. The folder must be within reach."""
        folder = self.folder
        if folder is None:
            return []
        _check_present(folder)
        return sorted(folder.glob(self._name("????????-??????")))

    def _name(self, time: str) -> str:
        return f"upstroke-daily-{self._preferences.get(_DAILY_TAG)}-{time}.sqlite3"


def _check_present(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(
            f"The daily backup's folder, {folder}, is not there. Connect its disk, or choose "
            "another folder."
        )


def _check_can_write(folder: Path) -> None:
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from error
