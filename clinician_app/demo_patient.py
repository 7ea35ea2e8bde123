"""The Demo patient, whose entries match the simulated person."""

from datetime import date

from core.clinical import Distances
from core.clinical.distances import DIRECT_FACTOR
from core.records import CuffReading, Patient, Visit
from device.simulator import SimulatedPerson

NOTCH_CAROTID_CM = 9.0


def demo_patient() -> Patient:
    person = SimulatedPerson()
    born = date(date.today().year - int(person.age_years), 1, 1)
    return Patient(name="Demo", birth_date=born, sex=person.sex, demo=True)


def demo_visit(patient_id: int) -> Visit:
    person = SimulatedPerson()
    return Visit(
        patient_id=patient_id,
        height_cm=person.height_cm,
        weight_kg=person.weight_kg,
        cuff=(CuffReading(person.sbp_mmhg, person.dbp_mmhg, person.heart_rate_bpm),),
        distances=Distances(
            carotid_femoral_cm=person.paths_cm["aortic"] / DIRECT_FACTOR,
            notch_carotid_cm=NOTCH_CAROTID_CM,
            notch_radial_cm=person.paths_cm["arm"] + NOTCH_CAROTID_CM,
            femoral_pedal_cm=person.paths_cm["leg"],
        ),
    )
