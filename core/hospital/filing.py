"""An issued report as the archive must receive it: under the order that it answers."""

from pydicom import Dataset, config
from pydicom.datadict import dictionary_VR
from pydicom.dataelem import DataElement

from core.errors import InputError
from core.exports.dicom import dicom_dataset
from core.exports.document import Document
from core.hospital.order import Order
from core.records import Records

# By the field of `Order` that fills each. The hospital's own spelling of a name lets it match.
FILED_KEYWORDS = {
    "patient_id": "PatientID",
    "issuer": "IssuerOfPatientID",
    "name": "PatientName",
    "accession_number": "AccessionNumber",
    "study_uid": "StudyInstanceUID",
    "referrer": "ReferringPhysicianName",
    "procedure_id": "StudyID",
}


def archive_dataset(records: Records, report_id: int) -> Dataset:
    """Without an order, the report is a study of its own. One that no longer stands is refused."""
    report = records.reports.get(report_id)
    if report.status != "current":
        raise InputError(
            f"Report {report_id} is {report.status}, so it is not sent. Issue a new one."
        )
    document = Document.of_report(records, report_id)
    dataset = dicom_dataset(document)
    stored = records.visits.get(report.visit_id).order
    if stored is None:
        return dataset
    order = Order.from_json(stored)
    number = records.patients.get(report.patient_id).record_number
    if number != order.patient().record_number:
        raise InputError(
            f"The visit's order is for patient {order.patient_id}, but this patient's number is "
            f"'{number}'. Correct the number, or choose the right order from the worklist."
        )
    for field, keyword in FILED_KEYWORDS.items():
        text = getattr(order, field)
        if text and not order.is_guess(field):
            # It goes back as it came, even where the hospital has bent the standard's limits.
            vr = dictionary_VR(keyword)
            dataset.add(DataElement(keyword, vr, text, validation_mode=config.IGNORE))
    # One instance cannot be in two studies, and an exported file is in a study of its own.
    dataset.SeriesInstanceUID = f"2.25.{document.uuid_of(f'series in {order.study_uid}').int}"
    dataset.SOPInstanceUID = f"2.25.{document.uuid_of(f'instance in {order.study_uid}').int}"
    return dataset
