"""Brings files into the records, so that their corrections are kept like any others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

from clinician_app.widgets import messages
from clinician_app.workspace import Workspace
from core.analysis import Analysis
from core.clinical import Distances
from core.errors import InputError
from core.formats import SUFFIXES, read_recording, read_saved_analysis
from core.formats.edf.description import SavedAnalysis
from core.inputs.in_turn import join_in_turn
from core.inputs.recording import Recording
from core.inputs.subject import Subject
from core.records import CuffReading, Patient, RecordingEntry, Records, Visit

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
        if paths := messages.ask_open_paths(
            self._window, "Open one file for each site", RECORDING_FILES
        ):
            self.preview(paths)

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

    def preview(self, paths: Sequence[Path], earlier: tuple[Recording, ...] = ()) -> None:
        """Several files are one person's sites, taken in turn."""
        from clinician_app.importing import ImportDialog

        preferences = self._workspace.records.preferences
        dialog = ImportDialog(paths[0], preferences.get("import_mappings", {}), self._window)

        def accepted() -> None:
            assert dialog.recording is not None
            preferences.set("import_mappings", dialog.remembered, audit=False)
            if paths[1:]:
                self.preview(paths[1:], (*earlier, dialog.recording))
            elif earlier:
                self._ask_whose(join_in_turn([*earlier, dialog.recording]), None)
            else:
                self._ask_whose(dialog.recording, dialog.saved_analysis)

        dialog.accepted.connect(accepted)
        dialog.open()

    def _ask_whose(self, recording: Recording, saved: SavedAnalysis | None) -> None:
        workspace = self._workspace
        if workspace.patient is None:
            self._store(recording, saved, None)
            return
        answers = {
            "Keep it on its own": lambda: self._store(recording, saved, None),
            "It is theirs": lambda: self._store(recording, saved, self._visit_of(recording)),
        }
        text = f"Is {Path(recording.source).name} a recording of {workspace.patient.name}?"
        messages.Message(self._window, "Whose recording is this?", text, answers).open()

    def _visit_of(self, recording: Recording) -> Visit:
        """The patient's visit on the day of the recording: an old file is no part of today's."""
        workspace = self._workspace
        shown = self._workspace.visit
        assert shown is not None
        if (day := _day_of(recording, shown.day)) == shown.day:
            return workspace.saved_visit()
        visits = workspace.records.visits
        new = Visit(patient_id=shown.patient_id, day=day)
        return visits.on_day(shown.patient_id, day) or visits.add(
            replace(new, height_cm=shown.height_cm, distances=shown.distances)
        )

    def _store(
        self, recording: Recording, saved: SavedAnalysis | None, visit: Visit | None
    ) -> None:
        workspace = self._workspace
        records = self._workspace.records
        settings = saved.settings if saved else workspace.new_settings()

        def work(_: object) -> tuple[RecordingEntry, Analysis]:
            entry = _already_there(records, recording, visit)
            if entry is None:
                home = visit or _own_visit(records, recording, saved)
                entry = records.recordings.add(home.id, recording, settings)
                records.corrections.save(entry.id, saved.corrections if saved else ())
            return entry, records.recordings.analyze(entry.id)

        def done(result: tuple[RecordingEntry, Analysis]) -> None:
            workspace.adopt(*result)
            self._opened()
            if any(each.transit_ms and not each.path_cm for each in result[1].segments.values()):
                workspace.noted.emit("For a PWV, enter the distances under Patient.")

        workspace.worker.start(work, done)


def _day_of(recording: Recording, otherwise: date) -> date:
    return min(recording.started_at.date(), date.today()) if recording.started_at else otherwise


def _own_name(recording: Recording) -> str:
    return Patient(name=f"File {Path(recording.source).name}"[:150]).name


def _own_visit(records: Records, recording: Recording, saved: SavedAnalysis | None) -> Visit:
    """A record named after the file, which can be renamed or moved to a patient later."""
    subject = saved.subject if saved else Subject()
    patient = records.patients.add(
        Patient(
            name=_own_name(recording),
            sex=subject.sex,
            compliance_ml_per_mmhg=subject.compliance_ml_per_mmhg
            if subject.compliance_from_reference
            else None,
        )
    )
    visit = Visit(
        patient_id=patient.id,
        day=_day_of(recording, date.today()),
        height_cm=subject.height_cm,
        weight_kg=subject.weight_kg,
        distances=Distances(stated_cm=subject.paths_cm),
    )
    if subject.sbp_mmhg is not None and subject.dbp_mmhg is not None:
        visit = replace(visit, cuff=(CuffReading(subject.sbp_mmhg, subject.dbp_mmhg),))
    return records.visits.add(visit)


def _already_there(
    records: Records, recording: Recording, visit: Visit | None
) -> RecordingEntry | None:
    """Opening a file again finds its corrections, and never counts it twice in a median."""
    visits = [visit] if visit else []
    if visit is None:
        namesakes = records.patients.search(_own_name(recording))
        visits = [each for one in namesakes for each in records.visits.of_patient(one.id)]
    for entry in (entry for each in visits for entry in records.recordings.of_visit(each.id)):
        alike = entry.duration_s == recording.duration_s
        if alike and _same_signals(records.recordings.load(entry.id), recording):
            return entry
    return None


def _same_signals(one: Recording, other: Recording) -> bool:
    return len(one.channels) == len(other.channels) and all(
        (a.role, a.rate_hz, a.unit) == (b.role, b.rate_hz, b.unit)
        and np.array_equal(a.samples, b.samples, equal_nan=True)
        for a, b in zip(one.channels, other.channels, strict=True)
    )
