"""Writes the stream to the records as it comes, so that a crash or a power cut loses little."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from core.errors import InputError
from core.inputs.recording import Recording
from core.inputs.settings import Settings
from core.records import RecordingEntry, Records


class Journal:
    """Calls are carried out in order on a thread of its own, so the disk never stalls a frame."""

    def __init__(self, records: Records) -> None:
        self._captures = records.captures
        self._thread = ThreadPoolExecutor(1, "upstroke-journal")
        self._capture_id: int | None = None
        self._held: list[int] = []
        self.trouble: str | None = None

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        return self._thread.submit(work)

    def append(self, visit_id: int, settings: Settings, chunk: Recording, keep_s: float) -> None:
        def write() -> None:
            try:
                if self._capture_id is None:
                    self._capture_id = self._captures.begin(visit_id, settings)
                self._captures.append(self._capture_id, chunk, keep_s=keep_s)
                self.trouble = None
            except InputError as error:
                self.trouble = str(error)
                self._drop()  # going on after a lost chunk would close up a gap

        self.submit(write)

    def finish_now(self, visit_id: int, settings: Settings, recording: Recording) -> RecordingEntry:
        """Save the recording in the journal's place. Only for work given to `submit`."""
        if self._capture_id is None:
            self._capture_id = self._captures.begin(visit_id, settings)
        entry = self._captures.finish(self._capture_id, recording)
        self._capture_id = None
        return entry

    def hold(self) -> None:
        """Leave this journal, of one site in turn, for a crash to find until `release`."""

        def set_aside() -> None:
            if self._capture_id is not None:
                self._held.append(self._capture_id)
            self._capture_id = None

        self.submit(set_aside)

    def release_now(self) -> None:
        """Only for work given to `submit`."""
        while self._held:
            self._captures.discard(self._held.pop())

    def discard(self) -> None:
        self.submit(self._drop)

    def wait(self) -> None:
        self.submit(lambda: None).result()

    def _drop(self) -> None:
        capture_id = self._capture_id
        self._capture_id = None
        try:
            if capture_id is not None:
                self._captures.discard(capture_id)
        except InputError as error:
            self.trouble = str(error)
