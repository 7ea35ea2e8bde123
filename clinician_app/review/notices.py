"""What is missing, poor or assumed in the open recording, in at most two lines."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from clinician_app.widgets import messages
from clinician_app.widgets.basics import button, label, row
from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, sentence
from core.analysis import Analysis
from core.inputs.recording import SEGMENTS

NOTICE_LINES = 1.8  # of text; the rest of two lines is lost where words wrap
NOTICE_MARGINS_PX = 150  # the padding and the button


class Notices(QWidget):
    """Hidden while there is nothing to tell. What does not fit is one click away."""

    def __init__(self) -> None:
        super().__init__()
        self._notices: list[str] = []
        self.text = label(kind="warning", wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.more = button("Read all", "Show every notice in full", self._show_all)
        self.setLayout(row((self.text, 1), self.more, gap=8))
        self.hide()

    def show_analysis(self, analysis: Analysis) -> None:
        notices = _notices(analysis)
        if notices != self._notices:
            self._notices = notices
            self.setVisible(bool(notices))
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _fit(self) -> None:
        whole = " ".join(self._notices)
        room_px = int(NOTICE_LINES * (self.width() - NOTICE_MARGINS_PX))
        shown = self.text.fontMetrics().elidedText(whole, Qt.TextElideMode.ElideRight, room_px)
        self.text.setText(shown)
        self.more.setText(f"Read all {len(self._notices)}")
        self.more.setVisible(shown != whole)

    def _show_all(self) -> None:
        messages.tell(self, "About this recording", "\n\n".join(self._notices))


def _notices(analysis: Analysis) -> list[str]:
    """What is missing or poor and why, then what was assumed."""
    notices = [
        sentence(f"{ROLE_NAMES[role]}: {quality.reason}")
        for role, quality in analysis.channel_quality.items()
        if quality.level in ("poor", "none")
    ]
    for name, segment in analysis.segments.items():
        sites = [analysis.sites.get(role) for role in SEGMENTS[name]]
        sites_hold = all(site and site.quality.level in ("good", "fair") for site in sites)
        poor = segment.quality.level in ("poor", "none")
        if sites_hold and poor and not analysis.beats.irregular:
            notices.append(sentence(f"{SEGMENT_NAMES[name]}: {segment.reason}"))
    return list(dict.fromkeys([*notices, *analysis.warnings]))
