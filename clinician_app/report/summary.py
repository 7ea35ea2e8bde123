"""Page one, which stands alone and is written for the physician."""

from collections.abc import Sequence

from clinician_app.charts.canvas import RIGHT
from clinician_app.charts.velocity import age_chart
from clinician_app.figures import estimates, velocity
from clinician_app.figures.headline import (
    HEADLINE_DIGITS,
    VisitVelocity,
    age_chart_note,
    visit_velocity,
)
from clinician_app.figures.measurements import Pooled, names_of, numbers_of, pool
from clinician_app.figures.ppg import ppg_values
from clinician_app.figures.values import Value
from clinician_app.report.blocks import (
    BODY,
    SHADE,
    SMALL,
    Block,
    Columns,
    Panel,
    Picture,
    Stack,
    Text,
    absence_notes,
    figure,
    figures,
    graded,
    note,
    section,
    stated,
    table,
)
from clinician_app.report.content import Content
from clinician_app.report.heading import masthead, patient_and_visit
from clinician_app.wording import ABSENT, SEGMENT_NAMES, heading, number, sentence, shown
from core.exports.document import TITLE
from core.inputs.recording import SEGMENTS
from core.results.catalogue import PATH, PWV, PWV_SD, TRANSIT
from core.results.quality import worst

MOST_CONCLUSION_LINES = 5  # more are run together, so that line breaks cannot fill the page
MOST_VALUES_LISTED = 6


def summary(content: Content, font_warning: str, chart_mm: float) -> Block:
    parts = [
        masthead(content, TITLE),
        patient_and_visit(content, font_warning),
        _verdict(content),
        _for_age(content, chart_mm),
        _segments(content),
        Columns([_central(content), _cardiac_output(content)], (1.1, 1), gap=8),
        _ppg(content),
        _conclusion(content),
    ]
    return Stack(parts, 3.2)


def _verdict(content: Content) -> Block:
    headline = content.headline
    lines = [Text(headline.for_reader, BODY + 0.1)]
    if content.visit is not None:
        lines.append(Text(velocity.change_note(content.earlier_visits, content.visit)))
    lines.append(Text(velocity.ectopics_note(content.measurements), bold=True))
    lines.append(Text(" ".join(map(sentence, content.queries)), bold=True))
    words = Stack(lines, 0.8)
    if headline.pwv_m_s is None:
        return Panel(words, fill=SHADE)
    value = Value("Aortic PWV", headline.text, PWV.unit, headline.basis)
    return Panel(Columns([figure(value, 9), words], (1, 3.15), align=0.5), fill=SHADE)


def _for_age(content: Content, chart_mm: float) -> Block | None:
    headline = content.headline
    chart = age_chart(headline.placing, headline.subject.age_years)
    # The interpretation has given most of these reasons.
    notes = [each for each in absence_notes(headline.indices) if headline.placing.reason is None]
    if chart is None:
        given = [each for each in headline.indices if not each.absent]
        return figures(given, 3) if given else None
    whom = stated(age_chart_note(headline, content.reference))
    beside = Stack([*map(figure, headline.indices), note(*notes)], 1.8)
    return section(
        "Aortic PWV for age",
        Columns([Stack([Picture(chart, chart_mm), note(whom)], 0.5), beside], (2.7, 1), gap=8),
    )


def _segments(content: Content) -> Block:
    title = "Pulse wave velocity"
    rows = []
    remarks = []
    notes = []
    any_timed = False
    for name in SEGMENTS:
        found = visit_velocity(name, content.measurements, content.visit_result)
        timed = _timed(content, name, found)
        any_timed = any_timed or bool(timed.parts)
        if name == "aortic":
            notes.append(_each_value(found.pooled))
        rows.append(_segment_row(name, found, timed))
        remarks += _segment_remarks(name, found, timed)
        if (path_cm := found.pooled.median(PATH)) is not None:
            notes.append(velocity.path_note(name, path_cm, content.distances))
    if not any_timed:
        return section(title, Text("\n".join(remarks), SMALL + 0.3))
    headers = ["Segment", *map(heading, (PATH, TRANSIT, PWV, PWV_SD)), "Quality", "Measurements"]
    grid = table(headers, rows, (3.1, 1.1, 1.2, 1.2, 1.1, 1.2, 1.6), size=BODY - 0.15)
    return section(title, grid, Text(" ".join(remarks), SMALL + 0.1), note(*notes))


def _timed(content: Content, name: str, found: VisitVelocity) -> Pooled:
    """Without a path there is no PWV, but still a transit time."""
    if found.pooled.parts:
        return found.pooled
    return pool(content.measurements, lambda analysis: analysis.segments[name], TRANSIT)


def _segment_row(name: str, found: VisitVelocity, timed: Pooled) -> list[str | Block]:
    level = found.quality
    if found.pwv_m_s is None and timed.parts:
        level = worst(*(segment.quality for segment in timed.parts)).level
    return [
        f"{SEGMENT_NAMES[name]}, {velocity.route(name)}",
        timed.value(PATH).text,
        timed.value(TRANSIT).text,
        Text(number(found.pwv_m_s, HEADLINE_DIGITS), BODY, bold=True, align=RIGHT),
        timed.value(PWV_SD).text,
        graded(level),
        numbers_of(timed.measurements) or ABSENT,
    ]


def _segment_remarks(name: str, found: VisitVelocity, timed: Pooled) -> list[str]:
    """Why a segment has no PWV, or one that is less than good."""
    reasons = [found.pooled.reason, *(segment.reason for segment in found.pooled.parts)]
    texts = [stated(reason) for reason in dict.fromkeys(reasons) if reason]
    if any(segment.in_turn for segment in timed.parts):
        texts.append(velocity.TIMED_IN_TURN)
    return [f"{SEGMENT_NAMES[name]} – {' '.join(texts)}"] if texts else []


def _each_value(aortic: Pooled) -> str:
    values = [shown(PWV, segment) for segment in aortic.parts]
    if not 0 < len(values) <= MOST_VALUES_LISTED:
        return ""
    return f"Aortic PWV of {names_of(aortic.measurements)}: {', '.join(values)} {PWV.unit}."


def _central(content: Content) -> Block:
    central = estimates.visit_central(content.measurements, content.visit)
    values = estimates.visit_central_values(central)
    notes = estimates.visit_central_notes(central)
    return _estimate("Central pressure, estimated", central, values, notes)


def _cardiac_output(content: Content) -> Block:
    output = estimates.visit_output(content.measurements, content.visit)
    values = estimates.visit_output_values(output)
    notes = estimates.visit_output_notes(output)
    return _estimate("Cardiac output, estimated", output, values, notes)


def _estimate(title: str, pooled: Pooled, values: Sequence[Value], notes: Sequence[str]) -> Block:
    if not pooled.parts:
        return section(title, Text(f"No estimate. {stated(pooled.reason)}", SMALL + 0.3))
    basis = pooled.basis if len(pooled.parts) > 1 else f"from {pooled.basis}"
    under = note(sentence(basis), *notes, *absence_notes(values))
    return section(title, figures(values, len(values)), under)


def _ppg(content: Content) -> Block | None:
    """Where there is no PWV, this may be all that was measured."""
    if content.headline.pwv_m_s is not None:
        return None
    for each in reversed(content.measurements):
        ppg = each.analysis.ppg
        if each.counts and ppg is not None and ppg.quality.usable:
            values = ppg_values(ppg)[:2]
            rests_on = sentence(f"from {names_of([each])}")
            notes = note(rests_on, stated(ppg.quality.reason), *absence_notes(values))
            return section("PPG", figures(values, 6), notes)
    return None


def _conclusion(content: Content) -> Block:
    """Without a typed one, there is room for a pen."""
    lines = [line for line in content.context.conclusion.splitlines() if line.strip()]
    if not lines:
        return section("Conclusion", Panel(Text(""), down=2.5))
    separator = " " if len(lines) > MOST_CONCLUSION_LINES else "\n"
    return section("Conclusion", Text(separator.join(lines), BODY + 0.1))
