"""What the Study window's buttons do to the records and to files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinician_app.study.demo import make_demo_study
from clinician_app.study.dialogs import TABLE_KINDS, EnrolDialog, FolderDialog, StudyDialog
from clinician_app.study.document import StudyReport
from clinician_app.study.readings_dialog import QUANTITY_CHOICES, ReadingsDialog
from clinician_app.study.section import Section
from clinician_app.study.visits_tab import VisitRow
from clinician_app.tasks import Worker
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, choice, label
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.saving import NAME_IN_FILE_BYTES, safe_in_file_name
from clinician_app.wording import counted
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.exports.study import write_study_table
from core.records import Study
from core.records.folder import check_not_records
from core.study import enrolling, readings
from core.study.data import StudyData, quantity_named
from core.support.files import atomic_write, check_writable

MOST_REFUSALS_SHOWN = 8


class StudyActions:
    """`reload` shows a study as it is now, by default the one in view."""

    def __init__(self, window: QWidget, workspace: Workspace, reload: Callable[..., None]) -> None:
        self._window = window
        self._workspace = workspace
        self._records = workspace.records
        self._reload = reload
        self.worker = Worker(window)
        self.busy = BusyBar(self.worker)
        self.worker.failed.connect(self._refuse)
        self.worker.cancelled.connect(self._changed)

    def edit(self, study: Study | None) -> None:
        StudyDialog(self._window, self._records, study, self._reload).open()

    def make_demo(self) -> None:
        self.busy.text.setText("Simulating the demo study…")
        self.worker.start(lambda _: make_demo_study(self._records), self._changed)

    def delete(self, study: Study) -> None:
        text = "Its codes, groups and visit labels go. Its patients and their recordings stay."
        if study.simulated:
            text = "Its demo patients and their simulated recordings go with it."
        title = f"Delete the study “{study.name}”?"
        messages.confirm(self._window, title, text, "Delete", partial(self._delete, study))

    def add_open_visit(self, study: Study) -> None:
        patient = self._workspace.patient
        with self._guarded():
            if patient is None:
                raise InputError("Choose the patient and their visit in the main window first.")
            if patient.demo != study.simulated:
                raise InputError("Demo patients and real people are never in one study.")
            visit = self._workspace.saved_visit()
            dialog = EnrolDialog(self._window, self._records, study, patient, visit)
            dialog.accepted.connect(partial(self._enrolled, visit.id))
            dialog.open()

    def _enrolled(self, visit_id: int) -> None:
        """The visit may have another method and path now."""
        self._workspace.open_visit(self._records.visits.get(visit_id))
        self._reload()

    def import_folder(self, study: Study) -> None:
        FolderDialog(self._window, partial(self.start_import, study)).open()

    def start_import(
        self, study: Study, folder: Path, table: Path | None, rate_hz: float | None
    ) -> None:
        settings = self._workspace.new_settings()
        self.busy.text.setText("Importing…")
        self.worker.start(
            lambda _: enrolling.import_folder(
                self._records, study, folder, table, rate_hz=rate_hz, settings=settings
            ),
            partial(self._tell_intake, "recording"),
        )

    def import_readings(self, study: Study) -> None:
        dialog = messages.Dialog(self._window, "Import another instrument's readings")
        quantity = choice("The values are", QUANTITY_CHOICES)
        text = "The table has the columns subject, device, value and visit. Its values are:"

        def ask() -> None:
            chosen = quantity_named(quantity.currentData())
            dialog.accept()
            path = messages.ask_open_path(self._window, "Table of readings", TABLE_KINDS)
            if path is not None:
                self.busy.text.setText("Importing…")
                self.worker.start(
                    lambda _: readings.import_readings(self._records, study, path, chosen),
                    partial(self._tell_intake, "reading"),
                )

        go_on = button("Choose table…", "Choose the table", ask, "primary")
        dialog.lay_out(label(text, wrap=True), quantity, buttons=(dialog.cancel_button(), go_on))
        dialog.open()

    def enter_readings(self, row: VisitRow, data: StudyData) -> None:
        devices = [value.device for values in data.entered.values() for value in values]
        dialog = ReadingsDialog(self._window, self._records, row.visit.visit_id, row.name, devices)
        dialog.finished.connect(lambda _: self._reload())
        dialog.open()

    def take_out(self, row: VisitRow) -> None:
        def take_out() -> None:
            with self._guarded():
                self._records.studies.exclude_visit(row.visit.id)
            self._reload()

        text = "The visit and its recordings stay in the clinic's records."
        title = f"Take {row.name} out of the study?"
        messages.confirm(self._window, title, text, "Take out", take_out)

    def save_pdf(self, data: StudyData, find: Callable[[], Sequence[Section]]) -> None:
        path = self._ask_path(data, "Study report", ".pdf")
        if path is None:
            return

        def write(sections: Sequence[Section]) -> None:
            with self._guarded():
                paper = self._records.preferences.get("paper", "a4")
                pdf = StudyReport(data, sections, paper).pdf()
                with atomic_write(path, overwrite=True) as scratch:
                    scratch.write_bytes(pdf)
                self._exported(data, path)

        self.busy.text.setText("Working out the statistics…")
        self.worker.start(lambda _: find(), write)

    def export_table(self, data: StudyData) -> None:
        path = self._ask_path(data, "Study table", ".csv")
        if path is not None:
            self.busy.text.setText("Writing…")
            self.worker.start(
                lambda _: write_study_table(path, data, overwrite=True),
                lambda _: self._exported(data, path),
            )

    def _exported(self, data: StudyData, path: Path) -> None:
        with self._guarded():
            self._records.audit.note("exported a study", detail=f"{data.name}, as {path.name}")
            messages.tell(self._window, "Saved", str(path))

    def _ask_path(self, data: StudyData, kind: str, suffix: str) -> Path | None:
        name = f"{safe_in_file_name(data.name, NAME_IN_FILE_BYTES)}, {kind.lower()}{suffix}"
        path = messages.ask_save_path(self._window, kind, name, f"{kind} (*{suffix})")
        if path is not None:
            with self._guarded():
                check_not_records(path, self._records.path)
                check_writable(path, overwrite=True)
                return path
        return None

    def _delete(self, study: Study) -> None:
        with self._guarded():
            enrolling.delete_study(self._records, study)
            shown = self._workspace.patient
            if study.simulated and shown is not None and shown.demo:
                self._workspace.show_patient(None)
        self._changed()

    def _tell_intake(self, noun: str, intake: enrolling.Intake) -> None:
        self._changed()
        lines = list(intake.notes[:MOST_REFUSALS_SHOWN])
        if intake.already_there:
            lines.append(f"Already there: {counted(intake.already_there, noun)}.")
        if intake.refusals:
            lines.append(f"Not added: {counted(len(intake.refusals), noun)}.")
            lines += intake.refusals[:MOST_REFUSALS_SHOWN]
        if len(intake.refusals) > MOST_REFUSALS_SHOWN:
            lines.append("Mend these and import again, to see the others.")
        text = "\n".join(lines) or "Nothing was refused."
        messages.tell(self._window, f"Added {counted(intake.added, noun)}", text)

    def _changed(self, study: Study | None = None) -> None:
        self._workspace.filing_changed.emit()
        self._reload(study)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._refuse(str(error))

    def _refuse(self, message: str) -> None:
        messages.tell(self._window, "That did not work", message)
