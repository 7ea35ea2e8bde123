"""The light and dark looks. Painted widgets read `colors()` each time that they paint."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
BODY_TEXT_PX = 14


@dataclass(frozen=True)
class Colors:
    """Hex colours. The sites' hues are Okabe and Ito's, which colour-blind readers tell apart."""

    window: str
    card: str
    field: str
    line: str
    grid: str
    text: str
    muted: str
    disabled: str
    accent: str
    on_accent: str
    accent_soft: str
    good: str
    fair: str
    poor: str
    fair_soft: str
    poor_soft: str
    roles: Mapping[str, str]

    def level(self, level: str) -> str:
        return {"good": self.good, "fair": self.fair, "poor": self.poor}.get(level, self.muted)


LIGHT = Colors(
    window="#eef1f5",
    card="#ffffff",
    field="#f8fafc",
    line="#cbd3dd",
    grid="#e6eaf0",
    text="#17212e",
    muted="#566476",
    disabled="#9aa5b3",
    accent="#0b6580",
    on_accent="#ffffff",
    accent_soft="#dcedf3",
    good="#15754a",
    fair="#8f5c00",
    poor="#b5271f",
    fair_soft="#fdf1d3",
    poor_soft="#fbe4e1",
    roles={
        "ecg": "#27323f",
        "pcg": "#66738a",
        "carotid": "#c75300",
        "brachial": "#a87400",
        "radial": "#008562",
        "femoral": "#0069ad",
        "pedal": "#ad4f86",
        "ppg": "#2f86b8",
        "red": "#b5271f",
        "infrared": "#6b4fa8",
    },
)
DARK = Colors(
    window="#10151c",
    card="#1a212b",
    field="#131921",
    line="#364252",
    grid="#262f3c",
    text="#e7ecf2",
    muted="#9eacbd",
    disabled="#5d6a7a",
    accent="#58bcd8",
    on_accent="#08222b",
    accent_soft="#1b3945",
    good="#5ccb93",
    fair="#eebb55",
    poor="#ff8c82",
    fair_soft="#3a3019",
    poor_soft="#432424",
    roles={
        "ecg": "#dfe6ee",
        "pcg": "#9aa8bd",
        "carotid": "#ff8f45",
        "brachial": "#ecc04a",
        "radial": "#35cba0",
        "femoral": "#58aef5",
        "pedal": "#e796c5",
        "ppg": "#93d5f5",
        "red": "#ff8c82",
        "infrared": "#b7a0ef",
    },
)
_current = LIGHT


def colors() -> Colors:
    return _current


@cache
def font(size_px: int = BODY_TEXT_PX, bold: bool = False) -> QFont:
    """Shared, so that painting finds its glyphs ready: copy it to change it."""
    chosen = QApplication.font()
    chosen.setPixelSize(size_px)
    chosen.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return chosen


def faded(color: str, opacity: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


def icon(name: str) -> QIcon:
    return QIcon(str(files("resources") / "icons" / f"{name}.svg"))


def apply_theme(name: str = "system") -> None:
    """Restyle the application. Every widget then gets a `StyleChange` event."""
    global _current
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = DARK if name == "dark" or (name == "system" and system_dark) else LIGHT
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if not application.styleSheet():
        application.setStyle("Fusion")
        application.setFont(font())
    icons = str(files("resources") / "icons").replace("\\", "/")
    sheet = Template((files("resources") / "theme.qss").read_text(encoding="utf-8"))
    text = sheet.substitute(vars(_current), icons=icons)
    if text != application.styleSheet():
        application.setPalette(_palette(_current))
        application.setStyleSheet(text)


def _palette(look: Colors) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(look.card), QColor(look.window))
    for roles, color in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), look.text),
        ((role.Base, role.ToolTipBase), look.card),
        ((role.AlternateBase,), look.field),
        ((role.PlaceholderText,), look.disabled),
        ((role.Highlight, role.Link, role.Accent), look.accent),
        ((role.HighlightedText,), look.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(look.disabled))
    return palette
