"""The import dialog for sites that were recorded in turn."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from clinician_app.importing.frame import ImportFrame
from clinician_app.importing.memory import recall, remember
from clinician_app.importing.part_list import PartList
from clinician_app.importing.parts import LEFT_OUT_PART, Part, forget_shared_sites, load_parts
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, label, say
from core.errors import InputError
from core.inputs.in_turn import join_in_turn
from core.records import Patient

IN_TURN_NOTE = "Each file, or each block of one, holds an ECG and the pulse at one site."


class InTurnDialog(ImportFrame):
    """`file_kinds` is the filter of the system's dialog, for adding files."""

    def __init__(
        self,
        paths: Sequence[Path],
        remembered: dict[str, Any],
        parent: QWidget | None = None,
        patient: Patient | None = None,
        file_kinds: str = "",
    ) -> None:
        super().__init__("Import sites recorded in turn", remembered, parent, patient)
        self.parts: list[Part] = []
        self.part_list: PartList | None = None
        self._file_kinds = file_kinds
        self.add_button = button("Add files…", "Add the files of more sites", self._ask_for_files)
        self.arrange(label(IN_TURN_NOTE, "muted", wrap=True), extra=self.add_button)
        self.rate.changed.connect(self._update)
        self._add(paths)

    def conclude(self) -> None:
        for part in self._used:
            source = part.preview.source
            if source.needs_rate:
                choices = replace(recall(self.remembered, source), rate_hz=self._rate_hz(part))
                self.remembered = remember(self.remembered, source, choices)

    @property
    def _used(self) -> list[Part]:
        return [part for part in self.parts if part.site != LEFT_OUT_PART]

    def _ask_for_files(self) -> None:
        if paths := messages.ask_open_paths(self, "Add a file for each site", self._file_kinds):
            self._add(paths)

    def _add(self, paths: Sequence[Path]) -> None:
        self.forget_result()
        self._set_reading(True)
        self.worker.start(lambda _: load_parts(paths), self._show_parts)

    def _set_reading(self, reading: bool) -> None:
        """A choice made meanwhile would cancel the reading."""
        for control in (self.scroll_area, self.rate, self.add_button):
            control.setEnabled(not reading)

    def _show_parts(self, loaded: tuple[list[Part], list[str]]) -> None:
        new, problems = loaded
        if problems:
            messages.tell(self, "Not every file could be read", "\n\n".join(problems))
        self._set_reading(False)
        forget_shared_sites(new, self.parts)
        self.parts += new
        self.part_list = PartList(self.parts)
        self.part_list.changed.connect(self._update)
        self.show_list(self.part_list)
        self.part_list.setFocus()
        for source in (part.preview.source for part in self.parts):
            if source.needs_rate:
                self.rate.ask(source, recall(self.remembered, source).rate_hz)
                break
        self._update()

    def _rate_hz(self, part: Part) -> float | None:
        """The typed rate serves only the files that state none."""
        source = part.preview.source
        return self.rate.rate_hz(source) if source.needs_rate else None

    def _update(self) -> None:
        if self.part_list is None:
            return
        self.forget_result()
        self.show_notes(())
        rates_hz: dict[Part, float | None] = {}
        try:
            rates_hz = {part: self._rate_hz(part) for part in self._used}
        except InputError as error:
            self.refuse(str(error), "warning")  # it may only be half typed
            return
        finally:
            for row in self.part_list.rows:
                row.show_part(rates_hz.get(row.part))
        step = _next_step(rates_hz)
        say(self.message, step, "info")
        self.fit()
        if step is None:
            self.import_button.setEnabled(True)
            # Copies, since the user may choose anew while they are being joined.
            parts = [(replace(part), rate_hz) for part, rate_hz in rates_hz.items()]
            self.worker.start(
                lambda _: join_in_turn([part.recording(rate_hz) for part, rate_hz in parts]),
                self.offer,
            )


def _next_step(rates_hz: dict[Part, float | None]) -> str | None:
    if len(rates_hz) < 2:
        return "Sites in turn need two files or more. Add one for each site."
    for part, rate_hz in rates_hz.items():
        if part.missing is not None:
            return f"Choose the {part.missing} of {part.title}."
        if part.preview.source.needs_rate and rate_hz is None:
            return "Enter the sampling rate."
    return None
