"""Backup, restore, tables, the audit trail, and recordings that a crash interrupted."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from clinician_app import theme
from clinician_app.tasks import Worker
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, choice, column, described, label, row
from clinician_app.widgets.fields import titled
from clinician_app.widgets.table import Table
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.records import Capture

BACKUP_FILES = "Upstroke backups (*.sqlite3);;All files (*)"
AUDIT_LINES = 5000


def back_up(window: QWidget, workspace: Workspace) -> None:
    name = f"upstroke-backup-{date.today()}.sqlite3"
    if path := messages.ask_save_path(window, "Back up the records", name, BACKUP_FILES):
        workspace.errand(
            lambda _: workspace.records.back_up(path, overwrite=True),
            lambda _: messages.tell(window, "Backed up", f"All the records are in {path}."),
        )


def restore(window: QWidget, workspace: Workspace) -> None:
    if (path := messages.ask_open_path(window, "Restore a backup", BACKUP_FILES)) is None:
        return

    def replace_all() -> None:
        workspace.show_patient(None)
        waiting = Waiting(window, "Restoring the records…")
        waiting.worker.failed.connect(workspace.refused)
        waiting.worker.start(lambda _: workspace.records.restore(path), restored)

    def restored(kept: object) -> None:
        workspace.show_patient(None)
        theme.apply_theme(workspace.records.preferences.get("theme", "system"))
        workspace.preferences_changed.emit()
        messages.tell(window, "Restored", f"The records that were replaced are kept in {kept}.")

    text = f"All records will be replaced by those in {path.name}. A copy of today's is kept."
    messages.confirm(window, "Restore this backup?", text, "Restore", replace_all)


class Waiting(messages.Dialog):
    """Holds the window still while work that must not be interrupted goes on."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.worker = Worker(parent)
        self.worker.busy_changed.connect(self._busy_changed)
        self.setLayout(column(label(title, "title"), QProgressBar(maximum=0), margin=20))

    def _busy_changed(self) -> None:
        if self.worker.busy:
            self.open()
        else:
            self.accept()

    def reject(self) -> None:
        """Esc does nothing."""


def offer_interrupted(window: QWidget, workspace: Workspace, opened: Callable[[], object]) -> None:
    """Ask about each in turn. "Later" leaves it for the next start."""
    records = workspace.records

    def offer(waiting: list[Capture]) -> None:
        if not waiting:
            return
        capture = waiting[0]

        def keep() -> None:
            entry = records.captures.finish(capture.id)
            records.recordings.set_counts(entry.id, False)
            workspace.open(entry, opened)

        text = (
            f"Upstroke stopped while measuring {records.patients.get(capture.patient_id).name} on "
            f"{capture.started_at:%Y-%m-%d at %H:%M}. The last {capture.duration_s:.0f} s are "
            "safe. If kept, they stay out of the median until you count them under Patient."
        )
        answers = {"Discard": lambda: records.captures.discard(capture.id), "Keep it": keep}
        dialog = messages.Message(
            window, "A recording was interrupted", text, answers, cancel="Later"
        )
        dialog.finished.connect(lambda: offer(waiting[1:]))
        dialog.open()

    offer(records.captures.interrupted())


class TablesDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Export a table")
        self._workspace = workspace
        patient = workspace.patient
        whose = [*([("This patient", patient.id)] if patient else []), ("The whole clinic", None)]
        self.whose = choice("Whose results", whose)
        self.rows = choice(
            "Rows", [("One for each visit", "visits"), ("One for each beat", "beats")]
        )
        tip = "Leaves out names, record numbers and dates"
        self.anonymised = described(QCheckBox("Anonymised"), "Anonymised", tip)
        self.save = button("Save CSV…", "Choose where to save it", self._save, "primary")
        self.lay_out(
            row(titled("Whose results", self.whose), titled("Rows", self.rows)),
            self.anonymised,
            buttons=(self.cancel_button(), self.save),
        )

    def _save(self) -> None:
        from core.exports.clinic import Selection, write_beat_table, write_visit_table

        kind = self.rows.currentData()
        workspace = self._workspace
        name = f"upstroke-{kind}-{date.today()}.csv"
        if (path := messages.ask_save_path(self, "Save the table", name, "CSV (*.csv)")) is None:
            return
        write = write_visit_table if kind == "visits" else write_beat_table
        chosen = Selection(
            patient_id=self.whose.currentData(), anonymised=self.anonymised.isChecked()
        )

        def written(count: int) -> None:
            what = f"{'an anonymised' if chosen.anonymised else 'a'} table of {kind}"
            workspace.records.audit.note(f"exported {what}", chosen.patient_id)
            workspace.noted.emit(f"Wrote {counted(count, 'row')} to {path}")

        workspace.errand(lambda _: write(path, workspace.records, chosen, overwrite=True), written)
        self.accept()


class AuditDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Audit trail")
        self._records = workspace.records
        patient = workspace.patient
        whose = [*([("This patient", patient.id)] if patient else []), ("Everything", None)]
        self.whose = choice("Whose changes", whose)
        self.table = Table("Changes", row_px=26)
        self.table.set_columns({"When": 160, "Who": 110, "What": 290, "Details": 300})
        self.table.setMinimumHeight(380)
        note = f"Newest first, up to {AUDIT_LINES:,}. 'upstroke records audit' lists them all."
        self.lay_out(
            row(self.whose, (label(note, "caption"), 1)),
            (self.table, 1),
            buttons=(self.cancel_button("Close"),),
            width=960,
        )
        self.whose.activated.connect(self._show)
        self._show()

    def _show(self) -> None:
        entries = self._records.audit.entries(self.whose.currentData(), AUDIT_LINES)
        self.table.set_texts(
            [(f"{e.at:%Y-%m-%d %H:%M:%S}", e.who, e.action, e.detail) for e in entries]
        )
