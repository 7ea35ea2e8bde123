"""The guided sensor check: a tap on each sensor, then the sensors in pairs on one artery."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from clinician_app.measure.sweep import Sweep
from clinician_app.tasks import Worker
from clinician_app.widgets.basics import STRETCH, button, card, column, described, label, row, say
from clinician_app.widgets.messages import Dialog
from clinician_app.wording import ROLE_NAMES
from core.errors import InputError
from core.sensors.delay import Delay
from core.sensors.sensor import Sensor
from core.sensors.taps import Tap
from device.acquisition import Acquisition
from device.connection import Connection
from device.layout import Layout
from device.sensor_check import GuidedCheck

CHECK_TICK_MS = 40
CHECK_JUDGING_S = 1.0  # of new signal between two tries
CHECK_SWEEP_PX = 200
CHECK_FINDINGS_SHOWN = 4


class CheckDialog(Dialog):
    """Once accepted, `sensors` has those that were checked."""

    def __init__(self, parent: QWidget, connection: Connection) -> None:
        super().__init__(parent, "Sensor check")
        self.sensors: dict[str, Sensor] = {}
        self.acquisition = Acquisition(connection)
        self.check: GuidedCheck | None = None
        self._places: list[int] = []
        self._begun_at: int | None = None  # the sample at which this step began
        self._judged_at = 0
        self._findings: list[str] = []
        self._worker = Worker(self)
        self._timer = QTimer(self, interval=CHECK_TICK_MS)
        self.sweep = Sweep()
        self.sweep.setMinimumHeight(CHECK_SWEEP_PX)
        self._names = column(gap=0)
        self._traces = card(row(self._names, (self.sweep, 1)), margin=8)
        self._count = label(kind="caption")
        self.instruction = label("Waiting for the device.", "heading", wrap=True)
        self.progress = described(QProgressBar(textVisible=False, maximum=100), "Signal so far")
        self.message = label(wrap=True)
        self.found = label(kind="muted", wrap=True)
        self.skip = button("Skip this sensor", "Leave it unchecked", self._skip)
        self.next = button("Begin", "Begin this step (Enter)", self._next, "primary")
        self.lay_out(
            column(self._count, self.instruction, gap=3),
            self.progress,
            (self._traces, 100),
            self.message,
            self.found,
            STRETCH,
            buttons=(self.skip, self.cancel_button(), self.next),
            width=700,
        )
        self._worker.failed.connect(lambda text: say(self.message, text, "warning"))
        self._timer.timeout.connect(self._tick)
        self._show_step()
        self.acquisition.start()
        self._timer.start()

    def done(self, result: int) -> None:
        self._timer.stop()
        self._worker.cancel()
        self.acquisition.stop()
        super().done(result)

    def _tick(self) -> None:
        stream = self.acquisition
        status = stream.status
        if status.state != "streaming":
            say(self.message, status.message, "info" if status.state == "connecting" else "problem")
        elif self._begun_at is None:
            say(self.message, status.warning, "warning")
        if self.check is None and stream.layout is not None:
            self._begin_check(stream.layout)
        if self.check is None:
            return
        start, stop = self.sweep.wanted(stream.sample_count)
        self.sweep.extend(start, stream.read(start, stop)[self._places])
        if self._begun_at is not None:
            self._follow(self.check, self._begun_at)

    def _begin_check(self, layout: Layout) -> None:
        try:
            self.check = GuidedCheck(layout)
        except InputError as error:
            self._timer.stop()
            say(self.message, str(error), "problem")
            return
        roles = [each.role for each in layout.channels]
        self._places = [roles.index(role) for role in self.check.roles]
        for role in self.check.roles:
            self._names.addWidget(label(ROLE_NAMES[role]), 1, Qt.AlignmentFlag.AlignVCenter)
        self.sweep.begin(self.check.roles, layout.rate_hz)
        self._show_step()

    def _follow(self, check: GuidedCheck, begun_at: int) -> None:
        stream = self.acquisition
        assert check.step is not None and stream.layout is not None
        rate_hz = stream.layout.rate_hz
        share = (stream.sample_count - begun_at) / rate_hz / check.step.seconds
        self.progress.setValue(round(100 * min(share, 1)))
        if self._worker.busy or stream.sample_count - self._judged_at < CHECK_JUDGING_S * rate_hz:
            return
        stretch = check.stretch(stream, begun_at)
        if stretch is not None:
            self._judged_at = stream.sample_count
            self._worker.start(lambda _: check.judge(stretch), self._passed)

    def _passed(self, result: Tap | Delay) -> None:
        assert self.check is not None
        self._findings.append(self.check.accept(result))
        self._show_step()

    def _next(self) -> None:
        assert self.check is not None
        if self.check.step is None:
            self.sensors = self.check.sensors()
            self.accept()
        else:
            self._begun_at = self.acquisition.sample_count
            self.instruction.setFocus()  # or it would pass to Skip, where a second Space lands
            self.next.setEnabled(False)

    def _skip(self) -> None:
        assert self.check is not None
        self._worker.cancel()
        self.check.skip()
        self._show_step()

    def _show_step(self) -> None:
        check = self.check
        self._begun_at = None
        self.progress.setValue(0)
        say(self.message, None)
        say(self.found, "\n".join(self._findings[-CHECK_FINDINGS_SHOWN:]))
        self.skip.setEnabled(check is not None and check.step is not None)
        self.next.setEnabled(check is not None and bool(check.step or check.sensors()))
        if check is None:
            return
        done = len(self._findings)
        if check.step is not None:
            self._count.setText(f"Step {done + 1} of {done + len(check.steps_left)}")
            self.instruction.setText(check.step.instruction)
        else:
            self._count.setText("Finished")
            self.instruction.setText(check.summary())
            self.next.setText("Keep the result")
            self.progress.hide()
            self._traces.hide()
            say(self.found, "\n".join(self._findings))
        self.next.setFocus()
