"""The model's pressure over a few beats."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.widgets.basics import column, label
from clinician_app.widgets.plot import Plot
from core.circulation import Estimate
from core.circulation.result import REGION_NAMES
from core.support.arrays import Floats

SHOWN_CURVE_S = 3.0  # fixed, so that a faster heart shows as more beats
LEAST_SPAN_MMHG = 6.0  # a nearly steady vein should look steady
AXIS_WIDTH_PX = 34


class CurvePlot(Plot):
    """A solid curve, and optionally a dashed one behind it."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.behind = pg.PlotCurveItem(antialias=True)
        self.curve = pg.PlotCurveItem(antialias=True)
        self.addItem(self.behind)
        self.addItem(self.curve)
        self.getAxis("left").setWidth(AXIS_WIDTH_PX)
        self.getAxis("bottom").setTicks([[(second, f"{second} s") for second in range(1, 3)]])
        self.setXRange(0, SHOWN_CURVE_S, padding=0)
        self.setMinimumHeight(70)
        self.plotItem.layout.setContentsMargins(0, 7, 0, 0)  # room for a label on the top edge
        self.restyle()

    def restyle(self) -> None:
        look = theme.colors()
        self.curve.setPen(pg.mkPen(look.accent, width=2))
        self.behind.setPen(pg.mkPen(look.muted, width=1, style=Qt.PenStyle.DashLine))

    def draw(self, times_s: Floats, curve: Floats, behind: Floats | None = None) -> None:
        self.curve.setData(times_s, curve)
        self.behind.setData(*(([], []) if behind is None else (times_s, behind)))
        both = curve if behind is None else np.concatenate([curve, behind])
        middle = (both.max() + both.min()) / 2
        span = max(np.ptp(both), LEAST_SPAN_MMHG)
        self.setYRange(middle - span / 2, middle + span / 2, padding=0.1)
        step = next(step for step in (2, 5, 10, 20, 50, 100) if span / step <= 4 or step == 100)
        self.getAxis("left").setTickSpacing(levels=[(step, 0)])


class Curves(QWidget):
    """The aorta with the left ventricle, and under them the chosen region."""

    def __init__(self) -> None:
        super().__init__()
        self.central = CurvePlot("Modelled pressure in the aorta and left ventricle")
        self.regional = CurvePlot("Modelled pressure in the chosen region")
        self.region_name = label("", "caption")
        central_name = label("Aorta (solid) and left ventricle (dashed)", "caption")
        self.setLayout(
            column(central_name, (self.central, 1), self.region_name, (self.regional, 1), gap=2)
        )

    def show_estimate(self, estimate: Estimate, key: str) -> None:
        if (curves := estimate.curves) is None:
            return
        pressures = curves.pressures_mmhg
        self.central.draw(curves.times_s, pressures["aorta"], pressures["left_ventricle"])
        region = next(region for region in estimate.regions if region.key == key)
        pulse = (
            pressures[key] - region.mean_mmhg if key in pressures else np.zeros_like(curves.times_s)
        )
        self.regional.draw(curves.times_s, region.local_mmhg + pulse)
        name = REGION_NAMES[key]
        self.region_name.setText(f"{name}: the model has only its mean" if region.in_head else name)
