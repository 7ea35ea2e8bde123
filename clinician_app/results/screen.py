"""The Results screen: first the visit's results, then those of one of its measurements."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from clinician_app.naming import time_of
from clinician_app.results.central_tab import CentralTab
from clinician_app.results.circulation_tab import CirculationTab
from clinician_app.results.contour_tab import ContourTab
from clinician_app.results.output_tab import OutputTab
from clinician_app.results.parts import say_all
from clinician_app.results.ppg_tab import PpgTab
from clinician_app.results.timing_tab import TimingTab
from clinician_app.results.velocity_tab import VelocityTab
from clinician_app.results.visits_tab import VisitsTab
from clinician_app.widgets.basics import choice, choose, column, described, label, row, tooltip
from clinician_app.wording import sentence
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
        self.visits = VisitsTab(workspace)
        self.timing = TimingTab(workspace)
        self.output = OutputTab(workspace)
        self.central = CentralTab(workspace)
        self.contour = ContourTab(workspace)
        self.ppg = PpgTab(workspace)
        self.circulation = CirculationTab(workspace)
        for tab, name, tip in (
            (self.velocity, "Visit", "The visit's pulse wave velocity, and its place for age"),
            (self.visits, "Trend", "Aortic PWV from visit to visit"),
            (self.timing, "Timing", "One measurement's transit times, beats and heart timing"),
            (self.central, "Aortic pressure", "The estimated aortic beat, and its augmentation"),
            (self.output, "Cardiac output", "The estimate, its fit and its calibration"),
            (self.contour, "Pulse contour", "Carotid pressures and augmentation"),
            (self.ppg, "PPG", "Transit time, SpO2 and the pressure trend"),
            (self.circulation, "Research", "The circulation model's estimates; not for care"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(tab, name), tooltip(f"{tip} (Ctrl+Tab)"))
        self.measurement = choice("Measurement", (), "The measurement that this tab rests on")
        self.measurement.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._corner = QWidget()
        self._corner.setLayout(row(self.measurement))
        self._corner.setContentsMargins(0, 0, 0, 6)
        self.tabs.setCornerWidget(self._corner)
        self.warnings = label("", "warning", wrap=True)
        self.setLayout(column((self.tabs, 1), self.warnings, gap=6))
        self.measurement.activated.connect(self._open_chosen)
        self.tabs.currentChanged.connect(self._show_basis)
        workspace.analysis_changed.connect(self._refresh)
        workspace.outcome_ready.connect(self._show_basis)
        workspace.worker.cancelled.connect(self._show_basis)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._workspace.finish()
        analysis = self._workspace.analysis
        optical = analysis is not None and any(map(analysis.recording.channel, OPTICAL_ROLES))
        if not optical and self.tabs.currentWidget() is self.ppg:
            self.tabs.setCurrentWidget(self.velocity)
        self.tabs.setTabVisible(self.tabs.indexOf(self.ppg), optical)
        self._show_basis()

    def _show_basis(self) -> None:
        """Say which measurement the tab rests on, and what is doubtful about it or the visit."""
        if not self.isVisible():
            return
        workspace = self._workspace
        outcome = workspace.outcome
        of_visit = self.tabs.currentWidget() in (self.velocity, self.visits)
        self._corner.setVisible(workspace.entry is not None and not of_visit)
        if outcome is None:
            self.warnings.hide()
            return
        self.measurement.clear()
        warnings = [query.text for query in outcome.queries]
        for each in outcome.measurements:
            assert each.entry is not None and workspace.entry is not None
            name = f"Measurement {each.number} of {len(outcome.measurements)}"
            left_out = "" if each.counts else ", left out"
            self.measurement.addItem(f"{name}, {time_of(each.entry)}{left_out}", each.entry.id)
            is_open = each.entry.id == workspace.entry.id
            if is_open:
                choose(self.measurement, each.entry.id)
            if (each.counts and of_visit) or (is_open and not of_visit):
                warnings += [sentence(warning) for warning in each.analysis.warnings]
        self._show_warnings(list(dict.fromkeys(warnings)))

    def _show_warnings(self, warnings: list[str]) -> None:
        in_view = warnings[:MOST_WARNINGS_IN_VIEW]
        if len(warnings) > len(in_view):
            in_view.append(f"And {len(warnings) - len(in_view)} more.")
        say_all(self.warnings, in_view)
        self.warnings.setToolTip(tooltip(" ".join(warnings)))

    def _open_chosen(self) -> None:
        self._workspace.open(self._workspace.records.recordings.get(self.measurement.currentData()))
