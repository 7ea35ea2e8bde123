"""The sections after page one. One that does not apply to the recording is None."""

from collections.abc import Iterator

from clinician_app.charts import cardiac, series
from clinician_app.charts.canvas import Chart
from clinician_app.charts.traces import strips, traces_chart, windows_chart
from clinician_app.charts.velocity import visits_chart
from clinician_app.figures import velocity
from clinician_app.figures.cardiac import (
    SITE_COLUMNS,
    contour_note,
    contour_values,
    leading_site,
    site_notes,
    site_rows,
    trend_note,
)
from clinician_app.figures.ppg import PPG_TREND, ppg_notes, ppg_values
from clinician_app.figures.values import Value, absences, values_of
from clinician_app.report.beat_table import beat_table
from clinician_app.report.blocks import (
    SMALL,
    Block,
    Columns,
    Picture,
    Stack,
    Text,
    figures,
    note,
    section,
    table,
)
from clinician_app.report.content import Content
from clinician_app.report.summary import duration
from clinician_app.wording import QUALITY_NAMES, ROLE_NAMES, sentence
from core.analysis import Analysis
from core.results.catalogue import HEART_TIMING

LANE_MM = 15.0
TRACE_FRAME_MM = 14.0
CHART_MM = 50.0
MOST_VISITS = 12


def details(content: Content) -> list[Block]:
    analysis = content.analysis
    sections = (
        *_traces(analysis),
        _heart(analysis),
        _contour(analysis),
        _response(analysis),
        _output_trend(analysis),
        _ppg(analysis),
        _visits(content),
        beat_table(analysis),
    )
    return [each for each in sections if each is not None]


def _picture(chart: Chart | None, tall_mm: float = CHART_MM) -> Block | None:
    return None if chart is None else Picture(chart, tall_mm)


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
                part * (end_s - start_s < whole_s - 0.05),
                "Signals as received, each to its own scale. Not a diagnostic ECG.",
            ),
        )


def _heart(analysis: Analysis) -> Block | None:
    if "carotid" not in analysis.sites and analysis.recording.channel("pcg") is None:
        return None
    timings = values_of(HEART_TIMING, analysis.heart)
    grid = None if all(each.absent for each in timings) else figures(timings, 4)
    return section("Heart timing", grid, *map(note if grid else Text, absences(timings)))


def _response(analysis: Analysis) -> Block | None:
    output = analysis.cardiac_output
    if (role := leading_site(output)) is None:
        return None
    sites = table(SITE_COLUMNS, site_rows(output), (1.4, 1, 1, 1, 1.9), size=2.8)
    chart = Stack([_picture(cardiac.response_chart(role, output.sites[role]))])
    beside = Stack([sites, note(*site_notes(output))])
    return section(
        "How cardiac output was estimated",
        Columns([chart, beside], (1.25, 1), gap=8),
        note(
            f"{ROLE_NAMES[role]} impulse response.",
            cardiac.REGIONS,
            "A site's output is k × mean pressure / tau.",
        ),
    )


def _output_trend(analysis: Analysis) -> Block | None:
    output = analysis.cardiac_output
    if (picture := _picture(series.output_trend_chart(output), 42)) is None:
        return None
    return section("Cardiac output trend, estimated", picture, note(trend_note(output)))


def _contour(analysis: Analysis) -> Block | None:
    if "carotid" not in analysis.sites:
        return None
    contour = analysis.contour
    title = "Carotid pulse contour"
    if (picture := _picture(cardiac.contour_chart(contour.beat), 58)) is None:
        return section(title, Text(sentence(contour.reason)))
    indices = contour_values(contour)
    return section(
        title,
        Columns([picture, figures(indices, 2)], (1.25, 1), gap=8),
        note(contour_note(contour), *absences(indices)),
    )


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
        _picture(windows_chart(analysis, ppg), 38),
        _picture(series.pressure_trend_chart(ppg), 42),
        note(*ppg_notes(ppg), PPG_TREND if ppg.trend else sentence(ppg.trend_reason)),
    )


def _visits(content: Content) -> Block | None:
    every = content.earlier_visits
    trend = every[-MOST_VISITS:]
    if (picture := _picture(visits_chart(trend))) is None:
        return None
    rows = velocity.visit_rows(trend, content.analysis)
    shares = (1.2, 1, 1.1, 1, 5)
    cut = f"The latest {len(trend)} of {len(every)} visits." * (len(every) > len(trend))
    return section(
        "Aortic PWV at earlier visits",
        picture,
        table(velocity.VISIT_COLUMNS, rows, shares, words=(0, 4), size=SMALL + 0.2),
        note(cut, velocity.VARIATION),
    )
