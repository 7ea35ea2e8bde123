"""Which recording is open, and how it is analysed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from clinician_app.naming import named, time_of, visit_name
from clinician_app.review.compare import CompareDialog
from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, choice, choose, row
from clinician_app.workspace import Workspace
from core.inputs.corrections import without_feet
from core.inputs.settings import METHODS

POLARITY_CHOICES = (("ECG: as found", None), ("ECG: upright", 1), ("ECG: inverted", -1))
FOUND_POLARITIES = {1: "upright", -1: "inverted", None: "none"}


class AnalysisChoices(QWidget):
    """A change that reaches beyond what is in view, or into a locked visit, is asked about."""

    used = Signal()  # the keys belong to the beats again

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.recordings = choice("Measurement", (), "The visit's measurements")
        self.recordings.setMinimumWidth(215)
        methods = [(f"Feet: {name}", name) for name in METHODS]
        self.method = choice("Foot method", methods, "For every measurement of this visit")
        self.compare = button("Compare methods…", "All six on this recording", self._compare)
        self.polarity = choice("ECG polarity", POLARITY_CHOICES, "Which way the R wave points")
        self.polarity.setSizeAdjustPolicy(self.polarity.SizeAdjustPolicy.AdjustToContents)
        self.setLayout(row(self.recordings, self.method, self.compare, self.polarity, gap=8))
        self.recordings.activated.connect(self._open_chosen)
        self.method.activated.connect(lambda: self._change_method(self.method.currentData()))
        self.polarity.activated.connect(self._change_polarity)
        workspace.filing_changed.connect(self._show_recordings)
        workspace.analysis_changed.connect(self._show_settings)
        workspace.worker.cancelled.connect(self._show_recordings)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_recordings()

    def _show_recordings(self) -> None:
        entry = self._workspace.entry
        if entry is None or not self.isVisible():
            return
        entries = self._workspace.entries()
        self.recordings.clear()
        for place, each in enumerate(entries, 1):
            text = f"Measurement {place} of {len(entries)}, {time_of(each)}"
            self.recordings.addItem(text, each.id)
        choose(self.recordings, entry.id)
        self._show_settings()

    def _show_settings(self) -> None:
        analysis = self._workspace.analysis
        if analysis is None:
            return
        choose(self.method, analysis.settings.method)
        choose(self.polarity, analysis.settings.ecg_polarity)
        self.compare.setEnabled(bool(analysis.sites))
        self.polarity.setEnabled(analysis.signals.channel("ecg") is not None)
        found = f"ECG: found {FOUND_POLARITIES.get(analysis.beats.ecg_polarity, 'none')}"
        if analysis.settings.ecg_polarity is None and self.polarity.itemText(0) != found:
            self.polarity.setItemText(0, found)

    def _open_chosen(self) -> None:
        self._workspace.open(self._workspace.records.recordings.get(self.recordings.currentData()))
        self.used.emit()

    def _change_polarity(self) -> None:
        analysis = self._workspace.analysis
        polarity = self.polarity.currentData()
        self.used.emit()
        if analysis is None or polarity == analysis.settings.ecg_polarity:
            return
        settings = replace(analysis.settings, ecg_polarity=polarity)
        change = partial(self._workspace.change_settings, settings)
        self._ask("Change the ECG's polarity?", [], "Change", change)

    def _change_method(self, method: str) -> None:
        workspace = self._workspace
        analysis = workspace.analysis
        self.used.emit()
        if analysis is None or method == analysis.settings.method:
            return
        entries = workspace.entries()
        effects = []
        verb = "Change"
        if len(entries) > 1:
            effects.append(f"A visit has one method, so all {len(entries)} measurements change.")
        corrections = [workspace.records.corrections.active(entry.id) for entry in entries]
        if any(without_feet(each) != each for each in corrections):
            effects.append("Each method marks another point, so the moved feet will be reset.")
            verb = "Reset them and change"
        if effects:
            effects.append("Undo takes it back.")
        change = partial(workspace.change_method, method)
        self._ask(f"Change to {method} feet?", effects, verb, change)

    def _ask(self, title: str, effects: list[str], verb: str, change: Callable[[], object]) -> None:
        """Make the change at once if it has no such `effects` and the visit is open."""
        workspace = self._workspace
        assert workspace.visit is not None and workspace.patient is not None
        locked = workspace.visit_locked
        if not effects and not locked:
            change()
            return

        def agreed() -> None:
            if locked:
                workspace.unlock_visit()
            change()

        if locked:
            whose = f"{visit_name(workspace.visit)} of {named(workspace.patient)}"
            effects = [f"The visit {whose} is locked. This can change its results.", *effects]
            verb = "Unlock and change"
        self._show_settings()
        messages.confirm(self, title, " ".join(effects), verb, agreed)

    def _compare(self) -> None:
        if self._workspace.analysis is not None:
            dialog = CompareDialog(self, self._workspace.analysis)
            dialog.method_chosen.connect(self._change_method)
            dialog.open()
