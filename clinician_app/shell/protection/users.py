"""The users of protected records, their roles and their passwords."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from clinician_app.shell.protection.lock import IDLE_CHOICES_MIN, IDLE_PREFERENCE, idle_limit_min
from clinician_app.shell.protection.new_password import NewPassword
from clinician_app.shell.protection.recovery_key import RecoveryKeyDialog
from clinician_app.widgets import messages
from clinician_app.widgets.basics import STRETCH, Item, button, choice, choose, label, row, say
from clinician_app.widgets.fields import Entry, PasswordEntry, titled
from clinician_app.widgets.table import Table
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import USER_ROLES, Credentials, User
from core.records.protection.keyring import RECOVERY_USER

ROLE_CHOICES = [(role.capitalize(), role) for role in USER_ROLES]
ROLES_EXPLAINED = (
    "An operator measures and corrects. A physician also signs reports. An administrator "
    "deletes, restores and manages users."
)
AFTER_RECOVERY = (
    "You signed in with the recovery key. Give an administrator a new password, or add one. Then "
    "lock the window (Ctrl+L) and sign in by name."
)


class UsersDialog(messages.Dialog):
    """Each change is made at once."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Users")
        self._workspace = workspace
        self._users = workspace.records.users
        self._listed: list[User] = []
        self.table = Table("Users")
        self.table.set_columns({"Name": 300, "Role": 120})
        self.role = choice("Role", ROLE_CHOICES, "The role of the selected user")
        self.password = button("Set password…", "Give this user a new password", self._set_password)
        self.remove = button("Remove…", "This user can no longer sign in", self._remove, "danger")
        self.add = button("Add user…", "Add a user", self._add)
        minutes = [(f"{count} min", count) for count in IDLE_CHOICES_MIN]
        self.idle = choice("Lock when idle for", minutes)
        choose(self.idle, idle_limit_min(workspace.records))
        self.key = button("Recovery key…", "Show or print it again", self._show_key)
        self.problem = label(kind="problem", wrap=True)
        recovering = workspace.records.user == RECOVERY_USER
        self.lay_out(
            label(AFTER_RECOVERY if recovering else ROLES_EXPLAINED, "info", wrap=True),
            (self.table, 1),
            row(self.role, self.password, self.remove, STRETCH, self.add),
            row(label("Lock when idle for"), self.idle, STRETCH, self.key),
            self.problem,
            buttons=(self.cancel_button("Close"),),
            width=560,
        )
        self.table.selectionModel().selectionChanged.connect(self._show_role)
        self.role.activated.connect(self._set_role)
        self.idle.activated.connect(self._set_idle)
        self._refresh()

    @property
    def _chosen(self) -> User:
        return self._listed[self.table.chosen or 0]

    def _refresh(self) -> None:
        self.problem.hide()
        self._listed = self._users.all()
        self.table.set_texts([(user.name, user.role.capitalize()) for user in self._listed])
        self.table.selectRow(self.table.chosen or 0)
        self._show_role()

    def _show_role(self) -> None:
        """There is no user at all when the list of them was lost."""
        for control in (self.role, self.password, self.remove):
            control.setEnabled(bool(self._listed))
        if self._listed:
            choose(self.role, self._chosen.role)

    def _change(self, change: Callable[[], object]) -> None:
        try:
            change()
        except InputError as error:
            say(self.problem, str(error))
            self._show_role()
            return
        self._workspace.preferences_changed.emit()
        if self._workspace.records.may("administer"):
            self._refresh()
        else:
            self.accept()

    def _set_role(self) -> None:
        self._change(lambda: self._users.set_role(self._chosen.name, self.role.currentData()))

    def _set_idle(self) -> None:
        preferences = self._workspace.records.preferences
        self._change(lambda: preferences.set(IDLE_PREFERENCE, self.idle.currentData()))

    def _remove(self) -> None:
        name = self._chosen.name
        text = (
            f"{name} can no longer sign in, and stays named in the audit trail. Their password "
            "still opens backups that were made before now."
        )

        def remove() -> None:
            self._change(lambda: self._users.remove(name))

        messages.confirm(self, "Remove this user?", text, "Remove", remove)

    def _set_password(self) -> None:
        name = self._chosen.name
        title = f"New password for {name}"
        PasswordDialog(self, title, lambda new: self._users.set_password(name, new)).open()

    def _add(self) -> None:
        name = Entry("user", "User name", "Named on reports and in the audit trail")
        role = choice("Role", ROLE_CHOICES)
        dialog = PasswordDialog(
            self,
            "New user",
            lambda new: self._users.add(name.text(), role.currentData(), new),
            row((titled("User name", name), 1), titled("Role", role)),
        )
        dialog.accepted.connect(self._refresh)
        dialog.open()

    def _show_key(self) -> None:
        RecoveryKeyDialog(self, self._workspace, self._users.recovery_key()).open()


class PasswordDialog(messages.Dialog):
    """`store` gets the new password. `above` is whatever else it needs to ask."""

    def __init__(
        self, parent: QWidget, title: str, store: Callable[[str], object], *above: Item
    ) -> None:
        super().__init__(parent, title)
        self._store = store
        self.password = NewPassword()
        self.problem = label(kind="problem", wrap=True)
        self.problem.hide()
        save = button("Save", "Keep it", self._save, "primary")
        self.lay_out(*above, self.password, self.problem, buttons=(self.cancel_button(), save))

    def _save(self) -> None:
        try:
            self._store(self.password.value())
        except InputError as error:
            say(self.problem, str(error))
        else:
            self.accept()


def change_own_password(window: QWidget, workspace: Workspace) -> None:
    """The present one is asked for, since the screen may have been left unlocked."""
    records = workspace.records
    user = records.user
    if user is None:
        return
    present = PasswordEntry("present", "Present password")

    def store(new: str) -> None:
        records.sign_in(Credentials(user.name, present.text()))
        records.users.set_password(user.name, new)
        workspace.noted.emit("Your password is changed.")

    title = f"New password for {user.name}"
    PasswordDialog(window, title, store, titled("Present password", present)).open()
