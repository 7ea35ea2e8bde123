"""The sections after page one that concern the whole visit."""

from clinician_app.charts.velocity import visits_chart
from clinician_app.figures import velocity
from clinician_app.figures.estimates import visit_central, visit_output
from clinician_app.figures.measurements import Measurement
from clinician_app.report.blocks import (
    SMALL,
    Block,
    Stack,
    Text,
    note,
    picture,
    section,
    stated,
    table,
)
from clinician_app.report.content import Content, one_line
from clinician_app.report.heading import free_texts, is_cut
from clinician_app.wording import ABSENT, QUALITY_NAMES, SEGMENT_NAMES, shown
from core.reasons import for_reader
from core.results.catalogue import CARDIAC_OUTPUT, CENTRAL, HEART_RATE, PWV

MOST_VISITS_PRINTED = 12
MEASUREMENTS_PER_TABLE = 20  # so that a table always fits a page
MEASUREMENTS_LEGEND = (
    "(Brackets): not in the visit's figure. Central systolic pressure, in mmHg, and cardiac output "
    "are estimates."
)
MEASUREMENT_COLUMNS = {
    "No.": 0.5,
    "Time": 0.9,
    "Operator": 2.0,
    "Rate,\nbpm": 0.8,
    **{f"{name}\nPWV, m/s": 1.2 for name in SEGMENT_NAMES.values()},
    "Aortic\nquality": 1.1,
    "Central\nsystolic": 1.0,
    "Output,\nL/min": 1.0,
    "Marks\ncorrected": 1.2,
}


def visit_sections(content: Content) -> list[Block]:
    sections = [
        section(name, Text(" / ".join(filter(None, text.splitlines()))))
        for name, text in free_texts(content).items()
        if is_cut(text)
    ]
    if len(content.measurements) > 1:
        for start in range(0, len(content.measurements), MEASUREMENTS_PER_TABLE):
            sections.append(_measurements(content, start))
    if len(content.earlier_visits) > 1:
        sections.append(_earlier_visits(content))
    return list(sections)


def _measurements(content: Content, start: int) -> Stack:
    listed = content.measurements[start : start + MEASUREMENTS_PER_TABLE]
    rows = [_measurement_row(content, each) for each in listed]
    shares = list(MEASUREMENT_COLUMNS.values())
    grid = table(list(MEASUREMENT_COLUMNS), rows, shares, words=(0, 1, 2), size=SMALL + 0.1)
    left_out = [
        stated(f"Measurement {each.number} is not in the aortic PWV: {for_reader(each.why_out)}")
        for each in listed
        if each.why_out is not None
    ]
    return section("The visit's measurements", grid, note(*left_out, MEASUREMENTS_LEGEND))


def _measurement_row(content: Content, measurement: Measurement) -> list[str]:
    analysis = measurement.analysis
    started_at = analysis.recording.started_at
    counts = measurement.counts
    velocities = [
        _bracketed(shown(PWV, segment), name in measurement.segments)
        for name, segment in analysis.segments.items()
    ]
    in_central = measurement in visit_central(content.measurements, content.visit).measurements
    in_output = measurement in visit_output(content.measurements, content.visit).measurements
    return [
        str(measurement.number),
        ABSENT if started_at is None else f"{started_at:%H:%M}",
        one_line(content.operator_of(measurement), 40) or ABSENT,
        _bracketed(shown(HEART_RATE, analysis.beats), counts),
        *velocities,
        QUALITY_NAMES[analysis.segments["aortic"].quality.level],
        _bracketed(shown(CENTRAL["systolic_mmhg"], analysis.central), in_central),
        _bracketed(shown(CARDIAC_OUTPUT["l_min"], analysis.cardiac_output), in_output),
        str(velocity.marks_corrected(analysis)),
    ]


def _bracketed(text: str, used: bool) -> str:
    return text if used or text == ABSENT else f"({text})"


def _earlier_visits(content: Content) -> Stack:
    every = content.earlier_visits
    trend = every[-MOST_VISITS_PRINTED:]
    rows = velocity.visit_rows(trend, content.reported[0].analysis)
    shares = (1.9, 1, 1.1, 1, 4.4)
    cut = f"The latest {len(trend)} of {len(every)} visits." if len(every) > len(trend) else ""
    return section(
        "Aortic PWV at earlier visits",
        picture(visits_chart(trend), 46),
        table(velocity.VISIT_COLUMNS, rows, shares, words=(0, 4), size=SMALL + 0.2),
        note(cut, velocity.variation_note(trend)),
    )
