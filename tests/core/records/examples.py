"""Small records for the tests of the records and the exports."""

from datetime import date

from core.clinical import Distances
from core.inputs.corrections import Correction
from core.inputs.recording import Channel, Recording
from core.records import (
    Credentials,
    CuffReading,
    InstrumentReading,
    Participant,
    Patient,
    Study,
    Visit,
)
from core.records.protection.keyring import HashCost
from device.simulator import SimulatedPerson, simulate

PDF = b"%PDF-1.4\n% Demo\n%%EOF\n"
QUICK_HASH = HashCost(memory_kib=8, passes=1, lanes=1)
ADMIN = Credentials("Demo admin", "Demo password")
DAY = date(2024, 3, 15)
# These give the simulated person's own paths: 50, 60 and 85 cm.
DISTANCES = Distances(
    carotid_femoral_cm=62.5, notch_carotid_cm=9, notch_radial_cm=69, femoral_pedal_cm=85
)


def demo_patient(name="Demo Zoë", **values):
    return Patient(
        name=name, **{"birth_date": date(1978, 6, 1), "sex": "f", "demo": True, **values}
    )


def demo_visit(patient_id, **values):
    usual = {
        "day": DAY,
        "operator": "Demo operator",
        "height_cm": 175,
        "weight_kg": 75,
        "distances": DISTANCES,
        "cuff": (CuffReading(128, 78, 66), CuffReading(124, 74)),
    }
    return Visit(patient_id=patient_id, **{**usual, **values})


def simulated(aortic_m_s=7.0, seconds=10, rate_hz=500):
    return simulate(SimulatedPerson(pwv_m_s={"aortic": aortic_m_s}), seconds, rate_hz=rate_hz)


def ramp(start, stop):
    """Two channels at 100 Hz whose values are their sample numbers, and their negatives."""
    numbers = range(start, stop)
    negatives = [-number for number in numbers]
    return Recording((Channel("a", numbers, 100, "ecg"), Channel("b", negatives, 100, "carotid")))


def bits(recording):
    return [(each.samples.dtype, each.samples.tobytes()) for each in recording.channels]


def fill(records):
    """A little of everything that the records hold, for two patients."""
    records.preferences.set("clinic_name", "Demo 의원")
    study = records.studies.add(Study(name="Demo study", visit_labels=("before", "after")))
    for number, name in enumerate(("Demo Zoë", "Demo 가나다")):
        patient = records.patients.add(demo_patient(name, record_number=f"XQ-{number}"))
        visit = records.visits.add(demo_visit(patient.id, label="before", notes="Demo\nnotes"))
        entry = records.recordings.add(visit.id, ramp(number, 300))
        records.corrections.save(entry.id, [Correction("exclude", 1.0), Correction("exclude", 2.0)])
        records.corrections.save(entry.id, [Correction("exclude", 1.0)])
        participant = Participant(study_id=study.id, patient_id=patient.id, code=f"P{number}")
        records.studies.include_visit(records.studies.enrol(participant).id, visit.id, "before")
        reading = InstrumentReading(visit_id=visit.id, device="Demo", quantity="pwv", value=7.5)
        records.studies.add_reading(reading)
        report = records.reports.issue(entry.id, PDF + name.encode(), {"name": name})
        records.deliveries.add(report.id, "DEMO@localhost:104")
        records.captures.append(records.captures.begin(visit.id), ramp(0, 100))


def contents(records):
    """All that can be read of the records but the audit trail. Damage raises an error."""
    found = {
        "clinic": records.preferences.get("clinic_name"),
        "waiting": records.deliveries.waiting(),
    }
    found["captures"] = [
        (each, bits(records.captures.load(each.id))) for each in records.captures.interrupted()
    ]
    found["studies"] = [
        (each, records.studies.participants(each.id), records.studies.visits(each.id))
        for each in records.studies.all()
    ]
    for patient in records.patients.search(limit=None, skip_damaged=False):
        found[patient.id] = patient_contents(records, patient.id)
    return found


def patient_contents(records, patient_id):
    found = [records.patients.get(patient_id)]
    for report in records.reports.of_patient(patient_id):
        found += [report, records.reports.pdf(report.id), records.reports.figures(report.id)]
    for visit in records.visits.of_patient(patient_id):
        found += [visit, records.studies.readings(visit.id)]
        for entry in records.recordings.of_visit(visit.id):
            found += [entry, bits(records.recordings.load(entry.id))]
            found += [records.corrections.active(entry.id), records.corrections.history(entry.id)]
    return found


def plain_files(*folders):
    """The files in which a patient of `fill` can be read."""
    files = [path for folder in folders for path in folder.rglob("*") if path.is_file()]
    return [path for path in files if "Demo Zoë".encode() in path.read_bytes()]
