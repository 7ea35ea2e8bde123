"""The sites of a round in turn, each with how it went, and Skip or Redo."""

from functools import partial

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QShortcut
from PySide6.QtWidgets import QWidget

from clinician_app import theme
from clinician_app.measure.turns import Round
from clinician_app.widgets.basics import STRETCH, button, column, row, tooltip
from clinician_app.widgets.figure import paint_light
from clinician_app.wording import QUALITY_NAMES, ROLE_NAMES, counted, sentence
from core.inputs.recording import SITES

TURN_ROW_PX = 34
TURN_STATE_LEFT_PX = 96


class TurnRow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.site = ""
        self.state = ""
        self._level = "none"
        self.setFixedHeight(TURN_ROW_PX)
        self.skip = button("Skip", "Go on without taking this site now (S)")
        self.redo = button("Redo", "Take this site again")
        self.skip.setMinimumWidth(self.redo.sizeHint().width())
        self.setLayout(row(STRETCH, self.skip, self.redo))

    def show_site(self, site: str, turns: Round) -> None:
        take = turns.takes.get(site)
        is_current = site == turns.current
        level = "none"
        advice = ""
        if is_current:
            state = "Now"
        elif take is None:
            state = "Skipped" if site in turns.skipped else "To come"
        elif take.site is None:
            state = "Taken"
        else:
            level = take.site.quality.level.replace("none", "poor")
            state = f"{QUALITY_NAMES[level]}, {counted(int(take.site.used.sum()), 'beat')}"
            advice = sentence(take.site.quality.reason)
        if (site, state) == (self.site, self.state):
            return
        self.site = site
        self.state = state
        self._level = level
        self.skip.setVisible(is_current)
        self.redo.setVisible(turns.is_past(site) and not is_current)
        self.redo.setToolTip(tooltip(f"Take this site again ({turns.sites.index(site) + 1})"))
        self.setAccessibleName(f"{ROLE_NAMES[site]}: {state}")
        self.setToolTip(tooltip(advice or state))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.site:
            return
        look = theme.colors()
        is_current = self.skip.isVisible()
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            paint_light(painter, QRectF(0, TURN_ROW_PX / 2 - 8, 16, 16), self._level)
            painter.setFont(theme.font(14, bold=True))
            painter.setPen(QColor(look.roles[self.site]))
            painter.drawText(self.rect().adjusted(23, 0, 0, 0), middle, ROLE_NAMES[self.site])
            painter.setFont(theme.font(13, bold=is_current))
            painter.setPen(QColor(look.text if is_current else look.muted))
            painter.drawText(self.rect().adjusted(TURN_STATE_LEFT_PX, 0, 0, 0), middle, self.state)


class TurnList(QWidget):
    """Hidden when the sites are taken together. S skips, and a site's number redoes it."""

    skip_wanted = Signal()
    redo_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Sites in turn")
        self.rows = [TurnRow() for _ in SITES]
        self.setLayout(column(*self.rows, gap=0))
        QShortcut(Qt.Key.Key_S, self, self.skip_wanted.emit, autoRepeat=False)
        for number, each in enumerate(self.rows, 1):
            each.skip.clicked.connect(self.skip_wanted)
            each.redo.clicked.connect(partial(self._redo, each))
            QShortcut(str(number), self, partial(self._redo, each), autoRepeat=False)
        self.hide()

    def show_round(self, turns: Round) -> None:
        self.setVisible(bool(turns.sites))
        for place, each in enumerate(self.rows):
            each.setVisible(place < len(turns.sites))
        for each, site in zip(self.rows, turns.sites, strict=False):
            each.show_site(site, turns)

    def _redo(self, pressed: TurnRow) -> None:
        if pressed.redo.isVisible():
            self.redo_wanted.emit(pressed.site)
