"""The first tab: the visit's PWV, its place for age, and the measurements behind it."""

from PySide6.QtWidgets import QFrame

from clinician_app.charts.velocity import age_chart
from clinician_app.charts.view import ChartView
from clinician_app.figures import velocity
from clinician_app.figures.estimates import visit_central, visit_output
from clinician_app.figures.headline import (
    HEADLINE_DIGITS,
    age_chart_note,
    headline,
    visit_velocity,
)
from clinician_app.figures.measurements import Measurement
from clinician_app.following import Following
from clinician_app.naming import standing, time_of
from clinician_app.results.parts import Figures, scrolling
from clinician_app.widgets.basics import STRETCH, card, column, label, row, say, tooltip
from clinician_app.widgets.figure import Figure
from clinician_app.widgets.table import Table
from clinician_app.wording import QUALITY_NAMES, SEGMENT_NAMES, heading, number, sentence, shown
from clinician_app.workspace import Outcome, Workspace
from core import clinical
from core.cardiac import alarm_for
from core.results.catalogue import CARDIAC_OUTPUT, CENTRAL, PWV, PWV_SD, TRANSIT

LEADING_FIGURE_PX = 46
OTHER_FIGURE_PX = 28
INDEX_FIGURE_PX = 22


class VisitSegment:
    """One segment's median, and the measurements that it rests on."""

    def __init__(self, name: str, title: str, size_px: int) -> None:
        self._name = name
        self.figure = Figure(title, PWV.unit, size_px)
        self.basis = label("", "caption", wrap=True)
        self.frame: QFrame = card(self.figure, self.basis, STRETCH, gap=3)

    def show_outcome(self, outcome: Outcome, advice: str = "") -> None:
        pooled = visit_velocity(self._name, outcome.measurements, outcome.visit_result)
        self.figure.show_value(number(pooled.pwv_m_s, HEADLINE_DIGITS), "", pooled.quality)
        basis = pooled.pooled.reason if pooled.pwv_m_s is None else pooled.basis
        say(self.basis, f"{sentence(basis)} {advice}".strip())


class VelocityTab(Following):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.aortic = VisitSegment("aortic", "Aortic PWV of this visit", LEADING_FIGURE_PX)
        self.limbs = {
            name: VisitSegment(name, f"{SEGMENT_NAMES[name]} PWV", OTHER_FIGURE_PX)
            for name in ("arm", "leg")
        }
        self.indices = Figures(3, INDEX_FIGURE_PX)
        self.indices.share_width(7, 5, 6)
        self._indices_note = label("", "caption", wrap=True)
        self.interpretation = label("", "info", wrap=True)
        self.ages = ChartView("Aortic PWV for age")
        self._whom = label("", "caption", wrap=True)
        self.table = Table("Measurements of this visit")
        self.table.take_what_is_left(116)
        columns = {"No.": 40, "Time": 62, heading(PWV): 76, heading(PWV_SD): 64}
        columns |= {heading(TRANSIT): 88, "  Quality": 84, "In the median": 100}
        self.table.set_columns(columns, numeric=(2, 3, 4))
        self.notes = label("", wrap=True)
        self._lay_out()
        self.table.activated.connect(self._open_chosen)
        workspace.preferences_changed.connect(self.show_again)

    def _lay_out(self) -> None:
        top = row(
            (self.aortic.frame, 9),
            (card(self.indices, self._indices_note, STRETCH, gap=3), 18),
            *((each.frame, 5) for each in self.limbs.values()),
        )
        ages = card((self.ages, 1), self._whom, title="Aortic PWV for age", gap=4)
        measurements = card((self.table, 1), self.notes, title="Aortic measurements", gap=4)
        bottom = row((ages, 1), (measurements, 1))
        self.hold(scrolling(column(top, self.interpretation, (bottom, 1)), "Visit"))

    def show_outcome(self, outcome: Outcome) -> None:
        result = outcome.visit_result
        reference = clinical.reference_in(self.workspace.records.preferences)
        judged = headline(outcome.measurements, result, reference)
        self.aortic.show_outcome(outcome, result.segments["aortic"].consensus.advice)
        for each in self.limbs.values():
            each.show_outcome(outcome)
        self.indices.show_values(judged.indices)
        reasons = [sentence(each.reason) for each in judged.indices if each.absent]
        say(self._indices_note, reasons[0] if reasons else "From this visit's aortic PWV.")
        doubtful = judged.doubtful or judged.placing.pwv_m_s is None
        say(self.interpretation, judged.interpretation, "warning" if doubtful else "info")
        whom = sentence(age_chart_note(judged, reference))
        self.ages.show_chart(age_chart(judged.placing, judged.subject.age_years), whom)
        say(self._whom, whom if self.ages.chart else "")
        self._whom.setToolTip(tooltip(reference.provenance))
        self.table.set_texts([_cells(each, outcome) for each in outcome.measurements])
        say(self.notes, "\n".join(_notes(outcome)))

    def _open_chosen(self) -> None:
        outcome = self.workspace.outcome
        index = self.table.chosen
        if outcome is None or index is None:
            return
        if (entry := outcome.measurements[index].entry) is not None:
            self.workspace.open(entry)


def _cells(measurement: Measurement, outcome: Outcome) -> tuple[str, ...]:
    assert measurement.entry is not None
    stored = {each.entry.id: each for each in outcome.visit_result.measurements}
    segment = measurement.analysis.segments["aortic"]
    return (
        str(measurement.number),
        time_of(measurement.entry),
        shown(PWV, segment),
        shown(PWV_SD, segment),
        shown(TRANSIT, segment),
        f"  {QUALITY_NAMES[segment.quality.level]}",
        standing(stored[measurement.entry.id]),
    )


def _notes(outcome: Outcome) -> list[str]:
    visit = outcome.visit_result.visit
    notes = []
    if visit.cuff:
        notes.append(f"Cuff: {velocity.cuff_note(visit)}.")
    if path_cm := visit.distances.paths_cm.get("aortic"):
        notes.append(velocity.path_note("aortic", path_cm, visit.distances))
    notes += _estimates(outcome)
    notes.append(sentence(velocity.visit_corrections_note(outcome.measurements)))
    notes.append(velocity.ectopics_note(outcome.measurements))
    notes.append(velocity.change_note(outcome.trend, visit))
    return [note for note in notes if note]


def _estimates(outcome: Outcome) -> list[str]:
    """The medians that the report gives, since their own tabs show one measurement."""
    visit = outcome.visit_result.visit
    central = visit_central(outcome.measurements, visit)
    output = visit_output(outcome.measurements, visit)
    notes = []
    if central.parts:
        systolic = central.value(CENTRAL["systolic_mmhg"])
        diastolic = central.value(CENTRAL["diastolic_mmhg"])
        pressures = f"{systolic.text}/{diastolic.text} {systolic.unit}"
        notes.append(f"Estimated aortic pressure: {pressures}, {central.basis}.")
    if output.parts:
        flow = output.value(CARDIAC_OUTPUT["l_min"])
        alarm = alarm_for(output.median(CARDIAC_OUTPUT["l_min"]) or 0, outcome.analysis.subject)
        unusual = " It is outside the usual range; see its tab." if alarm else ""
        notes.append(f"Estimated cardiac output: {flow.text} {flow.unit}, {output.basis}.{unusual}")
    return notes
