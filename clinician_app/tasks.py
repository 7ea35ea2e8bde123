"""Runs slow work off the GUI thread, with progress and cancel."""

import importlib
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from core.errors import InputError
from core.support.progress import reporting_to

Progress = Callable[[float], None]
POLL_MS = 8
THREAD_NAME = "upstroke-worker"
_importing = threading.Lock()


def import_in_background(*modules: str) -> None:
    """Load slow libraries while the user is still looking at the first screen."""

    def load() -> None:
        with _importing:
            for module in modules:
                importlib.import_module(module)

    threading.Thread(target=load, name="upstroke-imports", daemon=True).start()


def wait_for_workers(patience_s: float = 10) -> None:
    """Before the records close: a file or record that is being written is written whole."""
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME:
            thread.join(patience_s)


class _Cancelled(BaseException):
    """Not an Exception, so that a reader's own error handling lets it through."""


@dataclass
class _Job:
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    fraction: float = 0.0
    cancelled: bool = False
    ended: bool = False
    result: Any = None
    error: Exception | None = None

    def progress(self, fraction: float) -> None:
        if self.cancelled:
            raise _Cancelled
        self.fraction = fraction

    def run(self) -> None:
        with _importing:
            pass  # two threads that import scipy at once can each see the other's half
        try:
            with reporting_to(self.progress):
                self.result = self.work(self.progress)
        except _Cancelled:
            pass
        except Exception as error:
            self.error = error
        self.ended = True


class Worker(QObject):
    """One job at a time: starting another cancels the last, whose result is then never shown.

    The job's thread touches no Qt object; a timer collects what it leaves. `failed` carries the
    message of an InputError. Any other error is raised again on the GUI thread.
    """

    busy_changed = Signal()  # no value: a listener may start a job before the next one hears
    progressed = Signal(float)
    failed = Signal(str)
    cancelled = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._collect)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(self, work: Callable[[Progress], Any], done: Callable[[Any], object]) -> None:
        """`work` gets a `progress(fraction)` to call now and then; `done` gets its result."""
        if self._job is not None:
            self._job.cancelled = True
        self._job = _Job(work, done)
        threading.Thread(target=self._job.run, name=THREAD_NAME, daemon=True).start()
        self._timer.start()
        self.busy_changed.emit()

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancelled = True
            self._finish()
            self.cancelled.emit()

    def _finish(self) -> None:
        self._job = None
        self._timer.stop()
        self.busy_changed.emit()

    def _collect(self) -> None:
        if (job := self._job) is None:
            return
        if not job.ended:
            self.progressed.emit(job.fraction)
            return
        self._finish()
        if isinstance(job.error, InputError):
            self.failed.emit(str(job.error))
        elif job.error is not None:
            raise job.error
        else:
            job.done(job.result)


class Errands(Worker):
    """Jobs that wait their turn, where a `Worker`'s take one another's place."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: list[tuple[Callable[[Progress], Any], Callable[[Any], object]]] = []
        self.busy_changed.connect(self._start_next)

    def add(self, work: Callable[[Progress], Any], done: Callable[[Any], object]) -> None:
        self._waiting.append((work, done))
        self._start_next()

    def _start_next(self) -> None:
        if self._waiting and not self.busy:
            self.start(*self._waiting.pop(0))
