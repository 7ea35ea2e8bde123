"""Live traces with quality lights, and the guided capture of a visit's measurements."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShortcut, QShowEvent
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from clinician_app.measure.device_dialog import DeviceDialog, remembered_connection
from clinician_app.measure.lights import Lights, live_quality
from clinician_app.measure.plan import MODES
from clinician_app.measure.recorder import Kept, Recorder
from clinician_app.measure.sweep import Sweep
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
from clinician_app.widgets.figure import Figure
from clinician_app.wording import counted, number, sentence
from clinician_app.workspace import Workspace
from core.inputs.recording import ROLES
from core.records import VisitResult
from device.acquisition import Acquisition
from device.connection import Connection

FRAME_MS = 16
LENGTHS = (("10 s", 10), ("20 s", 20), ("30 s", 30), ("1 min", 60), ("2 min", 120), ("5 min", 300))
NOT_THE_PATIENT = "These are not the patient's signals; choose a real box under Device."
MOST_HANDS_FREE = 4  # in a row, should the procedure never complete


class MeasureScreen(QWidget):
    finished = Signal()
    stream_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Measure")
        self._workspace = workspace
        self.recorder = Recorder(workspace, self)
        self._loader = Worker(self)
        self._inputs: dict[int, str] = {}
        self._result: VisitResult | None = None
        self._kept_count = 0
        self._frames = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self.sweep = Sweep()
        self.lights = Lights()
        self.status = label(kind="info", wrap=True)
        self.device = button("Device…", "Choose the device and its port", self.choose_device)
        traces = card(row(self.lights, (self.sweep, 1), gap=0), margin=8)
        self.setLayout(
            row((column(row((self.status, 1), self.device), (traces, 1)), 1), self._side())
        )
        QShortcut(Qt.Key.Key_Space, self, self.keep.click, autoRepeat=False)
        self._frames.timeout.connect(self._draw)
        self.recorder.changed.connect(self._show_state)
        self.recorder.inputs_changed.connect(self._show_inputs)
        self.recorder.kept.connect(self._kept)
        self.recorder.windows_found.connect(self.sweep.shade)

    def _side(self) -> QWidget:
        preferences = self._workspace.records.preferences
        self.heart_rate = Figure("Heart rate", "bpm", 36)
        self.pwv = Figure("Aortic PWV, live", "m/s", 36)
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
            self.mode,
            label("This visit", "heading"),
            self._so_far,
            STRETCH,
            gap=10,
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
        self._loader.start(lambda _: workspace.records.visit_result(visit_id), self._show_visit)
        self._apply_options()
        self._show_inputs()
        self._frames.start()

    def disconnect_device(self) -> None:
        self._frames.stop()
        self.recorder.stop()

    def choose_device(self) -> None:
        self.disconnect_device()  # detection needs the port
        dialog = DeviceDialog(self, self._workspace)
        dialog.finished.connect(lambda: self.connect_device() if self.isVisible() else None)
        dialog.open()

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
        recorder.hands_free = wanted and not self._complete()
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
        live = self.recorder.live
        if recorder.acquisition is None:
            return
        status = recorder.acquisition.status
        trouble = (recorder.plan and recorder.plan.obstacle) or recorder.journal_trouble
        lost = f"{counted(status.gaps, 'gap')} so far." if status.gaps else None
        patient = self._workspace.patient
        unreal = NOT_THE_PATIENT if self.simulated and patient and not patient.demo else None
        text = " ".join(filter(None, (status.message, trouble, status.warning, unreal, lost)))
        calm = status.state in ("connecting", "streaming") and not trouble
        say(
            self.status,
            text,
            "problem" if not calm else "warning" if status.warning or unreal else "info",
        )
        self.lights.show_quality(list(self._inputs.values()), live_quality(live) if live else {})
        irregular = "irregular" if live and live.beats.irregular else ""
        self.heart_rate.show_value(
            number(live.beats.heart_rate_bpm if live else None, 0), irregular
        )
        aortic = live.segments["aortic"] if live else None
        transit_ms = aortic.transit_ms if aortic else None
        detail = f"transit {transit_ms:.0f} ms" if transit_ms else ""
        self.pwv.show_value(number(aortic.pwv_m_s if aortic else None), detail)
        flowing = status.state == "streaming" and bool(self._inputs)
        self.keep.setEnabled(flowing)
        self.keep.setText(
            "Cancel  (Space)"
            if recorder.asked
            else f"Keep last {self.length.currentText()}  (Space)"
        )
        self._progress.setValue(round(100 * recorder.ready_s / recorder.length_s))
        self.guide.setText(self._guidance() if flowing else "Waiting for the device.")

    def _guidance(self) -> str:
        recorder = self.recorder
        plan = self.recorder.plan
        left_s = f"{max(recorder.length_s - recorder.ready_s, 1):.0f} s"
        site = ""
        if plan is not None and plan.steps:
            site = f"Site {recorder.step + 1} of {len(plan.steps)}: {plan.steps[recorder.step]}. "
        if recorder.saving:
            return "Saving…"
        if recorder.asked or (recorder.hands_free and recorder.ready_s):
            return f"{site}Hold still for {left_s}."
        if not recorder.hands_free:
            done = "The visit is complete. " if self._complete() else ""
            return f"{site or done}Press Space to keep a measurement."
        if recorder.waiting_for:
            return f"{site}Waiting for {' and '.join(recorder.waiting_for)}."
        return f"{site}Checking the signals…"

    def _show_visit(self, result: VisitResult) -> None:
        self._result = result
        agreed = result.segments["aortic"].consensus
        lines = [f"{n}.  {value:.2f} m/s, saved" for n, value in enumerate(agreed.values_m_s, 1)]
        if "aortic" in result.visit.distances.paths_cm:
            lines.append(agreed.advice)
        else:
            lines.append("No aortic distance yet. Enter it under Patient, now or later, for a PWV.")
        self._so_far.setText("\n".join(lines))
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
        has_pwv = kept.entry.counts and aortic.pwv_m_s is not None
        workspace.noted.emit(_told(kept))
        if not has_pwv:
            self._so_far.setText(f"{self._so_far.text()}\n\n{_told(kept)}")
        # Without a PWV there is no agreement to wait for: two serve once a path is entered.
        comparable = aortic.path_cm is not None and {"carotid", "femoral"} <= set(
            kept.analysis.sites
        )
        enough = self._complete() if comparable else len(kept.visit_result.recording_ids) >= 2
        if self.isVisible() and kept.entry.counts and enough:
            self.finished.emit()


def _told(kept: Kept) -> str:
    aortic = kept.analysis.segments["aortic"]
    if not kept.whole:
        return f"The unfinished {kept.entry.duration_s:.0f} s are saved, outside the median."
    if aortic.pwv_m_s is None:
        return f"Saved, without an aortic PWV. {sentence(aortic.reason)}"
    if not kept.entry.counts:
        return f"Saved, but poor and left out of the median. {sentence(aortic.reason)}"
    return f"Saved: aortic PWV {aortic.pwv_m_s:.2f} m/s. {sentence(aortic.reason)}"
