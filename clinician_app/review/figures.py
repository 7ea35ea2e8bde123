"""The results that follow each correction."""

from PySide6.QtWidgets import QWidget

from clinician_app.widgets.basics import row, tooltip
from clinician_app.widgets.figure import Figure, rhythm_word
from clinician_app.wording import ROLE_NAMES, SEGMENT_NAMES, sentence, shown
from core.analysis import Analysis
from core.inputs.recording import SEGMENTS
from core.results.catalogue import (
    ARRIVAL,
    CARDIAC_OUTPUT,
    HEART_RATE,
    PWV,
    PWV_SD,
    TRANSIT,
    TRANSIT_SD,
)

OUTPUT = CARDIAC_OUTPUT["l_min"]


class Figures(QWidget):
    """A segment without a path shows its transit time; a lone site, its arrival time."""

    def __init__(self) -> None:
        super().__init__()
        self.slots = [Figure("", size_px=26) for _ in SEGMENTS]
        self.output = Figure(OUTPUT.label, OUTPUT.unit, 26)
        self.setLayout(row(*((each, 5) for each in self.slots), (self.output, 4), gap=6))

    def show_analysis(self, analysis: Analysis) -> None:
        names = [name for name, pair in SEGMENTS.items() if set(pair) <= analysis.sites.keys()]
        lone = [role for role in analysis.sites if not any(role in SEGMENTS[n] for n in names)]
        wanted = [*names, *lone, "rate"]
        for place, figure in enumerate(self.slots):
            figure.setVisible(place < len(wanted))
        for figure, name in zip(self.slots, wanted, strict=False):
            if name in SEGMENTS:
                _show_segment(figure, analysis, name)
            elif name == "rate":
                figure.rename(HEART_RATE.label, HEART_RATE.unit)
                figure.show_value(shown(HEART_RATE, analysis.beats), rhythm_word(analysis.beats))
                figure.setToolTip("")
            else:
                site = analysis.sites[name]
                figure.rename(f"{ROLE_NAMES[name]}, {ARRIVAL.label}", ARRIVAL.unit)
                detail = f"{site.used.sum()} beats"
                figure.show_value(shown(ARRIVAL, site), detail, site.quality.level)
                figure.setToolTip(tooltip(sentence(site.quality.reason) or detail))

    def show_output(self, finished: Analysis | None) -> None:
        """None while cardiac output is still being worked out."""
        if finished is None:
            self.output.show_value("…", "estimate")
            return
        output = finished.cardiac_output
        detail = "estimate"
        if output.l_min is None:
            detail = "see Results"
        elif output.alarm:
            detail = "unusual estimate"
        elif output.from_ppg:
            detail = "estimate from PPG"
        self.output.show_value(shown(OUTPUT, output), detail)
        self.output.setToolTip(tooltip(sentence(output.reason or output.alarm or output.basis)))


def _show_segment(figure: Figure, analysis: Analysis, name: str) -> None:
    segment = analysis.segments[name]
    if segment.path_cm is None:
        figure.rename(f"{SEGMENT_NAMES[name]} transit", TRANSIT.unit)
        value = shown(TRANSIT, segment)
        sd = shown(TRANSIT_SD, segment)
    else:
        figure.rename(f"{SEGMENT_NAMES[name]} PWV", PWV.unit)
        value = shown(PWV, segment)
        sd = shown(PWV_SD, segment)
    detail = f"SD {sd}, n {segment.used.sum()}" if segment.transit_ms else ""
    figure.show_value(value, detail, segment.quality.level)
    figure.setToolTip(tooltip(sentence(segment.reason) or f"{segment.used.sum()} beats used"))
