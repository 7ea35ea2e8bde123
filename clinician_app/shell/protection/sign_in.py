"""Asking for a name and password, or for the recovery key."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from clinician_app.tasks import Worker
from clinician_app.widgets.basics import STRETCH, button, column, holder, label, row, say
from clinician_app.widgets.fields import Entry, PasswordEntry, titled
from clinician_app.widgets.messages import Dialog
from core.errors import InputError
from core.records import Credentials, SignInError

FORGOT_PASSWORD = "Forgot the password?"
RECOVERY_HINT = (
    "An administrator can give you a new password. If none can sign in, type the recovery key "
    "that was printed when the records were protected."
)


class SignInForm(QWidget):
    """`attempt` runs off the GUI thread, since a password's hash is slow by design.

    `signed_in` carries its result. A SignInError is shown here, and the user tries again; any
    other InputError comes as the result, since the credentials were not at fault.
    """

    signed_in = Signal(object)

    def __init__(self, attempt: Callable[[Credentials], object]) -> None:
        super().__init__()
        self._attempt = attempt
        self._worker = Worker(self)
        self.user = Entry("user", "User name")
        self.password = PasswordEntry("password", "Password")
        self.key = Entry("key", "Recovery key", "As printed; case and dashes do not matter")
        self.problem = label(kind="problem", wrap=True)
        self.switch = button(FORGOT_PASSWORD, "Use the recovery key, or a password", self._switch)
        self.go = button("Sign in", "Open the records", self._try, "primary")
        self._by_password = holder(
            column(titled("User name", self.user), titled("Password", self.password))
        )
        self._by_key = holder(
            column(label(RECOVERY_HINT, "muted", wrap=True), titled("Recovery key", self.key))
        )
        buttons = row(self.switch, STRETCH, self.go)
        self.setLayout(column(self._by_password, self._by_key, self.problem, buttons))
        self.user.returnPressed.connect(self.password.setFocus)
        self.password.returnPressed.connect(self._try)
        self.key.returnPressed.connect(self._try)
        self._worker.failed.connect(self._refused)
        self._worker.busy_changed.connect(lambda: self.go.setEnabled(not self._worker.busy))
        self.start()

    def start(self, user: str = "") -> None:
        self.user.setText(user)
        self._show_way(by_key=False)

    def _switch(self) -> None:
        self._show_way(by_key=self._by_key.isHidden())

    def _show_way(self, *, by_key: bool) -> None:
        self.password.clear()
        self.key.clear()
        self.problem.hide()
        self._by_password.setVisible(not by_key)
        self._by_key.setVisible(by_key)
        self.switch.setText("Use a password" if by_key else FORGOT_PASSWORD)
        if by_key:
            self.key.setFocus()
        else:
            (self.password if self.user.text() else self.user).setFocus()

    def _try(self) -> None:
        if self._worker.busy:
            return
        if self._by_key.isHidden():
            credentials = Credentials(self.user.text(), self.password.text())
        else:
            credentials = Credentials(recovery_key=self.key.text())
        self.password.clear()

        def work(_: object) -> object:
            try:
                return self._attempt(credentials)
            except SignInError:
                raise
            except InputError as error:
                return error

        def done(result: object) -> None:
            self.key.clear()
            self.signed_in.emit(result)

        self._worker.start(work, done)

    def _refused(self, text: str) -> None:
        say(self.problem, text)


class SignInDialog(Dialog):
    """Accepted once the credentials are right. `done` gets what `SignInForm.signed_in` carries."""

    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        text: str,
        attempt: Callable[[Credentials], object],
        done: Callable[[object], object],
    ) -> None:
        super().__init__(parent, title)
        self.form = SignInForm(attempt)
        heading = label(title, "title")
        heading.setMinimumWidth(420)
        self.setLayout(column(heading, label(text, wrap=True), self.form, gap=12, margin=20))
        self.form.signed_in.connect(self.accept)
        self.form.signed_in.connect(done)
        self.form.start()
