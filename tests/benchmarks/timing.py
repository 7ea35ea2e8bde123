"""What the benchmarks share."""

import os
import tempfile
import time
from contextlib import contextmanager

import numpy as np


def times_ms(work, count):
    taken = []
    for turn in range(count):
        began = time.perf_counter()
        work(turn)
        taken.append(1000 * (time.perf_counter() - began))
    return np.array(taken)


def compiling_into(folder):
    """An environment whose programs compile their modules once, as installed programs have."""
    variables = os.environ | {"PYTHONPYCACHEPREFIX": os.path.join(folder, "compiled")}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    return variables


def report(name, figure, bar, holds):
    print(f"{'ok   ' if holds else 'SHORT'} {name}: {figure} (bar: {bar})", flush=True)


@contextmanager
def open_window(size=(1366, 768)):
    """The real window, on scratch records."""
    from PySide6.QtWidgets import QApplication

    from clinician_app.demo_patient import demo_patient, demo_visit
    from clinician_app.shell.application import collect_garbage_here
    from clinician_app.shell.window import MainWindow
    from clinician_app.theme import apply_theme
    from core.records import Records

    application = QApplication.instance() or QApplication([])
    apply_theme("light")
    collect_garbage_here(application)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["UPSTROKE_DATA"] = folder
        with Records() as records:
            window = MainWindow(records)
            window.resize(*size)
            window.show()
            patient = records.patients.add(demo_patient())
            window.workspace.show_patient(patient, records.visits.add(demo_visit(patient.id)))
            yield window
            window.close()


def spin(seconds):
    from PySide6.QtCore import QEventLoop, QTimer

    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def review(window, recording):
    workspace = window.workspace
    entry = workspace.records.recordings.add(workspace.visit.id, recording)
    workspace.adopt(entry, workspace.records.recordings.analyze(entry.id))
    window.go("Review")
    while workspace.outcome is None:
        spin(0.2)
    return window.screen_of("Review")
