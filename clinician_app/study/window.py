"""The Study window: which study, its visits, its findings, and what it puts out."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QDialog, QMainWindow, QStackedWidget, QTabWidget

from clinician_app.study import contents
from clinician_app.study.actions import StudyActions
from clinician_app.study.clinic_figure import ClinicFigure
from clinician_app.study.doubts import DoubtBar
from clinician_app.study.findings_tab import FindingsTab
from clinician_app.study.section import Section
from clinician_app.study.visits_tab import StudyVisitsTab, VisitRow, visit_rows
from clinician_app.study.wording import overview
from clinician_app.tasks import Worker
from clinician_app.widgets import messages
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    choice,
    choose,
    column,
    holder,
    label,
    row,
)
from clinician_app.widgets.busy import BusyBar
from clinician_app.wording import SIMULATED
from clinician_app.workspace import Workspace
from core.records import Study
from core.study.data import StudyData
from core.study.stored import KnownSds, stored_study, with_methods

STUDY_WINDOW_SIZE = QSize(1240, 690)
RELOAD_AFTER_MS = 400  # lets a run of corrections end first
WHAT_A_STUDY_IS = (
    "A study measures how well this clinic's PWV repeats, how it agrees with another instrument, "
    "and how it differs between groups or visits.\n\nStart one with New study, or press Try it "
    "for a study of simulated people."
)


def open_study_window(
    window: QMainWindow, workspace: Workspace, go: Callable[[str], object]
) -> None:
    """There is one, which stays beside the main window."""
    (window.findChild(StudyWindow) or StudyWindow(window, workspace, go)).bring_up()


class StudyWindow(QDialog):
    """`go` turns the main window to one of its steps."""

    def __init__(
        self, window: QMainWindow, workspace: Workspace, go: Callable[[str], object]
    ) -> None:
        super().__init__(window)
        self.setWindowTitle("Studies")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.resize(STUDY_WINDOW_SIZE.boundedTo(self.screen().availableSize()))
        self._workspace = workspace
        self._go = go
        self._known_sds: KnownSds = {}
        self._outdated = QTimer(self, singleShot=True, interval=RELOAD_AFTER_MS)
        self.study: Study | None = None
        self.data: StudyData | None = None
        self.loader = Worker(self)
        self.commands = StudyActions(self, workspace, self.reload)
        self.doubt_bar = DoubtBar(workspace, lambda: go("Review"))
        window.statusBar().insertPermanentWidget(0, self.doubt_bar)
        self.doubt_bar.hide()
        self._make_parts()
        self._lay_out()
        self._connect()

    def bring_up(self) -> None:
        self.doubt_bar.hide()
        self.reload()
        self.show()
        self.raise_()
        self.activateWindow()

    def reload(self, study: Study | None = None) -> None:
        """Show this study, or else the one in view, as the records have it now."""
        self._outdated.stop()
        records = self._workspace.records
        studies = records.studies.all()
        wanted = study or self.study
        self.studies.clear()
        for each in studies:
            self.studies.addItem(each.name, each.id)
        ids = [each.id for each in studies]
        choose(self.studies, wanted.id if wanted and wanted.id in ids else max(ids, default=0))
        shown = studies[self.studies.currentIndex()] if studies else None
        if shown != self.study:
            self.visits.show_rows([])
        self.study = shown
        self._show_data(None)
        self.loader.cancel()
        if shown is not None:
            self.loader.start(lambda _: self._load(shown), self._loaded)

    def _make_parts(self) -> None:
        self.studies = choice("Study", ())
        self.studies.setMinimumWidth(220)
        self.badge = label(SIMULATED, "badge")
        self.overview = label("", "muted", wrap=True)
        self.new = button("New study…", "Start a study")
        self.demo = button("Try it", "Make a study of simulated people")
        self.edit = button("Edit…", "Change the study's name or visit labels")
        self.delete = button("Delete…", "Delete the study; its patients and recordings stay")
        self.pdf = button("Save PDF…", "Save all the findings, with their plots")
        self.export = button("Export table…", "Save one anonymised table with every result")
        self.visits = StudyVisitsTab()
        self.clinic_figure = ClinicFigure(self._workspace)
        self.topics = {
            name: FindingsTab(name, self.clinic_figure if name == "Repeatability" else None)
            for name in contents.TOPICS
        }
        self.tabs = QTabWidget()
        self.tabs.addTab(self.visits, "Visits")
        for name, tab in self.topics.items():
            self.tabs.addTab(tab, name)

    def _lay_out(self) -> None:
        introduction = label(WHAT_A_STUDY_IS, "muted", wrap=True)
        introduction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._middle = QStackedWidget()
        self._middle.addWidget(holder(row(STRETCH, (introduction, 2), STRETCH)))
        self._middle.addWidget(self.tabs)
        top = row(
            self.studies,
            self.edit,
            self.delete,
            self.new,
            self.demo,
            STRETCH,
            self.pdf,
            self.export,
        )
        state = row(
            self.badge, (self.overview, 2), (BusyBar(self.loader), 1), (self.commands.busy, 1)
        )
        self.setLayout(column(top, state, (self._middle, 1), margin=14))

    def _connect(self) -> None:
        actions = self.commands
        visits = self.visits
        self.studies.activated.connect(self._choose_study)
        self.loader.failed.connect(partial(messages.tell, self, "That did not work"))
        self.new.clicked.connect(lambda: actions.edit(None))
        self.demo.clicked.connect(actions.make_demo)
        for control, act in (
            (self.edit, actions.edit),
            (self.delete, actions.delete),
            (visits.add, actions.add_open_visit),
            (visits.folder, actions.import_folder),
            (visits.table_of_readings, actions.import_readings),
        ):
            control.clicked.connect(lambda _=False, act=act: act(self.study))
        self.pdf.clicked.connect(self._save_pdf)
        self.export.clicked.connect(self._export_table)
        visits.readings.clicked.connect(self._enter_readings)
        visits.remove.clicked.connect(self._take_out)
        visits.open.clicked.connect(self._open_visit)
        visits.table.doubleClicked.connect(self._open_visit)
        visits.doubts.clicked.connect(self._review_doubts)
        self.doubt_bar.finished.connect(self.bring_up)
        actions.worker.busy_changed.connect(self._enable)
        self._outdated.timeout.connect(self.reload)
        self._workspace.filing_changed.connect(self._forget_figures)
        self._workspace.analysis_changed.connect(self._forget_figures)

    def _forget_figures(self) -> None:
        """A correction, a move or a restore in the main window may have changed any of them."""
        if self.isVisible():
            self.loader.cancel()
            self._show_data(None)
            self._outdated.start()

    def _choose_study(self) -> None:
        with self._workspace.guarded():
            self.reload(self._workspace.records.studies.get(self.studies.currentData()))

    def _load(self, study: Study) -> tuple[StudyData, list[VisitRow]]:
        data = stored_study(self._workspace.records, study)
        return data, visit_rows(self._workspace.records, study, data)

    def _loaded(self, loaded: tuple[StudyData, list[VisitRow]]) -> None:
        self.visits.show_rows(loaded[1])
        self._show_data(loaded[0])

    def _show_data(self, data: StudyData | None) -> None:
        self.data = data
        self._middle.setCurrentIndex(int(self.study is not None))
        self.badge.setVisible(data is not None and data.simulated)
        self.overview.setText("" if data is None else " ".join(overview(data)))
        self.clinic_figure.setVisible(data is not None)
        if data is not None:
            self.clinic_figure.show_study(data)
        for name, tab in self.topics.items():
            tab.show_findings(None if data is None else partial(self._sections, data, name))
        self._enable()

    def _enable(self) -> None:
        idle = not self.commands.worker.busy
        for control in (self.studies, self.edit, self.delete, self.visits):
            control.setEnabled(idle and self.study is not None)
        for control in (self.new, self.demo):
            control.setEnabled(idle)
        for control in (self.pdf, self.export):
            control.setEnabled(idle and self.data is not None and bool(self.data.recordings))

    def _sections(self, data: StudyData, topic: str) -> list[Section]:
        """For a worker's thread."""
        if contents.TOPICS[topic] is contents.methods_topic:
            data = with_methods(self._workspace.records, data, self._known_sds)
        return contents.TOPICS[topic](data)

    def _save_pdf(self) -> None:
        data = self.data
        if data is not None:
            self.commands.save_pdf(
                data,
                lambda: [each for name in contents.TOPICS for each in self._sections(data, name)],
            )

    def _export_table(self) -> None:
        if self.data is not None:
            self.commands.export_table(self.data)

    def _take_out(self) -> None:
        if self.visits.chosen is not None:
            self.commands.take_out(self.visits.chosen)

    def _enter_readings(self) -> None:
        if self.visits.chosen is not None and self.data is not None:
            self.commands.enter_readings(self.visits.chosen, self.data)

    def _open_visit(self) -> None:
        chosen = self.visits.chosen
        if chosen is not None and self._go("Patient"):
            with self._workspace.guarded():
                self._workspace.open_visit(
                    self._workspace.records.visits.get(chosen.visit.visit_id)
                )
                self.hide()

    def _review_doubts(self) -> None:
        if self._go("Patient"):  # which first saves, or asks about, the entries being typed there
            self.hide()
            self.doubt_bar.step_through(self.visits.doubtful)
