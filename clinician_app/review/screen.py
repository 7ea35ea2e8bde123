"""Look at every mark, and correct it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QLayout, QScrollBar, QSplitter, QWidget

from clinician_app.plots.markers import MARK_LEGEND
from clinician_app.review.beat_table import BeatTable
from clinician_app.review.choices import AnalysisChoices
from clinician_app.review.commands import command_menu
from clinician_app.review.editor import Editor
from clinician_app.review.figures import Figures
from clinician_app.review.heart_plot import HeartPlot
from clinician_app.review.notices import Notices
from clinician_app.review.overview import Overview
from clinician_app.review.site_plot import SitePlot
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    card,
    column,
    described,
    holder,
    label,
    row,
)
from clinician_app.widgets.figure import Line
from clinician_app.workspace import Workspace

TRACES_AND_TABLE_PX = (280, 200)  # as they share a screen 768 high
SCROLL_STEPS_PER_S = 100


class ReviewScreen(QWidget):
    finished = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Review")
        self._workspace = workspace
        self.editor = Editor(workspace, self)
        self.plots: dict[str, SitePlot] = {}
        self._arranged: list[str] = []
        self.editor.changed.connect(self._arrange_plots)  # first: the plots follow the editor too
        self.overview = Overview(self.editor)
        self.notices = Notices()
        toolbar = self._toolbar()
        sides = row((self._recording_side(), 11), (self._beat_side(), 9))
        self.setLayout(column(toolbar, self.notices, (sides, 1), gap=8))
        self.editor.changed.connect(self._show_state)
        self.overview.view_changed.connect(self._show_view)
        workspace.analysis_changed.connect(self._follow)
        workspace.outcome_ready.connect(self._show_outcome)

    def _toolbar(self) -> QLayout:
        workspace = self._workspace
        self.choices = AnalysisChoices(workspace)
        self.choices.used.connect(self.setFocus)
        self.undo = button("Undo", "Take back the last change (Ctrl+Z)", workspace.undo)
        self.redo = button("Redo", "Make it again (Ctrl+Y)", workspace.redo)
        self.commands = button("Corrections", "Every correction, with its key", kind="menu")
        self.commands.setMenu(command_menu(self, workspace, self.editor, self.overview))
        self.results = button("Results", "Go on (Ctrl+4)", self.finished.emit, "primary")
        return row(self.choices, STRETCH, self.undo, self.redo, self.commands, self.results, gap=8)

    def _recording_side(self) -> QWidget:
        self.figures = Figures()
        self.table = BeatTable(self.editor)
        self._scroll = described(QScrollBar(Qt.Orientation.Horizontal), "Position in the recording")
        self._scroll.actionTriggered.connect(self._scrolled)
        key = row(label(MARK_LEGEND, "caption"), (self._scroll, 1), label("time, s", "caption"))
        self.divider = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=6)
        self.divider.addWidget(holder(column((self.overview, 1), key, gap=0)))
        self.divider.addWidget(self.table)
        self.divider.setSizes(list(TRACES_AND_TABLE_PX))
        described(self.divider.handle(1), "Divider", "Drag for more beats or taller traces")
        return card(self.figures, (self.divider, 1), gap=2, margin=10)

    def _beat_side(self) -> QWidget:
        editor = self.editor
        self._beat_title = Line(15, bold=True)
        self._hint = Line(12)
        self.previous = button("↑", "Previous beat (Up)", lambda: editor.choose(editor.beat - 1))
        self.following = button("↓", "Next beat (Down)", lambda: editor.choose(editor.beat + 1))
        self.previous.setAccessibleName("Previous beat")
        self.following.setAccessibleName("Next beat")
        self.doubtful = button("Next doubtful", "Go to the next one (N)", editor.next_doubtful)
        self.leave_out = button("Leave out", "Leave out or restore (X)", editor.toggle_beat)
        self.doubtful.setFixedWidth(165)
        self.leave_out.setFixedWidth(100)
        self._grid = QGridLayout()
        self._grid.setSpacing(8)
        self.heart = HeartPlot(editor)
        steps = (self.previous, self.following, self.doubtful, self.leave_out)
        heading = row((self._beat_title, 1), *steps, gap=6)
        return card(heading, (self._grid, 3), (self.heart, 1), self._hint, gap=6, margin=10)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self.setFocus()

    def _follow(self) -> None:
        if self.isVisible() or self._workspace.analysis is None:
            self.editor.follow()
            self._show_outcome()

    def _arrange_plots(self) -> None:
        """One for each site that was being recorded during the chosen beat."""
        self.heart.setVisible(bool(self.heart.marks))
        roles = self.editor.recorded_sites
        if roles == self._arranged:
            return
        self._arranged = roles
        for plot in self.plots.values():
            self._grid.removeWidget(plot)
            plot.hide()
        across = 1 if len(roles) < 3 else 2
        for place, role in enumerate(roles):
            if role not in self.plots:
                self.plots[role] = SitePlot(self.editor, role)
            self._grid.addWidget(self.plots[role], place // across, place % across)
            self.plots[role].show()
            self.plots[role].follow()

    def _show_state(self) -> None:
        editor = self.editor
        analysis = editor.analysis
        if analysis is None:
            return
        self.figures.show_analysis(analysis)
        self.notices.show_analysis(analysis)
        self.undo.setEnabled(self._workspace.can_undo)
        self.redo.setEnabled(self._workspace.can_redo)
        doubts = int(editor.doubtful().sum())
        self.doubtful.setText(f"Next doubtful ({doubts})" if doubts else "None doubtful")
        self.doubtful.setEnabled(bool(doubts))
        self.leave_out.setText("Leave out" if editor.beat_in_use or not editor.count else "Restore")
        self.leave_out.setEnabled(bool(editor.count))
        if not editor.count:
            self._beat_title.show_text("No beats found")
            self._hint.show_text("Double-click the top trace to add one.")
            return
        origin = "R" if analysis.beats.from_ecg else "first foot"
        self._beat_title.show_text(f"Beat {editor.beat + 1} of {editor.count}")
        self._hint.show_text(
            f"← → nudge: {editor.target_name}.  M: next mark.  Times in ms from {origin}."
        )

    def _show_outcome(self) -> None:
        outcome = self._workspace.outcome
        self.figures.show_output(outcome.analysis if outcome else None)
        if outcome is not None and outcome.analysis.ppg is not None:
            self.overview.shade_windows(outcome.analysis.ppg.windows_s)

    def _scrolled(self) -> None:
        start_s = self._scroll.sliderPosition() / SCROLL_STEPS_PER_S
        self.overview.show_span(start_s, self.overview.span_s)

    def _show_view(self) -> None:
        view = self.overview
        page = round(SCROLL_STEPS_PER_S * view.span_s)
        self._scroll.setRange(0, round(SCROLL_STEPS_PER_S * view.duration_s) - page)
        self._scroll.setPageStep(page)
        self._scroll.setSingleStep(page // 10)
        self._scroll.setValue(round(SCROLL_STEPS_PER_S * view.start_s))
