"""The sections after page one. One that does not apply to the recording is None."""

from collections.abc import Iterator

from clinician_app.charts import series
from clinician_app.charts.traces import strips, traces_chart, windows_chart
from clinician_app.charts.velocity import visits_chart
from clinician_app.figures import velocity
from clinician_app.figures.ppg import PPG_TREND, ppg_notes, ppg_values
from clinician_app.figures.values import Value, absences, values_of
from clinician_app.report.beat_table import beat_table
from clinician_app.report.blocks import (
    SMALL,
    Block,
    Picture,
    Text,
    figures,
    note,
    picture,
    section,
    table,
)
from clinician_app.report.cardiac_pages import cardiac_sections
from clinician_app.report.content import Content
from clinician_app.report.summary import duration
from clinician_app.wording import QUALITY_NAMES, ROLE_NAMES, sentence
from core.analysis import Analysis
from core.results.catalogue import HEART_TIMING

LANE_MM = 15.0
TRACE_FRAME_MM = 14.0
MOST_VISITS = 12


def details(content: Content) -> list[Block]:
    analysis = content.analysis
    sections = (
        *_traces(analysis),
        _heart(analysis),
        *cardiac_sections(analysis),
        _ppg(analysis),
        _visits(content),
        beat_table(analysis),
    )
    return [each for each in sections if each is not None]


def _traces(analysis: Analysis) -> Iterator[Block]:
    shown = strips(analysis)
    whole_s = analysis.recording.duration_s
    for strip in shown:
        start_s, end_s = strip.span_s
        part = f"From {start_s:g} to {end_s:g} s of {duration(whole_s)}."
        sites = ", ".join(ROLE_NAMES[role] for role in strip.roles if role in analysis.sites)
        yield section(
            f"Traces: {sites.lower()}" if len(shown) > 1 else "Traces",
            Picture(traces_chart(analysis, strip), TRACE_FRAME_MM + LANE_MM * len(strip.roles)),
            note(
                part if end_s - start_s < whole_s - 0.05 else "",
                "Signals as received, each to its own scale. Not a diagnostic ECG.",
            ),
        )


def _heart(analysis: Analysis) -> Block | None:
    if "carotid" not in analysis.sites and analysis.recording.channel("pcg") is None:
        return None
    timings = values_of(HEART_TIMING, analysis.heart)
    grid = None if all(each.absent for each in timings) else figures(timings, 4)
    return section("Heart timing", grid, *map(note if grid else Text, absences(timings)))


def _ppg(analysis: Analysis) -> Block | None:
    if (ppg := analysis.ppg) is None:
        return None
    title = "Photoplethysmogram (PPG)"
    if not ppg.quality.usable:
        return section(title, *map(Text, ppg_notes(ppg)))
    grade = Value("Quality", QUALITY_NAMES[ppg.quality.level])
    return section(
        title,
        figures([*ppg_values(ppg), grade], 4),
        picture(windows_chart(analysis, ppg), 38),
        picture(series.pressure_trend_chart(ppg), 42),
        note(*ppg_notes(ppg), PPG_TREND if ppg.trend else sentence(ppg.trend_reason)),
    )


def _visits(content: Content) -> Block | None:
    every = content.earlier_visits
    trend = every[-MOST_VISITS:]
    if (chart := picture(visits_chart(trend), 50)) is None:
        return None
    rows = velocity.visit_rows(trend, content.analysis)
    shares = (1.2, 1, 1.1, 1, 5)
    cut = f"The latest {len(trend)} of {len(every)} visits." if len(every) > len(trend) else ""
    return section(
        "Aortic PWV at earlier visits",
        chart,
        table(velocity.VISIT_COLUMNS, rows, shares, words=(0, 4), size=SMALL + 0.2),
        note(cut, velocity.VARIATION),
    )
