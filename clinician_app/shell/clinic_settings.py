"""The clinic's and the operator's settings."""

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QWidget

from clinician_app import theme
from clinician_app.widgets import messages
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    choice,
    choose,
    column,
    described,
    label,
    row,
    say,
)
from clinician_app.widgets.fields import Entry, NumberEntry, titled
from clinician_app.workspace import Workspace
from core.errors import InputError
from core.inputs.settings import Settings

LOGO_PX = 900  # over 500 dpi at the size that it is printed
CLINIC_CHOICES = {
    "paper": ("Paper", (("A4", "a4"), ("Letter", "letter"))),
    "mains_hz": ("Mains frequency", (("50 or 60 Hz", None), ("50 Hz", 50), ("60 Hz", 60))),
    "theme": ("Theme", (("As the system", "system"), ("Light", "light"), ("Dark", "dark"))),
}


class ClinicSettings(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        preferences = workspace.records.preferences
        self.name = Entry("clinic_name", "Clinic name", "Printed at the top of each report")
        self.operator = Entry("operator", "Operator", "Named on reports and in the audit trail")
        self.name.setText(preferences.get("clinic_name", ""))
        self.operator.setText(workspace.records.operator)
        self.operator.setEnabled(not workspace.records.protected)  # the user is the operator
        self._logo_view = label(kind="muted")
        self._logo_view.setFixedHeight(44)
        self.choose_logo = button("Choose logo…", "A picture for the report", self._choose_logo)
        self.remove_logo = button("Remove", "Print no logo", lambda: self._set_logo(None))
        self.choices = {
            key: choice(name, options) for key, (name, options) in CLINIC_CHOICES.items()
        }
        for key, box in self.choices.items():
            choose(box, preferences.get(key))
        tip = "The sensor's own SpO2 = a − b × R. Empty: the textbook 110 − 25 R, uncalibrated."
        self.curve = [NumberEntry("spo2_curve", f"SpO2 curve, {name}", tip) for name in "ab"]
        for entry, value in zip(self.curve, preferences.get("spo2_curve", ()), strict=False):
            entry.set_value(value)
        text = "The simulated box also sends PPG"
        self.ppg = described(QCheckBox(text), text, "Adds PPG, red and infrared channels")
        self.ppg.setChecked(preferences.get("simulated_ppg", False))
        self._logo_problem = label(kind="problem", wrap=True)
        self._lay_out()
        self._set_logo(preferences.get("logo"))

    def _lay_out(self) -> None:
        page = column(
            row(titled("Clinic name", self.name), titled("Operator", self.operator)),
            row(self._logo_view, STRETCH, self.choose_logo, self.remove_logo),
            row(*(titled(CLINIC_CHOICES[key][0], box) for key, box in self.choices.items())),
            row(
                label("PPG sensor: SpO2 ="),
                self.curve[0],
                label("−"),
                self.curve[1],
                label("× R"),
                STRETCH,
            ),
            self.ppg,
            label(
                "Mains and SpO2 settings hold for new recordings. The port, and which input is "
                "which site, are under Settings, Device.",
                "caption",
                wrap=True,
            ),
            self._logo_problem,
            STRETCH,
        )
        self.setLayout(page)

    def _set_logo(self, png: bytes | None) -> None:
        self._logo = png
        self._logo_problem.hide()
        self.remove_logo.setEnabled(png is not None)
        self._logo_view.setText("No logo")
        if png is not None:
            modes = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            self._logo_view.setPixmap(QPixmap(QImage.fromData(png).scaled(200, 44, *modes)))

    def _choose_logo(self) -> None:
        path = messages.ask_open_path(self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg *.svg)")
        if path is None:
            return
        if (image := QImage(str(path))).isNull():
            say(
                self._logo_problem,
                f"{path.name} is not a picture that can be read. Use PNG or JPEG.",
            )
            return
        if max(image.width(), image.height()) > LOGO_PX:
            modes = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            image = image.scaled(LOGO_PX, LOGO_PX, *modes)
        png = QBuffer()
        image.save(png, "PNG")  # type: ignore[call-overload]
        self._set_logo(bytes(png.data().data()))

    def _typed_curve(self) -> tuple[float, float] | None:
        a = self.curve[0].value()
        b = self.curve[1].value()
        if a is None and b is None:
            return None
        if a is None or b is None:
            raise InputError("The SpO2 curve needs both its numbers, or neither.")
        return Settings(spo2_curve=(a, b)).spo2_curve  # which checks their range

    def save(self) -> None:
        values = {
            "clinic_name": self.name.text().strip() or None,
            "logo": self._logo,
            "spo2_curve": self._typed_curve(),
            "simulated_ppg": self.ppg.isChecked() or None,
        }
        if self.operator.isEnabled():
            values["operator"] = self.operator.text().strip() or None
        values |= {key: box.currentData() for key, box in self.choices.items()}
        for key, value in values.items():
            self._workspace.records.preferences.set(key, value, audit=key != "theme")
        theme.apply_theme(self.choices["theme"].currentData())
