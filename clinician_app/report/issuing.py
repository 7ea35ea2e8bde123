"""Whatever leaves the workstation as a report is first kept in the records, once."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from clinician_app.report.content import Content, Issue
from clinician_app.report.document import Report
from clinician_app.report.stored_figures import stored_figures
from core.analysis import Analysis
from core.errors import InputError
from core.records import IssuedReport, Records

# Keys among the figures that are kept with a report.
FINGERPRINT_KEY = "report_fingerprint"
REPLACES_KEY = "replaces_reports"


@dataclass(frozen=True)
class Export:
    """`kind` ends the file's name. One that holds the report `issues` it."""

    title: str
    tip: str
    kind: str
    suffix: str
    issues: bool


EXPORTS = {
    "fhir": Export("FHIR bundle", "The figures and the PDF, as FHIR R4", "FHIR", ".json", True),
    "dicom": Export("DICOM", "The PDF, for a picture archive", "DICOM", ".dcm", True),
    "edf": Export("EDF+ with marks", "The open measurement's signals", "EDF", ".edf", False),
    "beats": Export("Per-beat CSV", "The open measurement's beats", "Beats", ".csv", False),
}


def already_issued(records: Records, draft: Report) -> IssuedReport | None:
    """The latest current report that says the same as this draft."""
    for report in reversed(_of_visit(records, draft.content)):
        if report.status != "current":
            continue
        if records.reports.figures(report.id).get(FINGERPRINT_KEY) == draft.fingerprint:
            return report
    return None


def number_of(records: Records, draft: Report) -> int:
    """The number that the draft has, or will get."""
    earlier = already_issued(records, draft)
    return records.reports.next_number() if earlier is None else earlier.id


def issue(records: Records, draft: Report, *, sign: bool = False) -> IssuedReport:
    """Keep the draft as a numbered report, unless it is kept already. Call it on the GUI thread.

    A kept report never changes, so signing an unsigned one issues it again, under a new number.
    """
    content = draft.content
    _check_up_to_date(records, content)
    earlier = already_issued(records, draft)
    if earlier is not None and (earlier.signed_by or not sign):
        return earlier
    signer = records.user.name if sign and records.user is not None else ""
    at = datetime.now().astimezone().replace(microsecond=0)
    replaces = tuple(each.id for each in _of_visit(records, content)[-1:])
    stamp = Issue(records.reports.next_number(), at, signer, replaces)
    lead = content.reported[0]
    assert lead.entry is not None
    figures = stored_figures(content) | {FINGERPRINT_KEY: draft.fingerprint, REPLACES_KEY: replaces}
    pdf = draft.issued(stamp).pdf()
    return records.reports.issue(
        lead.entry.id, pdf, figures, number=stamp.number, issued_at=at, signed=sign
    )


def as_issued(records: Records, draft: Report, report: IssuedReport) -> Report:
    """The draft's vector pages with the number of the report that it was issued as."""
    replaces = tuple(records.reports.figures(report.id)[REPLACES_KEY])
    return draft.issued(Issue(report.id, report.issued_at, report.signed_by, replaces))


def write_signals(name: str, analysis: Analysis, path: Path) -> None:
    """The exports that hold no report: `edf` and `beats`."""
    from core.exports.beats import write_beats
    from core.exports.edf.writer import write_edf

    if name == "edf":
        write_edf(path, analysis.recording, timing=analysis, overwrite=True)
    else:
        write_beats(path, analysis, overwrite=True)


def write_document(name: str, records: Records, report_id: int, path: Path) -> None:
    """The exports that hold an issued report: `fhir` and `dicom`."""
    from core.exports.dicom import write_dicom
    from core.exports.document import Document
    from core.exports.fhir import write_fhir

    write = write_fhir if name == "fhir" else write_dicom
    write(path, Document.of_report(records, report_id), overwrite=True)


def _of_visit(records: Records, content: Content) -> list[IssuedReport]:
    assert content.visit is not None
    reports = records.reports.of_patient(content.visit.patient_id, skip_damaged=True)
    return [each for each in reports if each.visit_id == content.visit.id]


def _check_up_to_date(records: Records, content: Content) -> None:
    """The records take a report to be of the visit as it stands, so the draft must be too."""
    visit = content.visit
    assert visit is not None
    drafted = (content.patient, visit, [each.entry for each in content.measurements])
    stored = (
        records.patients.get(visit.patient_id),
        records.visits.get(visit.id),
        records.recordings.of_visit(visit.id),
    )
    if drafted != stored:
        raise InputError(
            "The visit has changed since this report was drawn up, so it was not issued. Open the "
            "visit again on Patient."
        )
