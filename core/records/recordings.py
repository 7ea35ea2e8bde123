"""Recordings: their samples, settings and latest figures."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from core.analysis import Analysis, analyze
from core.errors import InputError
from core.inputs.corrections import Correction, without_feet
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.inputs.subject import Subject
from core.records import codec
from core.records.audit.details import differences, shown
from core.records.checksums import Row
from core.records.copies import is_copy, likely_copies, spread
from core.records.corrections import Corrections
from core.records.database import Database
from core.records.errors import DamagedError
from core.records.filing.changes import Filing
from core.records.filing.steps import settings_of
from core.records.model import RecordingEntry
from core.records.naming import Naming
from core.records.patients import Patients
from core.records.summary import Summary, basis, stored_basis
from core.records.texts import needed_line, one_line
from core.records.values import now, to_json
from core.records.visits import Visits
from core.sensors.sensor import Sensor


class Recordings:
    def __init__(
        self,
        database: Database,
        patients: Patients,
        visits: Visits,
        corrections: Corrections,
        filing: Filing,
    ) -> None:
        self._database = database
        self._patients = patients
        self._visits = visits
        self._corrections = corrections
        self._filing = filing

    def add(
        self,
        visit_id: int,
        recording: Recording,
        settings: Settings | None = None,
        *,
        corrections: Sequence[Correction] = (),
        operator: str = "",
    ) -> RecordingEntry:
        """Save a recording, bit for bit. It counts toward the visit's median unless it is poor.

        It takes the visit's foot method, and loses any feet that were moved under another.
        """
        if not recording.duration_s:
            raise InputError("The recording holds no samples, so there is nothing to save.")
        settings = settings or Settings()
        packed = [codec.pack_channel(channel.samples) for channel in recording.channels]
        checksum = codec.checksum(recording)
        database = self._database
        with database.write():
            patient_id = self._visits.get(visit_id).patient_id
            method = self._visits.method(visit_id) or settings.method
            if method != settings.method:
                corrections = without_feet(corrections)
            new_id = database.insert(
                "recordings",
                visit_id=visit_id,
                saved_at=now(),
                duration_s=recording.duration_s,
                header=codec.header_of(recording),
                checksum=checksum,
                spread=spread(recording),
                settings=to_json(replace(settings, method=method)),
                counts=True,
                operator=one_line("operator", operator) or self.operator_now(visit_id),
            )
            for channel, blocks in enumerate(packed):
                for block, data in enumerate(blocks):
                    database.insert(
                        "samples", recording_id=new_id, channel=channel, block=block, data=data
                    )
            database.log(f"added recording {new_id} to visit {visit_id}", patient_id)
            self._corrections.save(new_id, corrections)
            return self.get(new_id)

    def operator_now(self, visit_id: int) -> str:
        """Whose a new recording is: the user's or the named operator's, or else the visit's."""
        return self._database.named_operator() or self._visits.get(visit_id).operator

    def get(self, recording_id: int) -> RecordingEntry:
        return self._database.get("recordings", recording_id, self._entry)

    def of_visit(self, visit_id: int, *, skip_damaged: bool = False) -> list[RecordingEntry]:
        """In the order in which they were saved."""
        return self._database.select(
            "recordings",
            self._entry,
            "visit_id = ? ORDER BY id",
            visit_id,
            skip_damaged=skip_damaged,
        )

    def load(self, recording_id: int) -> Recording:
        """The samples, exactly as they were saved."""
        database = self._database
        with database.read():
            row = database.get("recordings", recording_id, dict)
            where = "recording_id = ? ORDER BY channel, block"
            blocks = database.select("samples", dict, where, recording_id)
        with database.decoding("recordings", recording_id):
            return codec.loaded(row, blocks)

    def find_copy(
        self, recording: Recording, patient_id: int | None = None
    ) -> list[RecordingEntry]:
        """The stored recordings with these signals, even if an export has rounded them."""
        copies = []
        for recording_id in likely_copies(self._database, recording, patient_id):
            with suppress(DamagedError):  # importing it again is the remedy
                if is_copy(recording, self.load(recording_id)):
                    copies.append(self.get(recording_id))
        return copies

    def analyze(self, recording_id: int) -> Analysis:
        """Analyse the recording with its visit's entries, its settings and its corrections."""
        with self._database.read():
            entry = self.get(recording_id)
            recording = self.load(recording_id)
            subject = self._visits.subject(entry.visit_id)
            corrections = self._corrections.active(recording_id)
        return analyze(recording, subject, entry.settings, corrections)

    def save_summary(self, recording_id: int, analysis: Analysis) -> Summary:
        """Keep the figures of this recording's analysis for lists and trends.

        This computes cardiac output if that has not been done, so it suits a worker thread.
        """
        summary = Summary.of(analysis)
        inputs = analysis.recording, analysis.subject, analysis.settings, analysis.corrections
        self.keep_summary(recording_id, summary, *inputs)
        return summary

    def keep_summary(
        self,
        recording_id: int,
        summary: Summary,
        recording: Recording,
        subject: Subject,
        settings: Settings,
        corrections: Sequence[Correction],
    ) -> None:
        """Store figures if what they were made from is what the records hold now.

        So a late result never displaces a newer one.
        """
        made_from = stored_basis(
            basis(subject, settings, corrections), codec.checksum(recording), recording
        )
        database = self._database
        with database.write():
            if made_from == database.get("recordings", recording_id, self._current_basis):
                database.delete("summaries", recording_id)
                text = summary.to_json()
                database.insert("summaries", id=recording_id, basis=made_from, summary=text)

    def summary(self, recording_id: int) -> Summary:
        """The current figures: those stored, or else from a new analysis, which are then stored."""
        stored = self.get(recording_id).summary
        if stored is not None:
            return stored
        analysis = self.analyze(recording_id)
        try:
            return self.save_summary(recording_id, analysis)
        except InputError:  # read-only or full: the figures are right, and merely not kept
            return Summary.of(analysis)

    def set_settings(self, recording_id: int, settings: Settings) -> None:
        """Another foot method applies to the whole visit, as in `Records.set_method`."""
        with self._database.write():
            old = self.get(recording_id)
            if settings.method != old.settings.method:
                self._filing.set_method(old.visit_id, settings.method)
            if detail := differences(replace(old.settings, method=settings.method), settings):
                self._database.update("recordings", recording_id, settings=to_json(settings))
                action = f"changed the settings of recording {recording_id}"
                self._database.log(action, old.patient_id, detail)

    def set_sensors(self, recording_id: int, sensors: Sequence[Sensor | None]) -> None:
        """State each channel's sensor. Moved feet are dropped: they lay on another signal."""
        with self._database.write():
            patient_id = self.get(recording_id).patient_id
            old = codec.recording_from(
                self._database.get("recordings", recording_id, dict)["header"]
            )
            if len(sensors) != len(old.channels):
                raise InputError(f"Give one sensor for each of the {len(old.channels)} channels.")
            pairs = list(zip(old.channels, sensors, strict=True))
            changes = [
                f"{channel.name}: {shown(channel.sensor)} → {shown(sensor)}"
                for channel, sensor in pairs
                if sensor != channel.sensor
            ]
            if changes:
                new = replace(old, channels=tuple(replace(c, sensor=sensor) for c, sensor in pairs))
                self._database.update("recordings", recording_id, header=codec.header_of(new))
                action = f"changed the sensors of recording {recording_id}"
                self._database.log(action, patient_id, "; ".join(changes))
                self._corrections.save(
                    recording_id, without_feet(self._corrections.active(recording_id))
                )

    def set_counts(self, recording_id: int, counts: bool, keep_poor: bool = False) -> None:
        """Take the recording into its visit's median, even if it is poor, or leave it out."""
        kept = bool(counts and keep_poor)
        with self._database.write():
            old = self.get(recording_id)
            if (old.counts, old.kept) != (bool(counts), kept):
                self._database.update("recordings", recording_id, counts=bool(counts), kept=kept)
                action = f"took recording {recording_id} out of the consensus"
                if counts:
                    unless = "even if poor" if kept else "unless poor"
                    action = f"took recording {recording_id} into the consensus, {unless}"
                self._database.log(action, old.patient_id)

    def set_operator(self, recording_id: int, operator: str) -> None:
        """Correct who made the recording."""
        operator = needed_line("operator", operator)
        with self._database.write():
            old = self.get(recording_id)
            if operator != old.operator:
                self._database.update("recordings", recording_id, operator=operator)
                action = f"changed the operator of recording {recording_id}"
                self._database.log(action, old.patient_id, f"{old.operator} → {operator}")

    def move(
        self, recording_id: int, patient_id: int, *, with_entries: bool = False
    ) -> RecordingEntry:
        """`Records.move` for one recording, which is returned as it is now filed."""
        self._filing.move([recording_id], patient_id, with_entries=with_entries, to_visit_id=None)
        return self.get(recording_id)

    def delete(self, recording_id: int) -> None:
        """Erase the samples and corrections. Reports issued from it stay, as withdrawn."""
        database = self._database
        with database.erasing() as connection:
            visit_id = database.unchecked_row("recordings", recording_id)["visit_id"]
            patient_id = database.unchecked_row("visits", visit_id)["patient_id"]
            which = Naming(connection).recording(recording_id)
            database.delete("recordings", recording_id)
            database.log(f"deleted recording {recording_id}", patient_id, which)
            self._patients.drop_if_empty_placeholder(patient_id)

    def _current_basis(self, row: Row) -> str:
        subject = self._visits.subject(row["visit_id"])
        inputs = basis(subject, settings_of(row), self._corrections.active(row["id"]))
        return stored_basis(inputs, row["checksum"], codec.recording_from(row["header"]))

    def _current_summary(self, row: Row) -> Summary | None:
        stored = self._database.select("summaries", dict, "id = ?", row["id"], skip_damaged=True)
        if stored and stored[0]["basis"] == self._current_basis(row):
            return Summary.from_json(stored[0]["summary"])
        return None

    def _entry(self, row: Row) -> RecordingEntry:
        header = codec.recording_from(row["header"])
        return RecordingEntry(
            id=row["id"],
            visit_id=row["visit_id"],
            patient_id=self._database.get("visits", row["visit_id"], dict)["patient_id"],
            saved_at=datetime.fromisoformat(row["saved_at"]),
            started_at=header.started_at,
            duration_s=row["duration_s"],
            source=header.source,
            simulated=header.simulated,
            settings=settings_of(row),
            counts=bool(row["counts"]),
            summary=self._current_summary(row),
            operator=row["operator"] or "",
            kept=bool(row["kept"]),
        )
