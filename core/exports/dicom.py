"""A report as a DICOM Encapsulated PDF."""

import re
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from core.errors import InputError
from core.exports.document import TITLE, Document, zoned
from core.support.files import atomic_write
from core.version import VERSION

if TYPE_CHECKING:
    from pydicom import Dataset

ENCAPSULATED_PDF = "1.2.840.10008.5.1.4.1.1.104.1"
LONGEST_BYTES = 64  # of a name or an identifier; some archives count bytes, not characters
_SEPARATORS = re.compile(r"[\\^=\x00-\x1f]")


def write_dicom(path: Path, document: Document, *, overwrite: bool = False) -> None:
    dataset = dicom_dataset(document)
    with atomic_write(path, overwrite=overwrite) as scratch:
        dataset.save_as(scratch, enforce_file_format=True)


def dicom_dataset(document: Document) -> "Dataset":
    """The PDF as a study of its own, with text in UTF-8."""
    from pydicom import Dataset, FileMetaDataset
    from pydicom.uid import ExplicitVRLittleEndian

    dataset = Dataset()
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    dataset.SpecificCharacterSet = "ISO_IR 192"
    for keyword, value in (_patient(document) | _study(document) | _content(document)).items():
        setattr(dataset, keyword, value)
    return dataset


def _patient(document: Document) -> dict[str, object]:
    patient = document.patient
    number = patient.record_number if patient else ""
    if "\\" in number or len(number.encode()) > LONGEST_BYTES:
        # A changed number could file the report under someone else.
        raise InputError(
            f"DICOM cannot hold a record number with a backslash, or of over {LONGEST_BYTES} "
            "characters. Edit the patient, or export as FHIR."
        )
    return {
        "PatientName": _text(patient.name) if patient else "",
        "PatientID": number,
        "PatientBirthDate": _day(patient.birth_date) if patient else "",
        "PatientSex": (patient.sex or "").upper() if patient else "",
        "QualityControlSubject": "YES" if document.is_test else "NO",
    }


def _study(document: Document) -> dict[str, object]:
    measured = document.measured
    time = ""
    acquired = _day(document.measured)
    if isinstance(measured, datetime):
        time = f"{measured:%H%M%S}"
        acquired = f"{acquired}{zoned(measured):%H%M%S%z}"
    return {
        "StudyInstanceUID": _uid(document, "study"),
        "StudyDate": _day(measured),
        "StudyTime": time,
        "StudyID": "",
        "StudyDescription": document.marked(TITLE),
        "AccessionNumber": "",
        "ReferringPhysicianName": "",
        "SeriesInstanceUID": _uid(document, "series"),
        "SeriesNumber": 1,
        "Modality": "DOC",
        "AcquisitionDateTime": acquired,
        "OperatorsName": _text(document.operator),
        "InstitutionName": _text(document.clinic),
        "Manufacturer": "",
        "ManufacturerModelName": "Upstroke",
        "SoftwareVersions": document.figures.get("version", VERSION),
        "ConversionType": "WSD",
    }


def _content(document: Document) -> dict[str, object]:
    pdf = document.pdf
    return {
        "SOPClassUID": ENCAPSULATED_PDF,
        "SOPInstanceUID": _uid(document, "instance"),
        "InstanceNumber": 1,
        "ContentDate": _day(document.issued_at),
        "ContentTime": f"{document.issued_at:%H%M%S}",
        "BurnedInAnnotation": "YES",
        "DocumentTitle": document.marked(TITLE),
        "ConceptNameCodeSequence": [],
        "MIMETypeOfEncapsulatedDocument": "application/pdf",
        "EncapsulatedDocument": pdf + b"\0" * (len(pdf) % 2),  # every value has an even length
        "EncapsulatedDocumentLength": len(pdf),
    }


def _uid(document: Document, part: str) -> str:
    return f"2.25.{document.uuid_of(part).int}"  # the root that needs no registration


def _day(day: date | None) -> str:
    return "" if day is None else day.isoformat()[:10].replace("-", "")


def _text(text: str) -> str:
    """Without the signs that DICOM takes for separators, and cut to its length."""
    encoded = _SEPARATORS.sub(" ", text).encode(errors="replace")
    return encoded[:LONGEST_BYTES].decode(errors="ignore")
