"""The journal of a recording under way, so that a crash loses at most the last chunk."""

import struct
from dataclasses import replace
from datetime import datetime, timedelta

from core.errors import InputError
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.records import codec
from core.records.checksums import Row
from core.records.database import Database
from core.records.filing.steps import settings_of
from core.records.model import Capture, RecordingEntry
from core.records.recordings import Recordings
from core.records.values import to_json

SAME_TIME_S = 1e-6  # far below one sample at any rate
RECOVERED_NOTE = "Recovered after an interruption."
_BLOCK_LENGTH = struct.Struct("<I")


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
            self._database.check_exists("visits", visit_id)
            capture_id = self._database.insert(
                "captures",
                visit_id=visit_id,
                settings=to_json(settings or Settings()),
                operator=self._recordings.operator_now(visit_id),
            )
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
        data = b"".join(_BLOCK_LENGTH.pack(len(block)) + block for block in blocks)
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
            header = self._database.get("captures", capture_id, dict)["header"]
            if header is None:
                raise InputError("Nothing was recorded, so there is nothing to save.")
            where = "capture_id = ? ORDER BY stop_s"
            chunks = self._database.select("capture_chunks", _blocks, where, capture_id)
            with self._database.decoding("captures", capture_id):
                recording = codec.recording_from(header, list(zip(*chunks, strict=True)))
            return replace(recording, started_at=self._started_at(capture_id, recording))

    def finish(self, capture_id: int, recording: Recording | None = None) -> RecordingEntry:
        """Save `recording`, or else what the journal holds, and end the journal, in one step."""
        with self._database.write():
            row = self._database.get("captures", capture_id, dict)
            settings = self._database.get("captures", capture_id, settings_of)
            operator = ""
            if recording is None:
                recording = self.load(capture_id)
                if capture_id not in self._running:
                    recording = replace(recording, notes=(*recording.notes, RECOVERED_NOTE))
                    operator = row["operator"] or ""
            entry = self._recordings.add(row["visit_id"], recording, settings, operator=operator)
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
        where = "header IS NOT NULL ORDER BY id"
        captures = self._database.select("captures", self._capture, where, skip_damaged=True)
        return [capture for capture in captures if capture.id not in self._running]

    def forget_running(self) -> None:
        """After a restore, the journals of this run are gone and their ids mean others."""
        self._running.clear()

    def _capture(self, row: Row) -> Capture:
        start_s, stop_s = self._span_s(row["id"])
        layout = codec.recording_from(row["header"])
        return Capture(
            id=row["id"],
            visit_id=row["visit_id"],
            patient_id=self._database.get("visits", row["visit_id"], dict)["patient_id"],
            started_at=self._started_at(row["id"], layout),
            duration_s=round(stop_s - start_s, 6),
            simulated=layout.simulated,
        )

    def _match_header(self, capture_id: int, chunk: Recording) -> None:
        stored = self._database.get("captures", capture_id, dict)["header"]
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


def _blocks(chunk: Row) -> list[bytes]:
    data = chunk["data"]
    blocks = []
    position = 0
    while position + _BLOCK_LENGTH.size <= len(data):
        start = position + _BLOCK_LENGTH.size
        position = start + _BLOCK_LENGTH.unpack_from(data, position)[0]
        blocks.append(data[start:position])
    return blocks
