"""One measurement's sections on aortic pressure, the pulse contour and cardiac output."""

from clinician_app.charts import cardiac, series
from clinician_app.figures import central as aortic
from clinician_app.figures.cardiac import (
    SITE_COLUMNS,
    contour_note,
    contour_values,
    leading_site,
    output_basis,
    output_values,
    site_notes,
    site_rows,
    trend_note,
)
from clinician_app.report.blocks import (
    Block,
    Columns,
    Stack,
    Text,
    absence_notes,
    figures,
    note,
    picture,
    section,
    table,
)
from clinician_app.wording import ROLE_NAMES, sentence
from core.analysis import Analysis
from core.reasons import for_reader

CHART_SHARES = (1.25, 1)  # of the page's width, for a chart and what stands beside it


def cardiac_sections(analysis: Analysis) -> list[Block]:
    sections = (_aortic(analysis), _contour(analysis), _output(analysis), _output_trend(analysis))
    return [each for each in sections if each is not None]


def _aortic(analysis: Analysis) -> Block | None:
    central = analysis.central
    if not central.routes:
        return None
    title = "Aortic pressure, estimated"
    if (chart := picture(cardiac.aortic_chart(central), 58)) is None:
        return section(title, Text(sentence(for_reader(central.reason))))
    values = aortic.central_values(central)
    beside: list[Block] = [figures(values, 3)]
    if rows := aortic.route_rows(central):
        beside.append(table(aortic.ROUTE_COLUMNS, rows, (1, 1, 1.1, 0.8, 0.9), size=2.8))
    return section(
        title,
        Columns([chart, Stack(beside, 3)], (1, 1.32), gap=5),
        note(
            sentence(for_reader(central.warning)),
            *aortic.method_notes(central),
            *aortic.route_notes(central, reader=True),
            *absence_notes(values),
            aortic.separation_line(central),
        ),
    )


def _contour(analysis: Analysis) -> Block | None:
    if "carotid" not in analysis.sites:
        return None
    contour = analysis.contour
    title = "Carotid pulse contour"
    if (chart := picture(cardiac.contour_chart(contour.beat), 58)) is None:
        return section(title, Text(sentence(for_reader(contour.reason))))
    indices = contour_values(contour)
    return section(
        title,
        Columns([chart, figures(indices, 2)], CHART_SHARES, gap=8),
        note(contour_note(contour), *absence_notes(indices)),
    )


def _output(analysis: Analysis) -> Block | None:
    output = analysis.cardiac_output
    role = leading_site(output)
    if role is None and output.l_min is None:
        return None
    values = output_values(output)
    notes = [sentence(for_reader(each)) for each in output.notes]
    parts: list[Block] = [
        figures(values, 6),
        note(*output_basis(output), *notes, *absence_notes(values)),
    ]
    if role is not None:
        sites = table(SITE_COLUMNS, site_rows(output), (1.4, 1, 1, 1, 1.9), size=2.8)
        chart = Stack([picture(cardiac.response_chart(role, output.sites[role]), 50)])
        beside = Stack([sites, note(*site_notes(output, reader=True))])
        formula = "A site's output is k × mean pressure / tau."
        parts.append(Columns([chart, beside], CHART_SHARES, gap=8))
        parts.append(note(f"{ROLE_NAMES[role]} impulse response.", cardiac.REGIONS, formula))
    return section("How cardiac output was estimated", *parts)


def _output_trend(analysis: Analysis) -> Block | None:
    output = analysis.cardiac_output
    if (chart := picture(series.output_trend_chart(output), 42)) is None:
        return None
    return section("Cardiac output trend, estimated", chart, note(trend_note(output, reader=True)))
