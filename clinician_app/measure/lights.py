"""Beside each live trace: its name, its quality light, and what to do."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.widgets.basics import tooltip
from clinician_app.widgets.figure import paint_light
from clinician_app.wording import ROLE_NAMES, sentence
from core.analysis import Analysis
from core.results.quality import Quality

LIGHTS_WIDTH_PX = 220
ADVICE_SIZES_PX = (13, 12, 11)  # the largest that fits its lane
NO_SPO2 = Quality("poor", "no SpO2; reseat the sensor")


def live_quality(analysis: Analysis) -> dict[str, Quality]:
    """Red and infrared have no feet to be graded by, so they go by the SpO2 that they give."""
    quality = dict(analysis.channel_quality)
    ppg = analysis.ppg
    if ppg is not None and analysis.beats.from_ecg:
        lights = [role for role in ("red", "infrared") if analysis.recording.channel(role)]
        works = ppg.spo2_percent is not None if len(lights) == 2 else ppg.quality.usable
        quality |= dict.fromkeys(lights, Quality() if works else NO_SPO2)
    return quality


class Lights(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(LIGHTS_WIDTH_PX)
        self.setAccessibleName("Signal quality")
        self._roles: Sequence[str] = ()
        self.quality: Mapping[str, Quality] = {}

    def show_quality(self, roles: Sequence[str], quality: Mapping[str, Quality]) -> None:
        """A role without a quality has its light off."""
        if (roles, quality) != (self._roles, self.quality):
            self._roles = roles
            self.quality = quality
            told = (f"{role}: {each.reason or 'good'}" for role, each in quality.items())
            text = ". ".join(told)
            self.setAccessibleDescription(text)
            self.setToolTip(tooltip(text))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.colors()
        with QPainter(self) as painter:
            for lane, role in enumerate(self._roles):
                height = self.height() / len(self._roles)
                top = lane * height
                quality = self.quality.get(role)
                if lane:
                    painter.fillRect(0, int(top), LIGHTS_WIDTH_PX, 1, QColor(look.grid))
                top += max((height - 72) / 2, 3)
                # A channel that gives nothing needs the operator most, so it shows as poor.
                level = "none" if quality is None else quality.level.replace("none", "poor")
                paint_light(painter, QRectF(2, top + 1, 20, 20), level)
                painter.setFont(theme.font(16, bold=True))
                painter.setPen(QColor(look.roles[role]))
                painter.drawText(QRectF(30, top, LIGHTS_WIDTH_PX - 30, 22), ROLE_NAMES[role])
                painter.setPen(QColor(look.muted if level == "good" else look.level(level)))
                advice = "" if quality is None else sentence(quality.reason) or "Good"
                box = QRectF(30, top + 22, LIGHTS_WIDTH_PX - 34, (lane + 1) * height - top - 22)
                _write_advice(painter, box, advice)


def _write_advice(painter: QPainter, box: QRectF, advice: str) -> None:
    for size_px in ADVICE_SIZES_PX:
        painter.setFont(theme.font(size_px))
        if painter.boundingRect(box, Qt.TextFlag.TextWordWrap, advice).height() <= box.height():
            break
    painter.drawText(box, Qt.TextFlag.TextWordWrap, advice)
