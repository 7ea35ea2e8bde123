"""A report as a DICOM Encapsulated PDF."""

import re
from datetime import date, datetime, time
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
    if document.operator:
        dataset.ContributingEquipmentSequence = [_operated_by(document.operator)]
    return dataset


def _operated_by(operator: str) -> "Dataset":
    """An encapsulated document has no other place for its operator."""
    from pydicom import Dataset

    purpose = Dataset()
    purpose.CodeValue = "109102"
    purpose.CodingSchemeDesignator = "DCM"
    purpose.CodeMeaning = "Processing Equipment"
    equipment = Dataset()
    equipment.PurposeOfReferenceCodeSequence = [purpose]
    equipment.Manufacturer = "Upstroke"
    equipment.OperatorsName = _person(operator)
    return equipment


def _patient(document: Document) -> dict[str, object]:
    """Archives merge patients whose ids are equal, so an unknown one is made unique."""
    who = document.identity
    number = who.record_number or f"UPSTROKE-{document.uuid_of('patient').hex[:16].upper()}"
    if not number.isprintable() or "\\" in number or len(number.encode()) > LONGEST_BYTES:
        # A changed number could file the report under someone else.
        raise InputError(
            f"DICOM cannot hold a record number with a backslash, or of over {LONGEST_BYTES} "
            "characters. Correct it, or export as FHIR."
        )
    return {
        "PatientName": _person(who.name),
        "PatientID": number,
        "PatientBirthDate": _day(who.birth_date),
        "PatientSex": (who.sex or "").upper(),
        "QualityControlSubject": "YES" if document.is_test else "NO",
    }


def _study(document: Document) -> dict[str, object]:
    """A study needs a date and a time. Of an undated recording they are the report's own."""
    measured = document.measured
    acquired = _day(measured)
    began = document.issued_at
    if isinstance(measured, datetime):
        acquired += f"{zoned(measured):%H%M%S%z}"
        began = measured
    elif measured and measured != began.date():
        began = datetime.combine(measured, time.min)
    return {
        "StudyInstanceUID": _uid(document, "study"),
        "StudyDate": _day(began),
        "StudyTime": f"{began:%H%M%S}",
        "StudyID": str(document.number or document.uuid_of("study").hex[:8].upper()),
        "StudyDescription": document.marked(TITLE),
        "AccessionNumber": "",
        "ReferringPhysicianName": "",
        "SeriesInstanceUID": _uid(document, "series"),
        "SeriesNumber": 1,
        "Modality": "DOC",
        "AcquisitionDateTime": acquired,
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


def _person(name: str) -> str:
    """The whole name as the family name. Without the caret it would be in a retired form."""
    return f"{_text(name, LONGEST_BYTES - 1)}^" if name else ""


def _text(text: str, longest_bytes: int = LONGEST_BYTES) -> str:
    """Without the signs that DICOM takes for separators, and cut to its length."""
    encoded = _SEPARATORS.sub(" ", text).encode(errors="replace")
    return encoded[:longest_bytes].decode(errors="ignore")
