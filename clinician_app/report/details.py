"""One measurement's own sections. One that does not apply to the recording is None."""

from collections.abc import Iterator

from clinician_app.charts import series
from clinician_app.charts.beats import beats_chart
from clinician_app.charts.traces import strips, traces_chart, windows_chart
from clinician_app.figures import velocity
from clinician_app.figures.estimates import visit_central, visit_output
from clinician_app.figures.measurements import Measurement
from clinician_app.figures.ppg import PPG_TRANSIT, PPG_TREND, ppg_values
from clinician_app.figures.values import Value, values_of
from clinician_app.report.beat_table import beat_tables
from clinician_app.report.blocks import (
    SMALL,
    Block,
    Columns,
    Picture,
    Text,
    absence_notes,
    figures,
    graded,
    note,
    picture,
    section,
    stated,
    table,
)
from clinician_app.report.cardiac_pages import cardiac_sections
from clinician_app.report.content import Content, one_line
from clinician_app.wording import QUALITY_NAMES, ROLE_NAMES, SEGMENT_NAMES, heading, shown
from core.analysis import Analysis
from core.results.catalogue import BEATS_USED, HEART_RATE, HEART_TIMING, SEGMENT

LANE_MM = 14.0
TRACE_FRAME_MM = 14.0
MOST_WARNINGS_PRINTED = 8
BEATS_NOTE = "Dots mark the feet, at the times given. Each pulse has its own scale."


def measurement_sections(content: Content, measurement: Measurement) -> list[Block]:
    analysis = measurement.analysis
    sections = (
        _overview(content, measurement),
        *_traces(analysis),
        *beat_tables(analysis),
        _ppg(analysis),
    )
    return [each for each in sections if each is not None]


def pulse_sections(measurement: Measurement) -> list[Block]:
    """What is built on the pulse's shape. It fills two pages, so a report has it of only one."""
    analysis = measurement.analysis
    sections = (_beats_and_heart(analysis), *cardiac_sections(analysis))
    return [each for each in sections if each is not None]


def shown_in_detail(content: Content) -> Measurement:
    """The last of the measurements that gave most of page one's estimates."""
    central = visit_central(content.measurements, content.visit).measurements
    output = visit_output(content.measurements, content.visit).measurements
    latest_first = reversed(content.reported)
    return max(latest_first, key=lambda each: (each in central) + (each in output))


def duration(seconds: float) -> str:
    minutes, whole_seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = {"h": hours, "min": minutes, "s": whole_seconds}
    return " ".join(f"{count} {unit}" for unit, count in parts.items() if count) or "under 1 s"


def _overview(content: Content, measurement: Measurement) -> Block:
    analysis = measurement.analysis
    recording = analysis.recording
    title = "The recording" if measurement.number is None else f"Measurement {measurement.number}"
    if measurement.why_out is not None:
        title += ", left out of the aortic PWV"
    facts = [
        duration(recording.duration_s),
        one_line(recording.source),
        content.operator_of(measurement),
    ]
    if recording.started_at is not None:
        facts.insert(0, f"Recorded {recording.started_at:%Y-%m-%d %H:%M}")
    if analysis.beats.heart_rate_bpm is not None:
        facts.append(shown(HEART_RATE, analysis.beats, with_unit=True))
    facts.append(velocity.corrections_note(analysis))
    return section(
        title,
        Text(" · ".join(filter(None, facts)), SMALL + 0.2),
        _segments(analysis),
        note(*_remarks(analysis)),
    )


def _segments(analysis: Analysis) -> Block | None:
    rows = []
    for name, segment in analysis.segments.items():
        if segment.transit_ms is None:
            continue
        cells: list[str | Block] = [f"{SEGMENT_NAMES[name]}, {velocity.route(name)}"]
        for result in SEGMENT.shown:
            if result == BEATS_USED:
                cells.append(velocity.beats_used(segment, analysis, name))
            else:
                cells.append(shown(result, segment))
        rows.append([*cells, graded(segment.quality.level, SMALL + 0.2)])
    if not rows:
        return None
    headers = ["Segment", *map(heading, SEGMENT.shown), "Quality"]
    shares = [3.1] + [1.2] * (len(headers) - 1)
    return table(headers, rows, shares, size=SMALL + 0.2)


def _remarks(analysis: Analysis) -> list[str]:
    remarks = []
    for name, segment in analysis.segments.items():
        text = velocity.segment_note(segment, reader=True)
        if text and segment.transit_ms is not None:
            remarks.append(f"{SEGMENT_NAMES[name]} – {text}")
    remarks += velocity.channel_notes(analysis, reader=True)
    remarks += map(stated, analysis.warnings[:MOST_WARNINGS_PRINTED])
    if (more := len(analysis.warnings) - MOST_WARNINGS_PRINTED) > 0:
        remarks.append(f"The exported results hold {more} more notes.")
    return remarks


def _traces(analysis: Analysis) -> Iterator[Block]:
    parts = strips(analysis)
    whole_s = analysis.recording.duration_s
    for strip in parts:
        start_s, end_s = strip.span_s
        span = ""
        if end_s - start_s < whole_s - 0.05:
            span = f"From {start_s:g} to {end_s:g} s of {duration(whole_s)}."
        sites = ", ".join(ROLE_NAMES[role] for role in strip.roles if role in analysis.sites)
        yield section(
            f"Traces: {sites.lower()}" if len(parts) > 1 else "Traces",
            Picture(traces_chart(analysis, strip), TRACE_FRAME_MM + LANE_MM * len(strip.roles)),
            note(span, "Signals as analysed, each to its own scale. Not a diagnostic ECG."),
        )


def _beats_and_heart(analysis: Analysis) -> Block | None:
    parts = []
    if (chart := picture(beats_chart(analysis), 54)) is not None:
        parts.append(section("Average beats", chart, note(BEATS_NOTE)))
    if "carotid" in analysis.sites or analysis.recording.channel("pcg") is not None:
        timings = values_of(HEART_TIMING, analysis.heart)
        grid = None if all(each.absent for each in timings) else figures(timings, 2)
        parts.append(section("Heart timing", grid, note(*absence_notes(timings))))
    return Columns(parts, gap=8) if parts else None


def _ppg(analysis: Analysis) -> Block | None:
    if (ppg := analysis.ppg) is None:
        return None
    title = "Photoplethysmogram (PPG)"
    if not ppg.quality.usable:
        return section(title, Text(stated(ppg.quality.reason)))
    grade = Value("Quality", QUALITY_NAMES[ppg.quality.level])
    trend = PPG_TREND if ppg.trend else stated(ppg.trend_reason)
    return section(
        title,
        figures([*ppg_values(ppg), grade], 4),
        picture(windows_chart(analysis, ppg), 38),
        picture(series.pressure_trend_chart(ppg), 42),
        note(stated(ppg.quality.reason), stated(ppg.spo2_reason), PPG_TRANSIT, trend),
    )
