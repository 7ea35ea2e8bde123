"""The Timing tab: the open measurement's segments, average beats and heart timing."""

from PySide6.QtWidgets import QFrame

from clinician_app.charts.beats import beats_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures import velocity
from clinician_app.figures.values import absences, values_of
from clinician_app.following import Following
from clinician_app.results.parts import Figures, say_all, scrolling
from clinician_app.widgets.basics import STRETCH, card, column, label, row, say
from clinician_app.widgets.figure import Figure
from clinician_app.wording import SEGMENT_NAMES, shown
from clinician_app.workspace import Outcome, Workspace
from core.analysis import Analysis
from core.inputs.recording import SEGMENTS
from core.results.catalogue import HEART_RATE, HEART_TIMING, PATH, PWV, PWV_SD, TRANSIT


class SegmentCard:
    def __init__(self, name: str) -> None:
        self._name = name
        self.figure = Figure(f"{SEGMENT_NAMES[name]}, {velocity.route(name)}", PWV.unit)
        self.facts = label("", "caption", wrap=True)
        self.reason = label("", "caption", wrap=True)
        self.frame: QFrame = card(self.figure, self.facts, self.reason, STRETCH, gap=3)

    def show_analysis(self, analysis: Analysis) -> None:
        segment = analysis.segments[self._name]
        facts = []
        detail = []
        if PWV_SD.value_in(segment) is not None:
            detail.append(f"SD {shown(PWV_SD, segment)}")
        if segment.transit_ms is not None:
            detail.append(f"{velocity.beats_used(segment, analysis, self._name)} beats")
            facts.append(f"Transit {shown(TRANSIT, segment, with_unit=True)}")
            if segment.path_cm is not None:
                facts.append(f"path {shown(PATH, segment, with_unit=True)}")
        self.figure.show_value(shown(PWV, segment), " · ".join(detail), segment.quality.level)
        say(self.facts, " · ".join(facts))
        poor = segment.quality.level == "poor"
        say(self.reason, velocity.segment_note(segment), "error" if poor else "caption")


class TimingTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.segments = {name: SegmentCard(name) for name in SEGMENTS}
        self.heart_rate = Figure(HEART_RATE.label, HEART_RATE.unit)
        self.beats = ChartView("Average beats")
        self.heart = Figures(2, 24)
        self._heart_note = label("", "caption", wrap=True)
        self.notes = label("", "caption", wrap=True)
        segments = [(each.frame, 3) for each in self.segments.values()]
        top = row(*segments, (card(self.heart_rate, STRETCH), 2))
        beats = card((self.beats, 1), title="Average beats and their feet", gap=4)
        heart = card(self.heart, self._heart_note, STRETCH, title=HEART_TIMING.label, gap=6)
        notes = card(self.notes, STRETCH, title="Notes", gap=4)
        bottom = row((beats, 6), (column(heart, (notes, 1)), 5))
        self.hold(scrolling(column(top, (bottom, 1)), "Timing"))

    def show_outcome(self, outcome: Outcome) -> None:
        analysis = outcome.analysis
        for each in self.segments.values():
            each.show_analysis(analysis)
        rhythm = "irregular" if analysis.beats.irregular else ""
        self.heart_rate.show_value(shown(HEART_RATE, analysis.beats), rhythm)
        self.beats.show_chart(beats_chart(analysis), "No pulse has usable feet.")
        timings = values_of(HEART_TIMING, analysis.heart)
        self.heart.show_values(timings)
        say_all(self._heart_note, absences(timings))
        notes = [
            f"Foot method: {analysis.settings.method}; {velocity.corrections_note(analysis)}.",
            *velocity.channel_notes(analysis),
            *velocity.path_notes(analysis, outcome.visit_result.visit.distances),
        ]
        say(self.notes, "\n".join(notes))
