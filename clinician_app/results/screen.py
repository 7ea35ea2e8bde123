"""The Results screen."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from clinician_app.figures.velocity import corrections_note
from clinician_app.results.circulation_tab import CirculationTab
from clinician_app.results.contour_tab import ContourTab
from clinician_app.results.output_tab import OutputTab
from clinician_app.results.parts import say_all
from clinician_app.results.ppg_tab import PpgTab
from clinician_app.results.velocity_tab import VelocityTab
from clinician_app.results.visits_tab import VisitsTab
from clinician_app.widgets.basics import column, described, holder, label, row, tooltip
from clinician_app.wording import number, sentence
from clinician_app.workspace import Workspace
from core.inputs.recording import OPTICAL_ROLES

MOST_WARNINGS_IN_VIEW = 3  # the rest are in the tooltip


class ResultsScreen(QWidget):
    """Each tab follows the workspace by itself, and only while it is in view."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.tabs = QTabWidget()
        described(self.tabs.tabBar(), "Kind of result")
        self.velocity = VelocityTab(workspace)
        self.output = OutputTab(workspace)
        self.contour = ContourTab(workspace)
        self.ppg = PpgTab(workspace)
        self.visits = VisitsTab(workspace)
        self.circulation = CirculationTab(workspace)
        for tab, name, tip in (
            (self.velocity, "PWV", "Pulse wave velocity, the age chart and heart timing"),
            (self.output, "Cardiac output", "The estimate, its fit and its calibration"),
            (self.contour, "Pulse contour", "Carotid pressures and augmentation"),
            (self.ppg, "PPG", "Transit time, SpO2 and the pressure trend"),
            (self.visits, "Earlier visits", "Aortic PWV from visit to visit"),
            (self.circulation, "Circulation", "Regional pressures that a model estimates"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(tab, name), tooltip(f"{tip} (Ctrl+Tab)"))
        self.about = label("", "caption")
        self.warnings = label("", "warning", wrap=True)
        self.tabs.setCornerWidget(holder(row(self.about, margin=8)))
        self.setLayout(column(self.warnings, (self.tabs, 1), gap=4))
        workspace.analysis_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._workspace.finish()
        analysis = self._workspace.analysis
        ppg = self.tabs.indexOf(self.ppg)
        optical = analysis is not None and any(map(analysis.recording.channel, OPTICAL_ROLES))
        if not optical and self.tabs.currentIndex() == ppg:
            self.tabs.setCurrentWidget(self.velocity)
        self.tabs.setTabVisible(ppg, optical)
        warnings = [sentence(each) for each in analysis.warnings] if analysis else []
        more = len(warnings) - MOST_WARNINGS_IN_VIEW
        in_view = warnings[:MOST_WARNINGS_IN_VIEW]
        if more > 0:
            in_view.append(f"And {more} more.")
        say_all(self.warnings, in_view)
        self.warnings.setToolTip(tooltip(" ".join(warnings)))
        rate_bpm = analysis.beats.heart_rate_bpm if analysis else None
        rate = f"Heart rate {number(rate_bpm, 0, 'bpm')} · " if rate_bpm else ""
        self.about.setText(rate + corrections_note(analysis) if analysis else "")
