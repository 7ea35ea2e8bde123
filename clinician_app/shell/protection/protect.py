"""Protect these records: the offer, and the dialog that does it."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from clinician_app.shell.keeping.waiting import Waiting
from clinician_app.shell.protection.new_password import NewPassword
from clinician_app.shell.protection.recovery_key import RecoveryKeyDialog
from clinician_app.widgets.basics import button, label, row, say
from clinician_app.widgets.fields import Entry, titled
from clinician_app.widgets.messages import Dialog
from clinician_app.workspace import Workspace
from core.errors import InputError

PROTECTION_DECLINED = "protection_declined"
PROTECTION_OFFER = "Anyone at this computer, or with a backup, can read and delete these records."
PROTECTION_EFFECTS = """\
The records and later backups are encrypted. Everyone signs in with a password, the screen locks \
when idle, and only an administrator deletes. Scripts that use the records then need a password \
too. This cannot be turned off.

It keeps out someone who sits down here, or takes the disk or a backup. It does not keep out \
software that runs while you are signed in, and it does not cover saved reports, exports, or \
backups that you made by hand before now."""


class ProtectionOffer(QWidget):
    """A line that appears with the first real patient. It holds nothing up."""

    def __init__(self, workspace: Workspace, protect: Callable[[], object]) -> None:
        super().__init__()
        self._workspace = workspace
        self.protect = button("Protect these records…", "Encrypt them, with passwords", protect)
        self.decline = button("Not now", "It stays in the Records menu", self._decline)
        self.setLayout(row((label(PROTECTION_OFFER, "info"), 1), self.protect, self.decline))
        self.setContentsMargins(10, 8, 10, 0)
        self.hide()

    def due(self) -> bool:
        patient = self._workspace.patient
        records = self._workspace.records
        if patient is None or patient.demo or patient.placeholder or records.protected:
            return False
        return not records.preferences.get(PROTECTION_DECLINED, False)

    def _decline(self) -> None:
        self._workspace.records.preferences.set(PROTECTION_DECLINED, True, audit=False)
        self.hide()


class ProtectDialog(Dialog):
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window, "Protect these records")
        self._window = window
        self._workspace = workspace
        self.user = Entry("user", "Your user name", "You become the first administrator")
        self.user.setText(workspace.records.preferences.get("operator", ""))
        self.password = NewPassword()
        self.problem = label(kind="problem", wrap=True)
        self.problem.hide()
        protect = button("Protect", "Encrypt the records", self._protect, "primary")
        self.lay_out(
            label(PROTECTION_EFFECTS, wrap=True),
            titled("Your user name, as the first administrator", self.user),
            self.password,
            self.problem,
            buttons=(self.cancel_button(), protect),
            width=540,
        )

    def _protect(self) -> None:
        records = self._workspace.records
        name = self.user.text()
        try:
            password = self.password.value()
        except InputError as error:
            self._refused(error)
            return
        waiting = Waiting(self, self._workspace, "Encrypting the records…")
        waiting.run(lambda: records.protect(name, password), self._protected, self._refused)

    def _refused(self, error: InputError) -> None:
        say(self.problem, str(error))

    def _protected(self, key: str) -> None:
        self.accept()
        self._workspace.preferences_changed.emit()
        RecoveryKeyDialog(self._window, self._workspace, key).open()
