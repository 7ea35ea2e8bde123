"""The journal of a recording under way, so that a crash loses at most the last chunk."""

import struct
from dataclasses import asdict, replace
from datetime import datetime, timedelta

from core.errors import InputError
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.records import codec
from core.records.database import Database, to_json
from core.records.model import Capture, RecordingEntry
from core.records.recordings import Recordings, settings_of

SAME_TIME_S = 1e-6  # far below one sample at any rate
RECOVERED_NOTE = "Recovered after an interruption."
_LENGTH = struct.Struct("<I")


class Captures:
    """`begin`, then `append` about once a second, then `finish` or `discard`.

    At the next start, `interrupted` lists those that did neither; `finish` or `discard` each.
    """

    def __init__(self, database: Database, recordings: Recordings) -> None:
        self._database = database
        self._recordings = recordings
        self._running: set[int] = set()

    def begin(self, visit_id: int, settings: Settings | None = None) -> int:
        """Open a journal for this visit and return its id."""
        with self._database.write():
            self._database.row("visits", visit_id)
            text = to_json(asdict(settings or Settings()))
            capture_id = self._database.insert("captures", visit_id=visit_id, settings=text)
            self._running.add(capture_id)
        return capture_id

    def append(self, capture_id: int, chunk: Recording, *, keep_s: float | None = None) -> None:
        """Add the samples that follow the last chunk's, with NaN for any that were lost.

        Every chunk has the same channels, all of one duration. With `keep_s`, chunks that lie
        wholly before the last `keep_s` seconds are dropped. If a call fails, send that chunk
        again or begin anew: going on without it would close up a gap.
        """
        if not chunk.duration_s:
            return
        if any(chunk.duration_s - each.duration_s > SAME_TIME_S for each in chunk.channels):
            raise InputError("The channels of a chunk must all cover the same time.")
        blocks = [codec.pack(channel.samples) for channel in chunk.channels]
        data = b"".join(_LENGTH.pack(len(block)) + block for block in blocks)
        with self._database.write() as connection:
            self._match_header(capture_id, chunk)
            start_s = self._span_s(capture_id)[1]
            stop_s = start_s + chunk.duration_s
            self._database.insert(
                "capture_chunks", capture_id=capture_id, start_s=start_s, stop_s=stop_s, data=data
            )
            if keep_s is not None:
                connection.execute(
                    "DELETE FROM capture_chunks WHERE capture_id = ? AND stop_s < ?",
                    (capture_id, min(stop_s - keep_s + SAME_TIME_S, stop_s)),
                )

    def load(self, capture_id: int) -> Recording:
        """What the journal holds."""
        with self._database.read():
            header = self._database.row("captures", capture_id)["header"]
            if header is None:
                raise InputError("Nothing was recorded, so there is nothing to save.")
            sql = "SELECT data FROM capture_chunks WHERE capture_id = ? ORDER BY stop_s"
            chunks = [_blocks(row[0]) for row in self._database.rows(sql, capture_id)]
            recording = codec.recording_from(header, list(zip(*chunks, strict=True)))
            return replace(recording, started_at=self._started_at(capture_id, recording))

    def finish(self, capture_id: int, recording: Recording | None = None) -> RecordingEntry:
        """Save `recording`, or else what the journal holds, and end the journal, in one step."""
        with self._database.write():
            row = self._database.row("captures", capture_id)
            if recording is None:
                recording = self.load(capture_id)
                if capture_id not in self._running:
                    recording = replace(recording, notes=(*recording.notes, RECOVERED_NOTE))
            entry = self._recordings.add(row["visit_id"], recording, settings_of(row))
            self._database.delete("captures", capture_id)
        return entry

    def discard(self, capture_id: int) -> None:
        """End the journal and keep nothing. One that has already ended is no error."""
        with self._database.write():
            for capture in self.interrupted():
                if capture.id == capture_id:
                    action = f"discarded an interrupted recording of visit {capture.visit_id}"
                    self._database.log(action, capture.patient_id)
            self._database.delete("captures", capture_id)

    def interrupted(self) -> list[Capture]:
        """The journals that an earlier run left with samples in them, oldest first."""
        with self._database.read():
            rows = self._database.rows(
                "SELECT captures.id, visit_id, patient_id, header FROM captures "
                "JOIN visits ON visits.id = visit_id WHERE header IS NOT NULL ORDER BY captures.id"
            )
            return [self._capture(*row) for row in rows if row[0] not in self._running]

    def forget_running(self) -> None:
        """After a restore, the journals of this run are gone and their ids mean others."""
        self._running.clear()

    def _capture(self, capture_id: int, visit_id: int, patient_id: int, header: str) -> Capture:
        start_s, stop_s = self._span_s(capture_id)
        layout = codec.recording_from(header)
        return Capture(
            id=capture_id,
            visit_id=visit_id,
            patient_id=patient_id,
            started_at=self._started_at(capture_id, layout),
            duration_s=round(stop_s - start_s, 6),
            simulated=layout.simulated,
        )

    def _match_header(self, capture_id: int, chunk: Recording) -> None:
        stored = self._database.row("captures", capture_id)["header"]
        if stored is None:
            began = chunk.started_at or datetime.now() - timedelta(seconds=chunk.duration_s)
            header = codec.header_of(replace(chunk, started_at=began))
            self._database.update("captures", capture_id, header=header)
        elif codec.layout_of(codec.recording_from(stored)) != codec.layout_of(chunk):
            raise InputError("The channels changed during the recording. Start a new one.")

    def _span_s(self, capture_id: int) -> tuple[float, float]:
        sql = "SELECT min(start_s), max(stop_s) FROM capture_chunks WHERE capture_id = ?"
        start_s, stop_s = self._database.rows(sql, capture_id)[0]
        return start_s or 0.0, stop_s or 0.0

    def _started_at(self, capture_id: int, layout: Recording) -> datetime:
        """The time of the first sample that is still kept."""
        assert layout.started_at is not None  # `_match_header` stores one
        return layout.started_at + timedelta(seconds=self._span_s(capture_id)[0])


def _blocks(data: bytes) -> list[bytes]:
    blocks = []
    position = 0
    while position + _LENGTH.size <= len(data):
        start = position + _LENGTH.size
        position = start + _LENGTH.unpack_from(data, position)[0]
        blocks.append(data[start:position])
    return blocks
