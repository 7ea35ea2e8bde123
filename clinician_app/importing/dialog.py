"""The import dialog."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from clinician_app import wording
from clinician_app.importing.channels import ChannelList
from clinician_app.importing.memory import Choices, recall, remember
from clinician_app.importing.preview import Preview, load_preview
from clinician_app.importing.rate_field import RateField
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import GAP, STRETCH, button, column, holder, label, row, say
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.messages import Dialog
from core.errors import InputError
from core.formats.assembly import assemble
from core.formats.edf.description import SavedAnalysis
from core.inputs.recording import Recording

IMPORT_WIDTH_PX = 860
MARGINS_PX = 60
TALLEST_PX = 680  # fits a screen 768 high
REMEMBERED_NOTE = "The roles are those chosen for the last file with these headers."


class ImportDialog(Dialog):
    """Reads a file in the background and lets the user check what will be analysed.

    Once accepted, `recording` is the result and `remembered` is to be stored for the next
    dialog. `saved_analysis` is what an exported EDF+ file carried, unless its roles were changed.
    """

    def __init__(
        self, path: Path, remembered: dict[str, Any], parent: QWidget | None = None
    ) -> None:
        super().__init__(parent, "Import a recording")
        self.recording: Recording | None = None
        self.saved_analysis: SavedAnalysis | None = None
        self.remembered = dict(remembered)
        self.channels: ChannelList | None = None
        self._preview: Preview | None = None
        self._recalled = Choices()
        self._ready: Recording | None = None
        self._rate_hz: float | None = None
        self._accept_when_ready = False
        self.worker = Worker(self)
        self.worker.failed.connect(self._refuse)
        self._build(Path(path))
        self.worker.start(lambda _: load_preview(Path(path)), self._show_preview)

    def accept(self) -> None:
        if self._ready is None or self._preview is None or self.channels is None:
            self._accept_when_ready = self.import_button.isEnabled()  # Enter straight after typing
            return
        numbers = self.channels.numbers()
        guessed = numbers == self._preview.guess.numbers
        choices = Choices(None if guessed else numbers, self._rate_hz)
        self.remembered = remember(self.remembered, self._preview.source, choices)
        self.recording = self._ready
        self.saved_analysis = self._preview.saved if guessed else None
        super().accept()

    def done(self, result: int) -> None:
        self.worker.cancel()
        super().done(result)

    def _build(self, path: Path) -> None:
        self._badge = label(wording.SIMULATED, "badge")
        self._busy = BusyBar(self.worker, "Reading the file…")
        self._busy.cancel.hide()  # the dialog's own Cancel does that
        self.rate = RateField()
        self.rate.changed.connect(self._update)
        self.notes = label("", "muted", wrap=True)
        self.message = label("", "info", wrap=True)
        for text in (self.notes, self.message):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._page = column(self.notes, STRETCH)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        page = holder(self._page)
        self._scroll.setWidget(page)
        page.setProperty("kind", "page")
        self.guess_button = button(
            "Guess roles", "Take the roles from the headers again", self._guess
        )
        self.import_button = button("Import", "Open it for review (Enter)", self.accept, "primary")
        self.import_button.setEnabled(False)
        self.cancel = self.cancel_button()
        name = label(path.name, "heading", wrap=True)
        self.lay_out(
            row((name, 1), self._badge),
            self._busy,
            (self._scroll, 1),
            self.rate,
            self.message,
            buttons=(self.guess_button, self.cancel, self.import_button),
            width=560,
        )
        for widget in (self._badge, self._scroll, self.message, self.guess_button):
            widget.hide()

    def _show_preview(self, preview: Preview) -> None:
        self._preview = preview
        source = preview.source
        self._recalled = Choices() if source.states_roles else recall(self.remembered, source)
        self.channels = ChannelList(preview)
        self.channels.set_numbers(self._recalled.numbers or preview.guess.numbers)
        self.channels.changed.connect(self._update)
        self._page.insertWidget(0, self.channels)
        self.channels.show()
        self._scroll.show()
        self._badge.setVisible(source.simulated)
        self._busy.text.setText("Checking the channels…")
        self.rate.ask(source, self._recalled.rate_hz)
        roles = [each.role for each in self.channels.rows]
        controls = [self.rate.entry, self.rate.use_last, self.guess_button, self.cancel]
        for first, second in pairwise([*roles, *controls, self.import_button]):
            self.setTabOrder(first, second)
        self._update()
        (self.rate.entry if source.needs_rate else roles[0]).setFocus()
        self._fit()

    def _fit(self) -> None:
        """Grow about the middle until all shows, as far as the screen allows."""
        room = self.screen().availableGeometry()
        middle = self.geometry().center()
        width = self.width()
        hidden = 0
        if self.channels:
            width = max(width, min(IMPORT_WIDTH_PX, room.width()))
            page = max(
                self._page.heightForWidth(width - MARGINS_PX),
                self.channels.sizeHint().height() + GAP,
            )
            hidden = page - self._scroll.sizeHint().height()
        height = self.heightForWidth(width) + hidden
        height = max(self.height(), min(height, TALLEST_PX, room.height() - MARGINS_PX))
        if (width, height) == (self.width(), self.height()):
            return
        self.resize(width, height)
        frame = self.frameGeometry()
        frame.moveCenter(middle)
        left = max(room.left(), min(frame.left(), room.right() - frame.width()))
        self.move(left, max(room.top(), min(frame.top(), room.bottom() - frame.height())))

    def _guess(self) -> None:
        if self.channels and self._preview:
            self.channels.set_numbers(self._preview.guess.numbers)
            self._update()

    def _update(self) -> None:
        if self.channels is None or self._preview is None:
            return
        self.worker.cancel()
        self._ready = None
        self._rate_hz = None
        self._accept_when_ready = False
        source = self._preview.source
        roles = self._preview.roles(self.channels.numbers())
        guess = self._preview.guess.numbers
        self.guess_button.setVisible(bool(guess) and roles.numbers != guess)
        self._show_notes((*source.notes, *roles.notes.values()))
        try:
            self._rate_hz = self.rate.rate_hz(source)
        except InputError as error:
            self._refuse(str(error), "warning")  # it may only be half typed
            return
        finally:
            self.channels.show_at(self._rate_hz)
        steps = [] if roles.numbers else ["Choose the role of at least one channel."]
        if source.needs_rate and self._rate_hz is None:
            steps.append("Enter the sampling rate.")
        doubts = [f"{doubt} Choose one, or neither is used." for doubt in roles.doubts.values()]
        if self._preview.saved and roles.numbers != guess:
            doubts.append("With other roles, the file's saved corrections and values are not used.")
        say(self.message, " ".join(doubts + steps), "warning" if doubts else "info")
        self.import_button.setEnabled(not steps)
        if not steps:
            rate_hz = self._rate_hz
            self.worker.start(lambda _: assemble(source, roles, rate_hz), self._show_ready)

    def _show_ready(self, recording: Recording) -> None:
        self._ready = recording
        self._show_notes(recording.notes)
        self._fit()
        if self._accept_when_ready:
            self.accept()

    def _show_notes(self, notes: tuple[str, ...]) -> None:
        if self.channels and self.channels.numbers() == self._recalled.numbers:
            notes = (REMEMBERED_NOTE, *notes)
        say(self.notes, "\n".join(f"•  {note}" for note in notes))

    def _refuse(self, message: str, kind: str = "problem") -> None:
        say(self.message, message, kind)
        self.import_button.setEnabled(False)
        self._fit()
