"""Live traces with quality lights, and the guided capture of a visit's measurements."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShortcut, QShowEvent
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from clinician_app.boxes.device_dialog import DeviceDialog
from clinician_app.boxes.remembered import remembered_connection
from clinician_app.measure.guidance import kept_note, next_step, stream_status, visit_so_far
from clinician_app.measure.identity import IdentityCheck
from clinician_app.measure.lights import Lights, live_quality
from clinician_app.measure.plan import MODES
from clinician_app.measure.recorder import Recorder
from clinician_app.measure.saver import Kept
from clinician_app.measure.sweep import Sweep
from clinician_app.measure.turn_list import TurnList
from clinician_app.tasks import Worker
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
from clinician_app.widgets.figure import Figure, rhythm_word
from clinician_app.wording import ABSENT, number, shown
from clinician_app.workspace import Workspace
from core.analysis import Analysis
from core.inputs.recording import ROLES
from core.records import VisitResult
from core.results.catalogue import HEART_RATE, PWV
from device.acquisition import Acquisition
from device.connection import Connection

FRAME_MS = 16
LENGTHS = (("10 s", 10), ("20 s", 20), ("30 s", 30), ("1 min", 60), ("2 min", 120), ("5 min", 300))
WINDOWS_OFFERED_FROM_S = 60  # a shorter PPG is too small to be worth cutting
MOST_HANDS_FREE = 4  # in a row, should the procedure never complete


class MeasureScreen(QWidget):
    finished = Signal()
    stream_changed = Signal()
    patient_wanted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Measure")
        self._workspace = workspace
        self.recorder = Recorder(workspace, self)
        self._loader = Worker(self)
        self._inputs: dict[int, str] = {}
        self._result: VisitResult | None = None
        self._kept_count = 0
        self._visit_id: int | None = None  # of the stream
        self._frames = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self.sweep = Sweep()
        self.lights = Lights()
        self.status = label(kind="info", wrap=True)
        self.device = button("Device…", "Choose the device and its port", self.choose_device)
        traces = card(row(self.lights, (self.sweep, 1), gap=0), margin=8)
        self.identity = IdentityCheck(workspace)
        self.turns = TurnList()
        left = column(self.identity, row((self.status, 1), self.device), (traces, 1))
        self.setLayout(row((left, 1), self._side()))
        QShortcut(Qt.Key.Key_Space, self, self.keep.click, autoRepeat=False)
        self._frames.timeout.connect(self._draw)
        self.recorder.changed.connect(self._show_state)
        self.recorder.inputs_changed.connect(self._show_inputs)
        self.recorder.kept.connect(self._kept)
        self.identity.confirmed.connect(self._options_changed)
        self.identity.denied.connect(self.patient_wanted)
        self.turns.skip_wanted.connect(self.recorder.skip)
        self.turns.redo_wanted.connect(self.recorder.redo)
        self.recorder.windows_found.connect(self.sweep.shade)
        workspace.filing_changed.connect(self._leave_if_visit_changed)

    def _side(self) -> QWidget:
        preferences = self._workspace.records.preferences
        self.heart_rate = Figure(HEART_RATE.label, HEART_RATE.unit, 36)
        self.pwv = Figure("Aortic PWV, live", PWV.unit, 36)
        self.guide = label(kind="heading", wrap=True)
        self.guide.setMinimumHeight(58)
        self.guide.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self._progress = described(QProgressBar(textVisible=False, maximum=100), "Signal so far")
        self.keep = button("Keep", "Keep the last stretch (Space)", self.recorder.keep, "primary")
        self.keep.setMinimumHeight(42)
        tip = "Keep a measurement once the signals have been good for its whole length"
        self.hands_free = described(QCheckBox("Hands-free"), "Hands-free capture", tip)
        self.length = choice("Length", LENGTHS, "How much each measurement keeps")
        self.mode = choice("Sites", [(text, key) for key, text in MODES.items()], "Which sensors")
        tip = "Store the PPG only around each upstroke. The rest of it is gone for good"
        self.windows_only = described(QCheckBox("Keep only the PPG windows"), "PPG windows", tip)
        self.windows_only.clicked.connect(self._options_changed)
        self._so_far = label(wrap=True)
        self.hands_free.setChecked(preferences.get("hands_free", True))
        choose(self.length, preferences.get("capture_s", 10))
        choose(self.mode, preferences.get("capture_mode"))
        self.hands_free.clicked.connect(self._options_changed)
        self.length.activated.connect(self._options_changed)
        self.mode.activated.connect(self._options_changed)
        options = row(self.hands_free, STRETCH, self.length)
        side = card(
            row(self.heart_rate, self.pwv),
            self.guide,
            self._progress,
            self.keep,
            options,
            self.windows_only,
            self.mode,
            self.turns,
            label("This visit", "heading"),
            self._so_far,
            STRETCH,
            gap=8,
        )
        side.setFixedWidth(310)
        return side

    @property
    def simulated(self) -> bool:
        return self.recorder.plan is not None and self.recorder.plan.layout.simulated

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.connect_device()
            self.setFocus()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # a minimised window goes on measuring
            self.disconnect_device()

    def connect_device(self) -> None:
        """A new stream each time, so that no sample of one patient can reach another's record."""
        workspace = self._workspace
        if workspace.patient is None:
            return
        connection = remembered_connection(workspace)
        if workspace.patient.demo or connection.device == "simulated":
            connection = Connection()
        self._result = None
        self._kept_count = 0
        ppg = workspace.records.preferences.get("simulated_ppg", False)
        self.recorder.start(Acquisition(connection, ppg=ppg))
        visit_id = workspace.saved_visit().id
        self._visit_id = visit_id
        self._loader.start(lambda _: workspace.records.visit_result(visit_id), self._show_visit)
        self._apply_options()
        self._show_inputs()
        self._frames.start()

    def disconnect_device(self) -> None:
        self._frames.stop()
        self.recorder.stop()
        self._visit_id = None

    def choose_device(self) -> None:
        self.disconnect_device()  # detection needs the port
        dialog = DeviceDialog(self, self._workspace)
        dialog.finished.connect(lambda: self.connect_device() if self.isVisible() else None)
        dialog.open()

    def _leave_if_visit_changed(self) -> None:
        """The stream is saved under its own visit, and must not run on under another's name."""
        visit = self._workspace.visit
        if self._visit_id is not None and (visit is None or visit.id != self._visit_id):
            self.disconnect_device()
            self.patient_wanted.emit()

    def _options_changed(self) -> None:
        preferences = self._workspace.records.preferences
        preferences.set("hands_free", self.hands_free.isChecked(), audit=False)
        preferences.set("capture_s", self.length.currentData(), audit=False)
        preferences.set("capture_mode", self.mode.currentData(), audit=False)
        self._apply_options()
        self.setFocus()

    def _complete(self) -> bool:
        result = self._result
        if result is None or result.simulated != self.simulated:
            return False
        return result.segments["aortic"].consensus.complete

    def _apply_options(self) -> None:
        recorder = self.recorder
        recorder.length_s = self.length.currentData()
        wanted = self.hands_free.isChecked() and self._kept_count < MOST_HANDS_FREE
        wanted = wanted and not self._complete()
        self.identity.ask(needed=wanted)
        recorder.hands_free = wanted and self.identity.settled
        gated = recorder.plan is not None and recorder.plan.has_gated_ppg
        offered = gated and recorder.length_s >= WINDOWS_OFFERED_FROM_S
        self.windows_only.setVisible(offered)
        recorder.windows_only = offered and self.windows_only.isChecked()
        if recorder.mode != self.mode.currentData():
            recorder.set_mode(self.mode.currentData())

    def _show_inputs(self) -> None:
        plan = self.recorder.plan
        inputs = {} if plan is None or plan.obstacle else plan.inputs(self.recorder.step)
        self._inputs = dict(sorted(inputs.items(), key=lambda item: ROLES.index(item[1])))
        self.sweep.begin(list(self._inputs.values()), plan.layout.rate_hz if plan else 1000)
        self.lights.setVisible(bool(self._inputs))
        self._apply_options()
        self._show_state()
        self.stream_changed.emit()

    def _draw(self) -> None:
        if self._inputs and (stream := self.recorder.acquisition) is not None:
            start, stop = self.sweep.wanted(stream.sample_count)
            self.sweep.extend(start, stream.read(start, stop)[list(self._inputs)])

    def _show_state(self) -> None:
        recorder = self.recorder
        if recorder.acquisition is None:
            return
        patient = self._workspace.patient
        stands_in = self.simulated and patient is not None and not patient.demo
        say(self.status, *stream_status(recorder, stands_in=stands_in))
        self._show_live(recorder.live)
        self.turns.show_round(recorder.round)
        flowing = recorder.acquisition.status.state == "streaming" and bool(self._inputs)
        self.keep.setEnabled(flowing)
        action = "Cancel" if recorder.asked else f"Keep last {self.length.currentText()}"
        self.keep.setText(f"{action}  (Space)")
        self._progress.setValue(round(100 * recorder.ready_s / recorder.length_s))
        if flowing:
            unconfirmed = not self.identity.isHidden()
            text = next_step(recorder, unconfirmed=unconfirmed, complete=self._complete())
            self.guide.setText(text)
        else:
            self.guide.setText("Waiting for the device.")

    def _show_live(self, live: Analysis | None) -> None:
        roles = list(self._inputs.values())
        if live is None:
            self.lights.show_quality(roles, {})
            self.heart_rate.show_value(ABSENT)
            self.pwv.show_value(ABSENT)
            return
        self.lights.show_quality(roles, live_quality(live))
        self.heart_rate.show_value(shown(HEART_RATE, live.beats), rhythm_word(live.beats))
        aortic = live.segments["aortic"]
        detail = f"transit {number(aortic.transit_ms, 0, 'ms')}" if aortic.transit_ms else ""
        self.pwv.show_value(number(aortic.pwv_m_s), detail)

    def _show_visit(self, result: VisitResult) -> None:
        self._result = result
        self._so_far.setText(visit_so_far(result))
        self._apply_options()

    def _kept(self, kept: Kept) -> None:
        workspace = self._workspace
        aortic = kept.analysis.segments["aortic"]
        if workspace.visit is None or workspace.visit.id != kept.entry.visit_id:
            return
        self._kept_count += 1
        workspace.adopt(kept.entry, kept.analysis)
        self._loader.cancel()
        self._show_visit(kept.visit_result)
        has_pwv = kept.in_median and aortic.pwv_m_s is not None
        workspace.noted.emit(kept_note(kept))
        if not has_pwv:
            self._so_far.setText(f"{self._so_far.text()}\n\n{kept_note(kept)}")
        # Without a PWV there is no agreement to wait for: two serve once a path is entered.
        if aortic.path_cm is not None and {"carotid", "femoral"} <= kept.analysis.sites.keys():
            enough = self._complete()
        else:
            enough = len(kept.visit_result.recording_ids) >= 2
        if self.isVisible() and kept.in_median and enough:
            self.finished.emit()
