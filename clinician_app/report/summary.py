"""Page one, which stands alone."""

from PySide6.QtGui import QImage

from clinician_app.charts.beats import beats_chart
from clinician_app.charts.canvas import RIGHT, Chart
from clinician_app.charts.typeface import Typeface
from clinician_app.charts.velocity import age_chart
from clinician_app.figures import velocity
from clinician_app.figures.cardiac import output_notes, output_values
from clinician_app.figures.headline import age_chart_note, headline
from clinician_app.figures.measurements import Measurement
from clinician_app.figures.ppg import ppg_notes, ppg_values
from clinician_app.figures.values import Value
from clinician_app.report.blocks import (
    BODY,
    INK,
    SHADE,
    SMALL,
    Block,
    Columns,
    Logo,
    Panel,
    Picture,
    Rule,
    Stack,
    Text,
    figure,
    figures,
    note,
    section,
    table,
)
from clinician_app.report.content import Content
from clinician_app.wording import (
    ABSENT,
    QUALITY_NAMES,
    SEGMENT_NAMES,
    heading,
    number,
    sentence,
    shown,
)
from core import clinical
from core.exports.document import TITLE
from core.results.catalogue import BEATS_USED, PWV, SEGMENT, Result

BEATS_NOTE = "Dots mark the feet, at the times given. Each pulse has its own scale."
LONE_CHART_MM = 50
UNNAMED = "Name not given"
SEX_NAMES = {"f": "Female", "m": "Male"}
LONG_NAME = 60  # characters; a longer name is set smaller
MOST_WARNINGS_PRINTED = 6


class Summary:
    """The charts are made once, and `body` lays them out at whatever height is left."""

    def __init__(self, content: Content, face: Typeface) -> None:
        self._content = content
        self.font_warning = _font_warning(content, face)
        analysis = content.analysis
        self._headline = headline(
            [Measurement(analysis, counts=content.counts)],
            content.visit_result,
            clinical.published_reference(),
            content.visit,
        )
        self._ages = age_chart(self._headline.placing, analysis.subject.age_years)
        self._beats = beats_chart(analysis)

    def body(self, chart_mm: float) -> Block:
        content = self._content
        parts = [
            _masthead(content),
            _patient(content, self.font_warning),
            self._verdict(),
            _segments(content),
            self._charts(chart_mm),
            _cardiac_output(content),
            _ppg(content) if self._headline.pwv_m_s is None else None,
            _warnings(content),
        ]
        return Stack(parts, 4.0)

    def _verdict(self) -> Block:
        headline = self._headline
        words = Stack([note("Interpretation"), Text(headline.interpretation, BODY + 0.15)], 0.3)
        if headline.pwv_m_s is None:
            return Panel(words, fill=SHADE)
        value = Value("Aortic PWV", headline.text, "m/s", headline.basis)
        return Panel(Columns([figure(value, 9), words], (1, 3.9), align=0.5), fill=SHADE)

    def _charts(self, tall_mm: float) -> Block:
        subject = self._content.analysis.subject
        whom = sentence(age_chart_note(self._headline, clinical.published_reference()))
        charts: tuple[tuple[str, Chart | None, str], ...] = (
            ("Aortic PWV for age", self._ages, whom),
            ("Average beats", self._beats, BEATS_NOTE),
        )
        if self._ages is None:
            tall_mm = min(tall_mm, LONE_CHART_MM)
        sections = [
            section(title, Picture(chart, tall_mm), note(caption))
            for title, chart, caption in charts
            if chart is not None
        ]
        banded = self._ages and clinical.pressure_class(subject.sbp_mmhg, subject.dbp_mmhg)
        source = Text(clinical.published_reference().provenance, 2.2, INK.muted) if banded else None
        return Stack([Columns(sections, gap=8), source], 0.4)


def signature() -> Block:
    names = ("Physician", "Signature", "Date")
    return Columns([Stack([Rule(0.2, INK.text), note(n)], 0.8) for n in names], (3, 3, 1.6), gap=8)


def _masthead(content: Content) -> Block:
    parts: list[Block] = [
        Text(TITLE, 6.0, INK.accent, bold=True),
        Text(content.clinic, BODY + 0.3, bold=True, align=RIGHT),
    ]
    shares = [5.0, 3.4]
    if content.logo and not (image := QImage.fromData(content.logo)).isNull():
        parts.append(Logo(image, 12))
        shares.append(min(0.62 * image.width() / image.height(), 2.0))
    return Stack([Columns(parts, shares, 3, align=0.5), Rule(0.5, INK.accent)], 1.5)


def _patient(content: Content, font_warning: str) -> Block:
    analysis = content.analysis
    patient = content.patient
    subject = analysis.subject
    recording = analysis.recording
    cuff = velocity.cuff_text(subject.sbp_mmhg, subject.dbp_mmhg)
    age = "" if subject.age_years is None else f"{int(subject.age_years)} years"
    body = ((subject.height_cm, "cm"), (subject.weight_kg, "kg"))
    rate = number(analysis.beats.heart_rate_bpm, 0, "bpm")
    # A file that states no date may be far older than the visit that it was filed under.
    when = "Visit" if content.visit and recording.started_at is None else "Recorded"
    fields = {
        "Record number": patient.record_number if patient else "",
        "Born": str(patient.birth_date or "") if patient else "",
        "Age, sex": ", ".join(filter(None, (age, SEX_NAMES.get(subject.sex or "", "").lower()))),
        "Height, weight": ", ".join(f"{value:g} {unit}" for value, unit in body if value),
        "Cuff pressure": "" if cuff == ABSENT else f"{cuff} mmHg",
        when: content.recorded,
        "Length": duration(recording.duration_s),
        "Source": content.source,
        "Operator": content.operator,
        "Heart rate": rate + ", irregular" * analysis.beats.irregular,
    }
    cells = [Stack([note(name), Text(text or ABSENT)], -0.3) for name, text in fields.items()]
    name = Text(content.name or UNNAMED, 3.8 if len(content.name) > LONG_NAME else 5.2, bold=True)
    warning = Text(font_warning, SMALL, bold=True)
    return Stack([name, warning, Columns(cells[:5], gap=2), Columns(cells[5:], gap=2)], 1.2)


def _font_warning(content: Content, face: Typeface) -> str:
    record_number = content.patient.record_number if content.patient else ""
    typed = (content.name, content.clinic, content.operator, record_number, content.source)
    if not (characters := face.lacks("".join(typed))):
        return ""
    codes = " ".join(f"U+{ord(each):04X}" for each in characters[:8]) + " …" * (len(characters) > 8)
    return (
        f"No font on this computer can print some characters ({codes}), which are blank or boxed. "
        "Install a font for that script, such as Noto Sans, and make the report again."
    )


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "under 1 s"


def _segments(content: Content) -> Block | None:
    analysis = content.analysis
    result = content.visit_result
    headers = ["Segment", *map(heading, SEGMENT.shown), "Quality"]
    shares = [3.1, *(1.2 for _ in SEGMENT.shown), 1.1]
    if result is not None:
        headers = [*headers, "Visit median"]
        shares = [*shares, 1.4]
    rows = []
    reasons = []
    for name, segment in analysis.segments.items():
        rows.append(_segment_row(content, name))
        if text := velocity.segment_note(segment):
            reasons.append(f"{SEGMENT_NAMES[name]} – {text}")
    paths = velocity.path_notes(analysis, content.distances)
    pooled = result and result.segments["aortic"].consensus
    if pooled and len(pooled.values_m_s) > 1:
        taken = f"Aortic measurements at this visit: {velocity.measurements(pooled)} m/s."
        paths.append(f"{taken} {pooled.advice}")
    if all(segment.transit_ms is None for segment in analysis.segments.values()):
        return section("Pulse wave velocity", *map(Text, reasons))
    grid = table(headers, rows, shares)
    return section("Pulse wave velocity", grid, Text(" ".join(reasons), SMALL + 0.2), note(*paths))


def _segment_row(content: Content, name: str) -> list[str | Block]:
    analysis = content.analysis
    result = content.visit_result
    segment = analysis.segments[name]
    level = segment.quality.level
    special: dict[Result, str | Block] = {
        PWV: Text(shown(PWV, segment), BODY, bold=True, align=RIGHT),
        BEATS_USED: velocity.beats_used(segment, analysis, name),
    }
    cells: list[str | Block] = [
        f"{SEGMENT_NAMES[name]}, {velocity.route(name)}",
        *(special.get(each) or shown(each, segment) for each in SEGMENT.shown),
        Text(QUALITY_NAMES[level], BODY, INK.level(level), level in ("fair", "poor"), RIGHT),
    ]
    if result is not None:
        cells.append(number(result.segments[name].consensus.pwv_m_s, 2))
    return cells


def _cardiac_output(content: Content) -> Block:
    output = content.analysis.cardiac_output
    title = "Cardiac output, estimated"
    if output.l_min is None:
        return section(title, Text(f"No estimate. {sentence(output.reason)}"))
    grid = figures(output_values(output), 6)
    return section(title, grid, note(*output_notes(output)))


def _ppg(content: Content) -> Block | None:
    """Where there is no PWV, this may be all that the recording gave."""
    if (ppg := content.analysis.ppg) is None or not ppg.quality.usable:
        return None
    return section("PPG", figures(ppg_values(ppg)[:2], 6), note(*ppg_notes(ppg)))


def _warnings(content: Content) -> Block | None:
    analysis = content.analysis
    texts = [
        *map(sentence, analysis.warnings[:MOST_WARNINGS_PRINTED]),
        *velocity.channel_notes(analysis),
    ]
    if (more := len(analysis.warnings) - MOST_WARNINGS_PRINTED) > 0:
        texts.append(f"The exported results hold {more} more.")
    return section("Notes on the recording", Text(" ".join(texts), SMALL + 0.2)) if texts else None
