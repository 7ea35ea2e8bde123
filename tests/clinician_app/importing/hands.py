"""Works an import dialog with the mouse."""

from PySide6.QtCore import Qt

PATIENCE_MS = 60_000


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.worker.busy, timeout=PATIENCE_MS)


def click(qtbot, widget):
    qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)


def pick_from(qtbot, dialog, box, text):
    click(qtbot, box)
    view = box.view()
    middle = view.visualRect(view.model().index(box.findText(text), 0)).center()
    qtbot.mouseMove(view.viewport(), middle)
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    assert box.currentText() == text
    settle(qtbot, dialog)


def labchart_blocks(*blocks):
    """A LabChart text export at 500 Hz. Each block is a comment, an ECG and a pulse."""
    lines = []
    for comment, ecg, pulse in blocks:
        lines += ["Interval=\t0.002 s", "ChannelTitle=\tECG\tPulse", "Range=\t2.000 mV\t2.000 V"]
        rows = [f"{i / 500:.3f}\t{ecg[i]:.5f}\t{pulse[i]:.5f}" for i in range(len(ecg))]
        rows[1] += f"\t#* {comment}"
        lines += rows
    return "\n".join(lines) + "\n"
