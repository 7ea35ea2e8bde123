"""The view's smaller parts: the tilt slider, measured beside fitted, and the fatigue index."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QSlider, QWidget

from clinician_app import theme
from clinician_app.widgets.basics import (
    STRETCH,
    button,
    column,
    described,
    label,
    row,
    say,
    tooltip,
)
from clinician_app.widgets.figure import Figure
from clinician_app.widgets.messages import confirm
from clinician_app.wording import ABSENT, number
from core.circulation import Baseline, Estimate
from core.circulation.baseline import obstacle
from core.circulation.readings import POSTURES_DEG, TILT_LIMITS_DEG
from core.circulation.result import (
    FATIGUE_CAUTION,
    FATIGUE_LIMITS,
    FATIGUE_NAME,
    Haemodynamics,
    Vitals,
)


class TiltControl(QWidget):
    """A slider with a button for each named posture."""

    def __init__(self) -> None:
        super().__init__()
        tip = "Shows what the model would do after 90 s at this tilt: 0° is lying, 90° upright"
        self.slider = described(QSlider(Qt.Orientation.Horizontal), "Tilt in degrees", tip)
        self.slider.setRange(*TILT_LIMITS_DEG)
        self.slider.setSingleStep(5)
        self.slider.setPageStep(15)
        self.slider.setMinimumSize(90, 24)
        self._angle = label("", "heading")
        self.slider.valueChanged.connect(self._show_angle)
        self.postures = {
            name: button(name.capitalize(), f"Show the model {name} ({angle:g}°)")
            for name, angle in POSTURES_DEG.items()
        }
        for name, posture in self.postures.items():
            posture.setCheckable(True)
            posture.clicked.connect(lambda _=False, name=name: self._go_to(name))
        self.setLayout(
            column(row(self._angle, STRETCH, *self.postures.values(), gap=6), self.slider)
        )
        self._show_angle()

    def _go_to(self, posture: str) -> None:
        self.slider.setValue(round(POSTURES_DEG[posture]))
        self._show_angle()

    def _show_angle(self) -> None:
        self._angle.setText(f"Tilt {self.slider.value()}°".replace("-", "−"))
        for name, posture in self.postures.items():
            posture.setChecked(POSTURES_DEG[name] == self.slider.value())


class FitTable(QWidget):
    """What the model was given, its own values, and those at the slider's tilt."""

    ROWS = (
        ("Systolic, mmHg", 0),
        ("Diastolic, mmHg", 0),
        ("Heart rate, bpm", 0),
        ("Mean, mmHg", 0),
        ("Output, L/min", 1),
        ("Head arteries, mmHg", 0),
        ("Brain flow, mL/s", 1),
    )

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(8)
        grid.setColumnStretch(0, 1)
        self.columns: list[list[QLabel]] = []
        for index, (name, _) in enumerate(self.ROWS):
            grid.addWidget(label(name, "muted"), index + 1, 0)
        for index, name in enumerate(("Given", "Fitted", "")):
            cells = [label(name, "caption"), *(label("", "heading") for _ in self.ROWS)]
            for place, cell in enumerate(cells):
                grid.addWidget(cell, place, index + 1, Qt.AlignmentFlag.AlignRight)
            grid.setColumnMinimumWidth(index + 1, 52)
            self.columns.append(cells)

    def show_estimate(self, shown: Estimate | None, as_measured: Estimate | None) -> None:
        predicted = shown if shown and shown.predicted else None
        measured = as_measured.measured if as_measured else Vitals()
        given = as_measured.recorded if as_measured else Haemodynamics()
        values = (
            [*vars(measured).values(), given.mean_mmhg, given.cardiac_output_l_min, None, None],
            _modelled(as_measured),
            _modelled(predicted),
        )
        self.columns[2][0].setText(f"At {predicted.tilt_deg:g}°" if predicted else "Tilted")
        for (heading, *cells), column_values in zip(self.columns, values, strict=True):
            for cell, value, (name, digits) in zip(cells, column_values, self.ROWS, strict=True):
                cell.setText(number(value, digits))
                cell.setEnabled(value is not None)
                cell.setAccessibleName(f"{heading.text()}, {name}: {cell.text()}")


def _modelled(estimate: Estimate | None) -> list[float | None]:
    if estimate is None:
        return [None] * len(FitTable.ROWS)
    return [
        *vars(estimate.shown).values(),
        estimate.pressures_mmhg.get("aorta"),
        estimate.cardiac_output_l_min,
        estimate.head_arteries_mmhg,
        estimate.brain_flow_ml_s,
    ]


class FatiguePanel(QWidget):
    """The index against the rested baseline, and the buttons that change that baseline."""

    add_asked = Signal()
    clear_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.figure = Figure(FATIGUE_NAME, "of 100", size_px=26)
        self.figure.setToolTip(tooltip(FATIGUE_LIMITS))
        self.note = label("", wrap=True)
        self.note.setFont(theme.font(13))
        self._caution = label(FATIGUE_CAUTION, "caption", wrap=True)
        self.add = button(
            "Use as rested baseline",
            "Add this measurement to the patient's baseline. Do so only if they were well rested",
            self.add_asked.emit,
        )
        self.clear = button("Clear…", "Forget the patient's rested baseline", self._confirm_clear)
        self.setLayout(
            column(
                self.figure,
                self.note,
                self._caution,
                STRETCH,
                row((self.add, 1), self.clear),
                gap=4,
            )
        )

    def show_estimate(self, estimate: Estimate | None, baseline: Baseline, fault: str) -> None:
        """`fault` says why the stored baseline cannot be read; it is then never added to."""
        if estimate is None or estimate.fatigue.index is None:
            self.figure.show_value(ABSENT)
        else:
            self.figure.show_value(number(estimate.fatigue.index, 0), "50 is rested; not validated")
        self._caution.setVisible(self.figure.value != ABSENT)
        if estimate is not None:
            say(self.note, fault or estimate.fatigue.reason or estimate.fatigue.basis)
        elif baseline.samples:
            say(self.note, f"The rested baseline holds {baseline.describe()}.")
        else:
            say(self.note, fault or "There is no rested baseline yet.")
        usable = estimate is not None and not (obstacle(estimate) or baseline.holds(estimate))
        self.add.setEnabled(usable and not fault)
        self.clear.setEnabled(bool(baseline.samples or fault))

    def _confirm_clear(self) -> None:
        text = "There will be no fatigue index for this patient until a new baseline is built up."
        confirm(self, "Clear the rested baseline?", text, "Clear baseline", self.clear_asked.emit)
