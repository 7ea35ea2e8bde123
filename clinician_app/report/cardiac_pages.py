"""One measurement's sections on the pulse contour and cardiac output."""

from clinician_app.charts import cardiac, series
from clinician_app.figures.cardiac import (
    SITE_COLUMNS,
    contour_note,
    contour_values,
    leading_site,
    site_notes,
    site_rows,
    trend_note,
)
from clinician_app.figures.values import absences
from clinician_app.report.blocks import (
    Block,
    Columns,
    Stack,
    Text,
    figures,
    note,
    picture,
    section,
    table,
)
from clinician_app.wording import ROLE_NAMES, sentence
from core.analysis import Analysis


def cardiac_sections(analysis: Analysis) -> list[Block]:
    sections = (_contour(analysis), _response(analysis), _output_trend(analysis))
    return [each for each in sections if each is not None]


def _response(analysis: Analysis) -> Block | None:
    output = analysis.cardiac_output
    if (role := leading_site(output)) is None:
        return None
    sites = table(SITE_COLUMNS, site_rows(output), (1.4, 1, 1, 1, 1.9), size=2.8)
    chart = Stack([picture(cardiac.response_chart(role, output.sites[role]), 50)])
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
    if (chart := picture(series.output_trend_chart(output), 42)) is None:
        return None
    return section("Cardiac output trend, estimated", chart, note(trend_note(output)))


def _contour(analysis: Analysis) -> Block | None:
    if "carotid" not in analysis.sites:
        return None
    contour = analysis.contour
    title = "Carotid pulse contour"
    if (chart := picture(cardiac.contour_chart(contour.beat), 58)) is None:
        return section(title, Text(sentence(contour.reason)))
    indices = contour_values(contour)
    return section(
        title,
        Columns([chart, figures(indices, 2)], (1.25, 1), gap=8),
        note(contour_note(contour), *absences(indices)),
    )
