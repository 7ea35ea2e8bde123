"""Shows a worker's progress, with a button that cancels it."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from clinician_app.tasks import Worker
from clinician_app.widgets.basics import button, described, label, row

GRACE_MS = 150  # work that ends sooner would only make the bar flicker


class BusyBar(QWidget):
    """Hidden while the worker is idle."""

    def __init__(self, worker: Worker, text: str = "Working…") -> None:
        super().__init__()
        self._worker = worker
        self.text = label(text, "muted")
        self.cancel = button("Cancel", "Stop this work", worker.cancel)
        self._bar = described(QProgressBar(textVisible=False), "Progress")
        self._bar.setMinimumWidth(140)
        self._grace = QTimer(self, singleShot=True, interval=GRACE_MS)
        self._grace.timeout.connect(self.show)
        self.setLayout(row(self.text, (self._bar, 1), self.cancel))
        self.hide()
        worker.busy_changed.connect(self._follow)
        worker.progressed.connect(self._set_fraction)

    def _follow(self) -> None:
        self._set_fraction(0.0)
        if self._worker.busy:
            self._grace.start()
        else:
            self._grace.stop()
            self.hide()

    def _set_fraction(self, fraction: float) -> None:
        self._bar.setMaximum(100 if fraction else 0)
        self._bar.setValue(round(100 * fraction))
