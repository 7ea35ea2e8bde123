"""State each sensor's kind, filter corners and delay."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtWidgets import QGridLayout, QWidget

from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, choice, choose, label, say
from clinician_app.widgets.fields import NumberEntry
from clinician_app.wording import ROLE_NAMES
from core.errors import InputError
from core.inputs.recording import PULSE_ROLES
from core.sensors.sensor import Sensor
from core.sensors.wording import check_sentence
from device.profiles import read_profile
from device.profiles.profile import in_place_of

PROFILE_FILES = "Profiles (*.toml);;All files (*)"
SENSOR_KIND_NAMES = (("Tonometer", "tonometer"), ("Piezo", "piezo"))
SENSOR_HEADINGS = ("Sensor", "Kind", "High-pass, Hz", "Low-pass, Hz", "Delay, ms")
SENSOR_ENTRY_PX = 100
SENSORS_HELP = (
    "Analysis undoes what you state here; the samples stay as received. The corners are those of "
    "first-order filters in the amplifier. Leave empty what you do not know."
)
CHECK_WOULD_GO = "Changing a kind or a corner discards the delays that the check measured."
SENSOR_KEY_NAMES = {
    "'high_pass_hz'": "the high-pass",
    "'low_pass_hz'": "the low-pass",
    "'delay_ms'": "the delay",
}


class SignedEntry(NumberEntry):
    def value(self) -> float | None:
        text = self.text().strip().replace(",", ".").replace("−", "-")
        try:
            return float(text) if text else None
        except ValueError:
            raise InputError(f"'{text}' is not a number.") from None


class SensorRow:
    def __init__(self, role: str) -> None:
        name = ROLE_NAMES[role]
        self.role = role
        self.kind = choice(f"{name} kind", SENSOR_KIND_NAMES, "A piezo gives the pressure's slope")
        self.high_pass = SignedEntry("", f"{name} high-pass", "The lower corner", SENSOR_ENTRY_PX)
        self.low_pass = SignedEntry("", f"{name} low-pass", "The upper corner", SENSOR_ENTRY_PX)
        self.delay = SignedEntry("", f"{name} delay", "How much it still lags", SENSOR_ENTRY_PX)

    def show_sensor(self, sensor: Sensor) -> None:
        choose(self.kind, sensor.kind)
        self.high_pass.set_value(sensor.high_pass_hz)
        self.low_pass.set_value(sensor.low_pass_hz)
        self.delay.set_value(sensor.delay_ms or None)

    def edited(self, sensor: Sensor) -> Sensor:
        try:
            return replace(
                sensor,
                kind=self.kind.currentData(),
                high_pass_hz=self.high_pass.value(),
                low_pass_hz=self.low_pass.value(),
                delay_ms=self.delay.value() or 0.0,
            )
        except InputError as error:
            text = str(error)
            for key, name in SENSOR_KEY_NAMES.items():
                text = text.replace(key, name)
            raise InputError(f"{ROLE_NAMES[self.role]}: {text}") from error


class SensorsDialog(messages.Dialog):
    """Once accepted, `sensors` has the result for the same roles."""

    def __init__(self, parent: QWidget, sensors: Mapping[str, Sensor], note: str = "") -> None:
        super().__init__(parent, "Sensors")
        self.sensors = dict(sensors)
        self.rows = {role: SensorRow(role) for role in sensors}
        self._checked = label(kind="muted", wrap=True)
        self.message = label(wrap=True)
        say(self.message, note, "info")
        grid = QGridLayout()
        for place, heading in enumerate(SENSOR_HEADINGS):
            grid.addWidget(label(heading, "caption"), 0, place)
        for line, (role, entries) in enumerate(self.rows.items(), 1):
            grid.addWidget(label(ROLE_NAMES[role]), line, 0)
            if role in PULSE_ROLES:  # nothing else has a kind, or a high-pass worth undoing
                grid.addWidget(entries.kind, line, 1)
                grid.addWidget(entries.high_pass, line, 2)
            grid.addWidget(entries.low_pass, line, 3)
            grid.addWidget(entries.delay, line, 4)
        load = button("From a profile…", "Take the sensors from a profile's file", self._load)
        use = button("Use these sensors", "Keep what is entered", self._use, "primary")
        self.lay_out(
            label(SENSORS_HELP, wrap=True),
            grid,
            self._checked,
            self.message,
            buttons=(load, self.cancel_button(), use),
            width=560,
        )
        self._show()

    def _show(self) -> None:
        for role, entries in self.rows.items():
            entries.show_sensor(self.sensors[role])
        checked = {role: sensor for role, sensor in self.sensors.items() if sensor.checked_on}
        warning = f" {CHECK_WOULD_GO}" if checked else ""
        self._checked.setText(check_sentence(checked) + warning)

    def _load(self) -> None:
        path = messages.ask_open_path(self, "Load a profile", PROFILE_FILES)
        if path is None:
            return
        try:
            stated = read_profile(path).sensors
        except InputError as error:
            say(self.message, str(error), "problem")
            return
        for role, sensor in self.sensors.items():
            self.sensors[role] = in_place_of(sensor, stated.get(role)) or Sensor()
        self._show()

    def _use(self) -> None:
        try:
            edited = {role: self.rows[role].edited(old) for role, old in self.sensors.items()}
        except InputError as error:
            say(self.message, str(error), "problem")
            return
        # A measured delay stands in for whatever filters were not stated at the time.
        filters_changed = any(
            old.checked_on and replace(edited[role], delay_ms=old.delay_ms) != old
            for role, old in self.sensors.items()
        )
        for role, old in self.sensors.items():
            if edited[role].delay_ms != old.delay_ms:
                edited[role] = replace(edited[role], checked_on=None)
            elif filters_changed:
                edited[role] = edited[role].unchecked()
        self.sensors = edited
        self.accept()
