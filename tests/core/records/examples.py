"""Small records for the tests of the records and the exports."""

from datetime import date

from core.clinical import Distances
from core.inputs.recording import Channel, Recording
from core.records import CuffReading, Patient, Visit
from device.simulator import SimulatedPerson, simulate

PDF = b"%PDF-1.4\n% Demo\n%%EOF\n"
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
