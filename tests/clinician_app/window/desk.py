"""Works the window with real mouse and key events."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QGraphicsView, QPushButton

from clinician_app.demo_patient import demo_patient, demo_visit
from clinician_app.shell.window import MainWindow
from core.records import Records
from device.connection import Connection
from tests.signals import usual

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
CTRL = Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
PATIENCE_MS = 60_000


class Desk:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.launch()

    def launch(self, credentials=None):
        self.records = Records(credentials=credentials)
        self.window = MainWindow(self.records)
        self.workspace = self.window.workspace
        self.window.resize(1366, 730)
        self.window.show()
        self.activate(self.window)
        self.window.begin()

    def quit(self):
        for dialog in self.dialogs():
            dialog.reject()
        self.window.shut_down()
        self.window.hide()
        self.window.deleteLater()
        self.qtbot.wait(1)
        self.records.close()

    def restart(self):
        self.quit()
        self.launch()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def activate(self, widget):
        widget.window().activateWindow()
        self.until(widget.window().isActiveWindow)

    def screen(self, step):
        return self.window.screen_of(step)

    def dialogs(self):
        return [each for each in self.window.findChildren(QDialog) if each.isVisible()]

    def dialog(self, title=None):
        self.until(lambda: self.dialogs() and title in (None, self.dialogs()[-1].windowTitle()))
        return self.dialogs()[-1]

    def click(self, widget, at=None):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(surface(widget), LEFT, PLAIN, at or widget.rect().center())

    def answer(self, text):
        def offered():
            buttons = (each for box in self.dialogs() for each in box.findChildren(QPushButton))
            return [each for each in buttons if each.text() == text and each.isEnabled()]

        self.until(offered)
        self.click(offered()[-1])

    def click_row(self, table, row):
        self.click(table.viewport(), table.visualRect(table.model().index(row, 0)).center())

    def key(self, key, modifier=PLAIN):
        self.activate(self.window)
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def press_enter(self):
        """In the topmost dialog, wherever its focus is."""
        dialog = self.dialog()
        self.activate(dialog)
        QTest.keyClick(dialog.focusWidget() or dialog, Qt.Key.Key_Return)

    def type(self, entry, text):
        self.activate(entry)
        self.click(entry)
        QTest.keyClick(entry, Qt.Key.Key_A, CTRL)
        QTest.keyClick(entry, Qt.Key.Key_Delete)
        if text.isascii():
            QTest.keyClicks(entry, text)
        else:
            entry.insert(text)  # as an input method does
        QTest.keyClick(entry, Qt.Key.Key_Tab)

    def pick(self, box, value):
        self.click(box)
        index = box.model().index([box.itemData(i) for i in range(box.count())].index(value), 0)
        box.view().setCurrentIndex(index)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)

    def menu(self, text):
        self.window.menus.actions_by_text[text].trigger()

    def drag(self, plot, start, across_px):
        plot = surface(plot)
        start = start.toPoint()
        QTest.mousePress(plot, LEFT, PLAIN, start)
        for share in (0.5, 1):
            QTest.mouseMove(plot, start + QPoint(round(share * across_px), 0))
        QTest.mouseRelease(plot, LEFT, PLAIN, start + QPoint(across_px, 0))

    def double_click(self, plot, at):
        QTest.mouseClick(surface(plot), LEFT, PLAIN, at.toPoint())
        QTest.mouseDClick(surface(plot), LEFT, PLAIN, at.toPoint())
        QTest.mouseRelease(surface(plot), LEFT, PLAIN, at.toPoint())

    def plug_in(self, emulator, device="box", **options):
        connection = Connection(device=device, port=emulator.port, **options)
        self.records.preferences.set("connection", connection.to_json())

    def with_patient(self, name="Demo A"):
        """A patient who is measured on the chosen device, with the simulated person's entries."""
        patient = self.records.patients.add(replace(demo_patient(), name=name, demo=False))
        self.workspace.show_patient(patient, self.records.visits.add(demo_visit(patient.id)))
        return patient

    def measured(self, *recordings, patient=None, **entries):
        """Opens a new visit that holds these recordings, and returns their entries."""
        demo = replace(demo_patient(), name="Demo A", demo=False)
        patient = patient or self.records.patients.add(demo)
        visit = self.records.visits.add(replace(demo_visit(patient.id), **entries))
        added = [self.records.recordings.add(visit.id, each) for each in recordings]
        self.workspace.open_visit(visit)
        self.settle()
        return added

    def settle(self):
        workspace = self.workspace
        self.until(lambda: workspace.analysis and not workspace.worker.busy)
        workspace.finish()
        self.until(lambda: workspace.outcome)

    def review(self, recording=None):
        self.with_patient()
        entry = self.records.recordings.add(self.workspace.visit.id, recording or usual())
        self.workspace.open(entry, lambda: self.window.go("Review"))
        self.until(lambda: self.window.step == "Review")
        self.qtbot.wait(20)
        return self.screen("Review")


def surface(widget):
    """A plot gets its mouse events through its viewport."""
    return widget.viewport() if isinstance(widget, QGraphicsView) else widget


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return rows[:, : image.width(), :3].astype(int)


def painted_share(widget, color):
    """The share of the widget's columns that hold a pixel of about this colour."""
    near = np.abs(pixels(widget) - QColor(color).getRgb()[:3]).max(axis=2) < 40
    return near.any(axis=0).mean()
