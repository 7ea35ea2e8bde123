"""Recordings: their samples, settings and latest figures."""

import json
import sqlite3
from contextlib import suppress
from dataclasses import asdict, replace

from core.analysis import Analysis, analyze
from core.errors import InputError
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.records import codec
from core.records.audit import differences
from core.records.corrections import Corrections
from core.records.database import Database, moment, now, to_json
from core.records.errors import DamagedError, decoding
from core.records.model import RecordingEntry, Visit
from core.records.summary import Summary, basis
from core.records.visits import Visits


class Recordings:
    def __init__(self, database: Database, visits: Visits, corrections: Corrections) -> None:
        self._database = database
        self._visits = visits
        self._corrections = corrections

    def add(
        self, visit_id: int, recording: Recording, settings: Settings | None = None
    ) -> RecordingEntry:
        """Save a recording, bit for bit. It counts toward the visit's consensus from the start."""
        if not recording.duration_s:
            raise InputError("The recording holds no samples, so there is nothing to save.")
        packed = [codec.pack_channel(channel.samples) for channel in recording.channels]
        checksum = codec.checksum(recording)
        database = self._database
        with database.write():
            patient_id = self._visits.get(visit_id).patient_id
            new_id = database.insert(
                "recordings",
                visit_id=visit_id,
                saved_at=now(),
                duration_s=recording.duration_s,
                header=codec.header_of(recording),
                checksum=checksum,
                settings=to_json(asdict(settings or Settings())),
                counts=True,
            )
            for channel, blocks in enumerate(packed):
                for block, data in enumerate(blocks):
                    database.insert(
                        "samples", recording_id=new_id, channel=channel, block=block, data=data
                    )
            database.log(f"added recording {new_id} to visit {visit_id}", patient_id)
            return self.get(new_id)

    def get(self, recording_id: int) -> RecordingEntry:
        with self._database.read():
            return self._entry(self._database.row("recordings", recording_id))

    def of_visit(self, visit_id: int) -> list[RecordingEntry]:
        """In the order in which they were saved."""
        with self._database.read():
            sql = "SELECT * FROM recordings WHERE visit_id = ? ORDER BY id"
            return [self._entry(row) for row in self._database.rows(sql, visit_id)]

    def load(self, recording_id: int) -> Recording:
        """The samples, exactly as they were saved."""
        with self._database.read():
            row = self._database.row("recordings", recording_id)
            blocks: dict[int, list[bytes]] = {}
            for channel, data in self._database.rows(
                "SELECT channel, data FROM samples WHERE recording_id = ? ORDER BY channel, block",
                recording_id,
            ):
                blocks.setdefault(channel, []).append(data)
        with suppress(DamagedError):
            recording = codec.recording_from(row["header"], list(blocks.values()))
            if codec.checksum(recording) == row["checksum"]:
                return recording
        raise DamagedError.of_recording(recording_id)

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

        This computes cardiac output if that has not been done, so it suits a worker thread. A
        summary is stored only if the analysis was made from what the records hold now, so a
        late result never displaces a newer one.
        """
        summary = Summary.of(analysis)
        made_from = basis(analysis.subject, analysis.settings, analysis.corrections)
        checksum = codec.checksum(analysis.recording)
        with self._database.write():
            row = self._database.row("recordings", recording_id)
            if (made_from, checksum) == (self._basis(row), row["checksum"]):
                text = to_json(asdict(summary))
                self._database.update(
                    "recordings", recording_id, summary=text, summary_basis=made_from
                )
        return summary

    def summary(self, recording_id: int) -> Summary:
        """The current figures: those stored, or else from a new analysis, which are then stored."""
        if (stored := self.get(recording_id).summary) is not None:
            return stored
        analysis = self.analyze(recording_id)
        try:
            return self.save_summary(recording_id, analysis)
        except InputError:  # read-only or full: the figures are right, and merely not kept
            return Summary.of(analysis)

    def set_settings(self, recording_id: int, settings: Settings) -> None:
        with self._database.write():
            old = self.get(recording_id)
            if detail := differences(old.settings, settings):
                text = to_json(asdict(settings))
                self._database.update("recordings", recording_id, settings=text)
                action = f"changed the settings of recording {recording_id}"
                self._database.log(action, old.patient_id, detail)

    def set_counts(self, recording_id: int, counts: bool) -> None:
        """Take the recording into its visit's consensus, or leave it out."""
        with self._database.write():
            old = self.get(recording_id)
            if old.counts != counts:
                self._database.update("recordings", recording_id, counts=bool(counts))
                place = "into" if counts else "out of"
                action = f"took recording {recording_id} {place} the consensus"
                self._database.log(action, old.patient_id)

    def move(
        self, recording_id: int, patient_id: int, *, with_entries: bool = False
    ) -> RecordingEntry:
        """File a recording, with its corrections, under another patient.

        It joins that patient's visit of the same day, or else a new, empty one. `with_entries`
        says that the visit's height, weight, distances and cuff readings were also this
        patient's: it then joins a visit with the same entries, or a new copy of the old one.
        Reports issued from it stay with the first patient, as withdrawn.
        """
        database = self._database
        with database.write():
            old = self._visits.get(self.get(recording_id).visit_id)
            if old.patient_id == patient_id:
                raise InputError("The recording is already filed under this patient.")
            if with_entries:
                wanted = replace(old, patient_id=patient_id, id=0)
                visits = self._visits.of_patient(patient_id)
                visit = next((each for each in visits if replace(each, id=0) == wanted), None)
            else:
                wanted = Visit(patient_id=patient_id, day=old.day, operator=old.operator)
                visit = self._visits.on_day(patient_id, old.day)
            visit = visit or self._visits.add(wanted)
            database.update("recordings", recording_id, visit_id=visit.id)
            action = f"moved recording {recording_id} from patient {old.patient_id} to {patient_id}"
            for concerned in (old.patient_id, patient_id):
                database.log(action, concerned)
            return self.get(recording_id)

    def delete(self, recording_id: int) -> None:
        """Erase the samples and corrections. Reports issued from it stay, as withdrawn."""
        with self._database.write():
            patient_id = self.get(recording_id).patient_id
            self._database.delete("recordings", recording_id)
            self._database.log(f"deleted recording {recording_id}", patient_id)
        self._database.erase_log()

    def _basis(self, row: sqlite3.Row) -> str:
        subject = self._visits.subject(row["visit_id"])
        return basis(subject, settings_of(row), self._corrections.active(row["id"]))

    def _entry(self, row: sqlite3.Row) -> RecordingEntry:
        header = codec.recording_from(row["header"])
        current = row["summary"] is not None and row["summary_basis"] == self._basis(row)
        return RecordingEntry(
            id=row["id"],
            visit_id=row["visit_id"],
            patient_id=self._database.row("visits", row["visit_id"], "patient_id")[0],
            saved_at=moment(row["saved_at"]),
            started_at=header.started_at,
            duration_s=row["duration_s"],
            source=header.source,
            simulated=header.simulated,
            settings=settings_of(row),
            counts=bool(row["counts"]),
            summary=Summary.from_json(row["summary"]) if current else None,
        )


@decoding()
def settings_of(row: sqlite3.Row) -> Settings:
    return Settings(**json.loads(row["settings"]))
