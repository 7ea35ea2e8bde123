"""Lets a study's variation between visits replace the assumed one in the clinic's trends."""

from PySide6.QtWidgets import QWidget

from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, label, row
from clinician_app.workspace import Workspace
from core.clinical.change import ASSUMED_VARIATION, RepeatVariation, keep_variation, variation_in
from core.study.data import StudyData
from core.study.findings import clinic_variation

ONLY_WITHOUT_CHANGE = (
    "Do this only if nothing was meant to change between the study's visits. It decides which "
    "changes in aortic PWV every later report calls more than normal variation."
)


class ClinicFigure(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._offered: RepeatVariation | None = None
        self.text = label("", "info", wrap=True)
        self.use = button("", "Judge changes between visits by this study's figure", self._confirm)
        self.reset = button(
            f"Go back to {ASSUMED_VARIATION.share:.0%}",
            "Judge changes between visits by the assumed figure",
            lambda: self._keep(ASSUMED_VARIATION),
        )
        self.setLayout(row((self.text, 1), self.use, self.reset))

    def show_study(self, data: StudyData) -> None:
        self._data = data
        self._offered, obstacle = clinic_variation(data)
        in_use = variation_in(self._workspace.records.preferences)
        text = f"Changes between visits are judged by {in_use.described}."
        if obstacle is not None:
            text += f" This study cannot replace that. {obstacle}"
        self.text.setText(text)
        self.use.setVisible(self._offered not in (None, in_use))
        if self._offered is not None:
            self.use.setText(f"Use this study's {self._offered.share:.1%}…")
        self.reset.setVisible(in_use != ASSUMED_VARIATION)

    def _confirm(self) -> None:
        offered = self._offered
        if offered is not None:
            answers = {"Use it": lambda: self._keep(offered)}
            title = f"Judge changes by {offered.share:.1%}?"
            messages.Message(self, title, ONLY_WITHOUT_CHANGE, answers).open()

    def _keep(self, variation: RepeatVariation) -> None:
        workspace = self._workspace
        with workspace.guarded():
            keep_variation(workspace.records.preferences, variation)
            workspace.reopen()
        self.show_study(self._data)
