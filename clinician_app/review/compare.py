"""All six foot methods side by side on the open recording."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from clinician_app.tasks import Progress, Worker
from clinician_app.widgets.basics import button, label
from clinician_app.widgets.busy import BusyBar
from clinician_app.widgets.messages import Dialog
from clinician_app.widgets.table import Table
from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, number
from core.analysis import Analysis, analyze
from core.inputs.corrections import without_feet
from core.inputs.settings import METHODS
from core.support.progress import as_part

COMPARISON_NOTE = (
    "Mean ± beat-to-beat SD, with the beats used in brackets; a smaller SD is steadier. Moved "
    "feet are left as each method finds them. Reference values assume regression or tangent feet."
)


class CompareDialog(Dialog):
    method_chosen = Signal(str)

    def __init__(self, parent: QWidget, analysis: Analysis) -> None:
        super().__init__(parent, "The six foot methods on this recording")
        self._analysis = analysis
        segments = analysis.segments
        self._segments = [n for n in segments if np.isfinite(segments[n].beat_transit_ms).any()]
        self._sites = [] if self._segments else list(analysis.sites)
        titles = [
            f"{SEGMENT_NAMES[name]} {'PWV, m/s' if segments[name].path_cm else 'transit, ms'}"
            for name in self._segments
        ] + [f"{ROLE_NAMES[role]} arrival, ms" for role in self._sites]
        self.table = Table("Methods", row_px=30)
        self.table.set_columns({"Method": 190} | dict.fromkeys(titles, 165), range(1, 7))
        self.table.setFixedHeight(30 * len(METHODS) + 32)
        self.use = button("Use this method", "Use it for this visit", self._use, "primary")
        self.use.setEnabled(False)
        self._worker = Worker(self)
        self.lay_out(
            self.table,
            label(COMPARISON_NOTE, "caption", wrap=True),
            BusyBar(self._worker, "Analysing…"),
            buttons=(self.cancel_button("Close"), self.use),
            width=max(200 + 165 * len(titles), 520),
        )
        self.finished.connect(self._worker.cancel)
        self._worker.start(self._compare, self._show)

    def _compare(self, progress: Progress) -> list[list[str]]:
        now = self._analysis
        kept = without_feet(now.corrections)
        recording = replace(now.recording)  # a copy, so that the open one keeps its marks at hand
        rows = []
        for done, method in enumerate(METHODS):
            with as_part(done, len(METHODS)):
                result = analyze(recording, now.subject, replace(now.settings, method=method), kept)
            in_use = " (in use)" if method == now.settings.method else ""
            rows.append([method + in_use, *self._cells(result)])
        return rows

    def _cells(self, result: Analysis) -> list[str]:
        cells = []
        for segment in (result.segments[name] for name in self._segments):
            if segment.path_cm:
                cells.append(_spread(segment.pwv_m_s, segment.pwv_sd_m_s, segment.used.sum(), 2))
            else:
                cells.append(_spread(segment.transit_ms, segment.transit_sd_ms, segment.used.sum()))
        for site in (result.sites[role] for role in self._sites):
            arrivals_ms = 1000 * (site.foot_s - result.beats.times_s)[site.used]
            sd_ms = arrivals_ms.std(ddof=1) if arrivals_ms.size > 1 else None
            cells.append(_spread(site.arrival_ms, sd_ms, arrivals_ms.size))
        return cells

    def _show(self, rows: list[list[str]]) -> None:
        self.table.set_texts(rows)
        self.table.selectRow(METHODS.index(self._analysis.settings.method))
        self.use.setEnabled(True)

    def _use(self) -> None:
        self.accept()
        if (chosen := self.table.chosen) is not None:
            self.method_chosen.emit(METHODS[chosen])


def _spread(mean: float | None, sd: float | None, count: int, digits: int = 1) -> str:
    if mean is None:
        return "no result"
    return f"{number(mean, digits)} ± {number(sd, digits)} ({count})"
