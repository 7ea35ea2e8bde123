"""The PWV tab: segments, the visit's consensus, the age chart and heart timing."""

from PySide6.QtWidgets import QFrame

from clinician_app.charts.beats import beats_chart
from clinician_app.charts.velocity import age_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures import velocity
from clinician_app.figures.headline import age_chart_note
from clinician_app.figures.headline import headline as visit_headline
from clinician_app.figures.measurements import Measurement
from clinician_app.figures.values import absences, values_of
from clinician_app.following import Following
from clinician_app.results.parts import Figures, say_all, scrolling
from clinician_app.widgets.basics import STRETCH, card, column, label, row, say, tooltip
from clinician_app.widgets.figure import Figure
from clinician_app.wording import SEGMENT_NAMES, number, sentence, shown
from clinician_app.workspace import Outcome, Workspace
from core import clinical
from core.inputs.recording import SEGMENTS
from core.results.catalogue import HEART_TIMING, PATH, PWV, PWV_SD, TRANSIT

LARGE_PX = 38


class SegmentCard:
    def __init__(self, name: str) -> None:
        self._name = name
        self.figure = Figure(f"{SEGMENT_NAMES[name]}, {velocity.route(name)}", "m/s", LARGE_PX)
        self.facts = label("", "caption", wrap=True)
        self.reason = label("", "caption", wrap=True)
        self.frame: QFrame = card(self.figure, self.facts, self.reason, STRETCH, gap=3)

    def show_outcome(self, outcome: Outcome) -> None:
        analysis = outcome.analysis
        name = self._name
        segment = analysis.segments[name]
        result = outcome.visit_result
        facts = []
        detail = []
        if PWV_SD.value_in(segment) is not None:
            detail.append(f"SD {shown(PWV_SD, segment)}")
        if segment.transit_ms is not None:
            detail.append(f"{velocity.beats_used(segment, analysis, name)} beats")
            facts.append(f"Transit {shown(TRANSIT, segment, with_unit=True)}")
            if segment.path_cm is not None:
                facts.append(f"path {shown(PATH, segment, with_unit=True)}")
        pooled = result.segments[name].consensus
        median = f"Visit median {number(pooled.pwv_m_s, 2, 'm/s')}"
        with_median = name != "aortic" and len(pooled.values_m_s) > 1
        self.figure.show_value(shown(PWV, segment), " · ".join(detail), segment.quality.level)
        say(self.facts, "\n".join(filter(None, (" · ".join(facts), median if with_median else ""))))
        poor = segment.quality.level == "poor"
        say(self.reason, velocity.segment_note(segment), "error" if poor else "caption")


class VelocityTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.segments = {name: SegmentCard(name) for name in SEGMENTS}
        self.median = Figure("Aortic, median of this visit", "m/s", LARGE_PX)
        self.advice = label("", "caption", wrap=True)
        self.interpretation = label("", "info", wrap=True)
        self.ages = ChartView("Aortic PWV for age")
        self.beats = ChartView("Average beats")
        self._whom, self._heart_note = (label("", "caption", wrap=True) for _ in range(2))
        self._whom.setToolTip(tooltip(clinical.published_reference().provenance))
        self.heart = Figures(2, 24)
        self.notes = label("", "caption", wrap=True)
        self._notes_card = card(self.notes, STRETCH, title="Notes", gap=4)
        top = row(
            *((each.frame, 1) for each in self.segments.values()),
            (card(self.median, self.advice, STRETCH, gap=3), 1),
        )
        ages = card((self.ages, 1), self._whom, title="Aortic PWV for age", gap=4)
        beats = card((self.beats, 1), title="Average beats and their feet", gap=4)
        heart = card(self.heart, self._heart_note, STRETCH, title="Heart timing", gap=6)
        bottom = row((ages, 7), (beats, 5), (column(heart, (self._notes_card, 1)), 5))
        self.hold(scrolling(column(top, self.interpretation, (bottom, 1)), "PWV"))

    def show_outcome(self, outcome: Outcome) -> None:
        analysis = outcome.analysis
        result = outcome.visit_result
        entry = self.workspace.entry
        for each in self.segments.values():
            each.show_outcome(outcome)
        pooled = result.segments["aortic"].consensus
        taken = velocity.measurements(pooled)
        state = "of" if pooled.complete else "provisional, from"
        self.median.show_value(number(pooled.pwv_m_s, 2), taken and f"{state} {taken}")
        self.median.setToolTip(tooltip(f"Measurements that count: {taken or 'none'}"))
        say(self.advice, pooled.advice)
        counts = entry is not None and entry.id in result.recording_ids
        reference = clinical.reference_in(self.workspace.records.preferences)
        headline = visit_headline([Measurement(analysis, counts=counts)], result, reference)
        doubtful = headline.placing.pwv_m_s is None or headline.quality == "poor"
        say(self.interpretation, headline.interpretation, "warning" if doubtful else "info")
        whom = sentence(age_chart_note(headline, reference))
        self.ages.show_chart(age_chart(headline.placing, analysis.subject.age_years), whom)
        say(self._whom, self.ages.chart and f"{whom} Dot: {headline.basis}.")
        self.beats.show_chart(beats_chart(analysis), "No pulse has usable feet.")
        timings = values_of(HEART_TIMING, analysis.heart)
        self.heart.show_values(timings)
        say_all(self._heart_note, absences(timings))
        paths = velocity.path_notes(analysis, result.visit.distances)
        say(self.notes, "\n".join([*velocity.channel_notes(analysis), *paths[:1]]))
        self.notes.setToolTip(tooltip(" ".join(paths)))
        self._notes_card.setVisible(bool(self.notes.text()))
