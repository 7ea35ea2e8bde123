"""A row for each beat: its transit and PWV by segment, and why it is left out."""

import numpy as np

from clinician_app.review.editor import Editor
from clinician_app.widgets.table import Table
from clinician_app.wording import SEGMENT_NAMES, number
from core.analysis import Analysis
from core.inputs.recording import SEGMENTS
from core.results.catalogue import ARRIVAL, PWV, TRANSIT

BEAT_ROW_PX = 20
LEAST_BEAT_ROWS = 6


class BeatTable(Table):
    def __init__(self, editor: Editor) -> None:
        super().__init__("Beats", row_px=BEAT_ROW_PX)
        self._editor = editor
        self._shown: Analysis | None = None
        self._segments: list[str] = []
        self._sites: list[str] = []
        self.setMinimumHeight((LEAST_BEAT_ROWS + 1) * BEAT_ROW_PX + 8)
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
        """Sites that share their beats with no other show their arrival time."""
        self._segments = [
            name
            for name, segment in analysis.segments.items()
            if np.isfinite(segment.beat_transit_ms).any() and not segment.in_turn
        ]
        self._sites = []
        if analysis.beats.from_ecg:
            paired = {role for name in self._segments for role in SEGMENTS[name]}
            if analysis.joins_s.size or not paired:
                self._sites = [
                    role
                    for role, site in analysis.sites.items()
                    if role not in paired and np.isfinite(site.foot_s).any()
                ]
        columns = {"Beat": 48, "Time, s": 62}
        for name in self._segments:
            columns[f"{SEGMENT_NAMES[name]}, {TRANSIT.unit} · {PWV.unit}"] = 116
        for role in self._sites:
            columns[f"R to {role.replace('ppg', 'PPG')}, {ARRIVAL.unit}"] = 112
        self.set_columns(columns | {"  Notes": 60}, numeric=range(len(columns)))

    def _cells(self, beat: int) -> list[str]:
        """A value in brackets is not used. A site's cell is empty during another site's turn."""
        analysis = self._shown
        assert analysis is not None
        time_s = analysis.beats.times_s[beat]
        recorded = {role: site for role, site in analysis.sites.items() if site.recorded[beat]}
        cells = [str(beat + 1), f"{time_s:.2f}"]
        notes = [analysis.beats.reasons[beat]]
        if analysis.beats.added[beat]:
            notes.append("added")
        for name in self._segments:
            segment = analysis.segments[name]
            if not set(SEGMENTS[name]) <= recorded.keys():
                cells.append("")
                continue
            transit_ms = segment.beat_transit_ms[beat]
            text = _bracketed(transit_ms, used=segment.used[beat])
            if segment.path_cm and segment.used[beat]:
                text += f" · {number(10 * segment.path_cm / transit_ms, PWV.digits)}"
            cells.append(text)
            notes.append(segment.reasons[beat])
        for role in self._sites:
            if role not in recorded:
                cells.append("")
                continue
            site = recorded[role]
            cells.append(_bracketed(1000 * (site.foot_s[beat] - time_s), used=site.used[beat]))
            notes.append(site.reasons[beat])
        for name, segment in analysis.segments.items():
            if segment.in_turn and SEGMENTS[name][1] in recorded:
                notes.append(segment.reasons[beat])
        for role, site in recorded.items():
            if site.moved[beat]:
                notes.append(f"{role} corrected")
            if self._editor.doubts[role][beat] and site.used[beat]:
                notes.append(f"{role} doubtful")
        return [*cells, "  " + "; ".join(dict.fromkeys(filter(None, notes)))]


def _bracketed(time_ms: float, *, used: bool) -> str:
    text = number(time_ms, TRANSIT.digits)
    return text if used or np.isnan(time_ms) else f"({text})"
