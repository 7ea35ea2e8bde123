"""Brings files into the records, so that their corrections are kept like any others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QWidget

from clinician_app.naming import named, visit_name
from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.analysis import Analysis
from core.clinical import Distances
from core.errors import InputError
from core.formats import SUFFIXES, read_recording, read_saved_analysis
from core.formats.edf.description import SavedAnalysis
from core.inputs.recording import Recording
from core.inputs.subject import Subject
from core.records import CuffReading, Patient, RecordingEntry, Records, Visit

LONGEST_FILE_RECORD_NAME = 150
RECORDING_PATTERNS = " ".join(f"*{suffix}" for suffix in sorted(SUFFIXES))
RECORDING_FILES = f"Recordings ({RECORDING_PATTERNS});;All files (*)"


class FileOpener:
    def __init__(self, window: QWidget, workspace: Workspace, opened: Callable[[], object]) -> None:
        self._window = window
        self._workspace = workspace
        self._opened = opened

    def ask(self) -> None:
        if path := messages.ask_open_path(self._window, "Open a recording", RECORDING_FILES):
            self.preview([path])

    def ask_in_turn(self) -> None:
        title = "Open one file for each site"
        if paths := messages.ask_open_paths(self._window, title, RECORDING_FILES):
            self.preview(paths, in_turn=True)

    def open_directly(self, path: Path) -> None:
        """Straight to Review when the file says all that is needed; else through the preview."""

        def read(_: object) -> tuple[Recording, SavedAnalysis | None] | None:
            try:
                return read_recording(path), read_saved_analysis(path)
            except InputError:
                return None

        def done(found: tuple[Recording, SavedAnalysis | None] | None) -> None:
            if found is None:
                self.preview([path])
            else:
                self._ask_whose(*found)

        self._workspace.worker.start(read, done)

    def preview(self, paths: Sequence[Path], *, in_turn: bool = False) -> None:
        """Several files are one person's sites, taken in turn."""
        from clinician_app.importing import ImportDialog, InTurnDialog

        preferences = self._workspace.records.preferences
        remembered = preferences.get("import_mappings", {})
        patient = self._workspace.patient
        dialog: ImportDialog | InTurnDialog
        if in_turn or len(paths) > 1:
            dialog = InTurnDialog(paths, remembered, self._window, patient, RECORDING_FILES)
        else:
            dialog = ImportDialog(paths[0], remembered, self._window, patient)

        def accepted() -> None:
            assert dialog.recording is not None
            preferences.set("import_mappings", dialog.remembered, audit=False)
            owner = patient if dialog.for_patient else None
            self._file(dialog.recording, dialog.saved_analysis, owner)

        dialog.accepted.connect(accepted)
        dialog.open()

    def _ask_whose(self, recording: Recording, saved: SavedAnalysis | None) -> None:
        patient = self._workspace.patient
        if patient is None:
            self._file(recording, saved, None)
            return
        answers = {
            "Keep it on its own": lambda: self._file(recording, saved, None),
            "It is theirs": lambda: self._file(recording, saved, patient),
        }
        text = f"Is {Path(recording.source).name} a recording of {named(patient)}?"
        messages.Message(self._window, "Whose recording is this?", text, answers).open()

    def _file(
        self, recording: Recording, saved: SavedAnalysis | None, patient: Patient | None
    ) -> None:
        """A file that is in the records already finds its corrections, and never counts twice."""

        def searched(copies: list[RecordingEntry]) -> None:
            theirs = [each for each in copies if patient is None or each.patient_id == patient.id]
            if theirs:
                self._open_copy(theirs[0])
            elif copies and patient is not None:
                self._offer_move(copies[0], patient)
            else:
                self._store(recording, saved, patient)

        recordings = self._workspace.records.recordings
        patient_id = None if patient is None else patient.id
        self._workspace.worker.start(
            lambda _: recordings.find_copy(recording, patient_id), searched
        )

    def _open_copy(self, copy: RecordingEntry) -> None:
        def opened() -> None:
            self._opened()
            self._workspace.noted.emit(
                "This recording is in the records already, and is shown as it is kept there."
            )

        self._workspace.open(copy, opened)

    def _offer_move(self, copy: RecordingEntry, patient: Patient) -> None:
        records = self._workspace.records

        def move() -> None:
            records.move([copy.id], patient.id)
            self._workspace.open(copy, self._opened)

        text = (
            f"This recording is filed under {named(records.patients.get(copy.patient_id))}, visit "
            f"{visit_name(records.visits.get(copy.visit_id))}. It cannot also be one of "
            f"{named(patient)}."
        )
        answers = {"Move it": move, "Open it there": lambda: self._open_copy(copy)}
        messages.Message(self._window, "It is in the records already", text, answers).open()

    def _store(
        self, recording: Recording, saved: SavedAnalysis | None, patient: Patient | None
    ) -> None:
        workspace = self._workspace
        records = workspace.records
        settings = saved.settings if saved else workspace.new_settings()
        corrections = saved.corrections if saved else ()
        visit = None if patient is None else self._visit_of(recording, patient)

        def work(_: object) -> tuple[RecordingEntry, Analysis]:
            home = visit or _own_visit(records, recording, saved)
            entry = records.recordings.add(home.id, recording, settings, corrections=corrections)
            return entry, records.recordings.analyze(entry.id)

        def done(result: tuple[RecordingEntry, Analysis]) -> None:
            entry, analysis = result
            workspace.adopt(entry, analysis)
            self._opened()
            if entry.settings.method != settings.method and saved is not None:
                method = entry.settings.method
                workspace.noted.emit(f"The feet were found again, by the visit's {method} method.")
            elif any(each.transit_ms and not each.path_cm for each in analysis.segments.values()):
                workspace.noted.emit("For a PWV, enter the distances under Patient.")

        workspace.worker.start(work, done)

    def _visit_of(self, recording: Recording, patient: Patient) -> Visit:
        """The visit on the day of the recording. A file that states none is today's, unless an
        earlier visit is being edited."""
        workspace = self._workspace
        shown = workspace.visit
        assert shown is not None
        day = _day_of(recording, date.today() if workspace.visit_locked else shown.day)
        if day == shown.day:
            return workspace.saved_visit()
        visits = workspace.records.visits
        new = Visit(
            patient_id=patient.id, day=day, height_cm=shown.height_cm, distances=shown.distances
        )
        return visits.on_day(patient.id, day) or visits.add(new)


def _day_of(recording: Recording, otherwise: date) -> date:
    return min(recording.started_at.date(), date.today()) if recording.started_at else otherwise


def _own_visit(records: Records, recording: Recording, saved: SavedAnalysis | None) -> Visit:
    """A record named after the file, which can be renamed or moved to a patient later."""
    subject = saved.subject if saved else Subject()
    name = f"File {Path(recording.source).name}"[:LONGEST_FILE_RECORD_NAME]
    patient = Patient(name=name, sex=subject.sex, placeholder=True)
    if subject.compliance_from_reference:
        patient = replace(patient, compliance_ml_per_mmhg=subject.compliance_ml_per_mmhg)
    visit = Visit(
        patient_id=records.patients.add(patient).id,
        day=_day_of(recording, date.today()),
        stated_age_years=subject.age_years,
        height_cm=subject.height_cm,
        weight_kg=subject.weight_kg,
        distances=Distances(stated_cm=subject.paths_cm),
    )
    if subject.sbp_mmhg is not None and subject.dbp_mmhg is not None:
        visit = replace(visit, cuff=(CuffReading(subject.sbp_mmhg, subject.dbp_mmhg),))
    return records.visits.add(visit)
