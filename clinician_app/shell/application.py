"""Starts the workstation: the application, the records, and the net under unexpected errors."""

import gc
import signal
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from clinician_app import theme
from clinician_app.shell.errors import catch_errors
from clinician_app.shell.opening import open_records
from clinician_app.shell.window import MainWindow
from clinician_app.tasks import import_in_background
from core.version import VERSION

WARM_UP_MS = 300
COLLECT_MS = 500


def run_window(file: Path | None) -> int:
    application = QApplication.instance() or QApplication(["upstroke"])
    assert isinstance(application, QApplication)
    application.setApplicationName("Upstroke")
    application.setApplicationVersion(VERSION)
    application.setWindowIcon(theme.icon("upstroke"))
    catch_errors()
    if (records := open_records()) is None:
        return 1
    with records:
        theme.apply_theme(records.preferences.get("theme", "system"))
        window = MainWindow(records)
        window.show()
        window.begin(file)
        QTimer.singleShot(WARM_UP_MS, lambda: import_in_background("scipy.signal"))
        collect_garbage_here(application)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: application.exit())
        status = application.exec()
        window.shut_down()
    return status


def collect_garbage_here(application: QApplication) -> None:
    """Python may collect on any thread, and a Qt object destroyed off the GUI thread crashes."""

    def collect() -> None:
        counts = gc.get_count()
        limits = gc.get_threshold()
        due = [generation for generation, limit in enumerate(limits) if counts[generation] > limit]
        if 0 in due:
            gc.collect(max(due))

    gc.disable()
    timer = QTimer(application, interval=COLLECT_MS)
    timer.timeout.connect(collect)
    timer.start()
