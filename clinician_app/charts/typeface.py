"""Measures and wraps text alike on every screen, printer and PDF."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetricsF, QRawFont, QTextLayout, QTextOption

# Text is shaped once at this size, without hinting, and scaled when it is drawn. No device's
# resolution can then move a letter or a line break.
SHAPED_PX = 100


class Typeface:
    """Sizes and widths are in whatever unit the caller draws in."""

    def __init__(self, families: list[str]) -> None:
        self.fonts = {bold: _font(families, bold) for bold in (False, True)}
        self._metrics = {bold: QFontMetricsF(font) for bold, font in self.fonts.items()}
        self.lines = cache(self._lines)
        self._draws = cache(self._has_glyph)

    @property
    def draws_latin(self) -> bool:
        """False on a computer without fonts, where Qt still lists families and draws nothing."""
        raw = QRawFont.fromFont(self.fonts[False])
        return raw.isValid() and bool(raw.familyName()) and not self.lacks("A0")

    def width(self, text: str, size: float, bold: bool = False) -> float:
        return self._metrics[bold].horizontalAdvance(text) * size / SHAPED_PX

    def elided(self, text: str, size: float, width: float, bold: bool = False) -> str:
        mode = Qt.TextElideMode.ElideRight
        return self._metrics[bold].elidedText(text, mode, width * SHAPED_PX / size)

    def lacks(self, text: str) -> str:
        """The characters of `text` that no installed font can draw."""
        return "".join(each for each in dict.fromkeys(text) if not self._draws(each))

    def printable(self, text: str) -> str:
        """With a question mark for each character that would be drawn as a bar or a box."""
        if text.isascii():
            return text
        return "".join(each if self._draws(each) else "?" for each in text)

    def _has_glyph(self, character: str) -> bool:
        if character.isspace() or not character.isprintable():
            return True
        # For a script that needs shaping, such as Devanagari, Qt falls back on a font without a
        # name, which claims every character and draws bars.
        runs = self._layout(character, 1e4).glyphRuns()
        return all(run.rawFont().familyName() and 0 not in run.glyphIndexes() for run in runs)

    def _lines(self, text: str, size: float, width: float, bold: bool = False) -> list[str]:
        layout = self._layout(text, width * SHAPED_PX / size, bold)
        units = text.encode("utf-16-le")  # Qt counts in these, of two bytes each
        lines = []
        for index in range(layout.lineCount()):
            line = layout.lineAt(index)
            start = 2 * line.textStart()
            lines.append(units[start : start + 2 * line.textLength()].decode("utf-16-le").strip())
        return lines

    def _layout(self, text: str, width_px: float, bold: bool = False) -> QTextLayout:
        layout = QTextLayout(text, self.fonts[bold])
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width_px)
        layout.endLayout()
        return layout


def _font(families: list[str], bold: bool) -> QFont:
    font = QFont(families)
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPixelSize(SHAPED_PX)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # a ligature cannot be searched for in a PDF
    return font
