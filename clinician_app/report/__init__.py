"""The patient report. Importing this package loads no Qt."""

from typing import TYPE_CHECKING, Any

from clinician_app.preflight import require_qt

if TYPE_CHECKING:
    from core.analysis import Analysis


def report_pdf(analysis: "Analysis", *, name: str = "", **known: Any) -> bytes:
    """The report as a PDF. Needs no display.

    `known` is what the records add, all optional: `patient`, `visit`, `visit_result`, `trend`,
    `clinic`, `paper` and the other fields of `content.Content`. Raises InputError, with the
    remedy, when Qt's libraries or all fonts are missing.
    """
    require_qt(window=False)
    from clinician_app.report.content import Content
    from clinician_app.report.document import Report

    return Report(Content(analysis, name=name, **known)).pdf()
