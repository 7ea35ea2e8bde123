"""A row for each beat: its transit and PWV by segment, and why it is left out."""

import numpy as np

from clinician_app.review.editor import Editor
from clinician_app.widgets.table import Table
from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, number
from core.analysis import Analysis


class BeatTable(Table):
    def __init__(self, editor: Editor) -> None:
        super().__init__("Beats", row_px=22)
        self._editor = editor
        self._shown: Analysis | None = None
        self._segments: list[str] = []
        self._sites: list[str] = []
        self.setMinimumHeight(96)
        editor.opened.connect(lambda: self.set_rows(0, self._cells))
        editor.changed.connect(self._follow)
        self.selectionModel().selectionChanged.connect(lambda: editor.choose(self.chosen))

    def _follow(self) -> None:
        analysis = self._editor.analysis
        if analysis is not None and analysis is not self._shown:
            self._shown = analysis
            self._set_columns(analysis)
            self.stretch_to(self._editor.count)
            self.set_rows(self._editor.count, self._cells)
        if self.chosen != self._editor.beat:
            self.selectRow(self._editor.beat)

    def _set_columns(self, analysis: Analysis) -> None:
        """Sites that are in no segment show their arrival time."""
        segments = analysis.segments
        self._segments = [n for n in segments if np.isfinite(segments[n].beat_transit_ms).any()]
        self._sites = [] if self._segments or not analysis.beats.from_ecg else list(analysis.sites)
        columns = {"Beat": 48, "Time, s": 62}
        for name in self._segments:
            columns[f"{SEGMENT_NAMES[name]}, ms · m/s"] = 116
        for role in self._sites:
            columns[f"R to {ROLE_NAMES[role].lower().replace('ppg', 'PPG')}, ms"] = 120
        self.set_columns(columns | {"  Notes": 60}, numeric=range(len(columns)))

    def _cells(self, beat: int) -> list[str]:
        analysis = self._shown
        assert analysis is not None
        time_s = analysis.beats.times_s[beat]
        cells = [str(beat + 1), f"{time_s:.2f}"]
        notes = [analysis.beats.reasons[beat], "added" if analysis.beats.added[beat] else None]
        for name in self._segments:
            segment = analysis.segments[name]
            transit_ms = segment.beat_transit_ms[beat]
            text = number(transit_ms)
            if segment.path_cm and segment.used[beat]:
                text += f" · {10 * segment.path_cm / transit_ms:.2f}"
            cells.append(text if segment.used[beat] or np.isnan(transit_ms) else f"({text})")
            notes.append(segment.reasons[beat])
        for role in self._sites:
            cells.append(number(1000 * (analysis.sites[role].foot_s[beat] - time_s)))
            notes.append(analysis.sites[role].reasons[beat])
        for role, site in analysis.sites.items():
            if site.moved[beat]:
                notes.append(f"{role} corrected")
            if self._editor.doubts[role][beat] and site.used[beat]:
                notes.append(f"{role} doubtful")
        return [*cells, "  " + "; ".join(dict.fromkeys(filter(None, notes)))]
