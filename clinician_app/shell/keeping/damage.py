"""Checking the records, naming what is damaged, and removing it."""

from PySide6.QtWidgets import QAbstractItemView, QWidget

from clinician_app.shell.keeping.restoring import restore
from clinician_app.shell.keeping.waiting import Waiting
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, label, say
from clinician_app.widgets.table import Table
from clinician_app.wording import counted, sentence
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.records import Damage, DamagedError


def check_records(window: QWidget, workspace: Workspace) -> None:
    def checked(found: list[Damage]) -> None:
        workspace.preferences_changed.emit()
        if found:
            DamageDialog(window, workspace, found).open()
        else:
            messages.tell(window, "No damage", "Every record was read and matches its checksum.")

    def failed(error: InputError) -> None:
        answers = {"Restore a backup…": lambda: restore(window, workspace)}
        offered = isinstance(error, DamagedError) and workspace.records.may("administer")
        title = "The records could not be checked"
        messages.Message(window, title, str(error), answers if offered else None).open()

    waiting = Waiting(window, workspace, "Checking the records…")
    waiting.run(workspace.records.damage, checked, failed)


class DamageDialog(messages.Dialog):
    def __init__(self, window: QWidget, workspace: Workspace, found: list[Damage]) -> None:
        super().__init__(window, "Damaged records")
        self._window = window
        self._workspace = workspace
        self._found = found
        records = workspace.records
        text = (
            f"Damage was found in {counted(len(found), 'place')}; all else is whole. No backup is "
            "made until it is gone. Restore a backup, or remove what is damaged."
        )
        if not records.may("delete"):
            text += " Either needs an administrator."
        self.table = Table("Damage")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.set_columns({"What is damaged": 400})
        self.table.set_texts([(sentence(each.what),) for each in found])
        self.remedy = label(kind="info", wrap=True)
        self.restore = button("Restore a backup…", "Replace all the records", self._restore)
        self.remove = button("Remove…", "Remove the selected damage", self._ask, "danger")
        self.restore.setEnabled(records.may("administer"))
        self.lay_out(
            label(text, wrap=True),
            (self.table, 1),
            self.remedy,
            buttons=(self.cancel_button("Close"), self.restore, self.remove),
            width=720,
        )
        self.table.selectionModel().selectionChanged.connect(self._show_remedy)
        self.table.selectRow(0)

    @property
    def _chosen(self) -> list[Damage]:
        return [self._found[index] for index in self.table.all_chosen]

    def _show_remedy(self) -> None:
        chosen = self._chosen
        say(self.remedy, " ".join(dict.fromkeys(each.remedy for each in chosen)))
        self.remove.setEnabled(bool(chosen) and self._workspace.records.may("delete"))

    def _restore(self) -> None:
        self.accept()
        restore(self._window, self._workspace)

    def _ask(self) -> None:
        chosen = self._chosen
        what = sentence(chosen[0].what) if len(chosen) == 1 else f"{len(chosen)} places."
        text = f"{what}\n\n{self.remedy.text()} This is for good."
        messages.confirm(self, "Remove the damage?", text, "Remove", self._remove)

    def _remove(self) -> None:
        window = self._window
        workspace = self._workspace
        chosen = self._chosen

        def remove() -> None:
            for damage in chosen:
                workspace.records.remove_damaged(damage)

        self.accept()
        workspace.show_patient(None)
        waiting = Waiting(window, workspace, "Removing the damage…")
        waiting.run(remove, lambda _: check_records(window, workspace))
