import json
import threading
from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QApplication

from clinician_app import theme
from clinician_app.importing import dialog as dialog_module
from clinician_app.importing import memory
from core import Subject, analyze
from core.exports.edf.writer import write_edf
from core.formats.reader import open_source
from core.records import Patient
from core.support.progress import checkpoint
from device.simulator import simulate
from tests.clinician_app.importing.hands import (
    PATIENCE_MS,
    click,
    labchart_blocks,
    pick_from,
    settle,
)
from tests.core.formats.samples import assert_clean, rows, save, text

BARE = text("", rows(None))


def pick(qtbot, dialog, index, name):
    pick_from(qtbot, dialog, dialog.channels.rows[index].role, name)


def shown_roles(dialog):
    return [row.role.currentText() for row in dialog.channels.rows]


def test_the_preview_shows_each_channel_and_one_click_imports(qtbot, opened, tmp_path):
    dialog = opened(save(tmp_path, text()))
    row = dialog.channels.rows[1]
    texts = [label.text() for label in (row.name, row.rate, row.unit, row.duration)]
    assert texts == ["carotid", "500 Hz", "mmHg", "0.8 s"]
    assert shown_roles(dialog) == ["ECG", "Carotid", "Femoral"]
    assert not dialog.rate.isVisible()
    click(qtbot, dialog.import_button)
    assert dialog.result() == dialog.DialogCode.Accepted
    assert_clean(dialog.recording)
    assert dialog.remembered == {}


@pytest.mark.parametrize("look", ["light", "dark"])
def test_a_trace_is_painted_in_its_roles_colour_and_a_gap_is_left_open(opened, tmp_path, look):
    theme.apply_theme(look)
    cells = [[*row[:2], "" if 150 < i < 250 else row[2], row[3]] for i, row in enumerate(rows())]
    image = opened(save(tmp_path, text(cells=cells))).channels.rows[1].trace.grab().toImage()
    hue = QColor(theme.colors().roles["carotid"]).hue()

    def inked(share):
        column = (image.pixelColor(int(share * image.width()), y) for y in range(image.height()))
        return any(abs(color.hue() - hue) < 15 and color.saturation() > 50 for color in column)

    assert [inked(share) for share in (0.2, 0.5, 0.8)] == [True, False, True]


def test_a_bare_table_needs_roles_and_a_rate_which_are_remembered(qtbot, opened, tmp_path):
    dialog = opened(save(tmp_path, BARE))
    assert "Choose the role" in dialog.message.text()
    for index, name in enumerate(["ECG", "Carotid", "Femoral"]):
        pick(qtbot, dialog, index, name)
    qtbot.keyClick(dialog.rate.entry, Qt.Key.Key_Return)
    assert (dialog.isVisible(), dialog.message.text()) == (True, "Enter the sampling rate.")
    qtbot.keyClicks(dialog.rate.entry, "5")
    assert "a waveform needs" in dialog.message.text()
    assert not dialog.import_button.isEnabled()
    qtbot.keyClicks(dialog.rate.entry, "00")
    with qtbot.waitSignal(dialog.accepted, timeout=PATIENCE_MS):
        qtbot.keyClick(dialog.rate.entry, Qt.Key.Key_Return)
    assert_clean(dialog.recording, calibrated=False)

    again = opened(save(tmp_path, BARE, "b.csv"), json.loads(json.dumps(dialog.remembered)))
    assert shown_roles(again) == ["ECG", "Carotid", "Femoral"]
    assert "last file with these headers" in again.notes.text()
    assert not again.import_button.isEnabled()  # the rate is offered, never assumed
    click(qtbot, again.rate.use_last)
    settle(qtbot, again)
    click(qtbot, again.import_button)
    assert_clean(again.recording, calibrated=False)
    other = opened(save(tmp_path, text("a,b,c", rows(None))), again.remembered)
    assert shown_roles(other) == ["Not used"] * 3


def test_a_role_moves_between_channels_and_the_guess_can_be_restored(qtbot, opened, tmp_path):
    dialog = opened(save(tmp_path, text("time_s,II,ABP,femoral")))
    assert "taken as the radial" in dialog.notes.text()
    pick(qtbot, dialog, 1, "Femoral")
    assert shown_roles(dialog) == ["ECG", "Femoral", "Not used"]
    assert "radial" not in dialog.notes.text()
    click(qtbot, dialog.guess_button)
    assert shown_roles(dialog) == ["ECG", "Radial", "Femoral"]


def test_the_wheel_changes_no_role(opened, tmp_path):
    dialog = opened(save(tmp_path, text()))
    at = QPointF(5, 5)
    keys = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    turn = QWheelEvent(
        at, at, QPoint(), QPoint(0, -120), *keys, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(dialog.channels.rows[0].role, turn)
    assert shown_roles(dialog)[0] == "ECG"


def test_a_bad_column_blocks_the_import_only_while_it_has_a_role(qtbot, opened, tmp_path):
    cells = rows()
    cells[50][1] = "<b>off</b>"
    dialog = opened(save(tmp_path, text(cells=cells)))
    assert "Row 52 of 'ecg' holds '<b>off</b>'" in dialog.message.text()
    assert not dialog.import_button.isEnabled()
    pick(qtbot, dialog, 0, "Not used")
    click(qtbot, dialog.import_button)
    assert [channel.role for channel in dialog.recording.channels] == ["carotid", "femoral"]


def test_an_unreadable_file_says_why_in_full(qtbot, opened, tmp_path):
    dialog = opened(save(tmp_path, text(cells=rows()[::-1])))
    message = dialog.message
    assert "runs backwards" in message.text()
    qtbot.waitUntil(lambda: message.height() >= message.heightForWidth(message.width()))
    qtbot.keyClick(dialog, Qt.Key.Key_Return)
    assert (dialog.isVisible(), dialog.recording) == (True, None)


def test_cancel_stops_the_reading(qtbot, opened, tmp_path, monkeypatch):
    stopped = threading.Event()
    threads = []

    def endless(path, block):
        threads.append(threading.current_thread())
        try:
            while not stopped.wait(0.002):
                checkpoint(0.4)
        finally:
            stopped.set()

    monkeypatch.setattr(dialog_module, "load_preview", endless)
    dialog = opened(tmp_path / "long.csv", wait=False)
    with qtbot.waitSignal(
        dialog.worker.progressed, timeout=PATIENCE_MS, check_params_cb=lambda s: s == 0.4
    ):
        pass
    click(qtbot, dialog.cancel)
    assert stopped.wait(PATIENCE_MS / 1000)
    assert threads != [threading.main_thread()]
    assert (dialog.isVisible(), dialog.recording) == (False, None)


def test_a_saved_analysis_comes_along_unless_the_roles_change(qtbot, opened, tmp_path):
    analysis = analyze(simulate(seconds=4), Subject(age_years=61))
    write_edf(tmp_path / "a.edf", analysis.recording, timing=analysis)
    dialog = opened(tmp_path / "a.edf")
    click(qtbot, dialog.import_button)
    assert (dialog.recording.simulated, dialog.saved_analysis.subject.age_years) == (True, 61)
    dialog = opened(tmp_path / "a.edf")
    pick(qtbot, dialog, 0, "Not used")
    assert "saved corrections" in dialog.message.text()
    click(qtbot, dialog.import_button)
    assert (dialog.recording.channel("ecg"), dialog.saved_analysis) == (None, None)


def test_the_patient_is_named_with_birth_date_and_number_and_can_be_declined(
    qtbot, opened, tmp_path
):
    patient = Patient(name="Demo <b>A", birth_date=date(1950, 1, 2), record_number="H1001")
    dialog = opened(save(tmp_path, text()), patient=patient)
    assert dialog.patient_name.isVisible()
    assert dialog.patient_name.text() == "Demo <b>A (born 1950-01-02, no. H1001)"
    assert dialog.for_patient
    click(qtbot, dialog.on_its_own)
    assert not dialog.for_patient
    alone = opened(save(tmp_path, text()))
    assert (alone.theirs.isVisible(), alone.for_patient) == (False, False)


def test_every_row_shows_even_if_the_window_manager_keeps_the_first_size(qtbot, opened, tmp_path):
    dialog = opened(save(tmp_path, text()), wait=False)
    first_size = dialog.size()
    settle(qtbot, dialog)
    dialog.resize(first_size)
    qtbot.wait(10)
    for row in dialog.channels.rows:
        assert row.trace.viewport().visibleRegion().boundingRect() == row.trace.rect()


def test_one_block_is_chosen_and_keeps_the_roles(qtbot, opened, tmp_path):
    wave = np.sin(np.arange(900) / 20)
    content = labchart_blocks(("rest", wave[:400], wave[:400]), ("tilt", wave, -wave))
    dialog = opened(save(tmp_path, content, "a.txt"))
    pick(qtbot, dialog, 1, "Radial")
    assert "tilt" in dialog.block.itemText(2)
    pick_from(qtbot, dialog, dialog.block, dialog.block.itemText(2))
    click(qtbot, dialog.import_button)
    assert dialog.recording.channel("radial").samples == pytest.approx(-wave, abs=1e-5)


def test_many_channels_scroll_within_a_small_screen(opened, tmp_path):
    cells = np.random.default_rng(0).integers(0, 99, (30, 40)).astype(str).tolist()
    dialog = opened(save(tmp_path, text("", cells)))
    assert dialog.width() <= 1366
    assert dialog.height() <= 700


@pytest.mark.parametrize(
    "entry",
    [7, {"roles": {"knee": 1}}, {"roles": {"ecg": 9}, "rate_hz": "fast"}, {"roles": {"ecg": []}}],
)
def test_a_memory_that_does_not_fit_is_ignored(tmp_path, entry):
    source = open_source(save(tmp_path, BARE))
    (key,) = memory.remember({}, source, memory.Choices({"ecg": 1}))
    assert memory.recall({key: entry}, source) == memory.Choices()
