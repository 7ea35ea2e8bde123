"""The import dialog for one file."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from clinician_app import wording
from clinician_app.importing.channels import ChannelList
from clinician_app.importing.frame import ImportFrame
from clinician_app.importing.memory import Choices, recall, remember
from clinician_app.importing.preview import Preview, load_preview
from clinician_app.widgets.basics import button, choice, label, row, say
from core.errors import InputError
from core.formats.assembly import assemble
from core.records import Patient

REMEMBERED_NOTE = "The roles are those chosen for the last file with these headers."


class ImportDialog(ImportFrame):
    def __init__(
        self,
        path: Path,
        remembered: dict[str, Any],
        parent: QWidget | None = None,
        patient: Patient | None = None,
    ) -> None:
        super().__init__("Import a recording", remembered, parent, patient)
        self.channels: ChannelList | None = None
        self._path = Path(path)
        self._preview: Preview | None = None
        self._recalled = Choices()
        self._rate_hz: float | None = None
        self._badge = label(wording.SIMULATED, "badge")
        self.block = choice("Block", (), "The recorder was stopped and started again in this file")
        self.block.setMaximumWidth(420)
        self.guess_button = button(
            "Guess roles", "Take the roles from the headers again", self._guess
        )
        name = label(self._path.name, "heading", wrap=True)
        self.arrange(row((name, 1), self.block, self._badge), extra=self.guess_button)
        for widget in (self._badge, self.block, self.guess_button):
            widget.hide()
        self.rate.changed.connect(self._update)
        self.block.activated.connect(self._read)
        self._read()

    def conclude(self) -> None:
        assert self._preview is not None and self.channels is not None
        numbers = self.channels.numbers()
        guessed = numbers == self._preview.guess.numbers
        choices = Choices(None if guessed else numbers, self._rate_hz)
        self.remembered = remember(self.remembered, self._preview.source, choices)
        self.saved_analysis = self._preview.saved if guessed else None

    def show_notes(self, notes: tuple[str, ...]) -> None:
        if self.channels and self.channels.numbers() == self._recalled.numbers:
            notes = (REMEMBERED_NOTE, *notes)
        super().show_notes(notes)

    def _read(self) -> None:
        block = self.block.currentData()
        self.forget_result()
        self._preview = None  # until the new block is read, no change may assemble the old one
        self.busy.text.setText("Reading the file…")
        self.worker.start(lambda _: load_preview(self._path, block), self._show_preview)

    def _show_preview(self, preview: Preview) -> None:
        self._preview = preview
        source = preview.source
        self._recalled = Choices() if source.states_roles else recall(self.remembered, source)
        earlier = self.channels
        self.channels = ChannelList(preview)
        if earlier is not None and earlier.preview.headers == preview.headers:
            self.channels.set_numbers(earlier.numbers())
        else:
            self.channels.set_numbers(self._recalled.numbers or preview.guess.numbers)
        self.channels.changed.connect(self._update)
        self.show_list(self.channels)
        if source.blocks and not self.block.count():
            self.block.addItem("All blocks with the same channels", None)
            for number, line in enumerate(source.blocks, 1):
                self.block.addItem(line, number)
            self.block.show()
        self._badge.setVisible(source.simulated)
        self.busy.text.setText("Checking the channels…")
        self.rate.ask(source, self._recalled.rate_hz)
        roles = [each.role for each in self.channels.rows]
        controls = [self.rate.entry, self.rate.use_last, self.theirs, self.on_its_own]
        buttons = [self.guess_button, self.cancel, self.import_button]
        for first, second in pairwise([self.block, *roles, *controls, *buttons]):
            self.setTabOrder(first, second)
        self._update()
        if source.needs_rate:
            self.rate.entry.setFocus()
        else:
            roles[0].setFocus()
        self.fit()

    def _guess(self) -> None:
        if self.channels and self._preview:
            self.channels.set_numbers(self._preview.guess.numbers)
            self._update()

    def _update(self) -> None:
        if self.channels is None or self._preview is None:
            return
        self.forget_result()
        self._rate_hz = None
        source = self._preview.source
        roles = self._preview.roles(self.channels.numbers())
        guess = self._preview.guess.numbers
        self.guess_button.setVisible(bool(guess) and roles.numbers != guess)
        self.show_notes((*source.notes, *roles.notes.values()))
        try:
            self._rate_hz = self.rate.rate_hz(source)
        except InputError as error:
            self.refuse(str(error), "warning")  # it may only be half typed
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
            self.worker.start(lambda _: assemble(source, roles, rate_hz), self.offer)
