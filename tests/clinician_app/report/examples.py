"""Recordings, a small clinic, and the text of a PDF, for the tests of results and reports."""

from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
from pypdfium2 import PdfDocument
from PySide6.QtCore import Qt

from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.figures.measurements import load_visit
from clinician_app.queries import open_queries
from clinician_app.report.content import Content
from clinician_app.shell.settings_dialog import SettingsDialog
from core.analysis import analyze
from core.inputs.corrections import Correction
from core.inputs.recording import Channel, Recording
from device.simulator import SimulatedPerson, simulate

PATIENCE_MS = 120_000
SUBJECT = SimulatedPerson().subject()


@cache
def recording(aortic_m_s=7.0, seconds=10, ppg=False, seed=0):
    person = SimulatedPerson(pwv_m_s={"aortic": aortic_m_s}, seed=seed)
    return simulate(person, seconds, rate_hz=500, ppg=ppg)


@cache
def analysis(**options):
    return analyze(recording(**options), SUBJECT)


def only(whole, *roles):
    return replace(whole, channels=tuple(each for each in whole.channels if each.role in roles))


def noise(seconds=10.0):
    generator = np.random.default_rng(0)
    roles = ("ecg", "pcg", "carotid", "femoral", "ppg")
    return Recording(
        tuple(Channel(role, generator.normal(size=int(500 * seconds)), 500, role) for role in roles)
    )


def later_feet(timing, beats, by_s=0.004):
    """Corrections that move these beats' femoral feet."""
    feet_s = timing.sites["femoral"].foot_s
    return [
        Correction("move", timing.beats.times_s[i], "femoral", (feet_s[i] + by_s,)) for i in beats
    ]


def pages(pdf):
    with closing(PdfDocument(pdf)) as document:
        texts = [page.get_textpage().get_text_range() for page in document]
    # PDFium marks a hyphen at the end of a line.
    return [" ".join(text.replace("\ufffe", "-").split()) for text in texts]


def add_visit(records, patient, *recordings, **entries):
    visit = records.visits.add(replace(demo_visit(patient.id), **entries))
    return [records.recordings.add(visit.id, each) for each in recordings]


def add_patient(records, **entries):
    return records.patients.add(replace(demo_patient(), **entries))


def visit_content(records, visit_id, **known):
    """As the Report screen gathers it."""
    measurements, result = load_visit(records, visit_id)
    queries = open_queries(records, result.visit, result.heart_rate_bpm)
    return Content(
        measurements[0].analysis,
        measurements=measurements,
        patient=records.patients.get(result.visit.patient_id),
        visit=result.visit,
        visit_result=result,
        trend=records.trend(result.visit.patient_id),
        queries=[query.for_reader for query in queries],
        **known,
    )


def open_entry(workspace, entry):
    workspace.adopt(entry, workspace.records.recordings.analyze(entry.id))


def settle(qtbot, workspace):
    qtbot.waitUntil(
        lambda: (
            workspace.outcome is not None and not (workspace.worker.busy or workspace.errands.busy)
        ),
        timeout=PATIENCE_MS,
    )


def settings_page(desk, name):
    dialog = SettingsDialog(desk.window, desk.workspace)
    dialog.open()
    page = getattr(dialog, name)
    dialog.tabs.setCurrentWidget(page)
    return page


def issued(workspace):
    return workspace.records.reports.of_patient(workspace.patient.id)


def click(qtbot, button):
    assert button.isVisible() and button.isEnabled()
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
