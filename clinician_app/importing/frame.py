"""What the import dialogs share: whose recording it is, a list that scrolls, and Import."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QRadioButton, QScrollArea, QSizePolicy, QWidget

from clinician_app.importing.rate_field import RateField
from clinician_app.naming import named
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import (
    STRETCH,
    Item,
    button,
    column,
    described,
    holder,
    label,
    row,
    say,
)
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.messages import Dialog
from core.formats.edf.description import SavedAnalysis
from core.inputs.recording import Recording
from core.records import Patient

IMPORT_WIDTH_PX = 860
IMPORT_MARGINS_PX = 60
TALLEST_IMPORT_PX = 680  # fits a screen 768 high
SHORTEST_LIST_PX = 120  # two rows, on a screen with no room for more


class ImportFrame(Dialog):
    """Reads in the background, and lets the user check what will be analysed.

    Once accepted, `recording` is the result, and `remembered` is to be stored for the next
    dialog. `saved_analysis` is what an exported EDF+ file carried, unless its roles were changed.
    """

    def __init__(
        self,
        title: str,
        remembered: dict[str, Any],
        parent: QWidget | None,
        patient: Patient | None,
    ) -> None:
        super().__init__(parent, title)
        self.recording: Recording | None = None
        self.saved_analysis: SavedAnalysis | None = None
        self.remembered = dict(remembered)
        self.worker = Worker(self)
        self.worker.failed.connect(self.refuse)
        self.busy = BusyBar(self.worker, "Reading…")
        self.busy.cancel.hide()  # the dialog's own Cancel does that
        self.rate = RateField()
        self.notes = label("", "muted", wrap=True)
        self.message = label("", "info", wrap=True)
        for text in (self.notes, self.message):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.import_button = button("Import", "Open it for review (Enter)", self.accept, "primary")
        self.import_button.setEnabled(False)
        self.cancel = self.cancel_button()
        self.theirs = described(QRadioButton("It belongs to"), "It belongs to the chosen patient")
        self.on_its_own = described(QRadioButton("Keep it on its own"), "Keep it on its own")
        self.theirs.setChecked(patient is not None)
        self.patient_name = label(named(patient) if patient else "", "heading", wrap=True)
        self._ready: Recording | None = None
        self._accept_when_ready = False
        self._list: QWidget | None = None
        self._page = column(self.notes, STRETCH)
        self.scroll_area = QScrollArea(widgetResizable=True)
        self.scroll_area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroll_area.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)

    @property
    def for_patient(self) -> bool:
        """Whether the recording is to be filed under the patient who was given."""
        return self.theirs.isChecked()

    def conclude(self) -> None:
        """Set `remembered` and `saved_analysis` for the choices that are being accepted."""
        raise NotImplementedError

    def arrange(self, *heading: Item, extra: QPushButton) -> None:
        page = holder(self._page)
        page.setProperty("kind", "page")
        self.scroll_area.setWidget(page)
        whose = holder(row(self.theirs, (self.patient_name, 1), self.on_its_own, gap=4))
        body = (self.busy, (self.scroll_area, 1), self.rate, self.message, whose)
        self.lay_out(*heading, *body, buttons=(extra, self.cancel, self.import_button), width=560)
        whose.setVisible(self.for_patient)
        self.scroll_area.hide()
        self.message.hide()

    def show_list(self, widget: QWidget) -> None:
        """In place of the list that was there."""
        if self._list is not None:
            self._page.removeWidget(self._list)
            self._list.hide()
            self._list.deleteLater()
        self._list = widget
        self._page.insertWidget(0, widget)
        widget.show()
        self.scroll_area.show()

    def show_notes(self, notes: tuple[str, ...]) -> None:
        say(self.notes, "\n".join(f"•  {note}" for note in notes))

    def forget_result(self) -> None:
        self.worker.cancel()
        self._ready = None
        self._accept_when_ready = False
        self.import_button.setEnabled(False)

    def offer(self, recording: Recording) -> None:
        self._ready = recording
        self.show_notes(recording.notes)
        self.fit()
        if self._accept_when_ready:
            self.accept()

    def refuse(self, message: str, kind: str = "problem") -> None:
        say(self.message, message, kind)
        self.import_button.setEnabled(False)
        self.fit()

    def accept(self) -> None:
        if self._ready is None:
            self._accept_when_ready = self.import_button.isEnabled()  # Enter straight after typing
            return
        self.recording = self._ready
        self.conclude()
        super().accept()

    def done(self, result: int) -> None:
        self.worker.cancel()
        super().done(result)

    def fit(self) -> None:
        """Grow about the middle until all shows, as far as the screen allows.

        The list's height is made a minimum, since a window manager may drop a mere request for a
        size that comes while the dialog is still appearing.
        """
        layout = self.layout()
        assert layout is not None
        room = self.screen().availableGeometry()
        middle = self.geometry().center()
        before = self.size()
        width = self.width()
        if self._list is not None:
            least_px = min(IMPORT_WIDTH_PX, room.width()) - IMPORT_MARGINS_PX
            self.scroll_area.setMinimumWidth(least_px)
            width = max(width, least_px + IMPORT_MARGINS_PX)
            wanted_px = max(self._page.heightForWidth(least_px), self._page.sizeHint().height())
            layout.invalidate()
            others_px = layout.minimumHeightForWidth(width) - self.scroll_area.minimumHeight()
            free_px = min(TALLEST_IMPORT_PX, room.height() - IMPORT_MARGINS_PX) - others_px
            self.scroll_area.setMinimumHeight(min(wanted_px, max(free_px, SHORTEST_LIST_PX)))
        layout.invalidate()
        layout.activate()
        self.resize(width, max(self.height(), layout.minimumHeightForWidth(width)))
        if self.size() != before:
            frame = self.frameGeometry()
            frame.moveCenter(middle)
            left = max(room.left(), min(frame.left(), room.right() - frame.width()))
            self.move(left, max(room.top(), min(frame.top(), room.bottom() - frame.height())))
