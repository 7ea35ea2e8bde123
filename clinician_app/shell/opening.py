"""Opening the records at the start: signing in, and what to do if they cannot be opened."""

import sys
from collections.abc import Callable
from functools import partial

from clinician_app import theme
from clinician_app.shell.keeping.backup import BACKUP_FILES
from clinician_app.shell.protection.sign_in import SignInDialog
from clinician_app.widgets import messages
from core.errors import InputError
from core.records import Credentials, DamagedError, Records, SignInError, repair, restore

DAMAGE_CHOICES = (
    "The records are damaged. Restoring a backup loses all work since it was made. Repairing keeps "
    "all that can still be read, and lists what it removed. Either way the damaged file is kept."
)


class _Opener:
    def __init__(self) -> None:
        self.credentials: Credentials | None = None
        self.problem = ""

    def run(self) -> Records | None:
        while True:
            result = self._signed_in(
                "Sign in to Upstroke",
                "These records are protected.",
                lambda credentials: Records(credentials=credentials),
            )
            if not isinstance(result, InputError):
                return result if isinstance(result, Records) else None
            print(f"upstroke: {result}", file=sys.stderr)
            if not self._offer_remedy(result):
                return None

    def _signed_in(
        self, title: str, text: str, attempt: Callable[[Credentials | None], object]
    ) -> object:
        """What `attempt` returns or raises, with credentials if it needs any. None if given up."""
        try:
            return attempt(self.credentials)
        except SignInError:
            theme.apply_theme()
        except InputError as error:
            return error

        def remembering(credentials: Credentials) -> object:
            self.credentials = credentials
            return attempt(credentials)

        results: list[object] = [None]
        SignInDialog(None, title, text, remembering, results.append).exec()
        return results[-1]

    def _offer_remedy(self, error: InputError) -> bool:
        """False if the user quits."""
        theme.apply_theme()
        text = str(error)
        chosen: list[Callable[[], None]] = []
        answers: dict[str, Callable[[], object]] = {"Try again": lambda: None}
        if isinstance(error, DamagedError):
            text = f"{self.problem}\n\n{DAMAGE_CHOICES}".strip()
            answers = {
                "Repair": partial(chosen.append, self._repair),
                "Restore a backup…": partial(chosen.append, self._restore),
            }
        if not messages.Message(
            None, "Cannot open the records", text, answers, cancel="Quit"
        ).exec():
            return False
        for remedy in chosen:
            remedy()
        return True

    def _restore(self) -> None:
        path = messages.ask_open_path(None, "Restore a backup", BACKUP_FILES)
        if path is not None:
            result = self._signed_in(
                "Sign in to restore",
                "The backup is protected, and needs one of its administrators.",
                lambda credentials: restore(path, credentials=credentials),
            )
            self._note(result)

    def _repair(self) -> None:
        result = self._signed_in(
            "Sign in to repair",
            "This needs an administrator.",
            lambda credentials: repair(credentials=credentials),
        )
        if isinstance(result, list) and result:
            messages.Message(None, "Repaired", "\n".join(result)).exec()
        self._note(result)

    def _note(self, result: object) -> None:
        self.problem = str(result) if isinstance(result, InputError) else ""


def open_records() -> Records | None:
    """The records, or None once the user has been told why they cannot be opened."""
    return _Opener().run()
