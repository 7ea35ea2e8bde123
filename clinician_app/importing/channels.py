"""The list of a file's channels, each with a trace and a choice of role."""

from PySide6.QtCore import Qt
from PySide6.QtCore import Signal as QtSignal
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from clinician_app.importing.preview import SHOWN_S, Preview
from clinician_app.importing.trace import Trace
from clinician_app.widgets.basics import choice, choose, described, label
from clinician_app.wording import ABSENT, ROLE_NAMES
from core.formats.source import Signal

NAME_PX = 170


def duration_text(duration_s: float) -> str:
    if duration_s < 100:
        return f"{duration_s:.1f} s"
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes} min {seconds} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


class ChannelRow:
    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        title = signal.name
        if signal.sensor not in ("", "RAW", signal.name):
            title += f" ({signal.sensor})"
        self.name = described(label(), title)
        self.name.setText(
            self.name.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, NAME_PX)
        )
        self.trace = described(Trace(), f"Trace of {title}", f"The first {SHOWN_S} s with a signal")
        options = [("Not used", None), *((name, role) for role, name in ROLE_NAMES.items())]
        self.role = choice(f"Role of {title}", options, "What this channel measures")
        self.role.setMaxVisibleItems(len(options))
        self.rate = label()
        self.unit = label(signal.unit[:12] or ABSENT)
        self.duration = label()


class ChannelList(QFrame):
    """Giving a channel a role takes that role from the channel that had it."""

    changed = QtSignal()

    def __init__(self, preview: Preview) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self.preview = preview
        self.rows = [ChannelRow(signal) for signal in preview.source.signals]
        grid = QGridLayout(self)
        grid.setContentsMargins(14, 10, 14, 12)
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(6)
        self._trace_heading = label("", "caption")
        headings = [
            label(text, "caption")
            for text in ("No.", "Channel", "Role", "Rate", "Unit", "Duration")
        ]
        headings.insert(2, self._trace_heading)
        for column, heading in enumerate(headings):
            grid.addWidget(heading, 0, column)
        for line, row in enumerate(self.rows, 1):
            number = label(str(row.signal.number), "muted")
            cells: list[QWidget] = [number, row.name, row.trace, row.role]
            cells += [row.rate, row.unit, row.duration]
            for column, cell in enumerate(cells):
                grid.addWidget(cell, line, column)
            row.role.currentIndexChanged.connect(lambda _, row=row: self._take_role(row))
            row.role.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        grid.setRowStretch(len(self.rows) + 1, 1)

    def numbers(self) -> dict[str, int]:
        return {role: row.signal.number for row in self.rows if (role := row.role.currentData())}

    def set_numbers(self, numbers: dict[str, int]) -> None:
        role_of = {number: role for role, number in numbers.items()}
        for row in self.rows:
            choose(row.role, role_of.get(row.signal.number))

    def show_at(self, given_hz: float | None) -> None:
        """`given_hz` is the rate of the channels that have none of their own."""
        timed = given_hz or not self.preview.source.needs_rate
        self._trace_heading.setText(f"First {SHOWN_S} s" if timed else "First samples")
        for row in self.rows:
            rate_hz = row.signal.rate_hz or given_hz
            size = row.signal.samples.size
            row.trace.show_samples(
                self.preview.excerpt(row.signal, rate_hz), row.role.currentData()
            )
            row.rate.setText(f"{rate_hz:.7g} Hz" if rate_hz else ABSENT)
            row.duration.setText(duration_text(size / rate_hz) if rate_hz else f"{size:,} samples")

    def _take_role(self, taker: ChannelRow) -> None:
        for row in self.rows:
            if row is not taker and row.role.currentData() == taker.role.currentData():
                choose(row.role, None)
        self.changed.emit()
