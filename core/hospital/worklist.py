"""The question that a modality worklist is asked, and its replies as orders."""

from datetime import date

from pydicom import Dataset

from core.hospital.order import Order
from core.hospital.servers import Hospital
from core.hospital.text import decode_text

# By the field of `Order` that each fills.
ORDER_KEYWORDS = {
    "patient_id": "PatientID",
    "issuer": "IssuerOfPatientID",
    "name": "PatientName",
    "birth_date": "PatientBirthDate",
    "sex": "PatientSex",
    "accession_number": "AccessionNumber",
    "study_uid": "StudyInstanceUID",
    "referrer": "ReferringPhysicianName",
    "procedure_id": "RequestedProcedureID",
    "procedure": "RequestedProcedureDescription",
}


def worklist_query(hospital: Hospital, day: date) -> Dataset:
    step = Dataset()
    step.ScheduledProcedureStepStartDate = f"{day:%Y%m%d}"
    step.ScheduledProcedureStepStartTime = ""
    step.Modality = hospital.modality
    step.ScheduledStationAETitle = hospital.own_title if hospital.own_station_only else ""
    query = Dataset()
    for keyword in ORDER_KEYWORDS.values():
        setattr(query, keyword, "")
    query.ScheduledProcedureStepSequence = [step]
    return query


def order_of(reply: Dataset, encoding: str = "") -> Order:
    """`reply` is as it was received: pydicom would read text without a character set as Latin-1."""
    terms = _raw(reply, "SpecificCharacterSet").decode("latin_1").split("\\")
    declared = [term.strip(" \0") for term in terms]
    fields = {}
    guessed = []
    for field, keyword in ORDER_KEYWORDS.items():
        fields[field], is_guess = decode_text(_raw(reply, keyword), declared, encoding)
        if is_guess:
            guessed.append(field)
    if steps := reply.get("ScheduledProcedureStepSequence"):
        start = _raw(steps[0], "ScheduledProcedureStepStartTime")
        fields["start_time"] = start.decode("latin_1").strip(" \0")
    return Order(**fields, guessed=" ".join(guessed))


def _raw(dataset: Dataset, keyword: str) -> bytes:
    element = dataset.get_item(keyword, keep_deferred=True)
    if element is None or not element.value:
        return b""
    value = element.value
    if isinstance(value, bytes):
        return value
    # pydicom has read this one itself, as it does the character set.
    return (value if isinstance(value, str) else "\\".join(value)).encode()
