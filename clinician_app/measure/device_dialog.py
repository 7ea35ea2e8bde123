"""Choose the device and its port, and say which input is which site."""

import threading

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from clinician_app.tasks import Worker
from clinician_app.widgets.basics import button, choice, choose, column, holder, label, row, say
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.fields import NumberEntry, titled
from clinician_app.widgets.messages import Dialog
from clinician_app.wording import ROLE_NAMES
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.inputs.recording import ROLES
from device import ports
from device.connection import Connection
from device.layout import MOST_INPUTS
from device.registry import DEVICES

AS_THE_DEVICE_SAYS = "As device says"


def remembered_connection(workspace: Workspace) -> Connection:
    return Connection.from_json(workspace.records.preferences.get("connection", {}))


class DeviceDialog(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Device")
        self._workspace = workspace
        self._worker = Worker(self)
        self._cancel = threading.Event()
        self.device = choice(
            "Device", [(kind.title, key) for key, kind in DEVICES.items() if not kind.needs_frame]
        )
        self.port = choice("Port", (), "Choose a port, or type its name")
        self.port.setEditable(True)
        self.port.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.port.setMinimumWidth(240)
        self.rescan = button("Look again", "List the computer's ports again", self._list_ports)
        self.detect = button("Detect", "Ask this port which device is on it", self._detect)
        self.baud = NumberEntry("baud", "Baud rate", "Leave empty for the device's usual one", 100)
        self.rate = NumberEntry("rate_hz", "Sample rate", "Lines a second; never assumed", 100)
        numbers = [(f"Input {number}", str(number)) for number in range(1, MOST_INPUTS + 1)]
        options = [(AS_THE_DEVICE_SAYS, None), ("Not connected", ""), *numbers]
        self.inputs = {role: choice(f"{ROLE_NAMES[role]} input", options) for role in ROLES}
        self.message = label(kind="info", wrap=True)
        self.save = button("Use this device", "Remember this choice", self._save, "primary")
        self._hardware = self._hardware_part()
        self.lay_out(
            titled("Device", self.device),
            self._hardware,
            self.message,
            BusyBar(self._worker, "Listening…"),
            buttons=(self.cancel_button(), self.save),
            width=640,
        )
        self.device.currentIndexChanged.connect(self._device_changed)
        self._worker.failed.connect(lambda text: say(self.message, text, "problem"))
        self._worker.cancelled.connect(lambda: self._cancel.set())
        self.finished.connect(self._worker.cancel)
        self._show(remembered_connection(workspace))

    def _hardware_part(self) -> QWidget:
        grid = QGridLayout()
        for place, (role, box) in enumerate(self.inputs.items()):
            grid.addLayout(titled(ROLE_NAMES[role], box), place // 4, place % 4)
        self._rate_part = holder(titled("Sample rate, Hz", self.rate))
        return holder(
            column(
                label("Port", "caption"),
                row((self.port, 1), self.rescan, self.detect),
                row(titled("Baud rate", self.baud), self._rate_part, None),
                label("Which input is which site", "heading"),
                grid,
                gap=6,
            )
        )

    def _show(self, connection: Connection) -> None:
        choose(self.device, connection.device)
        self._list_ports()
        if connection.port:
            self.port.setEditText(connection.port)
        self.baud.set_value(connection.baud)
        self.rate.set_value(connection.rate_hz)
        for role, box in self.inputs.items():
            choose(box, connection.channels.get(role))
        self._device_changed()

    def _device_changed(self) -> None:
        device = self.device.currentData()
        self._hardware.setEnabled(device != "simulated")
        self._rate_part.setVisible(device == "lines")
        self.baud.setPlaceholderText(str(DEVICES[device].bauds[0]))
        note = "The simulated box needs no hardware. Its recordings are marked as simulated."
        say(self.message, note if device == "simulated" else None, "info")

    def _list_ports(self) -> None:
        typed = self.port.currentText()
        self.port.clear()
        for found in ports.list_ports():
            self.port.addItem(f"{found.name}  {found.description}".strip(), found.name)
        if typed:
            self.port.setEditText(typed)
        if editor := self.port.lineEdit():
            editor.setPlaceholderText("No port found. Plug the device in, or type a name")

    def _port_name(self) -> str:
        listed = self.port.findText(self.port.currentText())
        return str(self.port.currentText().strip() if listed < 0 else self.port.itemData(listed))

    def _baud(self) -> int | None:
        value = self.baud.value()
        return None if value is None else round(value)

    def _detect(self) -> None:
        try:
            port = Connection(device="box", port=self._port_name()).port
            baud = self._baud()
        except InputError as error:
            say(self.message, str(error), "problem")
            return
        self._cancel.set()
        cancel = self._cancel = threading.Event()
        say(self.message, None)
        self._worker.start(lambda _: ports.detect(port, baud=baud, cancel=cancel), self._detected)

    def _detected(self, found: ports.Detected | None) -> None:
        if found is None:
            say(self.message, "Nothing that Upstroke knows answers on this port.", "problem")
            return
        choose(self.device, found.device)
        self._device_changed()
        self.baud.set_value(None if found.baud == DEVICES[found.device].bauds[0] else found.baud)
        inputs = ", ".join(f"{each.number} {each.name}" for each in found.channels)
        rate = f"at {found.rate_hz:g} Hz" if found.rate_hz else "(state its sample rate)"
        say(self.message, f"Found {found.name} {rate}. Inputs: {inputs}.", "info")

    def _wiring(self) -> dict[str, str]:
        boxes = self.inputs
        wiring = {r: box.currentData() for r, box in boxes.items() if box.currentData() is not None}
        taken = [number for number in wiring.values() if number]
        if twice := next((number for number in taken if taken.count(number) > 1), None):
            raise InputError(f"Input {twice} is given to two sites. Choose one.")
        return wiring

    def _save(self) -> None:
        device = self.device.currentData()
        try:
            connection = Connection(
                device=device,
                port=self._port_name(),
                baud=self._baud(),
                rate_hz=self.rate.value() if device == "lines" else None,
                channels=self._wiring(),
            )
            self._workspace.records.preferences.set("connection", connection.to_json())
        except InputError as error:
            say(self.message, str(error).replace(" (--rate HZ)", ""), "problem")
        else:
            self.accept()
