"""Learn an unknown box: listen, look at its channels, name them, and save the profile."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QScrollArea, QWidget

from clinician_app.boxes.sensors_dialog import PROFILE_FILES
from clinician_app.importing.trace import Trace
from clinician_app.tasks import Worker
from clinician_app.widgets import messages
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    choice,
    choose,
    column,
    described,
    holder,
    label,
    row,
    say,
)
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.fields import Entry, NumberEntry, titled
from clinician_app.wording import ROLE_NAMES
from core.errors import InputError, check_range
from core.sensors.keys import LONGEST_PROFILE_TEXT
from core.support.files import atomic_write
from device.layout import STREAM_RATE_LIMITS_HZ
from device.learning import proposal
from device.learning.learn import Learnt, learn_frame
from device.learning.listening import Capture, listen, usual_rate_hz
from device.profiles import Profile, write_profile
from device.profiles.tables import hex_bytes
from device.protocols.profiled import blind_spots

RAW_BYTE_FILES = "Raw bytes (*.bin);;All files (*)"
LEARNT_LIST_PX = 270  # six channels
LEARNT_TRACE_S = 4.0
LEARNT_TRACE_SAMPLES = 4000  # while the rate is not known
LEARNING_HELP = (
    "Put the sensors on a person, so that the channels can be told apart, and press Listen. "
    "Nothing is sent to the box on {port} but the bytes that you enter."
)


class LearnDialog(messages.Dialog):
    """Once accepted, `profile` is the result, which has also been saved to a file."""

    def __init__(self, parent: QWidget, port: str, baud: int | None) -> None:
        super().__init__(parent, "Learn a box")
        self.profile: Profile | None = None
        self.roles: list[QComboBox] = []
        self._port = port
        self._baud = baud
        self._capture: Capture | None = None
        self._learnt: Learnt | None = None
        self._traces: list[Trace] = []
        self._worker = Worker(self)
        self.start = Entry("start", "Start bytes", "If the box waits for a command", "such as 53")
        self.stop = Entry("stop", "Stop bytes", "Sent when listening ends", "optional")
        self.listen = button("Listen", "Listen to the chosen port", self._listen)
        self.listen.setEnabled(bool(port))
        self.open_bytes = button("Open bytes…", "Learn from bytes saved earlier", self._open_bytes)
        self.save_bytes = button("Save bytes…", "Keep what was heard", self._save_bytes)
        self.save = button("Save the profile…", "Save it, and use it", self._save, "primary")
        self.message = label(wrap=True)
        self._result = self._result_part()
        buttons = column(STRETCH, row(self.listen, self.open_bytes, self.save_bytes))
        self.lay_out(
            row(titled("Start bytes, hex", self.start), titled("Stop bytes", self.stop), buttons),
            BusyBar(self._worker, "Listening…"),
            (self._result, 1),
            self.message,
            buttons=(self.cancel_button(), self.save),
            width=720,
        )
        self._worker.failed.connect(lambda text: say(self.message, text, "problem"))
        self._worker.busy_changed.connect(self._enable)
        self.finished.connect(self._worker.cancel)
        no_port = "To listen to a box, first choose its port under Device."
        say(self.message, LEARNING_HELP.format(port=port) if port else no_port, "info")
        self._enable()

    def _result_part(self) -> QWidget:
        self.found = label(wrap=True)
        self._list = QScrollArea(widgetResizable=True)
        self._list.setMinimumHeight(LEARNT_LIST_PX)
        self.name = Entry("name", "Name", "What the recordings will call this box", "Ward box")
        self.name.setMaxLength(LONGEST_PROFILE_TEXT)
        self.rate = NumberEntry("rate_hz", "Sample rate", "A wrong rate makes every PWV wrong", 100)
        self.confirmed = described(QCheckBox(), "Confirm the sample rate")
        self.rate.textEdited.connect(lambda: self.confirmed.setChecked(False))
        confirm = column(STRETCH, self.confirmed)
        entries = row(titled("Name", self.name), titled("Sample rate, Hz", self.rate), confirm)
        return holder(column(self.found, (self._list, 1), entries))

    def _enable(self) -> None:
        idle = not self._worker.busy
        if not idle:
            self.message.setFocus()  # or it would pass to Cancel, where a second Space lands
        self.listen.setEnabled(idle and bool(self._port))
        self.open_bytes.setEnabled(idle)
        self.save_bytes.setEnabled(idle and self._capture is not None)
        self.save.setEnabled(idle and self._learnt is not None)
        self._result.setVisible(self._learnt is not None)

    def _commands(self) -> tuple[bytes, bytes]:
        return hex_bytes(self.start.text(), "Start bytes"), hex_bytes(
            self.stop.text(), "Stop bytes"
        )

    def _listen(self) -> None:
        try:
            start, stop = self._commands()
        except InputError as error:
            say(self.message, str(error).replace(" in quotes", ""), "problem")
            return
        self._fetch(partial(listen, self._port, baud=self._baud, start=start, stop=stop))

    def _open_bytes(self) -> None:
        path = messages.ask_open_path(self, "Open raw bytes", RAW_BYTE_FILES)
        if path is not None:
            self._fetch(partial(proposal.read_capture, path, self._baud))

    def _fetch(self, source: Callable[[], Capture]) -> None:
        self._learnt = None
        say(self.message, None)
        self._worker.start(lambda _: source(), self._heard)

    def _heard(self, capture: Capture) -> None:
        """The bytes can be saved even if nothing is learnt from them."""
        self._capture = capture
        self._worker.start(lambda _: learn_frame(capture.data), partial(self._show, capture))

    def _save_bytes(self) -> None:
        assert self._capture is not None
        name = f"box-{self._capture.baud or 'bytes'}.bin"
        path = messages.ask_save_path(self, "Save the raw bytes", name, RAW_BYTE_FILES)
        if path is None:
            return
        try:
            with atomic_write(path, overwrite=True) as scratch:
                scratch.write_bytes(self._capture.data)
        except InputError as error:
            say(self.message, str(error), "problem")

    def _show(self, capture: Capture, learnt: Learnt) -> None:
        self._learnt = learnt
        measured_hz = capture.rate_hz(learnt)
        findings = proposal.findings(capture, learnt)
        self.found.setText("  ".join(f"{heading}: {text}." for heading, text in findings))
        self.rate.set_value(None if measured_hz is None else usual_rate_hz(measured_hz))
        measured = "" if measured_hz is None else f" (measured: {measured_hz:.1f} Hz)"
        self.confirmed.setText(f"This is the box's rate{measured}")
        self.confirmed.setChecked(False)
        self._list_channels(learnt, measured_hz)
        advice = "Give each channel its role, and confirm the rate."
        spots = blind_spots(learnt.frame, measured_hz or STREAM_RATE_LIMITS_HZ[0])
        say(self.message, " ".join((advice, *spots)), "info")
        self._enable()

    def _list_channels(self, learnt: Learnt, rate_hz: float | None) -> None:
        options = [("Not used", None), *((name, role) for role, name in ROLE_NAMES.items())]
        self._shown = round(LEARNT_TRACE_S * rate_hz) if rate_hz else LEARNT_TRACE_SAMPLES
        self.roles = []
        self._traces = []
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setVerticalSpacing(4)
        for place, samples in enumerate(learnt.samples.T):
            self._traces.append(described(Trace(), f"Trace of channel {place + 1}"))
            self.roles.append(choice(f"Role of channel {place + 1}", options))
            self.roles[-1].currentIndexChanged.connect(lambda _, at=place: self._take_role(at))
            grid.addWidget(label(str(place + 1), "muted"), place, 0)
            grid.addWidget(self._traces[-1], place, 1)
            grid.addWidget(label(proposal.hint_for(samples, rate_hz), "muted"), place, 2)
            grid.addWidget(self.roles[-1], place, 3)
        grid.setRowStretch(len(self.roles), 1)
        page = holder(grid)
        page.setProperty("kind", "page")
        self._list.setWidget(page)
        self._take_role(0)

    def _take_role(self, taker: int) -> None:
        assert self._learnt is not None
        for place, (role, trace) in enumerate(zip(self.roles, self._traces, strict=True)):
            if place != taker and role.currentData() == self.roles[taker].currentData():
                choose(role, None)
            trace.show_samples(self._learnt.samples[-self._shown :, place], role.currentData())

    def _save(self) -> None:
        try:
            profile = self._entered()
            path = messages.ask_save_path(self, "Save the profile", "box.toml", PROFILE_FILES)
            if path is None:
                return
            write_profile(path, profile, overwrite=True)
        except InputError as error:
            say(self.message, str(error), "problem")
            return
        self.profile = profile
        self.accept()

    def _entered(self) -> Profile:
        assert self._capture is not None and self._learnt is not None
        rate_hz = self.rate.value()
        if rate_hz is None or not self.confirmed.isChecked():
            raise InputError("Enter the sample rate, and confirm that it is the box's.")
        check_range("The sample rate", rate_hz, *STREAM_RATE_LIMITS_HZ, "Hz")
        doubt = proposal.rate_doubt(rate_hz, self._capture.rate_hz(self._learnt))
        if doubt:
            raise InputError(doubt)
        start, stop = self._commands()
        stated = Profile(
            name="".join(filter(str.isprintable, self.name.text())).strip() or "Learnt box",
            baud=self._capture.baud,
            rate_hz=rate_hz,
            start=(start,) if start else (),
            stop=stop,
        )
        roles = [role.currentData() for role in self.roles]
        return proposal.named_profile(stated, self._learnt, roles)
