"""Look at every mark, and correct it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QLayout, QScrollBar, QWidget

from clinician_app.plots.markers import MARK_LEGEND
from clinician_app.review.beat_table import BeatTable
from clinician_app.review.commands import command_menu
from clinician_app.review.compare import CompareDialog
from clinician_app.review.editor import Editor
from clinician_app.review.figures import Figures
from clinician_app.review.heart_plot import HeartPlot
from clinician_app.review.overview import Overview
from clinician_app.review.site_plot import SitePlot
from clinician_app.widgets import messages
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    card,
    choice,
    choose,
    column,
    described,
    label,
    row,
    say,
)
from clinician_app.widgets.figure import Line
from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, sentence
from clinician_app.workspace import Workspace
from core.analysis import Analysis
from core.inputs.corrections import without_feet
from core.inputs.recording import SEGMENTS
from core.inputs.settings import METHODS

POLARITY_CHOICES = (("ECG: as found", None), ("ECG: upright", 1), ("ECG: inverted", -1))


class ReviewScreen(QWidget):
    finished = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Review")
        self._workspace = workspace
        self.editor = Editor(workspace, self)
        self.plots: dict[str, SitePlot] = {}
        self.editor.opened.connect(self._arrange_plots)  # first: the plots follow the editor too
        self.overview = Overview(self.editor)
        toolbar = self._toolbar()
        self.setLayout(
            column(toolbar, (row((self._recording_side(), 11), (self._beat_side(), 9)), 1), gap=8)
        )
        self.editor.changed.connect(self._show_state)
        self.overview.view_changed.connect(self._show_view)
        workspace.analysis_changed.connect(self._follow)
        workspace.filing_changed.connect(self._show_choices)
        workspace.outcome_ready.connect(self._show_outcome)
        workspace.worker.cancelled.connect(self._show_choices)

    def _toolbar(self) -> QLayout:
        workspace = self._workspace
        self.recordings = choice("Recording", (), "The visit's recordings")
        self.recordings.setMinimumWidth(190)
        self.method = choice("Foot method", [(f"Feet: {name}", name) for name in METHODS])
        self.compare = button("Compare methods…", "All six on this recording", self._compare)
        self.polarity = choice("ECG polarity", POLARITY_CHOICES, "Which way the R wave points")
        self.undo = button("Undo", "Take back the last correction (Ctrl+Z)", workspace.undo)
        self.redo = button("Redo", "Make it again (Ctrl+Y)", workspace.redo)
        self.commands = button("Corrections", "Every correction, with its key", kind="menu")
        self.commands.setMenu(command_menu(self, workspace, self.editor, self.overview))
        self.results = button("Results", "Go on (Ctrl+4)", self.finished.emit, "primary")
        self.recordings.activated.connect(self._open_chosen)
        self.method.activated.connect(lambda: self._change_method(self.method.currentData()))
        self.polarity.activated.connect(self._change_polarity)
        choices = (self.recordings, self.method, self.compare, self.polarity)
        return row(*choices, STRETCH, self.undo, self.redo, self.commands, self.results, gap=8)

    def _recording_side(self) -> QWidget:
        self.figures = Figures()
        self.table = BeatTable(self.editor)
        self.warnings = label(kind="warning", wrap=True)
        self._scroll = described(QScrollBar(Qt.Orientation.Horizontal), "Position in the recording")
        self._scroll.actionTriggered.connect(
            lambda: self.overview.show_span(
                self._scroll.sliderPosition() / 100, self.overview.span_s
            )
        )
        key = row(label(MARK_LEGEND, "caption"), (self._scroll, 1), label("time, s", "caption"))
        return card(
            self.figures, self.warnings, (self.overview, 3), key, (self.table, 1), gap=4, margin=10
        )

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
        self._show_choices()
        self.setFocus()

    def _follow(self) -> None:
        if self.isVisible() or self._workspace.analysis is None:
            self.editor.follow()
            self._show_outcome()

    def _arrange_plots(self) -> None:
        analysis = self.editor.analysis
        roles = list(analysis.sites) if analysis else []
        for plot in self.plots.values():
            self._grid.removeWidget(plot)
            plot.hide()
        across = 1 if len(roles) < 3 else 2
        for place, role in enumerate(roles):
            if role not in self.plots:
                self.plots[role] = SitePlot(self.editor, role)
            self._grid.addWidget(self.plots[role], place // across, place % across)
            self.plots[role].show()
        self.heart.setVisible(bool(self.heart.marks))

    def _show_choices(self) -> None:
        analysis = self._workspace.analysis
        entry = self._workspace.entry
        if analysis is None or entry is None or not self.isVisible():
            return
        entries = self._workspace.entries()
        self.recordings.clear()
        for place, each in enumerate(entries, 1):
            when = f"{each.started_at or each.saved_at:%H:%M}"
            self.recordings.addItem(f"Recording {place} of {len(entries)}, {when}", each.id)
        choose(self.recordings, entry.id)
        choose(self.method, analysis.settings.method)
        choose(self.polarity, analysis.settings.ecg_polarity)

    def _show_state(self) -> None:
        editor = self.editor
        analysis = self.editor.analysis
        if analysis is None:
            return
        self.figures.show_analysis(analysis)
        say(self.warnings, _warnings(analysis))
        self.undo.setEnabled(self._workspace.can_undo)
        self.redo.setEnabled(self._workspace.can_redo)
        self.compare.setEnabled(bool(analysis.sites))
        self.polarity.setEnabled(analysis.recording.channel("ecg") is not None)
        choose(self.method, analysis.settings.method)
        if analysis.settings.ecg_polarity is None:
            found = {1: "upright", -1: "inverted"}.get(analysis.beats.ecg_polarity or 0, "none")
            if self.polarity.itemText(0) != (text := f"ECG: found {found}"):
                self.polarity.setItemText(0, text)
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

    def _show_view(self) -> None:
        view = self.overview
        self._scroll.setRange(0, round(100 * (view.duration_s - view.span_s)))
        self._scroll.setPageStep(round(100 * view.span_s))
        self._scroll.setSingleStep(round(10 * view.span_s))
        self._scroll.setValue(round(100 * view.start_s))

    def _open_chosen(self) -> None:
        self._workspace.open(self._workspace.records.recordings.get(self.recordings.currentData()))
        self.setFocus()

    def _change_polarity(self) -> None:
        if (analysis := self._workspace.analysis) is not None:
            polarity = self.polarity.currentData()
            self._workspace.change_settings(replace(analysis.settings, ecg_polarity=polarity))
        self.setFocus()

    def _change_method(self, method: str) -> None:
        workspace = self._workspace
        analysis = self._workspace.analysis
        self.setFocus()
        if analysis is None or method == analysis.settings.method:
            return
        change = partial(workspace.change_settings, replace(analysis.settings, method=method))
        if without_feet(analysis.corrections) == analysis.corrections:
            change()
            return
        choose(self.method, analysis.settings.method)
        text = (
            "Each method marks another point of the upstroke, so the feet you moved will be reset."
        )
        messages.confirm(self, f"Change to {method} feet?", text, "Reset them and change", change)

    def _compare(self) -> None:
        if (analysis := self._workspace.analysis) is not None:
            dialog = CompareDialog(self, analysis)
            dialog.method_chosen.connect(self._change_method)
            dialog.open()


def _warnings(analysis: Analysis) -> str:
    """What is missing or poor and why, then what was assumed."""
    told = {
        sentence(f"{ROLE_NAMES[role]}: {quality.reason}"): None
        for role, quality in analysis.channel_quality.items()
        if quality.level in ("poor", "none")
    }
    for name, segment in analysis.segments.items():
        sites = [analysis.sites.get(role) for role in SEGMENTS[name]]
        sites_usable = all(site and site.quality.level in ("good", "fair") for site in sites)
        poor = segment.quality.level in ("poor", "none")
        if sites_usable and poor and not analysis.beats.irregular:
            told[sentence(f"{SEGMENT_NAMES[name]}: {segment.reason}")] = None
    return " ".join([*told, *analysis.warnings])
