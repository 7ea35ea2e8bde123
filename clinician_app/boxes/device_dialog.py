"""Choose the device and its port, say which input is which site, and see to its sensors."""

import threading
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from clinician_app.boxes.check_dialog import CheckDialog
from clinician_app.boxes.learn_dialog import LearnDialog
from clinician_app.boxes.port_field import PortField
from clinician_app.boxes.remembered import (
    remember_connection,
    remembered_connection,
    remembered_profiles,
)
from clinician_app.boxes.sensors_dialog import PROFILE_FILES, SensorsDialog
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
    say,
)
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.fields import NumberEntry, titled
from clinician_app.wording import ROLE_NAMES
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.inputs.recording import PULSE_ROLES, ROLES
from core.sensors.sensor import Sensor
from core.sensors.wording import check_sentence
from device import ports
from device.connection import Connection
from device.layout import MOST_INPUTS
from device.profiles import Profile, read_profile, write_profile
from device.registry import DEVICES

AS_THE_DEVICE_SAYS = "As device says"
WIRING_COLUMNS = 5
NEEDS_NO_HARDWARE = "The simulated box needs no hardware. Its recordings are marked as simulated."
NEEDS_A_PROFILE = "Load the box's profile, or let Upstroke learn the box."
NOTHING_ANSWERS = "Nothing that Upstroke knows answers on this port. Try 'Learn a box'."
WIRING_ENDS_CHECK = "With other wiring the sensor check no longer holds. Check them again."


class DeviceDialog(messages.Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Device")
        self._workspace = workspace
        try:
            connection = remembered_connection(workspace)
            self._profiles = remembered_profiles(workspace)
        except InputError:  # damaged, and this is the place to choose again
            connection = Connection()
            self._profiles = {}
        self._worker = Worker(self)
        self._cancel = threading.Event()
        self.device = choice("Device", [(kind.title, key) for key, kind in DEVICES.items()])
        self.learn = self._button("Learn a box…", "For a box without a manual", self._learn)
        self.load = self._button("Load a profile…", "A box, or its sensors", self._load_profile)
        self.message = label(kind="info", wrap=True)
        self.save = self._button("Use this device", "Remember this choice", self._save, "primary")
        self._hardware = holder(column(self._port_part(), self._sensor_part(), gap=16))
        self.lay_out(
            row((self.device, 1), self.load, self.learn),
            self._hardware,
            STRETCH,
            self.message,
            BusyBar(self._worker, "Listening…"),
            buttons=(self.cancel_button(), self.save),
            width=720,
        )
        self.device.currentIndexChanged.connect(self._device_changed)
        self._worker.failed.connect(lambda text: say(self.message, text, "problem"))
        self._worker.cancelled.connect(lambda: self._cancel.set())
        self.finished.connect(self._worker.cancel)
        self._show(connection)

    def _button(
        self, text: str, tip: str, action: Callable[[], None], kind: str = ""
    ) -> QPushButton:
        """One whose refusals show in the dialog."""

        def pressed() -> None:
            try:
                action()
            except InputError as error:
                say(self.message, str(error).replace(" (--rate HZ)", ""), "problem")

        return button(text, tip, pressed, kind)

    def _port_part(self) -> QWidget:
        self.port = PortField()
        self.rescan = button("Look again", "List the computer's ports again", self.port.list_ports)
        self.detect = self._button("Detect", "Ask this port which device is on it", self._detect)
        self.baud = NumberEntry("baud", "Baud rate", "Leave empty for the device's usual one", 100)
        self.rate = NumberEntry("rate_hz", "Sample rate", "Lines a second; never assumed", 100)
        self._rate_part = holder(titled("Sample rate, Hz", self.rate))
        numbers = [(f"Input {number}", str(number)) for number in range(1, MOST_INPUTS + 1)]
        options = [(AS_THE_DEVICE_SAYS, None), ("Not connected", ""), *numbers]
        self.inputs = {role: choice(f"{ROLE_NAMES[role]} input", options) for role in ROLES}
        grid = QGridLayout()
        for place, (role, box) in enumerate(self.inputs.items()):
            grid.addLayout(titled(ROLE_NAMES[role], box), *divmod(place, WIRING_COLUMNS))
            box.currentIndexChanged.connect(self._wiring_changed)
        return holder(
            column(
                label("Port", "caption"),
                row((self.port, 1), self.rescan, self.detect),
                row(titled("Baud rate", self.baud), self._rate_part, STRETCH),
                label("Which input is which site", "heading"),
                grid,
                gap=6,
            )
        )

    def _sensor_part(self) -> QWidget:
        self.summary = label(kind="muted", wrap=True)
        self.describe = self._button("Describe…", "Kinds, filters and delays", self._describe)
        self.check = self._button("Check the sensors…", "Wiring, crosstalk and delay", self._check)
        self.export = self._button("Save as a profile…", "For files, or elsewhere", self._export)
        buttons = row(self.describe, self.check, self.export, STRETCH)
        return holder(column(label("Sensors", "heading"), self.summary, buttons, gap=6))

    @property
    def _profile(self) -> Profile | None:
        return self._profiles.get(self.device.currentData())

    def _show(self, connection: Connection) -> None:
        self._profiles[connection.device] = connection.profile
        choose(self.device, connection.device)
        self.port.list_ports()
        if connection.port:
            self.port.setEditText(connection.port)
        self.baud.set_value(connection.baud)
        self.rate.set_value(connection.rate_hz)
        for role, box in self.inputs.items():
            choose(box, connection.channels.get(role))
        self._device_changed()

    def _device_changed(self) -> None:
        device = self.device.currentData()
        kind = DEVICES[device]
        profile = self._profile or Profile()
        self._hardware.setEnabled(device != "simulated")
        self._rate_part.setVisible(kind.needs_rate)
        self.baud.setPlaceholderText(str(profile.baud or kind.bauds[0]))
        self.export.setEnabled(self._profile is not None)
        pulses = {role: each for role, each in profile.sensors.items() if role in PULSE_ROLES}
        name = f"Profile: {profile.name}. " if profile.name else ""
        self.summary.setText(name + check_sentence(pulses))
        note = None
        if device == "simulated":
            note = NEEDS_NO_HARDWARE
        elif kind.needs_frame and profile.frame is None:
            note = NEEDS_A_PROFILE
        say(self.message, note, "info")

    def _wiring_changed(self) -> None:
        profile = self._profile
        if profile is not None and any(each.checked_on for each in profile.sensors.values()):
            unchecked = {role: each.unchecked() for role, each in profile.sensors.items()}
            self._profiles[self.device.currentData()] = profile.with_sensors(unchecked)
            self._device_changed()
            say(self.message, WIRING_ENDS_CHECK, "warning")

    def _baud(self) -> int | None:
        value = self.baud.value()
        return None if value is None else round(value)

    def _wiring(self) -> dict[str, str]:
        wiring: dict[str, str] = {}
        for role, box in self.inputs.items():
            number = box.currentData()
            if number and number in wiring.values():
                raise InputError(f"Input {number} is given to two sites. Choose one.")
            if number is not None:
                wiring[role] = number
        return wiring

    def _connection(self) -> Connection:
        device = self.device.currentData()
        if DEVICES[device].needs_frame and self._profile is None:
            raise InputError(NEEDS_A_PROFILE)
        return Connection(
            device=device,
            port=self.port.port_name(),
            baud=self._baud(),
            rate_hz=self.rate.value() if DEVICES[device].needs_rate else None,
            channels=self._wiring(),
            profile=self._profile,
        )

    def _save(self) -> None:
        remember_connection(self._workspace, self._connection())
        self.accept()

    def _detect(self) -> None:
        port = Connection(device="box", port=self.port.port_name()).port
        baud = self._baud()
        self._cancel.set()
        cancel = threading.Event()
        self._cancel = cancel
        say(self.message, None)
        self._worker.start(lambda _: ports.detect(port, baud=baud, cancel=cancel), self._detected)

    def _detected(self, found: ports.Detected | None) -> None:
        if found is None:
            say(self.message, NOTHING_ANSWERS, "problem")
            return
        choose(self.device, found.device)
        self._device_changed()
        self.baud.set_value(None if str(found.baud) == self.baud.placeholderText() else found.baud)
        inputs = ", ".join(f"{each.number} {each.name}" for each in found.channels)
        rate = f"at {found.rate_hz:g} Hz" if found.rate_hz else "(state its sample rate)"
        say(self.message, f"Found {found.name} {rate}. Inputs: {inputs}.", "info")

    def _learn(self) -> None:
        self._worker.cancel()
        if self.device.currentData() == "simulated":  # so that a port can be chosen
            choose(self.device, "profile")
            self._device_changed()
        dialog = LearnDialog(self, self.port.port_name(), self._baud())
        dialog.accepted.connect(lambda: self._use_profile(dialog.profile or Profile()))
        dialog.open()

    def _load_profile(self) -> None:
        path = messages.ask_open_path(self, "Load a profile", PROFILE_FILES)
        if path is not None:
            self._use_profile(read_profile(path))

    def _use_profile(self, profile: Profile) -> None:
        if profile.frame is not None:
            choose(self.device, "profile")
            self.baud.set_value(None)
            for box in self.inputs.values():
                choose(box, None)
        elif self.device.currentData() == "simulated":
            raise InputError("This profile describes only sensors. First choose their device.")
        elif DEVICES[self.device.currentData()].needs_frame:
            connection = self._connection()
            sensors = {role: profile.sensors.get(role, Sensor()) for role in connection.sensors}
            self._show(connection.with_sensors(sensors))
            return
        self._profiles[self.device.currentData()] = profile
        self._device_changed()

    def _export(self) -> None:
        profile = self._connection().with_sensors({}).profile
        assert profile is not None
        path = messages.ask_save_path(self, "Save as a profile", "box.toml", PROFILE_FILES)
        if path is not None:
            write_profile(path, replace(profile, baud=self._baud() or profile.baud), overwrite=True)

    def _describe(self) -> None:
        connection = self._connection()
        stated = connection.sensors
        if not connection.kind.needs_frame:  # which inputs it has shows only once it is connected
            stated = {role: stated.get(role, Sensor()) for role in ("ecg", *PULSE_ROLES)} | stated
        dialog = SensorsDialog(self, stated)
        dialog.accepted.connect(lambda: self._show(connection.with_sensors(dialog.sensors)))
        dialog.open()

    def _check(self) -> None:
        self._worker.cancel()
        connection = self._connection()
        dialog = CheckDialog(self, connection)

        def keep() -> None:
            checked = connection.with_sensors(dialog.sensors)
            self._show(checked)
            with self._workspace.guarded():  # at once, so that Cancel cannot lose minutes of work
                remember_connection(self._workspace, checked)

        dialog.accepted.connect(keep)
        dialog.open()
