"""Whatever leaves the workstation as a report is first kept in the records, once."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from clinician_app.report.document import Report
from core.analysis import Analysis
from core.records import IssuedReport, RecordingEntry, Records
from core.support.files import atomic_write

FINGERPRINT = "report_fingerprint"  # its key among the figures that are kept with a report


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
    "edf": Export(
        "EDF+ with marks", "The signals, with marks as annotations", "EDF", ".edf", False
    ),
    "beats": Export("Per-beat CSV", "One row for each heartbeat", "Beats", ".csv", False),
}


def issuer(records: Records, entry: RecordingEntry, report: Report) -> Callable[[], IssuedReport]:
    """Paint the report here, and return the slower rest as work for another thread.

    That gives the earlier report of this recording that says the same, or else a new one.
    """
    fingerprint = report.fingerprint()
    pdf = report.pdf()
    analysis = report.content.analysis

    def issue() -> IssuedReport:
        for issued in reversed(records.reports.of_patient(entry.patient_id)):
            alike = issued.recording_id == entry.id and not issued.withdrawn
            if alike and records.reports.figures(issued.id).get(FINGERPRINT) == fingerprint:
                return issued
        return records.reports.issue(entry.id, pdf, analysis.to_json() | {FINGERPRINT: fingerprint})

    return issue


def write_issued(records: Records, report_id: int, path: Path) -> None:
    with atomic_write(path, overwrite=True) as scratch:
        scratch.write_bytes(records.reports.pdf(report_id))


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
