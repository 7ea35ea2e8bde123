"""The list of files taken in turn, each with its site and its two channels."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QWidget

from clinician_app.importing.parts import AS_NAMED, LEFT_OUT_PART, Part
from clinician_app.importing.trace import Trace
from clinician_app.widgets.basics import choice, choose, described, label
from clinician_app.wording import ROLE_NAMES
from core.inputs.recording import PULSE_ROLES

PART_TITLE_PX = 150
SIGNAL_CHOICE_PX = 145
UNCHOSEN = ("Choose…", None)


class PartRow:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.name = described(label(), part.title)
        mode = Qt.TextElideMode.ElideMiddle
        self.name.setText(self.name.fontMetrics().elidedText(part.title, mode, PART_TITLE_PX))
        sites = [(ROLE_NAMES[role], role) for role in PULSE_ROLES]
        if len(part.named_pulses) > 1:
            sites.append(("As named", AS_NAMED))
        options = [UNCHOSEN, *sites, ("Not used", LEFT_OUT_PART)]
        self.site = choice(f"Site of {part.title}", options, "Where the sensor was")
        self.pulse = self._signal_choice("Pulse")
        self.ecg = self._signal_choice("ECG")
        self.trace = described(Trace(), f"Pulse in {part.title}")
        self.trace.setMinimumWidth(120)
        policy = self.trace.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.trace.setSizePolicy(policy)

    def show_part(self, given_hz: float | None) -> None:
        part = self.part
        choose(self.site, part.site)
        choose(self.pulse, part.pulse)
        choose(self.ecg, part.ecg)
        self.ecg.setEnabled(part.site != LEFT_OUT_PART)
        self.pulse.setEnabled(part.site not in (LEFT_OUT_PART, AS_NAMED))
        role = part.site
        number = part.pulse
        if part.site == AS_NAMED:
            role, number = next(iter(part.named_pulses.items()))
        self.trace.setVisible(number is not None)
        for signal in part.preview.source.signals:
            if signal.number == number:
                samples = part.preview.excerpt(signal, signal.rate_hz or given_hz)
                self.trace.show_samples(samples, role)

    def _signal_choice(self, kind: str) -> QComboBox:
        signals = self.part.preview.source.signals
        options = [UNCHOSEN, *((f"{each.number}  {each.name}", each.number) for each in signals)]
        box = choice(f"{kind} channel of {self.part.title}", options)
        box.setFixedWidth(SIGNAL_CHOICE_PX)
        return box


class PartList(QFrame):
    """A channel that is chosen for one file is also taken for like files that have none yet."""

    changed = Signal()

    def __init__(self, parts: Sequence[Part]) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        self.rows = [PartRow(part) for part in parts]
        if self.rows:
            self.setFocusProxy(self.rows[0].site)
        grid = QGridLayout(self)
        grid.setContentsMargins(14, 10, 14, 12)
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(6)
        grid.setColumnStretch(4, 1)
        for column, text in enumerate(("File", "Site", "ECG channel", "Pulse channel", "Pulse")):
            grid.addWidget(label(text, "caption"), 0, column)
        for line, row in enumerate(self.rows, 1):
            cells: list[QWidget] = [row.name, row.site, row.ecg, row.pulse, row.trace]
            for column, cell in enumerate(cells):
                grid.addWidget(cell, line, column)
            for box in (row.site, row.ecg, row.pulse):
                box.activated.connect(lambda _, row=row: self._take(row))

    def _take(self, row: PartRow) -> None:
        part = row.part
        site = row.site.currentData()
        part.ecg = row.ecg.currentData()
        part.pulse = row.pulse.currentData()
        if site != part.site:
            part.pulse = part.named_pulses.get(site, part.pulse)
        part.site = site
        for other in (each.part for each in self.rows):
            if other.preview.headers == part.preview.headers:
                other.ecg = other.ecg or part.ecg
                other.pulse = other.pulse or part.pulse
        self.changed.emit()
